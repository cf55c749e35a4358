"""The history of an assessment with fleets, groups, areas or seasons."""

from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import Bounds, ByAge, FieldError, Proportion, overwrite
from mse.component.fixed_arrays import Table
from mse.component.paths import unchecked
from mse.operating_model.histories.assessed_year import numbers_error, on_the_curve
from mse.operating_model.histories.history import History
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.dynamics.population import Population
from mse.population.dynamics.replay import one_year, survivors_of
from mse.population.dynamics.year import Year
from mse.population.dynamics.yearly_biology import Changes
from mse.population.parts.structure import Structure
from mse.processes.noise import listed
from mse.streams import Streams

TOTALS = ("total_f", "total_catch", "total_landings")


@attrs.frozen(kw_only=True, repr=False)
class StructuredHistory(History):
    """An assessment's own numbers, each year fished as that year's stock. `condition` makes one.

    Neither variation nor another model's biology rewrites it: those begin with management.

    Attributes:
        stocks: One for each year up to `last_year`, with its biology and fleets.
        stock_numbers: On 1 January. A year's row runs by age, then area, then group.
        total_f: By year, that at which its stock is fished.
        total_catch: Tonnes by year as reported, in place of those that F takes.
        total_landings: The same for landings.
        numbers_cv: Of the lognormal error, with mean 1, in the survivors that meet the first year
            of management: one number, or one for each age that they then have.
        numbers_correlation: Of that error between any two ages, on the log scale.
        recruitment_years: The first and last year of the recruits that curves are fitted to.
    """

    _by_year: ClassVar[tuple[str, ...]] = ("stock_numbers", *TOTALS)

    numbers_cv: Annotated[ByAge, Bounds(at_least=0)] = attrs.field(default=0.0, converter=listed)
    numbers_correlation: Proportion = 0.0
    recruitment_years: tuple[int, int] | None = None
    total_f: Table
    total_catch: Table | None = None
    total_landings: Table | None = None
    stock_numbers: Table
    stocks: tuple[Stock, ...]
    f: None = attrs.field(default=None, init=False)
    catch: None = attrs.field(default=None, init=False)
    numbers: None = attrs.field(default=None, init=False)
    start_f: None = attrs.field(default=None, init=False)
    start_noise: bool = attrs.field(default=False, init=False)

    def __repr__(self) -> str:
        return f"<StructuredHistory of {self.span()[0]} to {self.last_year}>"

    def validate(self) -> None:
        layouts = {(stock.min_age, Structure(stock).layout) for stock in self.stocks}
        if len(layouts) != 1:
            raise FieldError("stocks", "needs one for each year, all with the same ages and parts")
        layout = layouts.pop()[1]
        for name in self._by_year:
            table, width = getattr(self, name), 1 if name in TOTALS else layout.ages * layout.cells
            if table is not None and (table.shape != (len(self.stocks), width) or table.min() < 0):
                raise FieldError(name, f"needs {len(self.stocks)} rows of {width}, all 0 or more")
        if len(self.numbers_cv) not in (1, layout.ages):
            raise FieldError(
                "numbers_cv", f"needs one value, or one for each of {layout.ages} ages"
            )

    def span(self) -> range:
        return range(self.last_year - len(self.stocks) + 1, self.last_year + 1)

    def stock_and_recruits(self) -> tuple[Array, Array]:
        """By year, in a column each."""
        years = self.years()
        return np.array([y.spawners for y in years]), np.array([y.recruits for y in years])

    def since(self, year: int) -> "StructuredHistory":
        """Without the years before this one."""
        rows = slice(self.span().index(year), None)
        given = {name: getattr(self, name) for name in (*self._by_year, "stocks")}
        return attrs.evolve(self, **{k: v[rows] for k, v in given.items() if v is not None})

    def years(self, fbar_ages: tuple[int, int] | None = None) -> list[Year]:
        """What happened, for one replicate. With `fbar_ages`, F is the Fbar."""
        return [self._year(row, fbar_ages) for row in range(len(self.stocks))]

    def _year(self, row: int, fbar_ages: tuple[int, int] | None) -> Year:
        stock, f = self.stocks[row], self.total_f[row]
        biology = Biology(unchecked(stock, fbar_ages=fbar_ages))
        f = f * biology.schedule.fbar_scale if fbar_ages else f
        year = one_year(biology, self.span()[row], self.stock_numbers[row, :, None], f)
        totals = {"catch": self.total_catch, "landings": self.total_landings}
        return attrs.evolve(year, **{k: v[row] for k, v in totals.items() if v is not None})

    def replay(
        self,
        biology: Biology,
        streams: Streams,
        changes: Changes | None,
        *,
        max_f: float,
        fished: bool = True,
    ) -> Population:
        self._require_parts(biology)
        past = [_for_all(year, biology) for year in self.years(biology.stock.fbar_ages)]
        deviation = ratio(past[-1].recruits, on_the_curve(biology, past, -1), otherwise=np.nan)
        past = past if fished else _unfished(biology, past)
        layout = biology.schedule.layout
        error = numbers_error(
            self.numbers_cv, self.numbers_correlation, layout.ages, streams.of("history")
        )
        survivors = survivors_of(past[-1]) * error.repeat(layout.cells, axis=0)
        return Population.after(
            biology, past, survivors, deviation=deviation, streams=streams, changes=changes
        )

    def _require_parts(self, biology: Biology) -> None:
        def parts(stock: Any) -> dict[str, Any]:
            ages = {"ages": f"{stock.min_age} to {stock.max_age}"}
            labels = Structure(stock).layout.labels()
            return ages | {f"{kind}s": ", ".join(names) for kind, names in labels.items()}

        own, given = parts(self.stocks[0]), parts(biology.stock)
        for kind in (kind for kind in own | given if own.get(kind) != given.get(kind)):
            raise FieldError(
                "history",
                f"has the {kind} {own.get(kind, '(none)')}, but the stock has "
                f"{given.get(kind, 'none')}. Give the stock the assessment's {kind}.",
            )


def _for_all(year: Year, biology: Biology) -> Year:
    """The same year in every replicate, with the curve that is true in each."""

    def spread(values: Array) -> Any:
        return np.broadcast_to(values, (*values.shape[:-1], biology.columns))

    arrays = attrs.asdict(
        year, recurse=False, filter=lambda _, value: isinstance(value, np.ndarray)
    )
    return attrs.evolve(
        year,
        **{name: spread(values) for name, values in arrays.items()},
        parts={name: spread(values) for name, values in year.parts.items()},
        stock=overwrite(year.stock, {"recruitment": biology.stock.recruitment}),
    )


def _unfished(biology: Biology, past: list[Year]) -> list[Year]:
    """The same years had nobody fished since the first.

    Recruitment keeps its deviations from the curve, and cohorts keep any process error.
    """
    unfished: list[Year] = []
    for row, year in enumerate(past):
        own, gain = Biology(year.stock, columns=biology.columns), np.ones(year.numbers.shape)
        if row:
            spared, left = (survivors_of(years[row - 1]) for years in (unfished, past))
            gain = ratio(spared, left, otherwise=1)
        unfished.append(one_year(own, year.year, year.numbers * gain, 0))
        if row >= biology.stock.min_age:
            more, fewer = (on_the_curve(biology, years, row) for years in (unfished, past))
            gain[: year.schedule.layout.cells] = ratio(more, fewer, otherwise=1)
            unfished[row] = one_year(own, year.year, year.numbers * gain, 0)
    return unfished
