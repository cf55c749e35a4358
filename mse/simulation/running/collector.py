"""Blocks put together into results, in memory or in a file."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from mse.arrays import Array
from mse.component import class_names, describe
from mse.performance.on_request import quantiles_among
from mse.performance.tally import Tally
from mse.population.dynamics.projection import unit_label
from mse.population.units import explained, units_of
from mse.simulation.block import Block, Series
from mse.simulation.plan import Plan
from mse.simulation.premises import premises
from mse.simulation.results import Results
from mse.simulation.results_file import Writer
from mse.version import __version__

if TYPE_CHECKING:
    import xarray as xr

_DIMENSIONS = ("model", "year", "replicate")


class Memory:
    """Holds variables as a `Writer` does, but in arrays."""

    def __init__(self) -> None:
        self._variables: dict[str, dict[str, Any]] = {}
        self._labels: dict[str, dict[str, Array]] = {}

    def variable(
        self,
        group: str,
        name: str,
        labels: Mapping[str, Array],
        dtype: Any,
        attributes: Mapping[str, str],
    ) -> Any:
        values = np.full(
            [len(axis) for axis in labels.values()], False if dtype == np.bool_ else np.nan
        )
        self._variables.setdefault(group, {})[name] = tuple(labels), values, attributes
        self._labels.setdefault(group, {}).update(labels)
        return values

    def part(self, name: str) -> "Memory":
        """Room for one stock's results."""
        return Memory()

    def dataset(self, group: str) -> "xr.Dataset":
        import xarray as xr

        return xr.Dataset(self._variables.get(group), coords=self._labels.get(group))


class Collector:
    """Takes each procedure's blocks in order, and puts them in the store."""

    def __init__(self, plan: Plan, store: Memory | Writer) -> None:
        self._plan, self._store = plan, store
        self._models, self._procedures = list(plan.models), list(plan.procedures)
        quantiles = quantiles_among(plan.statistics)
        self.tally = Tally(self._models, self._procedures, plan.scenario.replicates, quantiles)
        self._places = {name: place for place, name in enumerate(self._procedures)}
        self._variables: dict[tuple[str, str], Any] = {}
        self._points: dict[str, Series] = {}

    def add(self, model: str, columns: range, block: Block) -> None:
        m, part = self._models.index(model), slice(columns.start, columns.stop)
        for name, trial in block.trials.items():
            p = self._places[name]
            self.tally.add(m, p, trial.scores, before=part.start)
            self._put("projection", (m, p), part, trial.series)
            self._put(f"details_{p}", (m,), part, trial.details)
        self._put("history", (m,), part, block.history)
        self._put("reference_points", (m,), part, block.reference_points)
        self._put("truth", (m,), part, block.truth)
        if block.reference_points and self._plan.scenario.reference == "fixed":
            self._points.setdefault(model, block.reference_points)

    def finish(self, **more: Any) -> Results | None:
        """Complete the file, or else give the results. `more` is for their record."""
        store, tally = self._store, self.tally.dataset()
        said = _record(self._plan, self._points) | more
        if isinstance(store, Writer):
            store.finish(tally, said)
            return None
        groups = ("projection", "history", "reference_points", "truth")
        return Results(
            **{group: store.dataset(group) for group in groups},
            details={name: store.dataset(f"details_{p}") for name, p in self._places.items()},
            tally=tally,
            record=said,
            scenario=self._plan.scenario,
        )

    def _put(self, group: str, cell: tuple[int, ...], part: slice, series: Series) -> None:
        for given, values in series.items():
            name = f"{given}_" if given in _DIMENSIONS else given  # a user's name for a detail
            values = np.broadcast_to(values, (*np.shape(values)[:-1], part.stop - part.start))
            if (group, name) not in self._variables:
                ours = group in ("projection", "history", "reference_points")
                within = self._plan.parts.dimensions(name) if ours else []
                axes = ["year", *(within or ["age"])][: values.ndim - 1]
                if len(within) == values.ndim - 1:  # it has no year
                    axes = within
                labels = self._labels(group, len(cell), axes)
                units = unit_label(name, self._plan.scenario.stock) if ours else {}
                self._variables[group, name] = self._store.variable(
                    group, name, labels, values.dtype, units
                )
            self._variables[group, name][(*cell, ..., part)] = values

    def _labels(self, group: str, cells: int, axes: list[str]) -> dict[str, Array]:
        scenario = self._plan.scenario
        outer = {"model": self._models, "procedure": self._procedures}
        stock = next(iter(self._plan.models.values())).stock
        inner = {
            "year": scenario.history.span() if group == "history" else self._plan.years,
            "age": range(stock.min_age, stock.max_age + 1),
        }
        parts = {kind: np.array(v, dtype=object) for kind, v in self._plan.parts.labels.items()}
        return {
            **{name: np.array(outer[name], dtype=object) for name in list(outer)[:cells]},
            **{name: parts[name] if name in parts else np.array(inner[name]) for name in axes},
            "replicate": np.arange(scenario.replicates),
        }


def _record(plan: Plan, points: Mapping[str, Series]) -> dict[str, Any]:
    scenario = plan.scenario
    return {
        "scenario": describe(scenario, qualified=True),
        "classes": class_names(plan.contents()),
        "version": __version__,
        "numpy_version": np.__version__,
        "seed": scenario.seed,
        "blim": scenario.blim,
        "reference": scenario.reference,
        "periods": {name: list(span) for name, span in plan.periods.items()},
        "cautions": plan.cautions(),
        "weights": plan.weights(),
        "premises": premises(plan, points),
        "statistics": {
            name: explained(name, each.explanation(), units_of(scenario.stock))
            for name, each in plan.statistics.items()
        },
    }
