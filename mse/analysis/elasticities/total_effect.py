"""The total effect of L∞: its own, and that of all that is derived from it."""

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.analysis.elasticities.knife_edges import LEFT_OUT, moves_a_knife_edge
from mse.analysis.elasticities.relative_state import REFERENCES, fishing_levels
from mse.analysis.elasticities.status import status_elasticities
from mse.component import Component, FieldError, Positive, argument
from mse.errors import InputError
from mse.population import Stock, life_history
from mse.processes import Growth, VonBertalanffy

LINF = "growth.linf"


def total_elasticity(
    stock: Stock, f: Any = None, *, references: str | Iterable[str] = REFERENCES
) -> pd.DataFrame:
    """The rows of `elasticity` for growth.linf, with all that is derived from it following.

    A parameter follows if it has the value that `Stock.from_life_history` would derive for it,
    or if it is M's own copy of linf or k. One that was given another value is held.
    The column `following` lists those that follow.
    """
    stock = argument("stock", stock, Stock)
    if not isinstance(stock.growth, VonBertalanffy):
        name = type(stock.growth).__name__
        raise InputError(f"the total effect of linf needs VonBertalanffy growth, not {name}")
    sized = _Sized(stock=stock, linf=stock.growth.linf)
    table = status_elasticities(
        sized, fishing_levels(stock, f), references, ["linf"], to_stock=_Sized.derived
    )
    edge = moves_a_knife_edge(stock, [LINF])[0]
    unnoted = np.resize(edge, len(table)) & (table.note == "")
    return table.assign(
        process="growth",
        parameter=LINF,
        note=table.note.mask(unnoted, LEFT_OUT),
        following=", ".join(path for path in sized.changes() if path != LINF),
    )


@attrs.frozen(kw_only=True)
class _Sized(Component):
    """A stock, and another linf for it."""

    stock: Stock
    linf: Positive

    def derived(self) -> Stock:
        return self.stock.replace(self.changes())

    def changes(self) -> dict[str, Any]:
        """The new linf and the values that follow, by path."""
        old, new = self.stock.parameters(), {LINF: self.linf}

        def follow(path: str, was: Any, becomes: Any) -> None:
            if path in old and np.allclose(old[path], was, rtol=1e-9, atol=0):
                new[path] = becomes

        def follow_laws(path: str, *laws: tuple[float, float]) -> None:
            for factor, power in laws:
                follow(path, factor * old[LINF] ** power, factor * self.linf**power)

        follow_laws("growth.k", life_history.K_FROM_LINF, life_history.K_FROM_LMAX)
        growth = self.stock.replace(new).growth
        for factor, power in (life_history.L50_FROM_LINF, life_history.L50_FROM_LMAX):
            follow_laws("maturity.l50", (factor, power))
            was = _age_at(self.stock.growth, factor * old[LINF] ** power)
            for path in ("maturity.a50", "selectivity.a1"):
                follow(path, was, _age_at(growth, factor * self.linf**power))
        location, scale = life_history.GEAR
        follow_laws("selectivity.l50", (location, 1))
        follow_laws("selectivity.lto95", (scale * np.log(19), 1))
        follow("mortality.linf", old[LINF], self.linf)
        if "growth.k" in new:
            follow("mortality.k", old["growth.k"], new["growth.k"])
        return new


def _age_at(growth: Growth, length: Any) -> Any:
    try:
        return life_history.age_at(growth, length)
    except FieldError:  # the fish never reach it, so nothing was derived from it
        return np.nan
