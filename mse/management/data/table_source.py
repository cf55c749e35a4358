"""A table as the source of one year's observations."""

from typing import Annotated, Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Bounds, argument, batch_size
from mse.errors import InputError
from mse.management.data.believed_stock import first_capture
from mse.management.data.data_table import COMPOSITIONS, MOST_YEARS, DataTable
from mse.management.data.sources import Index, NotCollected, sealed
from mse.population import Stock

_COLUMNS = {
    "length": "columns such as length_12.5, headed by each class's midpoint",
    "age": "columns such as age_3",
}


@attrs.frozen(kw_only=True, eq=False)
class RealFishery:
    """A table, and what else is known of the fishery."""

    table: DataTable
    last_advice: float | None
    first_advice_year: int | None
    year: int | None
    stock: Stock | None

    @classmethod
    def of(cls, table: DataTable, **given: Any) -> "RealFishery":
        kinds: Any = {"last_advice": Annotated[float, Bounds(at_least=0)], "stock": Stock}
        if np.size(given["last_advice"]) == 1 and isinstance(given["last_advice"], np.ndarray):
            given["last_advice"] = given["last_advice"].item()  # as `advise` returns it
        checked = {k: argument(k, v, kinds.get(k, int) | None) for k, v in given.items()}
        return cls(table=table, **checked)


class Timetable:
    """The years of a case, under a procedure's lag and interval.

    Attributes:
        year: The year to advise on.
        first: The year of the procedure's first advice.
        decision_year: The year whose advice is in force in `year`.
        quotas: The advice really given, by year.
        used: The years of each series that the procedure has been shown.
    """

    def __init__(self, case: RealFishery, lag: int = 1, interval: int = 1, **batch: Any) -> None:
        self.case, self.table, self.lag, self.interval = case, case.table, lag, interval
        self.replicates = batch_size(batch | {"stock": case.stock}) or 1
        self.year = self._next_year() if case.year is None else case.year
        self.first = self.year if case.first_advice_year is None else case.first_advice_year
        if abs(self.year - self.table.years[-1]) > MOST_YEARS:
            raise InputError(f"year is {self.year}, and the data end in {self.table.years[-1]}")
        if self.first < self.table.years[0] + lag:
            raise InputError(
                f"advice for {self.first} would see none of the data, which start in "
                f"{self.table.years[0]}. Check first_advice_year, year and the lag."
            )
        self.decision_year = self.year - (self.year - self.first) % interval
        self.quotas = self._quotas()
        self.used: dict[str, Array] = {}
        self.used_stock = False

    def index_lag(self, name: str) -> int:
        survey = self.table.survey(name)
        return survey.lag_under(self.lag) if survey else self.lag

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
        if self.case.last_advice is not None:
            quotas[self.year - 1] = self.case.last_advice
        for year in range(self.first, self.year):
            if (year - self.first) % self.interval and year - 1 in quotas:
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
        return Index(
            values=self._series(key, lag, lag),
            years=self.years(lag),
            ages=self._classes(key) if key in table.classes else ages,
            timing=survey.timing if survey else 0.0,
            lag=lag,
            by_age=key in table.classes,
            plus_group=key in table.classes and self._is_plus(key),
        )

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
        lag = self.timetable.lag
        for series, (key, labels) in COMPOSITIONS.items():
            if name in (series, labels):
                values = self._series(key, lag, max(lag, 1))
                return values if name == series else self._classes(key)
        others = {"stock": self._stock, "lc": self._lc, "index": self._first_index}
        if name == "numbers":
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
            columns = _COLUMNS.get(key, f"a column '{key}'")
            raise NotCollected(f"it needs data that the table lacks. Add {columns}.")
        known = table.series[key][table.years <= self.year - known_after]
        values = np.full((len(years), *known.shape[1:]), np.nan)
        values[: len(known)] = known
        used = self.timetable.used
        used[key] = np.union1d(used.get(key, years[:0]), years[years <= self.year - known_after])
        return self.spread(values)
