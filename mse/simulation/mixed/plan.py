"""A mixed fishery laid out for running, and checked as a whole."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from mse.arrays import Array
from mse.component import FieldError, batch_size, take
from mse.errors import Notice, nearest
from mse.operating_model.effort import unit_effort
from mse.operating_model.implementation import ImplementationModel
from mse.operating_model.timeline import Timeline
from mse.population.dynamics.population import Population
from mse.population.parts.structure import Structure
from mse.simulation.mixed.behaviour import STOPS, FleetBehaviour
from mse.simulation.mixed.in_company import NoQuota
from mse.simulation.mixed.line_up import lined_up, listed
from mse.simulation.mixed.luck import mixing, streams_of
from mse.streams import Streams

UNNAMED = "fleet"  # the one fleet of stocks that name none


class MixedPlan:
    """What a run of a `MixedFishery` covers.

    Attributes:
        plans: Each stock's own, in the order of their names, so that no other order matters.
        first: The first of them, for what they all share.
        fleets: Those of all the stocks and models.
        periods: Those that every stock has.
    """

    def __init__(self, fishery: Any) -> None:
        self.fishery, stocks = fishery, fishery.stocks
        self.plans = lined_up({name: stocks[name].plan() for name in sorted(stocks)})
        self.first = next(iter(self.plans.values()))
        named = (fleet for x in self.plans.values() for fleet in x.parts.labels.get("fleet", ()))
        self.fleets = list(dict.fromkeys(named)) or [UNNAMED]
        self._rows = {
            model: [self._places(name, model) for name in self.plans] for model in self.first.models
        }
        self._stops = self._by_fleet("stop", fishery.stop)
        self._mixing = mixing(fishery.recruitment_correlation, list(self.plans))
        self.periods = {
            name: span
            for name, span in self.first.periods.items()
            if all(plan.periods.get(name) == span for plan in self.plans.values())
        }

    def rows(self, model: str) -> list[list[int]]:
        """For each stock, the places of its fleets among all."""
        return self._rows[model]

    def behaviours(self, columns: Array) -> dict[str, FleetBehaviour]:
        return {
            fleet: STOPS[stop] if isinstance(stop, str) else take(stop, columns)
            for fleet, stop in self._stops.items()
        }

    def max_effort(self, columns: Array) -> Array:
        """By fleet and replicate."""
        each = self._by_fleet("max_effort", self.fishery.max_effort).values()
        return np.array([x[columns] if np.ndim(x) else np.full(len(columns), x) for x in each])

    def streams(self, columns: Array) -> list[Streams]:
        seeds = {name: plan.scenario.seed for name, plan in self.plans.items()}
        return streams_of(seeds, self._mixing, columns)

    def require_scale(self, stock: str, model: str, population: Population) -> None:
        """Refuse a fleet whose effort would be a multiple of none."""
        idle = ~(np.atleast_2d(unit_effort(population)) > 0).all(axis=1)
        if idle.any():
            fleets = population.schedule.layout.fleets
            who = f"the fleet '{fleets[idle.argmax()]}'" if fleets else "its fleet"
            otherwise = ", or leave it out of this stock's fleets" * bool(fleets)
            raise FieldError(
                f"stocks.{stock}.history",
                f"{who} did not fish in the last year{self._in(model)}, so its effort has no "
                f"scale. Give it an F or a catch there{otherwise}.",
            )

    def check(self) -> None:
        """Refuse what would fail later or mislead. Every block checks its own histories again."""
        columns = np.arange(1)
        replicates = self.first.scenario.replicates
        if (size := batch_size(self.fishery)) not in (None, replicates):
            problem = f"have {size} values, but the stocks have {replicates} replicates"
            raise FieldError("", f"the arrays in stop or max_effort {problem}")
        self.max_effort(columns)
        for name, streams, row in zip(self.plans, self.streams(columns), self._mixing, strict=True):
            noisy = [self._try(name, model, columns, streams) for model in self.first.models]
            if np.count_nonzero(row) > 1 and not any(noisy):
                message = f"recruitment_correlation: '{name}' has no noise to correlate."
                warnings.warn(f"{message} Set its recruitment.sigma.", Notice, stacklevel=2)
        self._note_free_fleets()

    def _try(self, stock: str, model: str, columns: Array, streams: Streams) -> bool:
        """Run a model's history, and say whether its curve has noise."""
        plan = self.plans[stock]
        with warnings.catch_warnings(action="ignore"):  # the stock's own run gives them
            truth, _ = plan.operating_model(model, columns, streams)
            timeline = Timeline(truth, range(truth.history.span()[0], plan.years.stop), streams)
            biology, changes = truth.biology(len(columns)), partial(timeline.changes, "stock")
            population = truth.history.replay(biology, streams, changes, max_f=plan.scenario.max_f)
        self.require_scale(stock, model, population)
        if type(truth.implementation).fish is not ImplementationModel.fish:
            raise FieldError(
                f"stocks.{stock}.implementation",
                f"{type(truth.implementation).__name__}.fish fishes one stock, and a mixed fishery "
                "would not call it. Write a FleetBehaviour, and give it as `stop`.",
            )
        low, high = (population.stock.recruitment.deviation(biology.zero + x) for x in (-3, 3))
        return bool(np.any(low != high))

    def _note_free_fleets(self) -> None:
        managed = [
            not all(isinstance(each, NoQuota) for each in plan.procedures.values())
            for plan in self.plans.values()
        ]
        limited = {
            row
            for each in self._rows.values()
            for rows, has_quota in zip(each, managed, strict=True)
            for row in (rows if has_quota else ())
        }
        for row, fleet in enumerate(self.fleets):
            if row not in limited and self._stops[fleet] != "never":
                message = f"The fleet '{fleet}' catches no stock with a quota"
                warnings.warn(f"{message}, so its effort stays at 1.", Notice, stacklevel=2)

    def _places(self, stock: str, model: str) -> list[int]:
        own = Structure(self.plans[stock].models[model].stock).layout.fleets
        if not own and len(self.fleets) > 1:
            raise FieldError(
                f"stocks.{stock}",
                f"names no fleets{self._in(model)}, so it is not known which of "
                f"{listed(self.fleets)} catch it. Give its stock `fleets`.",
            )
        return [self.fleets.index(fleet) for fleet in own] or [0]

    def _by_fleet(self, path: str, given: Any) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            return dict.fromkeys(self.fleets, given)
        for name, own in given.items():
            if name not in self.fleets:
                raise FieldError(path, f"there is no fleet '{name}'. {nearest(name, self.fleets)}")
            if isinstance(own, Mapping):
                raise FieldError(f"{path}.{name}", "takes one value, and not a table")
        if lacking := [fleet for fleet in self.fleets if fleet not in given]:
            raise FieldError(path, f"needs a value for every fleet, and lacks {listed(lacking)}")
        return {fleet: given[fleet] for fleet in self.fleets}

    def _in(self, model: str) -> str:
        return f" in the model '{model}'" * (len(self.first.models) > 1)
