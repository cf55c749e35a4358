"""A stock's biology in any year and at any density, against its unfished baseline."""

import functools

import numpy as np

from mse.arrays import Array, total
from mse.component import FieldError, batch_size
from mse.population.definition import StockDefinition
from mse.population.per_recruit import PerRecruit
from mse.population.schedule import Schedule, build_schedule
from mse.population.sizes import curve_length
from mse.processes import Growth
from mse.processes.fish import Conditions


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
        self.per_recruit = PerRecruit(self.schedule)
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

    def start_length(self, schedule: Schedule, growth: Growth) -> Array:
        carried = schedule.carried
        return carried.start if carried else curve_length(growth, schedule.ages.start)

    def density(self, numbers: Array, weight: Array) -> Array:
        """Biomass on 1 January over unfished. Age 0 is left out, as it is yet to be spawned."""
        counted = self.schedule.ages.whole > 0
        unfished = self._unfished_biomass
        return total(numbers, weight * counted) / np.where(unfished > 0, unfished, np.inf)

    @functools.cached_property
    def _unfished_biomass(self) -> Array:
        growth = self.stock.growth
        weight = growth.weight(self.start_length(self.schedule, growth))
        return total(self.unfished_numbers, weight * (self.schedule.ages.whole > 0))
