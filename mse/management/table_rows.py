"""A table as the source of one year's observations."""

from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.management.belief import first_capture
from mse.management.observations import Index, NotCollected, sealed
from mse.management.table import COMPOSITIONS
from mse.population import Stock

if TYPE_CHECKING:
    from mse.management.replay import Replay

_COLUMNS = {
    "length": "columns such as length_12.5, headed by each class's midpoint",
    "age": "columns such as age_3",
}


@attrs.frozen
class TableRows:
    """The rows of the table that advice for `year` may see."""

    replay: "Replay"
    year: int

    def years(self, lag: int) -> Array:
        return sealed(np.arange(self.replay.table.years[0], self.year - lag + 1))

    def spread(self, values: Any) -> Array:
        return sealed(np.repeat(np.asarray(values, float)[..., None], self.replay.replicates, -1))

    def index_names(self) -> tuple[str, ...]:
        return tuple(self.replay.table.indices)

    def index(self, name: str) -> Index:
        table, lag = self.replay.table, self.replay.index_lag(name)
        key, survey, stock = table.indices[name], table.survey(name), self.replay.case.stock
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
        table, stock = self.replay.table, self.replay.case.stock
        if key in table.plus or key == "length" or stock is None:
            return key in table.plus
        return bool(stock.plus_group and table.classes[key][-1] == stock.max_age)

    def read(self, name: str) -> Any:
        lag = self.replay.procedure.lag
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
        table = self.replay.table
        name = next(iter(table.observation.indices if table.observation else table.indices), None)
        if name not in table.indices:
            raise NotCollected("it needs an index. Give the data a column 'index'.")
        return self.index(name)

    def _stock(self) -> Stock:
        if self.replay.case.stock is None:
            raise NotCollected("it needs the stock that the manager believes in. Give stock.")
        self.replay.used_stock = True
        return self.replay.case.stock

    def _lc(self) -> Array:
        given = getattr(self.replay.table.observation, "lc", None)
        lc = first_capture(self._stock()) if given is None else given
        return sealed(np.full(self.replay.replicates, lc))

    def _classes(self, key: str) -> Array:
        labels = self.replay.table.classes[key]
        return sealed(labels.astype(float if key == "length" or (labels % 1).any() else int))

    def _series(self, key: str, lag: int, known_after: int) -> Array:
        table, years = self.replay.table, self.years(lag)
        if key not in table.series:
            columns = _COLUMNS.get(key, f"a column '{key}'")
            raise NotCollected(f"it needs data that the table lacks. Add {columns}.")
        known = table.series[key][table.years <= self.year - known_after]
        values = np.full((len(years), *known.shape[1:]), np.nan)
        values[: len(known)] = known
        used = self.replay.used
        used[key] = np.union1d(used.get(key, years[:0]), years[years <= self.year - known_after])
        return self.spread(values)
