"""A stock's biology in any year and at any density, against its unfished baseline."""

import functools
from collections.abc import Sequence

import numpy as np

from mse.arrays import Array, total
from mse.component import FieldError, batch_size
from mse.population.definition import StockDefinition
from mse.population.parts.structure import growths
from mse.population.per_recruit import per_recruit
from mse.population.schedule import Schedule
from mse.population.scheduling import build_schedule
from mse.population.sizes import curve_length
from mse.processes.fish import Conditions

StartLengths = Sequence[Array | None]
"""Each group's lengths on 1 January, or None where they follow its curve."""


class Biology:
    """The baseline of a stock: unfished, and before any change in time.

    It fixes `spr0` and the scale of eggs once, so that a later rise in M lowers the stock
    and does not move the stock-recruit curve. A curve that was conditioned on other biology
    brings its own `spr0`; `unfished_spr` is always that of this stock.
    """

    def __init__(
        self,
        stock: StockDefinition,
        *,
        columns: int | None = None,
        year: int = 0,
        spr0: Array | float | None = None,
    ) -> None:
        self.stock, self.columns = stock, columns or batch_size(stock) or 1
        self.year = year if stock.base_year is None else stock.base_year
        now = Conditions(self.year, 1.0)
        self.schedule = build_schedule(stock, now)
        self.density_dependent, self.changes_by_year = "density" in now.read, "year" in now.read
        self.per_recruit = per_recruit(self.schedule)
        self.zero = np.zeros(self.columns)
        spr, eggs = self.per_recruit.ssb(self.zero), self.per_recruit.eggs(self.zero)
        if min(spr.min(), eggs.min()) <= 1e-200:
            raise FieldError(
                "maturity", "no recruit lives to spawn. Check maturity, M and the stock's ages."
            )
        self.unfished_spr, self.egg_scale = spr, spr / eggs
        self.spr0 = spr if spr0 is None else spr0 + self.zero

    @functools.cached_property
    def r0(self) -> Array:
        """Unfished recruits."""
        recruits = self.stock.recruitment.equilibrium(self.unfished_spr, self.spr0) + self.zero
        if not np.isfinite(recruits).all():
            name = type(self.stock.recruitment).__name__
            raise FieldError("recruitment", f"under {name} the unfished stock grows without limit")
        return recruits

    @functools.cached_property
    def unfished_numbers(self) -> Array:
        return self.r0 * self.per_recruit.numbers(self.zero)

    def start_lengths(self, schedule: Schedule, stock: StockDefinition) -> list[Array]:
        """Each group's lengths on 1 January."""
        both = zip(schedule.carried, growths(stock), strict=True)
        return [
            own.start if own else curve_length(growth, stock.ages().start) for own, growth in both
        ]

    def start_weight(
        self, schedule: Schedule, stock: StockDefinition, lengths: StartLengths | None = None
    ) -> Array:
        """Each row's weight on 1 January: at the schedule's lengths, but for any given."""
        known = self.start_lengths(schedule, stock)
        used = [
            own if new is None else new for own, new in zip(known, lengths or known, strict=True)
        ]
        weights = [
            growth.weight(length) for growth, length in zip(growths(stock), used, strict=True)
        ]
        return schedule.layout.rows(weights)

    def density(self, numbers: Array, weight: Array) -> Array:
        """Biomass on 1 January over unfished. Age 0 is left out, as it is yet to be spawned."""
        unfished = self._unfished_biomass
        return total(numbers, weight * self._counted) / np.where(unfished > 0, unfished, np.inf)

    @functools.cached_property
    def _unfished_biomass(self) -> Array:
        weight = self.start_weight(self.schedule, self.stock)
        return total(self.unfished_numbers, weight * self._counted)

    @functools.cached_property
    def _counted(self) -> Array:
        return (self.schedule.ages.whole > 0) & self.schedule.settled
