"""The fleets at sea: each has one effort, however many stocks it catches."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mse.arrays import Array, read_only
from mse.errors import InputError, explain
from mse.population.dynamics.year import Year
from mse.simulation.mixed.behaviour import STOPS, FleetBehaviour
from mse.simulation.mixed.in_company import InCompany
from mse.simulation.mixed.limits import Limits
from mse.simulation.mixed.settling import Unsettled, settle

NO_STOCK = -1
_NEAR = 1e-8  # an effort that is this near a limit, as a share of it, is at it


class FleetYear(NamedTuple):
    """A year by fleet and replicate. `quota` and `taken` have the stock before those.

    `taken` is what counted against a quota, and NaN where the fleet misses the stock.
    """

    effort: Array
    limiting: Array  # a stock's place, or NO_STOCK
    capped: Array
    quota: Array
    taken: Array


class Fleets:
    """Fishes the stocks under one procedure. `record` has each year so far.

    `rows` has, for each stock, the places of its own fleets among the `behaviours`.
    """

    def __init__(
        self,
        stocks: Mapping[str, InCompany],
        rows: Sequence[list[int]],
        behaviours: Mapping[str, FleetBehaviour],
        max_effort: Array,
    ) -> None:
        self._stocks, self._rows, self._behaviours = stocks, rows, behaviours
        self._each = [Limits(stock, alone=len(stocks) == 1) for stock in stocks.values()]
        self._max_effort = max_effort
        self._limits = np.full((len(stocks), *max_effort.shape), np.nan)
        self._wished = np.ones(max_effort.shape)
        self.record: list[FleetYear] = []

    def fish(self) -> list[Year]:
        """Settle the year's efforts, and fish every stock with them."""
        self._open()
        effort = self._settled()
        limiting, held = self._reasons(effort)
        quota, taken = np.full((2, *self._limits.shape), np.nan)
        years = []
        for place, (each, rows) in enumerate(zip(self._each, self._rows, strict=True)):
            quota[place, rows] = each.quotas(effort[rows])
            years.append(each.fish(effort[rows], held[place, rows]))
            taken[place, rows] = each.taken(years[-1])
        capped = held.any(axis=0) | (abs(effort - self._wished) > _NEAR * effort)
        self.record.append(FleetYear(effort, limiting, capped, quota, taken))
        return years

    def _open(self) -> None:
        """Take in the advice, and the tightest of the bounds on each fleet's effort."""
        least, most = np.zeros(self._max_effort.shape), self._max_effort.copy()
        self._chased = np.full(self._limits.shape, np.inf)
        self._binding: list[dict[str, int]] = [{} for _ in self._behaviours]
        self._limits.fill(np.nan)
        for place, (name, each) in enumerate(zip(self._stocks, self._each, strict=True)):
            each.open()
            rows, (low, high) = self._rows[place], each.reach()
            least[rows], most[rows] = np.maximum(least[rows], low), np.minimum(most[rows], high)
            self._chased[place, rows] = each.most
            for row in rows if each.amounts else ():
                self._binding[row][name] = place
        self._least, self._most = np.minimum(least, most), most

    def _settled(self) -> Array:
        start = self.record[-1].effort if self.record else np.ones(self._most.shape)
        try:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                return settle(self._respond, start, self._most)
        except Unsettled as error:
            raise InputError(
                f"{self._when()}: no effort was found for '{[*self._behaviours][error.args[0]]}' "
                "that agrees with its catch rates. Does a behaviour jump as its limits change?"
            ) from None

    def _respond(self, effort: Array) -> Array:
        """What each fleet would do at the catch rates that these efforts leave."""
        for limits, each, rows in zip(self._limits, self._each, self._rows, strict=True):
            if each.amounts:
                limits[rows] = each.given(effort[rows])
        self._reachable = reachable = read_only(np.minimum(self._limits, self._chased))
        for row, fleet in enumerate(self._behaviours):
            own = {name: reachable[place, row] for name, place in self._binding[row].items()}
            self._wished[row] = self._ask(fleet, own) if own else 1
        if not (self._wished >= 0).all():
            self._mend(reachable)
        return np.minimum(np.maximum(self._wished, self._least), self._most)

    def _ask(self, fleet: str, limits: dict[str, Array]) -> Array:
        behaviour, effort = self._behaviours[fleet], np.empty_like(self._wished[0])
        try:
            effort[:] = behaviour.effort(limits)
        except MemoryError:
            raise
        except Exception as error:
            whose = f"{type(behaviour).__name__}.effort for '{fleet}'"
            raise InputError(f"{self._when()}: {whose}: {explain(error)}") from error
        return effort

    def _mend(self, limits: Array) -> None:
        """A fleet that nothing limits fishes on. Any other must have an effort."""
        self._wished[np.isnan(limits).all(axis=0)] = 1
        for (fleet, behaviour), wished in zip(self._behaviours.items(), self._wished, strict=True):
            for wrong in wished[~(wished >= 0)]:
                raise InputError(
                    f"{self._when()}: {type(behaviour).__name__}.effort gave {wrong:g} for "
                    f"'{fleet}', but must return numbers from 0 up. A limit can be NaN."
                )

    def _reasons(self, effort: Array) -> tuple[Array, Array]:
        """The stock that stopped each fleet, and by stock where a bound kept it from its limit."""
        short, over = self._limits > effort * (1 + _NEAR), self._limits < effort * (1 - _NEAR)
        met = ~(short | over | np.isnan(self._limits))
        met[:, [each is STOPS["never"] for each in self._behaviours.values()]] = False
        limiting = np.where(met.any(axis=0), met.argmax(axis=0), NO_STOCK)
        for row, behaviour in enumerate(self._behaviours.values()):
            if self._binding[row] and behaviour not in STOPS.values():
                free = (limiting[row] == NO_STOCK) & (effort[row] == self._wished[row])
                limiting[row, free] = self._most_heeded(row)[free]
        held = short & ((effort < self._wished) | (effort >= self._chased))
        return limiting, held | (over & (effort > self._wished))

    @np.errstate(all="ignore")
    def _most_heeded(self, row: int) -> Array:
        """The stock whose limit, if eased a little, would most raise the effort of this fleet."""
        fleet, places = [*self._behaviours][row], self._binding[row]
        limits = {name: self._reachable[place, row] for name, place in places.items()}
        gains = np.zeros(self._limits[:, row].shape)
        for name, place in places.items():
            gains[place] = self._ask(fleet, limits | {name: limits[name] * (1 + _NEAR)})
            gains[place] -= self._wished[row]
        gains = np.nan_to_num(gains) * (self._reachable[:, row] == self._limits[:, row])
        return np.where(gains.max(axis=0) > 0, gains.argmax(axis=0), NO_STOCK)

    def _when(self) -> str:
        stock = next(iter(self._stocks.values()))
        return f"procedure '{stock.name}' in year {stock.population.year}"
