"""A batch of populations, a year at a time: fish, spawn, grow older."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import FieldError, setting
from mse.population.biology import Biology
from mse.population.catch import MAX_F, fished_at, survivors
from mse.population.definition import StockDefinition
from mse.population.dynamics.quota import quota_solver
from mse.population.dynamics.recruits import RecruitmentLuck, anomaly_behind, expected_recruits
from mse.population.dynamics.year import Trial, Year, record, recruits_in, spawning
from mse.population.dynamics.yearly_biology import Changes, YearlyBiology
from mse.population.schedule import Schedule
from mse.streams import Streams


class Population:
    """A batch of populations on 1 January of `year`, with the `past` that led there.

    It starts from `numbers`, or unfished. Without `streams`, recruitment follows the curve.
    Nothing is ever changed in place, so a `copy` is cheap and shares the past.
    """

    def __init__(
        self,
        biology: Biology,
        year: int,
        *,
        numbers: Array | None = None,
        streams: Streams | None = None,
        changes: Changes | None = None,
    ) -> None:
        if biology.stock.classes:
            raise FieldError("classes", "a projection takes yearly steps, so leave classes out")
        self.biology, self.year, self.changes = biology, year, changes
        self.past: list[Year] = []
        self.numbers = (biology.unfished_numbers if numbers is None else numbers) + biology.zero
        self.luck = RecruitmentLuck(streams)
        self._recruits_given = numbers is not None
        self._earlier_spawners = [biology.r0 * biology.unfished_spr] if numbers is None else []
        now = YearlyBiology.of(biology).changed(changes(year) if changes else {})
        self.now = now.settled(year, self.numbers, first=True)

    @classmethod
    def after(
        cls,
        biology: Biology,
        past: Sequence[Year],
        survivors: Array,
        *,
        deviation: Array,
        streams: Streams,
        changes: Changes | None,
    ) -> "Population":
        """The population that follows a `past` which was worked out elsewhere.

        `deviation` is the last recruits over those of the curve, or NaN where that is unknown.
        """
        population = cls(biology, past[-1].year, numbers=past[-1].numbers)
        population.past, population.changes = list(past), changes
        anomaly = anomaly_behind(biology.stock.recruitment, deviation)
        population.luck = RecruitmentLuck(streams, anomaly)
        population.begin(past[-1].year + 1, survivors + biology.zero)
        return population

    @property
    def stock(self) -> StockDefinition:
        return self.now.stock

    @property
    def schedule(self) -> Schedule:
        return self.now.schedule

    def copy(self) -> "Population":
        twin = copy.copy(self)
        twin.past = list(self.past)
        return twin

    def scale_recruits(self, multiplier: Array) -> None:
        """Multiply the recruits of the first year, before it is fished."""
        self.luck = attrs.evolve(self.luck, deviation=multiplier)
        self.numbers = self.numbers.copy()
        self.numbers[: self.schedule.layout.cells] *= multiplier
        self.now = self.now.settled(self.year, self.numbers, first=True)

    def correct(self, numbers: Array) -> None:
        """Take these as this year's numbers, as when an assessment has estimated them."""
        self.numbers, self._recruits_given = numbers, True
        self.now = self.now.settled(self.year, numbers, first=False)
        curve, lag = self.stock.recruitment, self.stock.min_age
        spawners = self._spawners_before(lag) if lag else self.spawning(numbers, self.past[-1].f)[1]
        expected = expected_recruits(curve, spawners, self.biology.spr0)
        deviation = ratio(recruits_in(numbers, self.schedule), expected)
        self.luck = RecruitmentLuck(self.luck.streams, anomaly_behind(curve, deviation), deviation)

    def use_gear(self, gear: Mapping[str, Any]) -> None:
        """Fish with these checked values, by path, from this year until others are given."""
        self.now = self.now.geared(gear, self.year, self.numbers)

    def fish(self, *, multiplier: Array | float = 1.0, **target: Any) -> Year:
        """Fish for a year as `trial` does. Then spawn, and grow older.

        `multiplier` is on the next year's recruits.
        """
        trial = self.trial(**target)
        self.past.append(record(self.year, self.stock, self.biology, self.schedule, trial))
        self.begin(self.year + 1, survivors(trial.seasons[-1]), multiplier)
        return self.past[-1]

    def trial(self, **target: Any) -> Trial:
        """This year's fishing, without taking the step.

        The target is an `f` or an `effort`, or else a quota of `catch` or of `landings` within
        `max_f`. Each is by replicate, or by fleet and replicate.
        """
        numbers = self.numbers
        trial = self._fishing(numbers, **target)
        if self.stock.min_age > 0 or self._recruits_given:
            return trial
        # Age 0 comes from this year's spawners, which depend on F, which depends on age 0.
        for _ in range(200):
            recruits = self._recruits(self._spawning(numbers, trial.effort)[1])
            settled = abs(recruits - recruits_in(numbers, self.schedule)) <= 1e-10 * recruits
            if settled.all():
                break
            numbers = np.where(settled, numbers, self._recruited(numbers.copy(), recruits))
            trial = self._fishing(numbers, **target)
        return trial

    def outcome(self, **target: Any) -> Year:
        """What such fishing would give this year."""
        return record(self.year, self.stock, self.biology, self.schedule, self.trial(**target))

    def spawning(self, numbers: Array, f: Array) -> tuple[Array, Array]:
        """SSB, and the spawners that the stock-recruit curve sees."""
        return self._spawning(numbers, self.schedule.effort_for(f))

    def begin(self, year: int, survivors: Array, multiplier: Array | float = 1.0) -> None:
        """Open a year with these survivors. Their first age is filled with recruits."""
        self.year, self.numbers, self._recruits_given = year, survivors, False
        self.now = self.now.changed(self.changes(year) if self.changes else {})
        self.luck = self.luck.in_year(year, self.stock.recruitment, multiplier)
        if (noise := setting(self.stock, "survival_noise")) and self.luck.streams:
            cells = self.schedule.layout.cells
            normal = self.luck.streams.normal("survival", year, rows=len(survivors) // cells)
            survivors *= noise.factors(normal).repeat(cells, axis=0)
        spawned_before, recruits = self.stock.min_age > 0, self.biology.zero
        if spawned_before:
            recruits = self._recruits(self._spawners_before(self.stock.min_age))
            self._recruited(survivors, recruits)
        before, self.now = self.now, self.now.settled(year, survivors, first=False)
        if not spawned_before:  # exact, unless fishing comes before spawning
            effort = self.past[-1].exerted() if self.past else self.biology.zero
            self._recruited(survivors, self._recruits(self._spawning(survivors, effort)[1]))
        elif self.schedule.recruit_shares is not before.schedule.recruit_shares:
            self._recruited(survivors, recruits)

    def _recruited(self, numbers: Array, recruits: Array) -> Array:
        """Share them out among the areas and groups of the first age, in place."""
        schedule = self.schedule
        np.multiply(recruits, schedule.recruit_shares, out=numbers[: schedule.layout.cells])
        return numbers

    def _spawning(self, numbers: Array, effort: Array) -> tuple[Array, Array]:
        return spawning(self.biology, self.schedule, numbers, effort)

    def _fishing(
        self,
        numbers: Array,
        *,
        f: Array | None = None,
        effort: Array | None = None,
        catch: Array | None = None,
        landings: Array | None = None,
        max_f: float | Array = MAX_F,
    ) -> Trial:
        schedule, zero = self.schedule, self.biology.zero
        if catch is None and landings is None:
            effort = schedule.effort_for(zero + np.asarray(f)) if effort is None else zero + effort
            return Trial(schedule, fished_at(schedule, numbers, effort), zero != 0)
        quota = zero + np.asarray(landings if catch is None else catch)
        solver = quota_solver(schedule, quota.ndim == 2, catch is None)
        return Trial(schedule, *solver.solve(numbers, quota, max_f))

    def _spawners_before(self, years: int) -> Array:
        """The spawners of some years ago. Before anything is known, the earliest that are."""
        known = self._earlier_spawners + [year.spawners for year in self.past[-years:]]
        return known[max(len(known) - years, 0)]

    def _recruits(self, spawners: Array) -> Array:
        curve = self.stock.recruitment
        return expected_recruits(curve, spawners, self.biology.spr0) * self.luck.deviation
