"""The fish that a year's fishing killed, as a sampler finds them."""

import functools

import attrs
import numpy as np

from mse.arrays import Array, ratio, total
from mse.management.data.believed_stock import lengths_by_season
from mse.population.dynamics.year import Year
from mse.population.schedule import Schedule


def effort_by_fleet(truth: Year) -> Array:
    """By fleet and replicate. A stock that names no fleets has one."""
    effort = truth.exerted()
    return truth.schedule.shares * effort if effort.ndim == 1 else effort


@attrs.frozen(eq=False, slots=False)
class Caught:
    """Thousands of fish, in the schedule's rows, with each gear and season that took any."""

    truth: Year
    hauls: list[list[tuple[Schedule, Array]]]  # by season
    tonnes: Array

    @classmethod
    def by(cls, truth: Year, counted: Array | None = None) -> "Caught":
        """All fleets' catch, or each times what is `counted` of it, by fleet and replicate."""
        if counted is None and truth.exerted().ndim == 1:
            efforts, gears = truth.exerted()[None], lambda season: (season,)
        else:
            efforts = effort_by_fleet(truth) * (1 if counted is None else counted)
            gears = lambda season: season.each_fleet  # noqa: E731
        hauls = [
            [
                (gear, each.exposed * gear.f_at_age(effort))
                for gear, effort in zip(gears(each.schedule), efforts, strict=True)
            ]
            for each in truth.seasons()
        ]
        tonnes = truth.catch if counted is None else total(truth.parts["catch_by_fleet"], counted)
        return cls(truth, hauls, tonnes)

    @classmethod
    def by_each_fleet(cls, truth: Year) -> list["Caught"]:
        tonnes = truth.parts["catch_by_fleet"]
        fleets = zip(*cls.by(truth, np.ones_like(tonnes)).hauls, strict=True)
        return [cls(truth, [[x] for x in own], tonnes[row]) for row, own in enumerate(fleets)]

    @functools.cached_property
    def at_age(self) -> Array:
        return self.truth.schedule.layout.by_age(functools.reduce(np.add, self._by_season))

    def weight_at_age(self) -> Array:
        """Their mean weight."""
        hauls = [haul for season in self.hauls for haul in season]
        if len(hauls) == 1 and self.truth.schedule.layout.cells == 1:
            return hauls[0][0].catch_weight
        tonnes = sum(numbers * gear.catch_weight for gear, numbers in hauls)
        return ratio(self.truth.schedule.layout.by_age(tonnes), self.at_age)  # type: ignore[arg-type]

    @functools.cached_property
    def sizes(self) -> tuple[Array, Array, Array]:
        """The numbers in each season's rows, and the mean and standard deviation of length."""
        mean, sd = lengths_by_season(self.truth.stock, self.truth.schedule)
        return np.concatenate(self._by_season), mean, sd

    @functools.cached_property
    def _by_season(self) -> list[Array]:
        return [functools.reduce(np.add, (n for _, n in season)) for season in self.hauls]
