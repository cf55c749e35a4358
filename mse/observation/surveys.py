"""Indices of abundance: surveys and the fishery's own catch rates."""

import bisect
import itertools
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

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
from mse.observation.caught import effort_by_fleet
from mse.observation.observed import Observed
from mse.observation.survey_gear import fishery_curve, own_curve
from mse.population.biology import Biology
from mse.population.definition import StockDefinition
from mse.population.dynamics.year import Year
from mse.population.parts.layout import Layout
from mse.population.parts.structure import Structure, require_among
from mse.population.schedule import Schedule
from mse.processes import Noise, Selectivity

Seen = tuple[Array, Array]
"""Numbers of fish, and what each adds to the abundance."""


@attrs.frozen(kw_only=True)
class Survey(Component):
    """An index q·(1 + creep)^t·A^power, with lognormal error of mean 1.

    A is the abundance that it selects, and t the years since the history began.

    Attributes:
        cv: Of the error. By default the observation model's `index_cv`.
        rho: The correlation of one year's log error with the next.
        selectivity: By default the fishery's, but for any change that advice makes to its gear.
        timing: The share of the year, and of its F and M, that comes before the survey. With
            a `season`, the share of that.
        measure: Tonnes at the stock's weights, tonnes of mature fish, or thousands of fish. Or
            "ssb": tonnes of the mature fish that spawn, by default all of them.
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
        area: The area or areas that it covers. By default all.
        group: The group or groups that it counts. By default all.
        season: That in which it is run, counted from 1.
        fleet: The fleet whose selectivity it has. By default all of them, in their shares.
    """

    _role: ClassVar[str] = "index"

    cv: NonNegative | None = None
    rho: Correlation = 0.0
    selectivity: Selectivity | None = None
    timing: Annotated[float, Bounds(at_least=0, at_most=1)] = 0.0
    measure: Literal["biomass", "mature_biomass", "numbers", "ssb"] = "biomass"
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
    area: str | tuple[str, ...] | None = added()
    group: str | tuple[str, ...] | None = added()
    season: Count | None = added()
    fleet: str | None = added()

    def validate(self) -> None:
        if self.ages and self.ages[0] > self.ages[1]:
            raise FieldError("ages", "must be the first age and then the last")
        if self.lag == 0 and self._is_late():
            raise FieldError("lag", "must be 1 or more, as advice is given before the index is in")
        if self.cv is not None and setting(self, "noise"):
            raise FieldError("cv", "cannot be given beside noise. Change noise.sd.")
        for kind in ("area", "group"):
            if setting(self, kind) == ():
                raise FieldError(kind, "needs a name. To cover them all, leave it out.")

    def lag_under(self, lag: int) -> int:
        """Its lag for a procedure with this one. Only a survey on 1 January can have none."""
        return max(lag if self.lag is None else self.lag, int(self._is_late()))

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
        numbers, each = self._at_age(truth, biology)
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

    def _at_age(self, truth: Year, biology: Biology) -> Seen:
        """Summed over the areas and groups that it covers."""
        seen, layout = self._seen(truth, biology), truth.schedule.layout
        if len(seen) == 1 and layout.cells == 1:
            return seen[0]
        covered = [np.full((layout.ages, 1), is_in) for is_in in self._in("group", layout.groups)]
        rows = sum(numbers * each for numbers, each in seen)
        rows = rows * layout.rows(covered, self._in("area", layout.areas)[:, None])
        return layout.by_age(rows), np.ones((layout.ages, 1))

    def _seen(self, truth: Year, biology: Biology) -> list[Seen]:
        row, elapsed = self._moment(truth.schedule.layout.durations)
        season, numbers = truth.schedule.each_season[row], truth.numbers
        if row or elapsed:
            fished = truth.seasons()[row]
            numbers = fished.numbers * np.exp(-elapsed * fished.fishing.z)
        selected: Array | float = 1.0
        if self.selectivity is not None:
            selected = own_curve(self.selectivity, truth, biology, row)
        elif self.measure != "ssb" or setting(self, "fleet"):
            selected = fishery_curve(setting(self, "fleet"), truth, biology, row)
        return [(numbers, self._counted(selected, season, season.weight, truth))]

    def _counted(self, selected: Any, season: Schedule, weight: Array, truth: Year) -> Array:
        """What one fish of each row adds to the abundance."""
        if self.measure == "numbers":
            return selected * season.settled
        if self.measure == "ssb":
            weight = weight if season.spawning_weight is None else season.spawning_weight
            weight = weight * truth.schedule.ages.spawning_share
        mature = 1 if self.measure == "biomass" else season.maturity
        return selected * weight * mature * season.settled

    def _moment(self, durations: Sequence[float]) -> tuple[int, float]:
        """Its season, counted from 0, and the share of that which has passed."""
        if season := setting(self, "season"):
            return season - 1, self.timing
        starts = [0.0, *itertools.accumulate(durations[:-1])]
        row = bisect.bisect(starts, self.timing + 1e-9) - 1
        return row, min(max((self.timing - starts[row]) / durations[row], 0), 1)

    def _timing_in(self, durations: Sequence[float]) -> float:
        """The share of the year that comes before it."""
        if not (season := setting(self, "season")):
            return self.timing
        return sum(durations[: season - 1]) + self.timing * durations[season - 1]

    def _is_late(self) -> bool:
        return self.timing > 0 or (setting(self, "season") or 1) > 1

    def _named(self, kind: str) -> tuple[str, ...]:
        names = setting(self, kind)
        return (names,) if isinstance(names, str) else names or ()

    def _in(self, kind: str, names: Sequence[str]) -> Array:
        """Whether it covers each area, group or fleet, or the one of a stock that names none."""
        named = self._named(kind)
        return np.array([not named or name in named for name in names] or [True])

    def _require_parts(self, layout: Layout, path: str) -> None:
        """Refuse an area, group, fleet or season that the stock does not have."""
        for kind in ("area", "group", "fleet"):
            require_among(f"{path}.{kind}", kind, self._named(kind), getattr(layout, f"{kind}s"))
        if (season := setting(self, "season") or 1) > (last := len(layout.durations)):
            problem = f"is {season}, but the stock's last season is {last}"
            raise FieldError(f"{path}.season", problem)


@attrs.frozen(kw_only=True)
class CPUE(Survey):
    """The fishery's catch for each unit of F: what it selects, as a mean over the year.

    Fish have their weight in the catch. With a `fleet`, `area` or `season`, both the catch and
    the F are those of that part. F that a closure takes away is not counted, and a year without
    fishing has no CPUE.
    """

    timing: float = attrs.field(default=0.5, init=False)

    def expected(self, truth: Year, biology: Biology, *, start: int) -> Array:
        fished = self._exerted(truth)[1] > 0
        return np.where(fished, super().expected(truth, biology, start=start), np.nan)

    def _seen(self, truth: Year, biology: Biology) -> list[Seen]:
        (places, exerted), seasons, seen = self._exerted(truth), truth.seasons(), []
        layout, mix = truth.schedule.layout, ratio(effort_by_fleet(truth), exerted)
        for (fleet, row), by_area in places.items():
            gear = seasons[row].schedule.each_fleet[fleet]
            selected = gear.fishing
            if self.selectivity is not None:
                met = layout.rows([np.ones((layout.ages, 1))] * layout.shape[2], by_area)
                selected = own_curve(self.selectivity, truth, biology, row) * met
            each = self._counted(selected, gear, gear.catch_weight, truth)
            seen.append((seasons[row].exposed, each * mix[fleet]))
        return seen

    def _exerted(self, truth: Year) -> tuple[dict[tuple[int, int], Array], Array]:
        """For each fleet and season that count, the share of the fleet's F that each area meets.

        And the F that they exert, each as a mean over those of its areas that count.
        """
        parts, effort = Structure(truth.stock), effort_by_fleet(truth)
        layout, only = parts.layout, setting(self, "season")
        places, exerted = {}, 0 * truth.f
        for row in np.flatnonzero(self._in("fleet", layout.fleets)):
            fleet = list(parts.fleets.values())[row]
            displaced = truth.schedule.each_fleet[row].displaced
            fished = [name in (fleet._areas() or layout.areas) for name in layout.areas] or [True]
            counted = self._in("area", layout.areas) & fished
            for season in parts.seasons[only - 1 : only] if only else parts.seasons:
                by_area = parts.exerted(fleet, season)
                by_area = displaced * (np.ones((1, 1)) if by_area is None else by_area)
                places[int(row), season.number - 1] = by_area
                if counted.any():
                    exerted = exerted + effort[row] * by_area[counted].mean(axis=0)
        return places, exerted
