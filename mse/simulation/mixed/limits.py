"""What a stock's advice means for each fleet that catches it. Arrays are by fleet and replicate."""

import functools

import numpy as np

from mse.arrays import Array, ratio
from mse.component import overwrite
from mse.management.advice import QUOTAS
from mse.operating_model.effort import flagged, less_the_shut_out
from mse.operating_model.implementation import (
    ImplementationModel,
    orders_under,
    stated_effort,
    within_reach,
)
from mse.population.dynamics.quota import QuotaSolver
from mse.population.dynamics.year import Year
from mse.simulation.mixed.in_company import InCompany
from mse.simulation.models.model import at


class Limits:
    """One stock's limits on its fleets' efforts, which are 1 in the history's last year.

    A stock that is `alone` in its fishery shares out a total as its own scenario does.

    Attributes:
        amounts: By each kind of advice in force, tonnes or else effort, and NaN where it is not.
        most: The effort beyond which no fleet chases a quota, as its F is then `max_f`.
    """

    def __init__(self, stock: InCompany, *, alone: bool) -> None:
        self._stock, self._alone, self._population = stock, alone, stock.population
        self._unit, self._last = np.atleast_2d(stock.unit), stock.population.past[-1]
        self._named = bool(stock.population.schedule.fleets)
        self._most = stock.shared.max_f / self._unit
        self._solver = functools.lru_cache(maxsize=2)(QuotaSolver)

    def open(self) -> None:
        """Take in the year's advice."""
        stock, population = self._stock, self._population
        with at(stock.path):
            self.amounts = self._shared_out(stock.fishery)
        self.most = np.where(np.isnan(stock.allowed.tonnes), np.inf, self._most)
        self._in_step: Array | None = None
        if self._alone and self._named:
            self._keep_in_step()
        seasons = population.schedule.each_season
        late = seasons[0].spawns_late or any(season.spawns for season in seasons[1:])
        self._recruits_follow_f = late and population.stock.min_age == 0

    def given(self, effort: Array) -> Array:
        """The efforts that would take the quotas, at the catch rates that `effort` leaves.

        They are NaN where a fleet has neither a quota nor a chance to catch any.
        """
        each = (
            amount / self._catch_rate(kind, effort) if kind in QUOTAS else amount
            for kind, amount in self.amounts.items()
        )
        limits = functools.reduce(np.fmax, each)
        if self._in_step is None:
            return limits
        return np.where(np.isnan(limits), self._in_step, limits)

    def reach(self) -> tuple[Array, Array]:
        """The least and the most effort that the implementation model allows."""
        past = self._population.past
        least, most = within_reach(self._stock.fishery, past, by_fleet=self._named)
        return least / self._unit, most / self._unit

    def fish(self, effort: Array, held: Array) -> Year:
        """Fish for the year. Fleets are `held` where a bound on effort kept them from a limit."""
        with at(self._stock.path):
            year = self._population.fish(effort=self._own(effort))
        year = less_the_shut_out(year) if self._stock.allowed.gear else year
        missed = held & np.isfinite(self.most)
        return flagged(year, missed) if missed.any() else year

    def quotas(self, effort: Array) -> Array:
        """In tonnes, before any error. Advice on F or effort is worth the catch that it allows."""
        model, amounts = self._stock.fishery, self.amounts
        if np.any(model.bias) or np.any(model.cv):
            amounts = self._shared_out(overwrite(model, {"bias": 0.0, "cv": 0.0}))
        each = (
            amount if kind in QUOTAS else amount * self._catch_rate("catch", effort)
            for kind, amount in amounts.items()
        )
        return functools.reduce(np.fmax, each, np.full(effort.shape, np.nan))

    def taken(self, year: Year) -> Array:
        """The tonnes that count against the quotas."""
        if "landings" not in self.amounts:
            return _by_fleet(year, "catch") * bool(self.amounts)
        on_landings = ~np.isnan(self.amounts["landings"])
        return np.where(on_landings, _by_fleet(year, "landings"), _by_fleet(year, "catch"))

    def _shared_out(self, model: ImplementationModel) -> dict[str, Array]:
        """The `amounts` under this model."""
        stock, population = self._stock, self._population
        amounts: dict[str, Array] = {}
        for kind, amount, there in orders_under(model, population, stock.allowed, stock.luck):
            if self._named and amount.ndim == 1:
                amount = amount * self._shares(kind, amount)
            if kind not in QUOTAS:
                own = stated_effort(population, kind, amount, stock.unit, stock.allowed.gear)
                amount = own / stock.unit
            amounts[kind] = np.where(there, np.atleast_2d(amount), amounts.get(kind, np.nan))
        return amounts

    def _keep_in_step(self) -> None:
        """Alone, fleets under a total quota keep their shares of F, even one that finds no fish."""
        stock, population = self._stock, self._population
        shares, self._in_step = population.schedule.shares, np.full(self._unit.shape, np.nan)
        orders = orders_under(stock.fishery, population, stock.allowed, stock.luck)
        for kind, amount, there in orders:
            if kind in QUOTAS and amount.ndim == 1:
                trial = population.trial(**{kind: amount}, max_f=stock.shared.max_f)
                effort = np.where(trial.capped, np.inf, trial.effort * shares / self._unit)
                self._in_step = np.where(there, effort, self._in_step)
                self.most = self.most * np.where(there, shares, 1)

    def _shares(self, kind: str, total: Array) -> Array:
        """Each fleet's part of advice in total."""
        population, year = self._population, self._last
        if kind == "effort":
            return np.ones(self._unit.shape)
        if self._alone and kind == "f":
            return population.schedule.shares
        if self._alone:
            year = population.outcome(**{kind: total}, max_f=self._stock.shared.max_f)
        parts = self._unit if kind == "f" else _by_fleet(year, kind)
        return ratio(parts, parts.sum(axis=0), otherwise=1 / len(parts))

    def _catch_rate(self, kind: str, effort: Array) -> Array:
        """Tonnes for each unit of effort."""
        population, numbers = self._population, self._population.numbers
        if self._recruits_follow_f:
            numbers = population.trial(effort=self._own(effort)).numbers
        solver = self._solver(population.schedule, True, kind == "landings")
        return solver.catch_per_f(numbers, effort * self._unit)[1] * self._unit

    def _own(self, effort: Array) -> Array:
        """What multiplies the stock's selectivity."""
        return effort * self._unit if self._named else effort[0] * self._unit[0]


def _by_fleet(year: Year, series: str) -> Array:
    return year.parts.get(f"{series}_by_fleet", getattr(year, series)[None])
