"""One year in the life of a batch of populations: fish, spawn, grow older."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from scipy.special import ndtri

from mse.arrays import Array, ratio, total
from mse.component import FieldError, fields, overwrite
from mse.errors import InputError
from mse.population.biology import Biology
from mse.population.catch import Fishing, QuotaSolver
from mse.population.schedule import Schedule, build_schedule
from mse.population.sizes import Lengths
from mse.processes import SRR, GrowthAtAge
from mse.processes.fish import Conditions
from mse.streams import Streams, autocorrelate

if TYPE_CHECKING:
    from mse.population.stock import Stock

MAX_F = 3.0
SERIES = ("ssb", "biomass", "recruits", "f", "catch", "landings", "capped")

Changes = Callable[[int], Mapping[str, Any]]
"""For a year, the values that replace the stock's own, by path."""


@attrs.frozen(kw_only=True, eq=False)
class Year:
    """What happened in a year. `numbers` are those of 1 January."""

    year: int
    stock: "Stock"
    schedule: Schedule
    numbers: Array
    f: Array
    capped: Array
    ssb: Array
    spawners: Array
    biomass: Array
    catch: Array
    landings: Array

    @property
    def recruits(self) -> Array:
        return self.numbers[0]

    def catch_numbers(self) -> Array:
        """The fish of each age that fishing killed."""
        fishing = Fishing.at(self.schedule, self.f)
        return self.numbers * self.schedule.fishing * self.f * fishing.alive


class Population:
    """A batch of populations on 1 January of `year`, with the `past` that led there.

    It starts from `numbers`, or unfished. Without `streams`, recruitment follows the curve.
    No array is ever changed in place, so a `copy` is cheap and shares the past.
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
        self.biology, self.year, self.streams, self.changes = biology, year, streams, changes
        self.stock, self.schedule = biology.stock, biology.schedule
        self.past: list[Year] = []
        self.earlier_spawners: list[Array] = []  # from before `past`, the latest last
        self.multiplier: Array | float = 1.0  # on the recruits of the next year to begin
        self._solver: QuotaSolver | None = None
        self._anomaly: Array | None = None
        self._recruits_given = numbers is not None
        if numbers is None:
            numbers = biology.unfished_numbers
            self.earlier_spawners = [biology.r0 * biology.spr0]
        self.numbers = numbers + biology.zero
        self._deviation: Array | float = 1.0
        self._changed: Mapping[str, Any] = {}
        self._scheduled = biology.stock  # the stock from which `schedule` was built
        self.stock = self._stock_now()
        self._take_up_biology(self._start_length(None))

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
        population.past, population.streams, population.changes = list(past), streams, changes
        population._anomaly = _anomaly(biology.stock.recruitment, deviation)
        population.begin(past[-1].year + 1, survivors + biology.zero)
        return population

    def copy(self) -> "Population":
        twin = copy.copy(self)
        twin.past = list(self.past)
        return twin

    def scale_recruits(self, multiplier: Array) -> None:
        """Multiply the recruits of the first year, before it is fished."""
        self._deviation = multiplier
        self.numbers = np.vstack([self.numbers[0] * multiplier, self.numbers[1:]])
        self._take_up_biology(self._start_length(None))

    def fish(
        self, *, f: Array | None = None, catch: Array | None = None, max_f: float | Array = MAX_F
    ) -> Year:
        """Fish for a year at `f`, or else for a quota of `catch`. Then spawn, and grow older."""
        numbers, fishing, capped = self.trial(f=f, catch=catch, max_f=max_f)
        year = self._record(numbers, fishing, capped)
        self.past.append(year)
        self._grow_older(numbers, fishing.survival)
        return year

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
        schedule = self.schedule
        if schedule.f_before_spawning.any():
            numbers = numbers * np.exp(-schedule.f_before_spawning * schedule.fishing * f)
        ssb = total(numbers, schedule.ssb_per_fish)
        if schedule.eggs is None:
            return ssb, ssb
        return ssb, total(numbers, schedule.eggs_per_fish) * self.biology.egg_scale

    def _fishing(
        self, numbers: Array, f: Array | None, catch: Array | None, max_f: float | Array
    ) -> tuple[Fishing, Array]:
        if catch is None:
            fishing = Fishing.at(self.schedule, self.biology.zero + np.asarray(f))
            return fishing, np.zeros(self.biology.columns, dtype=bool)
        self._solver = self._solver or QuotaSolver(self.schedule)
        return self._solver.solve(numbers, catch + self.biology.zero, max_f)

    def _record(self, numbers: Array, fishing: Fishing, capped: Array) -> Year:
        schedule = self.schedule
        ssb, spawners = self.spawning(numbers, fishing.f)
        exposed = numbers * fishing.alive
        catch = landings = fishing.f * total(exposed, schedule.fishing * schedule.catch_weight)
        if schedule.retention is not None:
            landings = fishing.f * total(exposed, schedule.fishing * schedule.landed_weight)
        return Year(
            year=self.year,
            stock=self.stock,
            schedule=schedule,
            numbers=numbers,
            f=fishing.f,
            capped=capped,
            ssb=ssb,
            spawners=spawners,
            biomass=total(numbers, schedule.weight),
            catch=catch,
            landings=landings,
        )

    def _grow_older(self, numbers: Array, survival: Array) -> None:
        older = np.empty_like(numbers)
        older[0] = 0
        np.multiply(numbers[:-1], survival[:-1], out=older[1:])
        if self.stock.plus_group:
            older[-1] += numbers[-1] * survival[-1]
        self.begin(self.year + 1, older)

    def begin(self, year: int, survivors: Array) -> None:
        """Open a year with these survivors. Their first row is filled with recruits."""
        self.year, self._recruits_given = year, False
        self.stock = self._stock_now()
        self._draw_deviation()
        self.numbers = survivors
        if self.stock.min_age > 0:
            survivors[0] = self._recruits(self._spawners_before(self.stock.min_age))
        self._take_up_biology(self._start_length(self.schedule.carried))
        if self.stock.min_age == 0:  # exact, unless fishing comes before spawning
            f = self.past[-1].f if self.past else self.biology.zero
            survivors[0] = self._recruits(self.spawning(survivors, f)[1])

    def _spawners_before(self, years: int) -> Array:
        """The spawners of some years ago. Before anything is known, the earliest that are."""
        known = self.earlier_spawners + [year.spawners for year in self.past[-years:]]
        return known[max(len(known) - years, 0)]

    def _draw_deviation(self) -> None:
        curve = self.stock.recruitment
        self._deviation = self.multiplier
        if self.streams:
            shock = self.streams.normal("recruitment", self.year)
            self._anomaly = autocorrelate(self._anomaly, shock, curve.rho)
            self._deviation = self.multiplier * curve.deviation(self._anomaly)

    def _recruits(self, spawners: Array) -> Array:
        return (
            expected_recruits(self.stock.recruitment, spawners, self.biology.spr0) * self._deviation
        )

    def _stock_now(self) -> "Stock":
        """This year's stock. It is last year's own object while nothing changes."""
        before, self._changed = self._changed, self.changes(self.year) if self.changes else {}
        if before.keys() == self._changed.keys() and all(
            np.array_equal(before[path], new) for path, new in self._changed.items()
        ):
            return self.stock
        return overwrite(self.biology.stock, self._changed) if self._changed else self.biology.stock

    def _take_up_biology(self, length: Array | None) -> None:
        """Build this year's schedule, if it can differ from last year's."""
        biology = self.biology
        same = length is None and _same_fish(self.stock, self._scheduled)
        if same and not (biology.density_dependent or biology.changes_by_year):
            return
        density: Array | float = 1.0
        if biology.density_dependent:
            known = biology.start_length(biology.schedule, self.stock.growth)
            weight = self.stock.growth.weight(known if length is None else length)
            density = biology.density(self.numbers, weight)
        try:
            now = Conditions(self.year, density)
            self.schedule, self._solver = build_schedule(self.stock, now, start_length=length), None
        except InputError as error:
            raise InputError(f"in year {self.year}, {error}") from None
        self._scheduled = self.stock

    def _start_length(self, last_year: Lengths | None) -> Array | None:
        """The lengths that cohorts bring into the year, or None while they follow the curve."""
        biology, growth, carried = self.biology, self.stock.growth, self.schedule.carried
        if isinstance(growth, GrowthAtAge) or not (carried or growth is not biology.stock.growth):
            return None
        if last_year is None:
            return biology.start_length(biology.schedule, biology.stock.growth)
        return last_year.next_start(growth, self.schedule.ages)


def _same_fish(one: "Stock", other: "Stock") -> bool:
    """Whether two stocks differ at most in recruitment, on which no schedule depends."""
    return one is other or all(
        getattr(one, name) is getattr(other, name)
        for name in fields(type(one))
        if name != "recruitment"
    )


def _anomaly(curve: SRR, deviation: Array) -> Array:
    """The standard normal number behind a deviation of recruitment, and 0 where there is none."""
    known = deviation > 0
    deviation = np.where(known, deviation, 1)
    if curve.residuals:  # they are picked by rank
        middles = ndtri((np.arange(len(curve.residuals)) + 0.5) / len(curve.residuals))
        factors = curve.deviation(middles[:, None])
        return known * middles[abs(np.log(factors / deviation)).argmin(axis=0)]
    centre, one_up = (np.log(curve.deviation(np.full(deviation.shape, x))) for x in (0.0, 1.0))
    return known * ratio(np.log(deviation) - centre, one_up - centre)


def expected_recruits(curve: SRR, spawners: Array, spr0: Array) -> Array:
    """The curve's recruits, checked. A curve that is undefined without spawners gives none."""
    with np.errstate(all="ignore"):
        recruits = curve.recruits(spawners, spr0) + np.zeros_like(spawners)
    if recruits.min() >= 0 and recruits.max() < np.inf:
        return recruits
    recruits = np.where(np.isnan(recruits) & (spawners < 1e-30), 0, recruits)
    wrong = ~(np.isfinite(recruits) & (recruits >= 0))
    if wrong.any():
        problem = f"gives {recruits[wrong][0]:.6g} recruits from {spawners[wrong][0]:.6g} t"
        raise FieldError("recruitment", f"{type(curve).__name__} {problem}")
    return recruits
