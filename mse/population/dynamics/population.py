"""A batch of populations, a year at a time: fish, spawn, grow older."""

import copy
from collections.abc import Sequence

import attrs
import numpy as np

from mse.arrays import Array, total
from mse.component import FieldError
from mse.population.biology import Biology
from mse.population.catch import MAX_F, Fishing, quota_solver
from mse.population.definition import StockDefinition
from mse.population.dynamics.recruits import RecruitmentLuck, anomaly_behind, expected_recruits
from mse.population.dynamics.year import Year, catches, spawning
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
        self.numbers = np.vstack([self.numbers[0] * multiplier, self.numbers[1:]])
        self.now = self.now.settled(self.year, self.numbers, first=True)

    def fish(
        self,
        *,
        f: Array | None = None,
        catch: Array | None = None,
        max_f: float | Array = MAX_F,
        multiplier: Array | float = 1.0,
    ) -> Year:
        """Fish for a year at `f`, or else for a quota of `catch`. Then spawn, and grow older.

        `multiplier` is on the next year's recruits.
        """
        numbers, fishing, capped = self.trial(f=f, catch=catch, max_f=max_f)
        self.past.append(self._record(numbers, fishing, capped))
        older = np.empty_like(numbers)
        older[0] = 0
        np.multiply(numbers[:-1], fishing.survival[:-1], out=older[1:])
        if self.stock.plus_group:
            older[-1] += numbers[-1] * fishing.survival[-1]
        self.begin(self.year + 1, older, multiplier)
        return self.past[-1]

    def trial(
        self, *, f: Array | None = None, catch: Array | None = None, max_f: float | Array = MAX_F
    ) -> tuple[Array, Fishing, Array]:
        """This year's numbers, fishing and `capped`, without taking the step."""
        numbers = self.numbers
        fishing, capped = self._fishing(numbers, f, catch, max_f)
        if self.stock.min_age > 0 or self._recruits_given:
            return numbers, fishing, capped
        # Age 0 comes from this year's spawners, which depend on F, which depends on age 0.
        for _ in range(200):
            recruits = self._recruits(self.spawning(numbers, fishing.f)[1])
            settled = abs(recruits - numbers[0]) <= 1e-10 * recruits
            if settled.all():
                break
            numbers = np.vstack([np.where(settled, numbers[0], recruits), numbers[1:]])
            fishing, capped = self._fishing(numbers, f, catch, max_f)
        return numbers, fishing, capped

    def outcome(self, *, f: Array) -> Year:
        """What fishing at `f` would give this year."""
        return self._record(*self.trial(f=f))

    def spawning(self, numbers: Array, f: Array) -> tuple[Array, Array]:
        """SSB, and the spawners that the stock-recruit curve sees."""
        return spawning(self.biology, self.schedule, numbers, f)

    def begin(self, year: int, survivors: Array, multiplier: Array | float = 1.0) -> None:
        """Open a year with these survivors. Their first row is filled with recruits."""
        self.year, self.numbers, self._recruits_given = year, survivors, False
        self.now = self.now.changed(self.changes(year) if self.changes else {})
        self.luck = self.luck.in_year(year, self.stock.recruitment, multiplier)
        if self.stock.min_age > 0:
            survivors[0] = self._recruits(self._spawners_before(self.stock.min_age))
        self.now = self.now.settled(year, survivors, first=False)
        if self.stock.min_age == 0:  # exact, unless fishing comes before spawning
            f = self.past[-1].f if self.past else self.biology.zero
            survivors[0] = self._recruits(self.spawning(survivors, f)[1])

    def _fishing(
        self, numbers: Array, f: Array | None, catch: Array | None, max_f: float | Array
    ) -> tuple[Fishing, Array]:
        if catch is None:
            fishing = Fishing.at(self.schedule, self.biology.zero + np.asarray(f))
            return fishing, np.zeros(self.biology.columns, dtype=bool)
        return quota_solver(self.schedule).solve(numbers, catch + self.biology.zero, max_f)

    def _record(self, numbers: Array, fishing: Fishing, capped: Array) -> Year:
        ssb, spawners = self.spawning(numbers, fishing.f)
        catch, landings = catches(self.schedule, numbers, fishing)
        return Year(
            year=self.year,
            stock=self.stock,
            schedule=self.schedule,
            numbers=numbers,
            f=fishing.f,
            capped=capped,
            ssb=ssb,
            spawners=spawners,
            biomass=total(numbers, self.schedule.weight),
            catch=catch,
            landings=landings,
        )

    def _spawners_before(self, years: int) -> Array:
        """The spawners of some years ago. Before anything is known, the earliest that are."""
        known = self._earlier_spawners + [year.spawners for year in self.past[-years:]]
        return known[max(len(known) - years, 0)]

    def _recruits(self, spawners: Array) -> Array:
        curve = self.stock.recruitment
        return expected_recruits(curve, spawners, self.biology.spr0) * self.luck.deviation
