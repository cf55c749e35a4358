"""What is kept of the fleets: their series, and their means over each period."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mse.arrays import Array, ratio
from mse.simulation.block import Block, Keep, Trial
from mse.simulation.mixed.fleets import FleetYear
from mse.simulation.mixed.plan import MixedPlan
from mse.simulation.results_file import Writer
from mse.simulation.running.collector import Memory

_MEANS = {
    "effort": ("fleet",),
    "capped": ("fleet",),
    "limiting": ("stock", "fleet"),
    "quota_taken": ("stock", "fleet"),
    "total_taken": ("stock",),
}


def fleet_trial(record: Sequence[FleetYear], plan: MixedPlan, model: str, keep: Keep) -> Trial:
    """Series by year, any stock, fleet and replicate. `scores` have a row for each of those."""
    names = ("effort", "limiting", "capped", "quota")
    series = {name: np.array([getattr(year, name) for year in record]) for name in names}
    at_sea = np.zeros((len(plan.fleets), 1), dtype=bool)
    for rows in plan.rows(model):
        at_sea[rows] = True
    series["effort"][:, ~at_sea[:, 0]] = np.nan
    series["capped"] &= at_sea
    places = np.arange(len(plan.plans))[:, None, None]
    scores: dict[tuple[str, str], Array] = {}
    quotas = np.fmax(series["quota"], 0)  # in place of NaN
    for period, (first, last) in plan.periods.items():
        during = slice(first - plan.first.years[0], last - plan.first.years[0] + 1)
        means = {name: series[name][during].mean(axis=0) for name in ("effort", "capped")}
        means["limiting"] = (series["limiting"][during, None] == places).mean(axis=0)
        means["quota"] = quotas[during].sum(axis=0)
        means["taken"] = sum(year.taken for year in record[during])
        scores |= {(period, name): x.reshape(-1, x.shape[-1]) for name, x in means.items()}
    return Trial(series={} if keep == "statistics" else series, scores=scores)


class FleetCollector:
    """Takes the fleets' blocks, as a `Collector` does a stock's."""

    def __init__(self, plan: MixedPlan, store: Memory | Writer) -> None:
        self._plan, self._store = plan, store
        self._names = {
            "model": list(plan.first.models),
            "procedure": list(plan.first.procedures),
            "period": list(plan.periods),
            "stock": list(plan.plans),
            "fleet": plan.fleets,
        }
        self._places = {name: place for place, name in enumerate(plan.first.procedures)}
        self._variables: dict[str, Any] = {}
        self._sums = {
            name: np.zeros((5, *map(len, self._labels("period", *axes).values())))
            for name, axes in _MEANS.items()
        }

    def add(self, model: str, columns: range, block: Block) -> None:
        for procedure, trial in block.trials.items():
            cell = self._names["model"].index(model), self._places[procedure]
            for name, values in trial.series.items():
                part = slice(columns.start, columns.stop)
                self._variable(name, values.dtype)[(*cell, ..., part)] = values
            for place, period in enumerate(self._plan.periods):
                for name, (top, bottom) in self._ratios(trial, period).items():
                    terms = (top, bottom, top * top, top * bottom, bottom * bottom)
                    self._sums[name][:, *cell, place] += [each.sum(axis=-1) for each in terms]

    def finish(self) -> None:
        """Store the means, each of which is a ratio of two sums, with their standard errors."""
        count = self._plan.first.scenario.replicates
        for name, (top, bottom, tops, both, bottoms) in self._sums.items():
            value = ratio(top, bottom, otherwise=np.nan)
            squares = tops - 2 * value * both + value**2 * bottoms
            squares = np.where(squares < 1e-12 * tops, 0, squares)  # which is only rounding
            se = ratio(np.sqrt(squares * ratio(count, count - 1, otherwise=np.nan)), bottom)
            se, labels = se + 0 * value, self._labels("period", *_MEANS[name])
            value[(bottom == 0) & (top > 0)] = np.inf
            for key, values in ((name, value), (f"{name}_se", se)):
                self._store.variable("fleet_means", key, labels, float, {})[...] = values

    def _ratios(self, trial: Trial, period: str) -> dict[str, tuple[Array, Array]]:
        shape = (len(self._plan.plans), len(self._plan.fleets), -1)
        own = {name: rows * 1.0 for (when, name), rows in trial.scores.items() if when == period}
        effort, capped = own["effort"], own["capped"]
        limiting, quota, taken = (own[x].reshape(shape) for x in ("limiting", "quota", "taken"))
        one = 1 + 0 * effort  # NaN for a fleet that the model lacks
        return {
            "effort": (effort, one),
            "capped": (capped, one),
            "limiting": (limiting, one + 0 * taken),
            "quota_taken": (taken, quota),
            "total_taken": (np.nansum(taken, axis=1), quota.sum(axis=1)),
        }

    def _variable(self, name: str, dtype: Any) -> Any:
        if name not in self._variables:
            by_stock = name == "quota"
            labels = self._labels("year", *["stock"] * by_stock, "fleet", "replicate")
            group, units = ("quotas", {"units": "t"}) if by_stock else ("fleets", {})
            self._variables[name] = self._store.variable(group, name, labels, dtype, units)
        return self._variables[name]

    def _labels(self, *axes: str) -> dict[str, Array]:
        first = self._plan.first
        numbers = {"year": np.array(first.years), "replicate": np.arange(first.scenario.replicates)}
        return {
            axis: numbers[axis] if axis in numbers else np.array(self._names[axis], dtype=object)
            for axis in ("model", "procedure", *axes)
        }
