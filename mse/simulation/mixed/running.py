"""A mixed fishery as a job for the machinery that runs a scenario.

Its block holds each stock's own block and one for the fleets, with a number before every name.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from mse.arrays import Array
from mse.component import class_names, describe, overwrite, take
from mse.progress import tracked
from mse.simulation.block import Block, Keep, Start, Trial, block_of, start_with, trial_of
from mse.simulation.loop import close_loop
from mse.simulation.mixed.fleet_record import FleetCollector, fleet_trial
from mse.simulation.mixed.fleets import Fleets
from mse.simulation.mixed.in_company import InCompany
from mse.simulation.mixed.plan import MixedPlan
from mse.simulation.mixed.results import GROUPS, MixedResults, stock_group
from mse.simulation.models.model import at, speaking_of
from mse.simulation.results_file import Writer
from mse.simulation.running.collector import Collector, Memory
from mse.simulation.running.whole_run import Job
from mse.version import __version__

_FIELDS = tuple(attrs.fields_dict(Block))


class MixedJob(Job):
    def __init__(self, plan: MixedPlan) -> None:
        super().__init__(*plan.plans.values())
        self._plan = plan
        self._said: set[str] = set()
        self.more_series = len(plan.fleets) * (3 + len(plan.plans))

    def start(self, model: str, columns: Array) -> list[Start]:
        starts = []
        for name, streams in zip(self._plan.plans, self._plan.streams(columns), strict=True):
            with at(f"stocks.{name}"), speaking_of(f"stocks.{name}", self._said):
                starts.append(start_with(streams, self._plan.plans[name], model, columns))
            self._plan.require_scale(name, model, starts[-1].shared.population)
        return starts

    def block(
        self, model: str, columns: Array, names: tuple[str, ...], start: list[Start], keep: Keep
    ) -> Block:
        trials = [self._trials(model, columns, name, start, keep) for name in tracked(names)]
        *stocks, fleets = (dict(zip(names, x, strict=True)) for x in zip(*trials, strict=True))
        blocks = [block_of(*each, keep) for each in zip(stocks, self.plans, start, strict=True)]
        return _as_one([*blocks, Block(trials=fleets)])

    def _trials(
        self, model: str, columns: Array, procedure: str, starts: list[Start], keep: Keep
    ) -> list[Trial]:
        """One procedure's closed loop: what is kept of each stock, and then of the fleets."""
        plan, trials = self._plan, []
        stocks = {
            name: InCompany(
                f"stocks.{name}", start.shared, procedure, take(own.procedures[procedure], columns)
            )
            for (name, own), start in zip(plan.plans.items(), starts, strict=True)
        }
        behaviours, max_effort = plan.behaviours(columns), plan.max_effort(columns)
        fleets = Fleets(stocks, plan.rows(model), behaviours, max_effort)
        close_loop(list(stocks.values()), fleets.fish)
        for stock, own, start in zip(stocks.values(), self.plans, starts, strict=True):
            with at(stock.path):
                trials.append(trial_of(stock, own, start, columns, keep))
        return [*trials, fleet_trial(fleets.record, plan, model, keep)]

    def contents(self) -> Any:
        return self._plan.fishery, [plan.contents() for plan in self.plans]

    def collector(self, store: Memory | Writer) -> "_Collectors":
        return _Collectors(self._plan, store)

    def load(self, path: Path) -> MixedResults:
        found, fishery = MixedResults.load(path), self._plan.fishery
        stocks = {name: attrs.evolve(found[name], scenario=fishery.stocks[name]) for name in found}
        return attrs.evolve(found, stocks=stocks, fishery=fishery)


class _Collectors:
    def __init__(self, plan: MixedPlan, store: Memory | Writer) -> None:
        self._plan, self._store, self._given = plan, store, list(plan.fishery.stocks)
        self._stocks = {
            name: Collector(own, store.part(stock_group(self._given.index(name))))
            for name, own in plan.plans.items()
        }
        self._fleets = FleetCollector(plan, store)

    def add(self, model: str, columns: range, block: Block) -> None:
        for number, stock in enumerate(self._stocks.values()):
            stock.add(model, columns, _part(block, number))
        self._fleets.add(model, columns, _part(block, len(self._stocks)))

    def finish(self) -> MixedResults | None:
        """Complete the file, or else give the results."""
        stocks: dict[str, Any] = {
            name: self._stocks[name].finish(fished_with=[x for x in self._given if x != name])
            for name in self._given
        }
        self._fleets.finish()
        record = self._record()
        if isinstance(self._store, Writer):
            self._store.finish_fishery(record)
            return None
        datasets = {group: self._store.dataset(group) for group in GROUPS}
        fishery = self._plan.fishery
        return MixedResults(stocks=stocks, datasets=datasets, record=record, fishery=fishery)

    def _record(self) -> dict[str, Any]:
        plan = self._plan
        without_stocks = overwrite(plan.fishery, {"stocks": {}})
        return {
            "fishery": describe(without_stocks, qualified=True),
            "stocks": self._given,
            "classes": class_names(without_stocks),
            "version": __version__,
            "periods": {name: list(span) for name, span in plan.periods.items()},
            "weights": plan.first.weights(),
        }


def _as_one(blocks: Sequence[Block]) -> Block:
    def together(field: str) -> dict[str, Any]:
        own = enumerate(getattr(block, field) for block in blocks)
        return {f"{number}/{name}": item for number, each in own for name, item in each.items()}

    return Block(**{field: together(field) for field in _FIELDS})


def _part(block: Block, number: int) -> Block:
    def apart(field: str) -> dict[str, Any]:
        split = ((key.partition("/"), item) for key, item in getattr(block, field).items())
        return {name: item for (owner, _, name), item in split if owner == str(number)}

    return Block(**{field: apart(field) for field in _FIELDS})
