"""Indices of abundance: surveys and the fishery's own catch rates."""

from typing import Annotated, ClassVar, Literal

import attrs
import numpy as np

from mse.arrays import Array, ratio, total
from mse.component import (
    Bounds,
    Component,
    Correlation,
    Count,
    FieldError,
    NonNegative,
    Parameter,
    Positive,
    Whole,
    added,
    setting,
)
from mse.errors import InputError
from mse.observation.observed import Observed
from mse.population.biology import Biology
from mse.population.catch import Fishing
from mse.population.definition import StockDefinition
from mse.population.dynamics.year import Year
from mse.population.sizes import fish_at
from mse.processes import Noise, Selectivity
from mse.processes.fish import Conditions


@attrs.frozen(kw_only=True)
class Survey(Component):
    """An index q·(1 + creep)^t·A^power, with lognormal error of mean 1.

    A is the abundance that it selects, and t the years since the history began.

    Attributes:
        cv: Of the error. By default the observation model's `index_cv`.
        rho: The correlation of one year's log error with the next.
        selectivity: By default the fishery's.
        timing: The share of the year, and of its F and M, that comes before the survey.
        measure: Tonnes at the stock's weights, tonnes of mature fish, or thousands of fish.
        ages: The first and last age that it counts. By default, all.
        by_age: Whether each age is given apart, with an error of its own.
        catchability: q.
        power: Below 1 the index falls more slowly than the stock: hyperstability.
        creep: The yearly rise in catchability: 0.02 is 2%.
        lag: Advice for year Y sees it through Y − `lag`. By default the procedure's lag.
        first_year: By default the first of the history.
        every: It is run in its first year, and then once in this many years.
        missing_years: Years in which it is not run.
        last_year: After which it is not run.
        noise: In place of `cv`: errors that differ by age, are correlated across ages, or have a
            median of 1.
        plus_group: Whether the last of its `ages` also counts all older fish.
        observed: Its real values, which procedures see until the history and they are both over.
    """

    _role: ClassVar[str] = "index"

    cv: NonNegative | None = None
    rho: Correlation = 0.0
    selectivity: Selectivity | None = None
    timing: Annotated[float, Bounds(at_least=0, at_most=1)] = 0.0
    measure: Literal["biomass", "mature_biomass", "numbers"] = "biomass"
    ages: tuple[Whole, Whole] | None = None
    by_age: bool = False
    catchability: Positive = 1.0
    power: Positive = 1.0
    creep: Annotated[Parameter, Bounds(above=-1)] = 0.0
    lag: Whole | None = None
    first_year: int | None = None
    every: Count = 1
    missing_years: tuple[int, ...] = ()
    last_year: int | None = added()
    noise: Noise | None = added()
    plus_group: bool = added(False)
    observed: Observed | None = added()

    def validate(self) -> None:
        if self.ages and self.ages[0] > self.ages[1]:
            raise FieldError("ages", "must be the first age and then the last")
        if self.lag == 0 and self.timing > 0:
            raise FieldError("lag", "must be 1 or more, as advice is given before the index is in")
        if self.cv is not None and setting(self, "noise"):
            raise FieldError("cv", "cannot be given beside noise. Change noise.sd.")

    def lag_under(self, lag: int) -> int:
        """Its lag for a procedure with this one. Only a survey on 1 January can have none."""
        return max(lag if self.lag is None else self.lag, int(self.timing > 0))

    def ages_in(self, stock: StockDefinition) -> Array:
        """The stock's ages that it counts."""
        first, last = self.ages or (stock.min_age, stock.max_age)
        if first < stock.min_age or last > stock.max_age:
            raise InputError(
                f"an index has ages {first} to {last}, but the stock's are {stock.min_age} to "
                f"{stock.max_age}"
            )
        return np.arange(first, last + 1)

    def expected(self, truth: Year, biology: Biology, *, start: int) -> Array:
        """The index without error, and NaN in a year without it. The history began in `start`."""
        numbers, each = self._present(truth), self._counted(truth, biology)
        if self.ages:
            rows = self.ages_in(truth.stock) - truth.stock.min_age
            older = numbers[rows[-1] + 1 :], each[rows[-1] + 1 :]
            numbers, each = numbers[rows], each[rows]
            if setting(self, "plus_group") and len(older[0]):
                numbers, each = numbers * each, np.ones((len(rows), 1))
                numbers[-1] += total(*older)
        abundance = total(numbers, each)
        index = self.catchability * (1 + self.creep) ** (truth.year - start) * abundance**self.power
        since = truth.year - (start if self.first_year is None else self.first_year)
        last = setting(self, "last_year")
        over = last is not None and truth.year > last
        if since < 0 or over or since % self.every or truth.year in self.missing_years:
            index = index * np.nan
        return index * ratio(numbers * each, abundance) if self.by_age else index

    def _present(self, truth: Year) -> Array:
        if not self.timing:
            return truth.numbers
        return truth.numbers * np.exp(-self.timing * Fishing.at(truth.schedule, truth.f).z)

    def _weight(self, truth: Year) -> Array:
        return truth.schedule.weight

    def _counted(self, truth: Year, biology: Biology) -> Array:
        """What one fish of each age adds to the abundance."""
        selected = self._selected(truth, biology)
        if self.measure == "numbers":
            return selected
        mature = truth.schedule.maturity if self.measure == "mature_biomass" else 1
        return selected * self._weight(truth) * mature

    def _selected(self, truth: Year, biology: Biology) -> Array:
        schedule, ages = truth.schedule, truth.schedule.ages
        if self.selectivity is None:
            return schedule.selectivity
        assert schedule.mid_length is not None
        now = Conditions(truth.year, biology.density(truth.numbers, schedule.weight))
        fish = fish_at(truth.stock.growth, ages.middle, ages.whole, schedule.mid_length, now)
        values = np.atleast_2d(self.selectivity.proportion(fish))
        if len(values) not in (1, len(ages.whole)) or not (values >= 0).all():
            raise InputError(
                f"an index's selectivity must give 0 or more for each of the stock's "
                f"{len(ages.whole)} ages. One by length needs a stock with lengths."
            )
        return np.broadcast_to(values, (len(ages.whole), values.shape[1]))


@attrs.frozen(kw_only=True)
class CPUE(Survey):
    """The fishery's catch for each unit of F: what it selects, as a mean over the year.

    Fish have their weight in the catch. A year without fishing has no CPUE.
    """

    timing: float = attrs.field(default=0.5, init=False)

    def expected(self, truth: Year, biology: Biology, *, start: int) -> Array:
        return np.where(truth.f > 0, super().expected(truth, biology, start=start), np.nan)

    def _present(self, truth: Year) -> Array:
        return truth.numbers * Fishing.at(truth.schedule, truth.f).alive

    def _weight(self, truth: Year) -> Array:
        return truth.schedule.catch_weight

    def _selected(self, truth: Year, biology: Biology) -> Array:
        own = self.selectivity is None
        return truth.schedule.fishing if own else super()._selected(truth, biology)
