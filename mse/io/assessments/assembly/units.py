"""Numbers to thousands and weights to kg: as stated, as the totals prove, or as is usual."""

import re

import numpy as np
import pandas as pd

from mse.errors import InputError
from mse.io.assessments.assembly.consistency import catch_from_f, computed_totals, usual_ratio
from mse.io.assessments.assembly.years_and_ages import Frames
from mse.io.assessments.file_set import NUMBERS, WEIGHTS, FileSet, draft
from mse.population.assessment import Assessment

PER_KG = {"kg": 1.0, "g": 1000.0}
PER_THOUSAND = {"thousands": 1.0, "millions": 0.001, "ones": 1000.0}
_PER_TONNE = {"t": 1.0, "kt": 0.001, "kg": 1000.0}
_THOUSAND = r"(thousands?|1,?000s?|'?000'?s?|10\^3|1e\+?0?3)"
_SPELLINGS = {
    "kg": r"kgs?|kilo(gram(me)?)?s?",
    "g": r"gr?|gram(me)?s?",
    "ones": r"1|ones|individuals|10\^0",
    "thousands": _THOUSAND,
    "millions": r"millions?|1,?000,?000|10\^6|1e\+?0?6",
    "t": r"t|mt|tonnes?|tons?",
    "kt": rf"kt|kiloton(ne)?s?|{_THOUSAND}[ *]*(t|tonnes?|tons?)",
}
# No stock's median weight at age is this many kg, bar tunas and sharks; most pass it in grams.
_HEAVY = 30
_LIGHT = 0.003  # kg: even sandeel and shrimp weigh more
_FAR = 20  # times: no error of sampling or of a model is this large


def unit_named(text: str, among: dict[str, float]) -> str | None:
    """Our name for a unit as a file spells it."""
    return next((unit for unit in among if re.fullmatch(_SPELLINGS[unit], text.strip())), None)


def in_tonnes(total: pd.Series, unit: str) -> pd.Series:
    return total / _PER_TONNE[unit_named(unit, _PER_TONNE) or "t"]


def as_stated(
    files: FileSet, frames: Frames, number_unit: str | None, weight_unit: str | None
) -> Frames:
    """Each table converted from the unit given, else its own, else that of its fellows."""
    files.divisors = dict.fromkeys(frames, 1.0)
    for kinds, divisors, given in (
        (NUMBERS, PER_THOUSAND, number_unit),
        (WEIGHTS, PER_KG, weight_unit),
    ):
        stated = _stated(files, kinds, divisors)
        shared = set(stated.values())
        usual = shared.pop() if len(shared) == 1 else next(iter(divisors))
        units = {kind: given or stated.get(kind, usual) for kind in kinds if kind in frames}
        for kind, unit in units.items():
            frames = _divided(files, frames, (kind,), divisors[unit])
        if odd := [f"{kind} in {unit}" for kind, unit in units.items() if divisors[unit] != 1]:
            files.notes.append(f"Converted to {next(iter(divisors))}: {', '.join(odd)}.")
    return frames


def _divided(files: FileSet, frames: Frames, kinds: tuple[str, ...], by: float) -> Frames:
    """The divisors are kept, as a stock's other iterations must follow."""
    for kind in files.divisors.keys() & kinds:
        files.divisors[kind] *= by
    return frames | {kind: frames[kind] / by for kind in kinds if kind in frames}


def _stated(files: FileSet, kinds: tuple[str, ...], among: dict[str, float]) -> dict[str, str]:
    tables = {kind: files.tables[kind] for kind in kinds if kind in files.tables}
    return {kind: unit for kind in tables if (unit := unit_named(tables[kind].unit, among))}


def refuse_mixed_weights(files: FileSet, frames: Frames) -> None:
    stock = frames["stock_weight"]
    for kind in WEIGHTS[1:]:
        if kind in frames:
            times = _usual_weight(frames[kind] / stock.where(stock > 0))
            if times > 100 or times < 0.01:
                raise InputError(
                    f"{files.tables[kind].source}: {kind} is about {times:.3g} times the stock "
                    "weight. Give every table of weights the same unit."
                )


def with_weights_in_kg(files: FileSet, frames: Frames, totals: tuple[str, ...]) -> Frames:
    """Weights for which no unit was given, judged by their size and by the published `totals`."""
    weight, source = _usual_weight(frames["stock_weight"]), files.tables["stock_weight"].source
    name, times = _over_published(files, frames, totals)
    is_stated = bool(_stated(files, WEIGHTS, PER_KG))
    if 500 < times < 2000 and weight > _HEAVY:
        notes = files.doubts if is_stated else files.notes
        notes.append(f"The published {name} shows that weights are in grams.")
        return _divided(files, frames, WEIGHTS, 1000)
    if 500 < 1 / times < 2000 and weight < _LIGHT and files.divisors["stock_weight"] > 1:
        files.doubts.append(
            f"Weights are labelled as grams, but their size and the published {name} show that "
            "they are kg. They are left as they are in the file."
        )
        files.notes = [note for note in files.notes if not note.startswith("Converted to kg")]
        return _divided(files, frames, WEIGHTS, 0.001)
    if weight > _HEAVY:
        doubt = (
            f"{source}: a typical fish weighs {weight:g}, which looks like grams. Give "
            "weight_unit='g', or weight_unit='kg' if it is right."
        )
        if not is_stated and (weight > 10 * _HEAVY or not name):
            raise InputError(doubt)
        # Millions of fish in grams give the same tonnes as thousands in kg.
        files.doubts.append(f"{doubt} With grams, check number_unit too.")
    if _is_far(times) and not (is_stated and _stated(files, NUMBERS, PER_THOUSAND)):
        raise InputError(
            f"{files.source}: numbers × weights come to {times:.3g} times the published "
            f"{name}, so something is not in thousands, kg and tonnes. Give weight_unit "
            "('kg' or 'g') and number_unit ('thousands', 'millions' or 'ones')."
        )
    if not (is_stated or name):
        files.notes.append("Weights are taken to be in kg: no published total confirms it.")
    return frames


def with_one_unit_of_numbers(files: FileSet, frames: Frames) -> Frames:
    """N and catch in different units: the one that a published total bears out is kept."""
    if not {"numbers", "f", "catch_numbers"} <= frames.keys():
        return frames
    implied, caught = catch_from_f(draft(frames))
    times = usual_ratio(implied, caught)
    if not _is_far(times):
        return frames
    step = 1000.0 ** round(np.log10(times) / 3)
    for totals, kinds, factor in (
        (("ssb", "biomass"), NUMBERS[1:], step),
        (("catch", "landings"), NUMBERS[:1], 1 / step),
    ):
        name, agreement = _over_published(files, frames, totals)
        if 0.5 < times / step < 2 and 0.5 < agreement < 2:
            files.doubts.append(
                f"N and the catch at age are in different units. By the published {name}, "
                f"{kinds[0]} are multiplied by {factor:g}."
            )
            return _divided(files, frames, kinds, 1 / factor)
    raise InputError(
        f"{files.source}: N, F and M give {times:.3g} times the catch at age. Give N and the "
        "catch as numbers of fish in one unit, or leave the catch at age out."
    )


def note_assumed_numbers(files: FileSet, assessment: Assessment) -> None:
    """No total can prove the unit of numbers, since its own unit is not stored either."""
    if _stated(files, NUMBERS, PER_THOUSAND) or not files.tables.keys() & NUMBERS:
        return
    tonnes = assessment.summary()[["catch", "landings", "ssb"]].dropna(axis=1, how="all")
    implied = ""
    if len(tonnes.columns):
        total = tonnes.iloc[:, 0].dropna()
        implied = f", so the {total.name} in {total.index[-1]} is {total.iloc[-1]:,.0f} t"
    files.notes.append(f"Numbers are taken to be thousands{implied}. If not, give number_unit.")


def _over_published(files: FileSet, frames: Frames, totals: tuple[str, ...]) -> tuple[str, float]:
    """The first of `totals` that is published, and the usual ratio of the computed one to it."""
    computed = computed_totals(draft(frames))
    for name in totals:
        if name in files.totals and (times := usual_ratio(computed[name], files.totals[name])) > 0:
            return name, times
    return "", np.nan


def _is_far(times: float) -> bool:
    return times > _FAR or 0 < times < 1 / _FAR


def _usual_weight(weights: pd.DataFrame) -> float:
    positive = weights.to_numpy()[weights.to_numpy() > 0]
    return float(np.median(positive)) if len(positive) else 1.0
