"""What a reader must know of the intervals, in words."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from mse.analysis.levels.assumptions import LevelAssumptions
from mse.analysis.levels.stock_data import DATA_POOR, DEFAULTS, LEVELS, NEEDS, WEIGHT, StockData

TOO_NARROW = (
    "The intervals carry the error of each relationship's coefficients, and not the scatter of "
    "real stocks about it, so they are too narrow for any one stock."
)
TOO_NARROW_IN_BRIEF = "too narrow for one stock: no scatter between stocks"
WITH_SCATTER = (
    "The intervals include the scatter of real stocks about the relationships for L∞, K and "
    "length at maturity, but not about that for M, so they may still be too narrow."
)


def study_caveats(assumed: LevelAssumptions) -> list[str]:
    """What holds for every stock."""
    start, end = assumed.spawning_season
    errors = assumed.mortality_errors()
    mortality = "independent errors in " + " and ".join(errors) if errors else "no error"
    growth = "{:g} (L∞, K), {:g} (L∞, t0), {:g} (K, t0)".format(*assumed.growth_correlations)
    return [
        WITH_SCATTER if assumed.scatter else TOO_NARROW,
        "The relationships come from bony fish. They do not suit sharks, rays or shellfish.",
        f"Assumed, not estimated: the gear ({assumed.gear}, at {assumed.gear_location:.3g} of L∞ "
        f"with a scale of {assumed.gear_scale:g} of L∞); M by {type(assumed.mortality).__name__}, "
        f"with {mortality}; {assumed.classes_per_year} classes a year, to {assumed.max_age + 1} "
        "years. The gear can matter more than the level of data.",
        f"Assumed where a stock does not give its own: spawning from {start:g} to {end:g} of the "
        f"year, at level V too; correlations of {growth} and {assumed.maturity_correlation:g} "
        "(maturity's slope and intercept).",
        f"Summaries are over the draws that have the reference point below F = {assumed.max_f:g}. "
        "One that rests on fewer than 90% of the draws is marked, and leans low.",
    ]


def row_caveats(data: StockData, level: str, assumed: LevelAssumptions) -> list[str]:
    """What holds for one stock at one level."""
    used, lacking = data.used(level), data.lacks(NEEDS[level])
    exact = [name for name in used if getattr(data, f"{name}_se", 0) is None]
    caveats = [
        f"{name} is taken as {DEFAULTS[name]:g}" if name in DEFAULTS else f"linf stands for {name}"
        for name in lacking
    ]
    if exact:
        caveats.append(f"taken as exact for lack of a standard error: {', '.join(exact)}")
    if level not in DATA_POOR and data.k and np.exp(-data.k * (assumed.max_age + 1)) > 0.1:
        caveats.append(f"the fish still grow at {assumed.max_age + 1} years: raise max_age")
    return caveats


def remarks(cases: Iterable[tuple[StockData, str]], assumed: LevelAssumptions) -> list[str]:
    """The caveats of single stocks, each once, with the levels that it bears on."""
    levels: dict[tuple[str, str], list[str]] = defaultdict(list)
    for data, level in cases:
        for caveat in row_caveats(data, level, assumed):
            levels[data.label, caveat].append(level)
    return [f"{label}, level {', '.join(at)}: {caveat}." for (label, caveat), at in levels.items()]


def unused(data: StockData) -> str:
    """What a row gives that none of its levels can use, and why."""
    if not data.levels:
        return f"{data.label} has no length, and is left out."
    used = {name for level in data.levels for name in data.used(level)}
    idle = [name for name in NEEDS["V"] if name not in used and not data.lacks((name,))]
    if not idle:
        return ""
    wanting = [level for level in LEVELS if {*idle} & {*NEEDS[level]} and level not in data.levels]
    needs = (f"level {level} needs {', '.join(data.lacks(NEEDS[level]))}" for level in wanting)
    hint = "" if data.values(WEIGHT) else " Without weights, you may assume a = 0.01 and b = 3."
    return f"{data.label}: no level uses {', '.join(idle)}, as {'; '.join(needs)}.{hint}"
