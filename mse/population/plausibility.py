"""Questions about a stock that can be computed, but suggests a wrong unit or a lost sign."""

import warnings
from collections.abc import Iterator

import numpy as np

from mse.arrays import Array
from mse.component import Component, Kind, leaves
from mse.errors import Notice
from mse.population.age_classes import AgeClasses, Ages
from mse.population.sizes import curve_length
from mse.processes import BellSelectivityByLength, DoubleNormalByLength, Growth, GrowthAtAge

REPLICATES = 1000  # those looked at, as there may be a million
TINY = 0.02  # of the longest fish: a midpoint below this looks like metres
FAR = 3.0  # times the longest fish: an asymptote or a last class lies beyond them, but not so far


@np.errstate(all="ignore")
def question(
    growth: Growth, processes: dict[str, Component | None], ages: Ages, classes: AgeClasses | None
) -> None:
    """Give a notice for each length or age that the fish never have."""
    doubts = list(_without_length(growth, ages, classes))
    for role, process in processes.items():
        if process is not None:
            seen = ages.spawning if role == "maturity" else ages.middle
            doubts += _out_of_reach(role, process, curve_length(growth, seen).max(axis=0))
            doubts += _too_old(role, process, ages.whole[-1, 0])
    for doubt in doubts:
        # From one place, so that Python shows it once however often the stock is copied.
        warnings.warn(doubt, Notice, stacklevel=1)


def _without_length(growth: Growth, ages: Ages, classes: AgeClasses | None) -> Iterator[str]:
    if classes and np.all(classes.entry_length):  # fish enter only once they have a length
        return
    first = int((ages.start[:, 0] >= (classes.entry_age if classes else 0)).argmax())
    youngest = ages.whole[first, 0]
    # Fish of age 0 do not spawn, so their length at spawning time does not matter.
    seen = ages.spawning if youngest and not classes else ages.middle
    if not isinstance(growth, GrowthAtAge) and (curve_length(growth, seen)[first] <= 0).any():
        yield (
            f"growth gives no length above zero at age {youngest:g}, so those fish weigh nothing. "
            "Check the sign of t0, or raise min_age."
        )


def _out_of_reach(role: str, process: Component, longest: Array) -> Iterator[str]:
    lengths = _lengths_in(process)
    for name, length in lengths.items():
        beyond = length > longest * (FAR if name.endswith("linf") else 1)
        if beyond.any():
            yield (
                f"{role}.{name} is a length that the fish never reach{_sizes(length, longest)}. "
                "Is it in mm? Lengths are in cm."
            )
            return
        if name.endswith("l50") and ((length > 0) & (length < TINY * longest)).any():
            yield (
                f"{role}.{name} is tiny beside the fish{_sizes(length, longest)}. "
                "Is it in metres? Lengths are in cm."
            )


def _lengths_in(process: Component) -> dict[str, Array]:
    """Parameters that are lengths. A dome's `sr` is not among them: a vast one means no dome."""
    names = {"l50", "linf"}
    if isinstance(process, DoubleNormalByLength):
        names |= {"l1", "sl"}
    if isinstance(process, BellSelectivityByLength):
        names |= {"mode", "scale"}
    values = {
        path: np.asarray(value)
        for path, field, value in leaves(process)
        if field.kind is Kind.PARAMETER
    }
    lengths = {path: value for path, value in values.items() if path.split(".")[-1] in names}
    if {"l50", "lto95"} <= values.keys():
        lengths["l50 + lto95"] = values["l50"] + values["lto95"]
    return {path: length for path, length in lengths.items() if np.isfinite(length).all()}


def _sizes(length: Array, longest: Array) -> str:
    if np.ptp(length) or np.ptp(longest):
        return ", in some replicates or all"
    return f": it is {length.max():.4g} cm, and the oldest are {longest.max():.4g} cm"


def _too_old(role: str, process: Component, last_age: float) -> Iterator[str]:
    """By the median, since an age drawn as a ratio of two estimates has a long tail."""
    for path, _, value in leaves(process):
        if path in ("a50", "a1") and np.median(value) >= last_age + 1:
            yield (
                f"{role}.{path} is beyond the stock's last age, {last_age:g}. "
                "Check that it is in years, or raise max_age."
            )
