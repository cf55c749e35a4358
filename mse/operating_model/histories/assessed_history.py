"""The history that an assessment estimates, replayed as it stands."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from mse.arrays import Array, ratio, total
from mse.component import (
    Bounds,
    ByAge,
    FieldError,
    Proportion,
    Whole,
    added,
    median,
    overwrite,
    setting,
)
from mse.component.fixed_arrays import Draws, Table, by_draw
from mse.fitting.columns import column_sum
from mse.operating_model.histories.assessed_year import (
    AssessedYear,
    numbers_error,
    on_the_curve,
    pooled,
    survivors_of,
)
from mse.operating_model.histories.history import History
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.dynamics.population import Population
from mse.population.dynamics.yearly_biology import Changes
from mse.population.schedule import Schedule
from mse.population.scheduling import build_schedule
from mse.processes import GrowthAtAge
from mse.processes.fish import Conditions
from mse.processes.noise import listed
from mse.streams import Streams

AMOUNTS = ("stock_numbers", "f_at_age", "m", "stock_weight", "catch_numbers", "landings_weight")
SHARES = ("maturity", "f_before_spawning", "m_before_spawning", "retention")
TOTALS = ("total_catch", "total_landings")
TABLES = (*AMOUNTS, *SHARES, *TOTALS, "discard_weight")

Tables = dict[str, Any]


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
        next_numbers: One row of the thousands that meet management, from the first age on, where
            they are estimated. Older ages are the survivors.
        draws: By the name of a table, its last years by year, age and draw. Replicate i takes
            draw i, and after the last they start over.
    """

    _by_year: ClassVar[tuple[str, ...]] = TABLES

    min_age: Whole
    numbers_cv: Annotated[ByAge, Bounds(at_least=0)] = attrs.field(default=0.0, converter=listed)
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
    next_numbers: Table | None = added()
    draws: Mapping[str, Draws] | None = added()
    f: None = attrs.field(default=None, init=False)
    catch: None = attrs.field(default=None, init=False)
    numbers: None = attrs.field(default=None, init=False)
    start_f: None = attrs.field(default=None, init=False, repr=False)
    start_noise: bool = attrs.field(default=False, init=False, repr=False)

    def __repr__(self) -> str:
        draws = f", {draw_count(self):,} draws" if drawn(self) else ""
        return f"<AssessedHistory of {self.span()[0]} to {self.last_year}{draws}>"

    def validate(self) -> None:
        years, ages = self.stock_numbers.shape
        for name in TABLES:
            table, shape = getattr(self, name), (years, 1 if name in TOTALS else ages)
            if table is not None and table.shape != shape:
                raise FieldError(name, f"needs {years} rows of {shape[1]}, not {table.shape}")
            _require_range(name, table)
        if (first := setting(self, "next_numbers")) is not None:
            if len(first) != 1 or first.shape[1] > ages:
                raise FieldError("next_numbers", f"needs one row of up to {ages} ages")
            _require_range("next_numbers", first)
        for name, values in drawn(self).items():
            table = getattr(self, name) if name in (*TABLES, "next_numbers") else None
            if table is None:
                raise FieldError(f"draws.{name}", "is not a table that the history has")
            if values.shape[1:] != (table.shape[1], draw_count(self)) or len(values) > len(table):
                most = f"{len(table)} years by {table.shape[1]} by {draw_count(self)} draws"
                raise FieldError(f"draws.{name}", f"needs up to {most}, not {values.shape}")
            _require_range(f"draws.{name}", values)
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
        tables, ages = _tables(self, streams.draws), self.stock_numbers.shape[1]
        error = numbers_error(
            self.numbers_cv, self.numbers_correlation, ages, streams.of("history")
        )
        past = [
            self._year(biology, tables, row, numbers, fished=True)
            for row, numbers in enumerate(tables["stock_numbers"])
        ]
        deviation = ratio(past[-1].recruits, on_the_curve(biology, past, -1), otherwise=np.nan)

        def after(years: list[AssessedYear]) -> Population:
            survivors = survivors_of(years[-1]) * error
            return Population.after(
                biology, years, survivors, deviation=deviation, streams=streams, changes=changes
            )

        population = after(past if fished else self._unfished(biology, tables, past))
        if setting(self, "next_numbers") is not None:
            first = by_year(self, "next_numbers", streams.draws)[0] + biology.zero
            first[1:] *= error[1 : len(first)]
            if not fished:
                first *= ratio(population.numbers, after(past).numbers, otherwise=1)[: len(first)]
            population.correct(np.vstack([first, population.numbers[len(first) :]]))
        return population

    def _require_ages(self, biology: Biology) -> None:
        stock, last = biology.stock, self.min_age + self.stock_numbers.shape[1] - 1
        if (stock.min_age, stock.max_age) != (self.min_age, last):
            raise FieldError(
                "history",
                f"has ages {self.min_age} to {last}, but the stock has {stock.min_age} to "
                f"{stock.max_age}. Give the stock the assessment's ages.",
            )
        if biology.schedule.layout.cells > 1:
            problem = "has numbers by age alone, so the stock can have no areas or groups"
            raise FieldError("history", problem)

    def _year(
        self, biology: Biology, tables: Tables, row: int, numbers: Array, *, fished: bool
    ) -> AssessedYear:
        now: Tables = {
            name: None if table is None else table[row] for name, table in tables.items()
        }
        schedule, fbar = self._schedule(biology, now)
        f, columns = now["f_at_age"] * fished, biology.columns
        early = schedule.f_before_spawning * f + schedule.m_before_spawning * schedule.m
        spawning = numbers * np.exp(-early) * schedule.maturity
        ssb = total(spawning, schedule.weight) + biology.zero
        eggs = schedule.eggs
        return AssessedYear(
            year=self.span()[row],
            stock=biology.stock,
            schedule=schedule,
            numbers=np.broadcast_to(numbers, (len(f), columns)),
            f=fbar * fished + biology.zero,
            capped=np.zeros(columns, dtype=bool),
            ssb=ssb,
            spawners=ssb if eggs is None else total(spawning, eggs) * biology.egg_scale,
            biomass=total(numbers, schedule.weight) + biology.zero,
            catch=now["total_catch"][0] * fished + biology.zero,
            landings=now["total_landings"][0] * fished + biology.zero,
            caught=np.broadcast_to(now["catch_numbers"] * fished, (len(f), columns)),
            survival=np.exp(-f - schedule.m),
        )

    def _schedule(self, biology: Biology, now: Tables) -> tuple[Schedule, Array]:
        """A year's own biology and fishery, and its F. Without F, selectivity is the stock's."""
        f, span = now["f_at_age"], biology.stock.fbar_ages
        rows = f[span[0] - self.min_age : span[1] - self.min_age + 1] if span else None
        fbar = f.max(axis=0) if rows is None else column_sum(rows) / len(rows)
        discards = now["landings_weight" if self.discard_weight is None else "discard_weight"]
        usual = biology.schedule.selectivity
        schedule = attrs.evolve(
            biology.schedule,
            weight=now["stock_weight"],
            maturity=now["maturity"],
            eggs=_eggs(biology, now["stock_weight"]),
            m=now["m"],
            selectivity=ratio(f, fbar) if fbar.all() else np.where(fbar > 0, ratio(f, fbar), usual),
            landings_weight=now["landings_weight"],
            discard_weight=discards,
            retention=now["retention"],
            discard_survival=0.0,  # an assessment's discards are those that die
            m_before_spawning=now["m_before_spawning"],
            f_before_spawning=now["f_before_spawning"],
        )
        return schedule, fbar

    def _unfished(
        self, biology: Biology, tables: Tables, past: list[AssessedYear]
    ) -> list[AssessedYear]:
        """The same years had nobody fished since the first.

        Recruitment keeps its deviations from the curve, and cohorts keep any process error.
        """
        unfished: list[AssessedYear] = []
        for row, year in enumerate(past):
            gain = np.ones(year.numbers.shape)
            if row:
                spared, left = (
                    pooled(survivors_of(years[row - 1]), year) for years in (unfished, past)
                )
                gain = ratio(spared, left, otherwise=1)
            unfished.append(self._year(biology, tables, row, year.numbers * gain, fished=False))
            if row >= self.min_age:
                more, fewer = (on_the_curve(biology, years, row) for years in (unfished, past))
                gain[0] = ratio(more, fewer, otherwise=1)
                unfished[row] = self._year(biology, tables, row, year.numbers * gain, fished=False)
        return unfished


def _require_range(path: str, values: Array | None) -> None:
    share = path.removeprefix("draws.") in SHARES
    if values is not None and (values.min() < 0 or (share and values.max() > 1)):
        raise FieldError(path, f"must be {'from 0 to 1' if share else '0 or more'}")


def drawn(history: History) -> Mapping[str, Array]:
    """The tables that differ between draws."""
    return (isinstance(history, AssessedHistory) and setting(history, "draws")) or {}


def draw_count(history: History) -> int:
    """0 if every replicate has the same history."""
    return max((values.shape[-1] for values in drawn(history).values()), default=0)


def by_year(history: AssessedHistory, name: str, draws: Array | None = None) -> Any:
    """A table by year, age and draw, of which it may have one. Without `draws`, the central one."""
    table = getattr(history, name)
    if table is None or draws is None or name not in drawn(history):
        return None if table is None else table[..., None]
    own = by_draw(drawn(history)[name], draws)
    earlier = table[: len(table) - len(own), :, None]
    return np.concatenate([earlier + np.zeros(len(draws)), own])


def _tables(history: AssessedHistory, draws: Array | None) -> Tables:
    tables = {name: by_year(history, name, draws) for name in TABLES}
    # Fish of age 0 come from the year's spawners, so they are never among them.
    ages = history.min_age + np.arange(history.maturity.shape[1])
    return tables | {"maturity": tables["maturity"] * (ages > 0)[:, None]}


def spawners(
    history: AssessedHistory, stock: Stock | None = None, draws: Array | None = None
) -> Array:
    """What the curve sees, by year and draw: SSB, or scaled eggs if the stock has a fecundity."""
    t = _tables(history, draws)
    early = t["f_before_spawning"] * t["f_at_age"] + t["m_before_spawning"] * t["m"]
    spawning = t["stock_numbers"] * np.exp(-early) * t["maturity"]
    if stock is None or stock.fecundity is None:
        return (spawning * t["stock_weight"]).sum(axis=1)
    biology = Biology(median(stock), year=history.span()[0])
    eggs = np.array([_eggs(biology, weight) for weight in t["stock_weight"]])
    return (spawning * eggs).sum(axis=1) * biology.egg_scale


def _eggs(biology: Biology, weight: Array) -> Array | None:
    """Eggs per mature fish in a year of these weights."""
    stock = biology.stock
    if stock.fecundity is None or not isinstance(stock.growth, GrowthAtAge):
        return biology.schedule.eggs
    stock = overwrite(stock, {"growth.stock_weight": weight})
    return build_schedule(stock, Conditions(biology.year, 1.0)).eggs
