"""The believed fishery under the advice in force: its gear, and how its fleets share a quota."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from mse.arrays import Array, ratio
from mse.errors import InputError
from mse.management.advice_in_force import AdviceInForce
from mse.management.data.observations import Observations
from mse.management.data.sources import NotCollected
from mse.population.dynamics.population import Population
from mse.population.parts.gear import DISPLACE, checked_gear
from mse.population.parts.structure import Structure

MOST_STEPS = 200
_COMING = "mse: the gear that comes with the advice"


def announce(data: Observations, gear: Mapping[str, Any], *, displace: bool) -> None:
    """Let the first forecast know of gear that its advice will carry. The first to speak stands."""
    if not data._real and data.year == data.first_advice_year:
        own = {**gear, DISPLACE: True} if displace else dict(gear)
        data.memory[_COMING] = own | data.memory.get(_COMING, {})


class BelievedFishery:
    """What the manager knows of the fishing, put in terms of the believed stock.

    Fleets are told apart where that has the fleets of the data. Gear that it has no place for,
    such as a closed area in a stock without areas, is left out.
    """

    def __init__(self, data: Observations) -> None:
        self._data, self._in_force = data, _in_force(data)
        self._fleets, self._seen = Structure(data.stock).layout.fleets, list(data.fleets)
        self._apart = bool(self._fleets) and set(self._fleets) == set(self._seen)
        self._gears: dict[int, Mapping[str, Any]] = {}
        self.max_f = data._source.read("max_f")

    def gear(self, year: int) -> Mapping[str, Any]:
        """That of the last advice stands for the years ahead."""
        advice = self._in_force.get(min(year, self._data.year - 1))
        gear = advice.gear if advice else None
        if year >= self._data.year == self._data.first_advice_year:
            gear = self._data.memory.get(_COMING)
        if not gear:
            return {}
        if id(gear) not in self._gears:
            self._gears[id(gear)] = self._believed(gear)
        return self._gears[id(gear)]

    def _believed(self, gear: Mapping[str, Any]) -> dict[str, Any]:
        data, kept = self._data, dict[str, Any]()
        for path in (path for path in gear if path != DISPLACE):
            try:
                kept = checked_gear(kept | {path: gear[path]}, data.stock, data.replicates, {})[0]
            except InputError:
                data._say_once(
                    f"The forecast leaves out the gear's {path}, which the believed stock lacks."
                )
        return kept | ({DISPLACE: True} if kept and DISPLACE in gear else {})

    def reported_catch(self, row: int) -> Array:
        if not self._apart:
            return self._data.catch[row]
        return np.array([self._data.fleets[name].catch[row] for name in self._fleets])

    def fish_unseen_year(self, population: Population) -> None:
        """Take the year's quota, or keep up the latest effort where there was none."""
        quotas = self._quotas(population.year)
        if len(quotas) == 1 and quotas[0][2].all():
            population.fish(**{quotas[0][0]: quotas[0][1]}, max_f=self.max_f)
            return
        effort = self._by_fleet(population.past[-1].exerted(), population)
        for kind, amount, there in quotas:
            taken = population.trial(**{kind: np.where(there, amount, 0)}, max_f=self.max_f)
            effort = np.where(there, self._by_fleet(taken.effort, population), effort)
        population.fish(effort=effort)

    def _by_fleet(self, effort: Array, population: Population) -> Array:
        return population.schedule.shares * effort if self._apart and effort.ndim == 1 else effort

    def _quotas(self, year: int) -> list[tuple[str, Array, Array]]:
        """Each kind of quota that was in force, its tonnes, and the replicates that had it."""
        tonnes = self._data.past_advice.get(year, self.max_f * np.nan)
        landed, shares = on_landings(self._data, year), self._shares(year)
        shared, quotas = ~np.isnan(shares).any(axis=0), []
        for kind, of_kind in (("catch", ~landed), ("landings", landed)):
            there = of_kind & ~np.isnan(tonnes)
            quotas += [(kind, tonnes, there & ~shared), (kind, tonnes * shares, there & shared)]
        return [quota for quota in quotas if quota[2].any()]

    def _shares(self, year: int) -> Array:
        """Of the quota, by fleet and replicate. NaN where fleets keep their shares of F."""
        shares = np.full((len(self._fleets) or 1, self._data.replicates), np.nan)
        if not self._apart:
            return shares
        if allocation := self._data._source.read("allocation")(year):
            shares[:] = np.broadcast_arrays(
                *(allocation[name] + 0 * self.max_f for name in self._fleets)
            )
        advice = self._in_force.get(min(year, self._data.year - 1))
        if advice is not None and advice.by_fleet is not None:
            own = advice.by_fleet[[self._seen.index(name) for name in self._fleets]]
            shares = np.where((advice.tonnes > 0) & ~np.isnan(own), own, shares)
        return shares / shares.sum(axis=0)

    def spread(self, population: Population, f: Array) -> Array:
        """An F, by fleet where each is to take its share of the catch that results."""
        shares = self._shares(population.year)
        settled = np.isnan(shares[0])
        if settled.all():
            return f
        mix = np.where(settled, population.schedule.shares, shares)
        settled = settled | (f == 0)
        for _ in range(MOST_STEPS):
            caught = population.outcome(f=f * mix).parts["catch_by_fleet"]
            wanted = ratio(mix * np.nan_to_num(shares), caught)
            better = np.where(wanted.any(axis=0), ratio(wanted, wanted.sum(axis=0)), mix)
            settled = settled | (abs(better - mix).max(axis=0) < 1e-10)
            if settled.all():
                break
            mix = np.where(settled, mix, better)
        return f * mix

    def f_for(self, population: Population, kind: str, quota: Array) -> Array:
        """The F that a quota of catch or of landings comes to in the population's year."""
        shares = self._shares(population.year)
        f = population.trial(**{kind: quota}, max_f=self.max_f).f
        if np.isnan(shares).all():
            return f
        apart = population.trial(**{kind: quota * np.nan_to_num(shares)}, max_f=self.max_f).f
        return np.where(np.isnan(shares[0]), f, apart)


def _in_force(data: Observations) -> Mapping[int, AdviceInForce]:
    """By year, since the first advice. Of real advice, only the tonnes are known."""
    with suppress(NotCollected):
        return data._source.read("in_force")
    return {}


def on_landings(data: Observations, year: int) -> Array:
    """Where a past year's quota was on landings."""
    advice = _in_force(data).get(year)
    if advice is None or advice.landings is None:
        return np.zeros(data.replicates, dtype=bool)
    return ~np.isnan(advice.landings)


def as_catch(data: Observations, year: int, quota: Array) -> Array:
    """A past year's quota, with discards at their latest rate where it was on landings."""
    landed = on_landings(data, year)
    return np.where(landed, quota * catch_per_landings(data), quota) if landed.any() else quota


def catch_per_landings(data: Observations) -> Array:
    """In the last year that had any."""
    rate = np.ones(data.replicates)
    for catch, landings in zip(data.catch, data.landings, strict=True):
        rate = np.where(landings > 0, ratio(catch, landings), rate)
    return rate
