"""The history that an assessment estimates, replayed as it stands."""

from typing import Annotated, ClassVar

import attrs
import numpy as np

from mse.arrays import Array, ratio, total
from mse.component import Bounds, ByAge, FieldError, Proportion, Whole, added, median, overwrite
from mse.component.fixed_arrays import Table
from mse.operating_model.histories.history import History
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.dynamics.population import Population
from mse.population.dynamics.recruits import expected_recruits
from mse.population.dynamics.year import Year
from mse.population.dynamics.yearly_biology import Changes
from mse.population.schedule import Schedule
from mse.population.scheduling import build_schedule
from mse.processes import GrowthAtAge
from mse.processes.fish import Conditions
from mse.streams import Streams, lognormal

AMOUNTS = ("stock_numbers", "f_at_age", "m", "stock_weight", "catch_numbers", "landings_weight")
SHARES = ("maturity", "f_before_spawning", "m_before_spawning", "retention")
TOTALS = ("total_catch", "total_landings")


@attrs.frozen(kw_only=True, eq=False)
class _AssessedYear(Year):
    """A year whose catch is the one reported, which Baranov's equation need not give."""

    caught: Array
    survival: Array

    def catch_numbers(self) -> Array:
        return self.caught


def _listed(value: object) -> object:
    return value if np.iterable(value) else [value]


@attrs.frozen(kw_only=True, repr=False)
class AssessedHistory(History):
    """An assessment's own numbers, F, biology and catch. `condition` makes one.

    Tables have a row for each year up to `last_year`, and a column for each age from `min_age`.
    Neither variation nor another model's biology rewrites them: those begin with management.

    Attributes:
        total_catch: Tonnes by year.
        total_landings: Tonnes by year.
        numbers_cv: Of the lognormal error, with mean 1, in the survivors that meet the first year
            of management: one number, or one for each age that they then have.
        numbers_correlation: Of that error between any two ages, on the log scale.
        recruitment_years: The first and last year of the recruits that curves are fitted to.
    """

    _by_year: ClassVar[tuple[str, ...]] = (*AMOUNTS, *SHARES, *TOTALS, "discard_weight")

    min_age: Whole
    numbers_cv: Annotated[ByAge, Bounds(at_least=0)] = attrs.field(default=0.0, converter=_listed)
    numbers_correlation: Proportion = 0.0
    recruitment_years: tuple[int, int] | None = added()
    stock_numbers: Table
    f_at_age: Table
    m: Table
    maturity: Table
    stock_weight: Table
    f_before_spawning: Table
    m_before_spawning: Table
    catch_numbers: Table
    landings_weight: Table
    discard_weight: Table | None = None
    retention: Table | None = None
    total_catch: Table
    total_landings: Table
    f: None = attrs.field(default=None, init=False)
    catch: None = attrs.field(default=None, init=False)
    numbers: None = attrs.field(default=None, init=False)
    start_f: None = attrs.field(default=None, init=False, repr=False)
    start_noise: bool = attrs.field(default=False, init=False, repr=False)

    def __repr__(self) -> str:
        return f"<AssessedHistory of {self.span()[0]} to {self.last_year}>"

    def validate(self) -> None:
        years, ages = self.stock_numbers.shape
        for name in (*AMOUNTS, *SHARES, *TOTALS, "discard_weight"):
            table, shape = getattr(self, name), (years, 1 if name in TOTALS else ages)
            if table is not None and table.shape != shape:
                raise FieldError(name, f"needs {years} rows of {shape[1]}, not {table.shape}")
            if table is not None and (table.min() < 0 or (name in SHARES and table.max() > 1)):
                raise FieldError(
                    name, f"must be {'from 0 to 1' if name in SHARES else '0 or more'}"
                )
        if len(self.numbers_cv) not in (1, ages):
            raise FieldError("numbers_cv", f"needs one value, or one for each of the {ages} ages")

    def span(self) -> range:
        return range(self.last_year - len(self.stock_numbers) + 1, self.last_year + 1)

    def replay(
        self,
        biology: Biology,
        streams: Streams,
        changes: Changes | None,
        *,
        max_f: float,
        fished: bool = True,
    ) -> Population:
        self._require_ages(biology)
        past = [
            self._year(biology, row, numbers[:, None], fished=True)
            for row, numbers in enumerate(self.stock_numbers)
        ]
        deviation = ratio(past[-1].recruits, _expected(biology, past, -1), otherwise=np.nan)
        past = past if fished else self._unfished(biology, past)
        survivors = _survivors(past[-1]) * self._error(streams.of("history"))
        return Population.after(
            biology, past, survivors, deviation=deviation, streams=streams, changes=changes
        )

    def _require_ages(self, biology: Biology) -> None:
        stock, last = biology.stock, self.min_age + self.stock_numbers.shape[1] - 1
        if (stock.min_age, stock.max_age) != (self.min_age, last):
            raise FieldError(
                "history",
                f"has ages {self.min_age} to {last}, but the stock has {stock.min_age} to "
                f"{stock.max_age}. Give the stock the assessment's ages.",
            )

    def _error(self, streams: Streams) -> Array:
        own = streams.normal("numbers", rows=self.stock_numbers.shape[1])
        shared = self.numbers_correlation
        normal = np.sqrt(shared) * streams.normal("all ages") + np.sqrt(1 - shared) * own
        return lognormal(normal, self.numbers_cv)

    def _year(self, biology: Biology, row: int, numbers: Array, *, fished: bool) -> _AssessedYear:
        schedule, fbar = self._schedule(biology, row)
        f, columns = self.f_at_age[row, :, None] * fished, biology.columns
        early = schedule.f_before_spawning * f + schedule.m_before_spawning * schedule.m
        spawning = numbers * np.exp(-early) * schedule.maturity
        ssb = total(spawning, schedule.weight) + biology.zero
        eggs = schedule.eggs
        return _AssessedYear(
            year=self.span()[row],
            stock=biology.stock,
            schedule=schedule,
            numbers=np.broadcast_to(numbers, (len(f), columns)),
            f=fbar * fished + biology.zero,
            capped=np.zeros(columns, dtype=bool),
            ssb=ssb,
            spawners=ssb if eggs is None else total(spawning, eggs) * biology.egg_scale,
            biomass=total(numbers, schedule.weight) + biology.zero,
            catch=self.total_catch[row] * fished + biology.zero,
            landings=self.total_landings[row] * fished + biology.zero,
            caught=np.broadcast_to(self.catch_numbers[row, :, None] * fished, (len(f), columns)),
            survival=np.exp(-f - schedule.m),
        )

    def _schedule(self, biology: Biology, row: int) -> tuple[Schedule, float]:
        """A year's own biology and fishery, and its F. Without F, selectivity is the stock's."""

        def at_age(table: Array | None) -> Array:
            return None if table is None else table[row, :, None]  # type: ignore[return-value]

        f, span = at_age(self.f_at_age), biology.stock.fbar_ages
        fbar = f[span[0] - self.min_age : span[1] - self.min_age + 1].mean() if span else f.max()
        discards = self.landings_weight if self.discard_weight is None else self.discard_weight
        schedule = attrs.evolve(
            biology.schedule,
            weight=at_age(self.stock_weight),
            maturity=at_age(_spawning_maturity(self)),
            eggs=_eggs(biology, self.stock_weight[row]),
            m=at_age(self.m),
            selectivity=f / fbar if fbar else biology.schedule.selectivity,
            landings_weight=at_age(self.landings_weight),
            discard_weight=at_age(discards),
            retention=at_age(self.retention),
            discard_survival=0.0,  # an assessment's discards are those that die
            m_before_spawning=at_age(self.m_before_spawning),
            f_before_spawning=at_age(self.f_before_spawning),
        )
        return schedule, fbar

    def _unfished(self, biology: Biology, past: list[_AssessedYear]) -> list[_AssessedYear]:
        """The same years had nobody fished since the first.

        Recruitment keeps its deviations from the curve, and cohorts keep any process error.
        """
        unfished: list[_AssessedYear] = []
        for row, year in enumerate(past):
            gain = np.ones(year.numbers.shape)
            if row:
                spared, left = (
                    _pooled(_survivors(years[row - 1]), year) for years in (unfished, past)
                )
                gain = ratio(spared, left, otherwise=1)
            unfished.append(self._year(biology, row, year.numbers * gain, fished=False))
            if row >= self.min_age:
                more, fewer = (_expected(biology, years, row) for years in (unfished, past))
                gain[0] = ratio(more, fewer, otherwise=1)
                unfished[row] = self._year(biology, row, year.numbers * gain, fished=False)
        return unfished


def _spawning_maturity(history: AssessedHistory) -> Array:
    """Fish of age 0 come from the year's spawners, so they are never among them."""
    return history.maturity * (history.min_age + np.arange(history.maturity.shape[1]) > 0)


def spawners(history: AssessedHistory, stock: Stock | None = None) -> Array:
    """What the curve sees in each year: SSB, or scaled eggs if the stock has a fecundity."""
    early = history.f_before_spawning * history.f_at_age + history.m_before_spawning * history.m
    spawning = history.stock_numbers * np.exp(-early) * _spawning_maturity(history)
    if stock is None or stock.fecundity is None:
        return (spawning * history.stock_weight).sum(axis=1)
    biology = Biology(median(stock), year=history.span()[0])
    eggs = np.hstack([_eggs(biology, weight) for weight in history.stock_weight])  # type: ignore[misc]
    return (spawning * eggs.T).sum(axis=1) * biology.egg_scale


def _eggs(biology: Biology, weight: Array) -> Array | None:
    """Eggs per mature fish in a year of these weights."""
    stock = biology.stock
    if stock.fecundity is None or not isinstance(stock.growth, GrowthAtAge):
        return biology.schedule.eggs
    stock = overwrite(stock, {"growth.stock_weight": weight[:, None]})
    return build_schedule(stock, Conditions(biology.year, 1.0)).eggs


def _expected(biology: Biology, past: list[_AssessedYear], row: int) -> Array:
    """The curve's recruits in a year, or zero if their parents came before the history."""
    parents = row % len(past) - biology.stock.min_age
    if parents < 0:
        return biology.zero
    return expected_recruits(biology.stock.recruitment, past[parents].spawners, biology.spr0)


def _survivors(year: _AssessedYear) -> Array:
    """The fish that reach the next 1 January, by the age that they then have."""
    alive = year.numbers * year.survival
    older = np.vstack([np.zeros_like(alive[:1]), alive[:-1]])
    older[-1] += alive[-1] * year.stock.plus_group
    return older


def _pooled(survivors: Array, year: Year) -> Array:
    """Survivors as that year counts them: an early year may have had a younger plus group."""
    oldest = np.flatnonzero(year.numbers[:, 0]).max(initial=0)
    if year.stock.plus_group and oldest:
        survivors[oldest] = survivors[oldest:].sum(axis=0)
    return survivors
