"""What the maps of a grid show, on the page and in the terminal alike."""

import attrs
import numpy as np

from mse.arrays import Array
from mse.performance.comparisons import require_name
from mse.performance.objectives import Objective, sought
from mse.performance.statistics import RISKS
from mse.performance.verdicts import judged
from mse.report import words
from mse.report.findings import Findings, is_catch, is_change
from mse.report.grids import Grid


@attrs.frozen(kw_only=True, eq=False)
class Measure:
    """A statistic for every procedure, as an objective reads it.

    Attributes:
        scope: Its years, and with several models, which of them gives the value.
        limits: Those that objectives set on it.
    """

    statistic: str
    scope: str
    values: dict[str, float]
    limits: list[float]

    def on(self, grid: Grid) -> Array:
        return np.reshape([self.values[name] for name in grid.points.flat], grid.points.shape)


def measures(found: Findings, model: str | None = None) -> list[Measure]:
    """Risk, catch and stability as the objectives state them, then what else they name."""
    if model is not None:
        require_name("model", model, found.judged + found.apart)
    stated = [*found.limits.values(), *sought(found.objectives)] if found.objectives else []
    (risk_period, risk), period = found.risk, found.catch[0]
    kinds = [
        (RISKS.__contains__, Objective(statistic=risk, period=risk_period, seek="least")),
        (is_catch, Objective(statistic="catch", period=period, seek="greatest")),
        (is_change, Objective(statistic="catch_variation", period=period, seek="least")),
    ]
    chosen = [
        objective
        for belongs, default in kinds
        for objective in [each for each in stated if belongs(each.statistic)] or [default]
    ]
    alike: dict[tuple[object, ...], list[Objective]] = {}
    for each in dict.fromkeys([*chosen, *stated]):
        worst = not each.seek and each.models == "every" and len(found.judged) > 1
        alike.setdefault((each.key, each.sign, worst), []).append(each)
    return [_measure(found, objectives, model) for objectives in alike.values()]


def _measure(found: Findings, objectives: list[Objective], model: str | None) -> Measure:
    first, reader = objectives[0], found.results._reader
    read = attrs.evolve(first, models="mean") if first.seek else first
    weights = found.record["weights"] if model is None else {model: 1.0}

    def value(procedure: str) -> float:
        merits = [read.sign * each.value for _, each in judged(reader, read, procedure, weights)]
        return float(read.sign * np.min(merits))

    which = ", mean over models" if read.models == "mean" else ", worst model"
    return Measure(
        statistic=first.statistic,
        scope=words.during(found.record, first.period) + which * (len(weights) > 1),
        values={name: value(name) for name in found.procedures},
        limits=[each.limit for each in objectives if not each.seek],
    )


def best_sheets(found: Findings, grid: Grid) -> list[Grid]:
    """A grid's sheets of two settings, that with the best point first."""
    return sorted(grid.sheets(), key=lambda sheet: found.places[sheet.best(found.places)])


def brief(statistic: str, value: float) -> str:
    """For a cell of a map: three figures, with k for thousands and M for millions."""
    if words.is_share(statistic) or not np.isfinite(value):
        return words.value(statistic, value)
    value = float(f"{value:.3g}")
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e9:
            return words.number(value / size) + suffix
    return words.number(value)
