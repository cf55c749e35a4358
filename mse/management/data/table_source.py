"""A table as the source of one year's observations."""

from collections.abc import Sequence
from typing import Annotated, Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Bounds, argument, batch_size, setting
from mse.errors import InputError
from mse.management.advice_years import decision_years, listed_years, set_quotas
from mse.management.data.believed_stock import first_capture
from mse.management.data.data_table import (
    COMPOSITIONS,
    MOST_YEARS,
    DataTable,
    fleet_key,
    plain_name,
)
from mse.management.data.sources import Index, NotCollected, sealed
from mse.population import Stock
from mse.population.parts.structure import Structure

_COLUMNS = {
    "length": "columns such as {}_12.5, headed by each class's midpoint",
    "age": "columns such as {}_3",
}


@attrs.frozen(kw_only=True, eq=False)
class RealFishery:
    """A table, and what else is known of the fishery."""

    table: DataTable
    last_advice: float | None
    first_advice_year: int | None
    year: int | None
    stock: Stock | None
    quotas: dict[int, float]

    @classmethod
    def of(cls, table: DataTable, quotas: Any = None, **given: Any) -> "RealFishery":
        kinds: Any = {"last_advice": Annotated[float, Bounds(at_least=0)], "stock": Stock}
        if np.size(given["last_advice"]) == 1 and isinstance(given["last_advice"], np.ndarray):
            given["last_advice"] = given["last_advice"].item()  # as `advise` returns it
        checked = {k: argument(k, v, kinds.get(k, int) | None) for k, v in given.items()}
        return cls(table=table, quotas=set_quotas(quotas), **checked)


class Timetable:
    """The years of a case, under a procedure's lag and years of advice.

    Attributes:
        year: The year to advise on.
        first: The year of the procedure's first advice.
        decisions: The years from `first` to `year` for which new advice is due.
        decision_year: The year whose advice is in force in `year`.
        quotas: The advice really given, by year.
        used: The years of each series that the procedure has been shown.
    """

    def __init__(self, case: RealFishery, procedure: Any = None) -> None:
        self.case, self.table, self.procedure = case, case.table, procedure
        self.lag = procedure.lag if procedure else 1
        self.listed = listed_years(procedure) if procedure else None
        self.replicates = batch_size({"procedure": procedure, "stock": case.stock}) or 1
        self.year = self._next_year() if case.year is None else case.year
        self.first = self._first()
        if abs(self.year - self.table.years[-1]) > MOST_YEARS:
            raise InputError(f"year is {self.year}, and the data end in {self.table.years[-1]}")
        if self.first < self.table.years[0] + self.lag:
            raise InputError(
                f"advice for {self.first} would see none of the data, which start in "
                f"{self.table.years[0]}. Check first_advice_year, year and the lag."
            )
        years = range(self.first, self.year + 1)
        self.decisions: Sequence[int] = decision_years(procedure, years) if procedure else years
        self.decision_year = max(self.decisions, default=self.year)
        self.quotas = self._quotas()
        self.used: dict[str, Array] = {}
        self.used_stock = False

    def index_lag(self, name: str) -> int:
        survey = self.table.survey(name)
        return survey.lag_under(self.lag) if survey else self.lag

    def _first(self) -> int:
        """As given, or else as the closed loop has it, where the calendar says."""
        given, settled = self.case.first_advice_year, max(self.case.quotas, default=None)
        if self.listed is None:
            usual = self.year if settled is None else settled + 1
            return usual if given is None else given
        listed = [year for year in self.listed if settled is None or year > settled]
        if not listed or given not in (None, *listed):
            raise InputError("advice_years must have the first_advice_year, after any set quotas")
        return listed[0] if given is None else given

    def _next_year(self) -> int:
        lags = dict.fromkeys(self.table.series.keys() - {"advice"}, max(self.lag, 1))
        lags |= {key: self.index_lag(name) for name, key in self.table.indices.items()}
        years = [year + lag for key, lag in lags.items() for year in self.table.seen(key)[-1:]]
        if not years:
            raise InputError("the data hold no index, catch or length in any year")
        return int(max(years))

    def _quotas(self) -> dict[int, float]:
        given = zip(self.table.years.tolist(), self.table.series.get("advice", ()), strict=False)
        quotas = {year: quota for year, quota in given if year < self.year and not np.isnan(quota)}
        quotas = {year: q for year, q in self.case.quotas.items() if year < self.year} | quotas
        if self.case.last_advice is not None:
            quotas[self.year - 1] = self.case.last_advice
        for year in range(min([self.first, *self.case.quotas]), self.year):
            if year not in self.decisions and year - 1 in quotas:
                quotas.setdefault(year, quotas[year - 1])
        return quotas

    def last_advice(self, year: int) -> float:
        """The quota of the year before, or else the last catch that is known in `year`."""
        if year - 1 in self.quotas:
            return self.quotas[year - 1]
        caught = self.table.seen("catch")
        caught = caught[caught <= year - max(self.lag, 1)]
        return (
            self.table.series["catch"][caught[-1] - self.table.years[0]] if len(caught) else np.nan
        )


@attrs.frozen
class TableRows:
    """The rows of the table that advice for `year` may see."""

    timetable: Timetable
    year: int

    def years(self, lag: int) -> Array:
        return sealed(np.arange(self.timetable.table.years[0], self.year - lag + 1))

    def spread(self, values: Any) -> Array:
        return sealed(
            np.repeat(np.asarray(values, float)[..., None], self.timetable.replicates, -1)
        )

    def index_names(self) -> tuple[str, ...]:
        return tuple(self.timetable.table.indices)

    def index(self, name: str) -> Index:
        table, lag = self.timetable.table, self.timetable.index_lag(name)
        key, survey, stock = table.indices[name], table.survey(name), self.timetable.case.stock
        ages = survey.ages_in(stock) if survey and stock else None
        pooled = bool(survey and setting(survey, "plus_group"))
        return Index(
            values=self._series(key, lag, lag),
            years=self.years(lag),
            ages=self._classes(key) if key in table.classes else ages,
            timing=self._timing(survey) if survey else 0.0,
            lag=lag,
            by_age=key in table.classes,
            plus_group=pooled or (key in table.classes and self._is_plus(key)),
        )

    def _timing(self, survey: Any) -> float:
        """NaN for a survey in a season, if the believed stock does not say when that is."""
        stock = self.timetable.case.stock
        durations = Structure(stock).layout.durations if stock else (1.0,)
        if (season := setting(survey, "season")) and len(durations) < max(season, 2):
            return np.nan
        return survey._timing_in(durations)

    def fleet_names(self) -> tuple[str, ...]:
        """As the believed stock or the observation model spells them, where it has them."""
        owners = (self.timetable.case.stock, self.timetable.table.observation)
        known = [name for each in owners if each for name in setting(each, "fleets") or ()]
        spelt = {plain_name(name): name for name in known}
        return tuple(spelt.get(name, name) for name in self.timetable.table.fleets)

    def of_fleet(self, fleet: str, name: str) -> Array:
        key, lag = COMPOSITIONS.get(name, (name,))[0], self.timetable.lag
        return self._series(fleet_key(fleet, key), lag, max(lag, 1))

    def has_plus_class(self, classes: str) -> bool:
        self.read(classes)
        return self._is_plus(classes.removesuffix("s"))

    def _is_plus(self, key: str) -> bool:
        """Headed with a plus sign, or else the believed stock's own plus group."""
        table, stock = self.timetable.table, self.timetable.case.stock
        if key in table.plus or key == "length" or stock is None:
            return key in table.plus
        return bool(stock.plus_group and table.classes[key][-1] == stock.max_age)

    def read(self, name: str) -> Any:
        table, lag = self.timetable.table, self.timetable.lag
        for series, (key, labels) in COMPOSITIONS.items():
            if name == labels and key in table.classes and key not in table.series:
                return self._classes(key)  # those of the fleets' samples
            if name in (series, labels):
                values = self._series(key, lag, max(lag, 1))
                return values if name == series else self._classes(key)
        others = {"stock": self._stock, "lc": self._lc, "index": self._first_index}
        if name == "last_assessment":
            return table.observation and setting(table.observation, name)
        if name in ("numbers", "numbers_by_row"):
            raise NotCollected(
                "a shortcut assessment reads a simulated stock, so it gives no real advice. "
                "Use the procedure's rule with an estimator that is fitted to data."
            )
        return others[name]() if name in others else self._series(name, lag, max(lag, 1))

    def _first_index(self) -> Index:
        table = self.timetable.table
        name = next(iter(table.observation.indices if table.observation else table.indices), None)
        if name not in table.indices:
            raise NotCollected("it needs an index. Give the data a column 'index'.")
        return self.index(name)

    def _stock(self) -> Stock:
        if self.timetable.case.stock is None:
            raise NotCollected("it needs the stock that the manager believes in. Give stock.")
        self.timetable.used_stock = True
        return self.timetable.case.stock

    def _lc(self) -> Array:
        given = getattr(self.timetable.table.observation, "lc", None)
        lc = first_capture(self._stock()) if given is None else given
        return sealed(np.full(self.timetable.replicates, lc))

    def _classes(self, key: str) -> Array:
        labels = self.timetable.table.classes[key]
        return sealed(labels.astype(float if key == "length" or (labels % 1).any() else int))

    def _series(self, key: str, lag: int, known_after: int) -> Array:
        table, years = self.timetable.table, self.years(lag)
        if key not in table.series:
            kind = key.rpartition("_")[2] if not key.endswith("mean_length") else key
            columns = _COLUMNS.get(kind, "a column '{}'").format(key)
            raise NotCollected(f"it needs data that the table lacks. Add {columns}.")
        known = table.series[key][table.years <= self.year - known_after]
        values = np.full((len(years), *known.shape[1:]), np.nan)
        values[: len(known)] = known
        used = self.timetable.used
        used[key] = np.union1d(used.get(key, years[:0]), years[years <= self.year - known_after])
        return self.spread(values)
