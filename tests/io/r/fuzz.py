"""Fuzz the reader of R's files: python -m tests.io.r.fuzz bytes|parts -max_total_time=60

It needs atheris. Anything raised but `InputError` is a fault.
"""

import contextlib
import copy
import sys
import tempfile
import warnings
from inspect import getmembers, isclass, isfunction
from pathlib import Path
from unittest import mock

import numpy as np

import mse
from mse.io.assessments.from_r import contents
from mse.io.r.objects import NULL
from mse.io.r.serialisation import load
from tests.io.r.invented import AGES, YEARS, N, fit, stock, yearly
from tests.io.r.test_serialisation import STEPPED_OVER
from tests.io.r.writing import compact, fl_index, item, rdata, rds

SURVEYS = {"trawl": fl_index(yearly(1), YEARS, AGES)}
SEEDS = [
    rdata({"cod": stock(), "tun": SURVEYS}),
    rds(stock({"stock.n": yearly(N)[..., None] * [1, 2], "landings.n": yearly(1)})),
    rds(SURVEYS),
    rds(fit()),
    rds(fit((0.25, 0.75))),
]
NUMBERS = [np.nan, np.inf, -np.inf, -1, 0, 0.5, 1, 2, 3, 7, 299, 700, 2003, 9999, 1e17, 1e308]
TEXTS = ["", "NA", "all", "0", "2", "3+", "9999", "hr", "g", "10^6", "t", "len"]


def read_bytes(data, _):
    """Damaged bytes, as far as the list of what they hold."""
    with contextlib.suppress(mse.InputError), mock.patch.object(contents, "read_bytes", bytes):
        contents.Contents.of(data)


def read_parts(data, file):
    """A sound file with odd things in it, all the way to the summary."""
    choices = iter(data)

    def choose(options):
        return options[(next(choices, 0) * 256 + next(choices, 0)) % len(options)]

    saved = load(choose(SEEDS), "seed")
    parts = [part for top in saved.values() for part in within(top) if part is not NULL]
    for _ in range(min(1 + len(data) // 10, 4)):
        part = choose(parts)
        if (way := choose(range(5))) == 0:
            other = choose([NULL, *(each for each in parts if not each.attributes)])
            part.values, part.attributes = None if other.elements() else copy.copy(other.values), {}
        elif isinstance(part.values, np.ndarray) and part.values.size:
            part.values = part.values.astype(float)
            part.values[slice(None) if way == 1 else choose(range(part.values.size))] = choose(
                NUMBERS
            )
        elif texts := part.texts():
            texts[choose(range(len(texts)))] = choose(TEXTS)
        elif part.attributes:
            del part.attributes[choose(list(part.attributes))]
    with contextlib.suppress(mse.InputError), mock.patch.object(contents, "load", lambda *_: saved):
        mse.read_assessment(file).summary(survivors=True)


def within(found):
    yield found
    for part in (*found.elements(), *found.attributes.values()):
        yield from within(part)


def functions():
    """Those of the reader, with the methods of its classes."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("mse.io.r.", "mse.io.assessments.from_r.")):
            for holder in (module, *(each for _, each in getmembers(module, isclass))):
                found = (each for _, each in getmembers(holder, isfunction))
                yield from (each for each in found if each.__module__ == name)


def main(kind, *options):
    import atheris

    for function in set(functions()):
        atheris.instrument_func(function)
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", mse.Notice)
    codes = [code for code, _ in STEPPED_OVER.values()]
    codes.append(compact("compact_intseq", item([3, 1, 1])))
    read, seeds = {
        "bytes": (read_bytes, [*SEEDS, *map(rds, codes)]),
        "parts": (read_parts, [np.random.default_rng(seed).bytes(39) for seed in range(20)]),
    }[kind]
    with tempfile.TemporaryDirectory() as folder:
        for number, seed in enumerate(seeds):
            Path(folder, f"{number}.rds").write_bytes(seed)
        atheris.Setup(["fuzz", folder, *options], lambda data: read(data, Path(folder, "0.rds")))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
