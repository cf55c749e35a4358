"""A scenario's uncertainty from a level of data, so that Lmax alone is enough for an MSE."""

import warnings
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import attrs
import numpy as np

from mse.analysis.levels.assumptions import LevelAssumptions
from mse.analysis.levels.draws import LAWS, Draws
from mse.analysis.levels.stock_data import StockData, stock_data
from mse.analysis.levels.stocks import level_of
from mse.component import Bounds, FieldError, describe, under
from mse.errors import InputError, Notice
from mse.operating_model.uncertainty import Distribution
from mse.population import Stock
from mse.processes import VonBertalanffy
from mse.streams import Streams


def _known(data: Any) -> Any:
    """A row of a table as plain values, which a scenario file can hold."""
    if data is None:
        return None
    try:
        columns = describe(stock_data(data))
    except InputError as error:
        raise under("data", error) from None
    return {name: value for name, value in columns.items() if name != "type" and value != ""}


@attrs.frozen(kw_only=True)
class LifeHistoryDraws(Distribution):
    """Joint draws of growth, maturity, M and the gear, as `data_levels` makes them.

    With nothing given they are those of level I, about `Stock.from_life_history(lmax=...)`.

    Attributes:
        lmax: The greatest length in cm. By default, the one that the stock's L∞ comes from.
        data: In place of `lmax`, a row of a table of stocks, or a dict of its columns.
        level: "I" to "V". By default the highest that `data` allows.
        scatter: Whether to add the scatter of real stocks about each relationship.
        keep: The processes that stay as the stock has them.
        assumptions: The gear, M and correlations. Ages are the stock's, and `scatter` is as above.
    """

    lmax: Annotated[float, Bounds(above=0)] | None = None
    data: Mapping[str, Any] | None = attrs.field(default=None, converter=_known)
    level: str | None = None
    scatter: bool = True
    keep: tuple[Literal["maturity", "mortality", "selectivity"], ...] = ()
    assumptions: LevelAssumptions = attrs.field(factory=LevelAssumptions)

    def validate(self) -> None:
        if self.lmax is not None and self.data is not None:
            raise FieldError("lmax", "give lmax or data, and not both")
        if self.lmax is not None or self.data is not None:
            level_of(self._data(), self.level)

    def about(self, stock: Stock) -> "LifeHistoryDraws":
        """The draws for this stock: from its Lmax unless they have their own, and for its ages."""
        if not isinstance(stock.growth, VonBertalanffy):
            raise InputError("draws von Bertalanffy growth, which the stock does not have")
        changes: dict[str, Any] = {"assumptions.max_age": max(stock.max_age, 2)}
        if self.lmax is None and self.data is None:
            law = LAWS["linf"]
            changes["lmax"] = float(np.median(stock.growth.linf) / law.c) ** (1 / law.d)
        fitted = self.replace(changes)
        fitted._compare(stock)
        return fitted

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        # What a level holds fixed stays as the stock has it.
        data = self._data()
        fixed = {"a", "b", "t0"} - {*data.used(level_of(data, self.level))}
        values = self._values(streams).items()
        return {path: value for path, value in values if path.removeprefix("growth.") not in fixed}

    def _data(self) -> StockData:
        return stock_data({"lmax_global": self.lmax} if self.data is None else self.data)

    def _values(self, streams: Streams | None) -> dict[str, Any]:
        data, assumed = self._data(), attrs.evolve(self.assumptions, scatter=self.scatter)
        values = Draws(data, level_of(data, self.level), assumed, streams).values
        return {
            path: value for path, value in values.items() if path.split(".")[0] not in self.keep
        }

    def _compare(self, stock: Stock) -> None:
        """The draws replace the stock's values. One that the user set must not go unseen."""
        written, centres = stock.parameters(), self._values(None)
        same_m = type(stock.mortality) is type(self.assumptions.mortality)
        for path in centres:
            process = path.split(".")[0]
            if path not in written or (process == "mortality" and not same_m):
                raise InputError(
                    f"draws {path}, which does not suit the stock's {process}. Give keep = "
                    f'["{process}"], or make the stock from lmax or with stock_at_level.'
                )
        drawn = self.draw("", Streams(0, np.arange(1)))
        moved = [p for p in drawn if not np.allclose(written[p], centres[p], rtol=1e-3, atol=1e-9)]
        if moved:
            shown = (f"{p} on {centres[p]:.4g}, not {np.median(written[p]):.4g}" for p in moved)
            warnings.warn(
                f"LifeHistoryDraws replaces what the stock has, and centres {'; '.join(shown)}. "
                "Give what is known as its data, or name the process in keep.",
                Notice,
                stacklevel=2,
            )
