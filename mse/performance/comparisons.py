"""Procedures side by side: means over models, paired differences and the Pareto front."""

import itertools
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.component import FieldError, argument
from mse.errors import nearest
from mse.performance.objectives import Seek, require_key
from mse.performance.tally import Reader, Record
from mse.performance.verdicts import MEAN

TRADE_OFF = {"catch": "greatest", "prob3": "least", "catch_variation": "least"}


def require_name(what: str, name: str, valid: Iterable[str], path: str = "") -> None:
    """Refuse a name that is not among the valid ones."""
    if not isinstance(name, str) or name not in valid:
        raise FieldError(path or what, f"there is no {what} '{name}'. {nearest(name, valid)}")


def weighted_performance(reader: Reader, record: Record) -> pd.DataFrame:
    """Each statistic's weighted mean over the models outside the robustness set.

    Models share their draws, and `se` allows for that.
    """
    rows = []
    for procedure, key in itertools.product(reader.procedures, reader.rows):
        found = reader.mean(record["weights"], procedure, key)
        rows.append((procedure, *key, found.value, found.se))
    return pd.DataFrame(rows, columns=["procedure", "period", "statistic", "value", "se"])


def differences(reader: Reader, record: Record, baseline: str) -> pd.DataFrame:
    """Each other procedure's statistics less those of `baseline`, with paired standard errors.

    With several models, the last rows are for their "weighted mean". `within_noise` says that
    the 95% interval of the difference holds zero.
    """
    rows = []
    require_name("procedure", baseline, reader.procedures, "baseline")
    others = [procedure for procedure in reader.procedures if procedure != baseline]
    means = [(MEAN, record["weights"])] if len(reader.models) > 1 else []
    for model, weights in [*((model, {model: 1.0}) for model in reader.models), *means]:
        base = {key: reader.mean(weights, baseline, key) for key in reader.rows}
        for procedure, key in itertools.product(others, reader.rows):
            gap = reader.mean(weights, procedure, key) - base[key]
            rows.append((model, procedure, *key, gap.value, gap.se, gap.within_noise()))
    columns = ["model", "procedure", "period", "statistic", "difference", "se", "within_noise"]
    return pd.DataFrame(rows, columns=columns)


def pareto(
    reader: Reader,
    record: Record,
    statistics: Mapping[str, str] | None = None,
    *,
    period: str = "all",
    model: str | None = None,
) -> pd.DataFrame:
    """A row for each procedure: its statistics, and whether it is `on_front`.

    A procedure is off the front if another, named in `beaten_by`, is as good in every statistic
    and better in one; or if it lacks a statistic. `statistics` says of each whether its
    "greatest" or "least" is wanted: by default catch, prob3 and catch_variation. The values are
    weighted means, unless a `model` is named.
    """
    wanted = argument("statistics", statistics or TRADE_OFF, Mapping[str, Seek])
    for statistic in wanted:
        require_key((period, statistic), reader.rows)
    if model is not None:
        require_name("model", model, reader.models)
    weights = record["weights"] if model is None else {model: 1.0}
    names = np.array(reader.procedures, dtype=object)
    signs = {name: 1 if seek == "greatest" else -1 for name, seek in wanted.items()}
    values = np.array(
        [
            [reader.mean(weights, p, (period, s), sign=sign).value for s, sign in signs.items()]
            for p in names
        ]
    )
    merits = values * list(signs.values())

    def beats(rivals: Array, own: Array) -> Array:
        return np.asarray((rivals >= own).all(axis=1) & (rivals > own).any(axis=1))

    # Whatever beats a procedure sorts before it, so only the front so far needs to be tried.
    on_front, front = np.zeros(len(names), dtype=bool), merits[:0]
    for place in np.lexsort(-merits.T):
        if not (np.isnan(merits[place]).any() or beats(front, merits[place]).any()):
            on_front[place], front = True, np.vstack([front, merits[place]])
    leaders, front = names[on_front], merits[on_front]
    beaten_by = [next(iter(leaders[beats(front, own)]), "") for own in merits]
    columns = dict(zip(wanted, values.T, strict=True))
    return pd.DataFrame(
        {"procedure": names, **columns, "on_front": on_front, "beaten_by": beaten_by}
    )
