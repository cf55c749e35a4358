"""What an assessment with fleets, groups, areas or seasons knows of a stock."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.population.assessment import Assessment, Survey
from mse.population.biology import Biology
from mse.population.dynamics.replay import one_year, survivors_of
from mse.population.parts.structure import Structure
from mse.population.stock import Stock
from mse.processes import Selectivity


@attrs.frozen(kw_only=True, eq=False)
class FittedIndex:
    """An index as an assessment saw it. `values` has observed, fitted and sd (of logs) by year."""

    values: pd.DataFrame
    measure: Literal["biomass", "numbers", "ssb"]
    timing: float
    selectivity: Selectivity | None = None
    area: str | None = None
    power: float = 1.0


@attrs.frozen(kw_only=True, eq=False, repr=False)
class StructuredAssessment:
    """An assessment as a stock for each year, with that year's biology and fleets.

    Attributes:
        numbers: On 1 January, by year, age, area and group. The first age holds all of the
            year's recruits, whenever they settle.
        f: By year, the sum of the fleets' own.
        published: The assessment's own ssb, recruits, catch and landings by year.
        benchmark: The stock of its reference points, with its stock-recruit curve.
        notes: What was inferred, assumed and checked in reading it.
    """

    first_year: int
    stocks: tuple[Stock, ...]
    numbers: Array
    f: Array
    published: pd.DataFrame
    benchmark: Stock
    indices: Mapping[str, FittedIndex] = attrs.field(factory=dict)
    source: str = "the assessment"
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return _described(self, "+")

    @property
    def years(self) -> pd.Index:
        return pd.RangeIndex(self.first_year, self.first_year + len(self.stocks), name="year")

    @property
    def ages(self) -> pd.Index:
        return pd.RangeIndex(self.benchmark.min_age, self.benchmark.max_age + 1, name="age")

    def summary(self, *, survivors: bool = False) -> pd.DataFrame:
        """By year and in the assessment's own units: ssb, recruits, catch (dead) and landings.

        With `survivors`, it also has the SSB of the year after the last catch, for which the
        recruits, F and biology are those of the year before.
        """
        summary = self.published.copy()
        if survivors:
            summary.loc[self.years[-1] + 1, "ssb"] = summary["ssb"].iloc[-1] * self._next_change()
        return summary

    def _next_change(self) -> float:
        """The spawners after the last year, over that year's."""
        biology, numbers = Biology(self.stocks[-1]), self.numbers[-1].reshape(-1, 1)
        last = one_year(biology, self.years[-1], numbers, self.f[-1])
        alive, cells = survivors_of(last), biology.schedule.layout.cells
        alive[:cells] = numbers[:cells]
        after = one_year(biology, last.year + 1, alive, self.f[-1])
        return float(after.spawners[0] / last.spawners[0])

    def to_table(self) -> pd.DataFrame:
        """The catch and the indices' real values, in the columns that real advice reads."""
        indices = {f"index_{name}": each.values["observed"] for name, each in self.indices.items()}
        return self.published[["catch", "landings"]].assign(**indices).reset_index()

    def shares_of_f(self, years: Sequence[int]) -> dict[str, Any]:
        """By path, the fleets' shares of these years' F, in all and by season."""
        rows = np.asarray(years) - self.first_year
        f = np.sum([self.f[row] * _by_fleet_and_season(self.stocks[row]) for row in rows], axis=0)
        changes: dict[str, Any] = {}
        for name, own in zip(Structure(self.benchmark).fleets, f, strict=True):
            changes[f"fleets.{name}.share"] = float(own.sum() / f.sum())
            if len(own) > 1:
                changes[f"fleets.{name}.by_season"] = tuple(own / own.sum()) if own.any() else None
        return changes


@attrs.frozen(kw_only=True, eq=False, repr=False)
class GroupedAssessment:
    """A stock whose sexes, or other `groups`, each have an `Assessment` of their own."""

    groups: Mapping[str, Assessment]
    indices: Mapping[str, Survey] = attrs.field(factory=dict)
    source: str = "the assessment"
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        plus = "+" * self._first.plus_group
        return _described(self, f"{plus}, groups {', '.join(self.groups)}")

    @property
    def _first(self) -> Assessment:
        return next(iter(self.groups.values()))

    @property
    def years(self) -> pd.Index:
        return self._first.years

    @property
    def ages(self) -> pd.Index:
        return self._first.ages

    @property
    def fbar_ages(self) -> tuple[int, int]:
        return self._first.fbar_ages

    def summary(self, *, survivors: bool = False) -> pd.DataFrame:
        """The sums of the groups' summaries. Fbar is their mean, weighted by recruits."""
        each = [group.summary(survivors=survivors) for group in self.groups.values()]
        whole: Any = sum(each)
        whole["fbar"] = sum(own["fbar"] * own["recruits"] for own in each) / whole["recruits"]
        return whole


def _described(assessment: StructuredAssessment | GroupedAssessment, more: str) -> str:
    years, ages = (f"{each[0]}–{each[-1]}" for each in (assessment.years, assessment.ages))
    head = f"Assessment from {assessment.source}: {years}, ages {ages}{more}"
    return "\n- ".join([head, *assessment.notes])


def _by_fleet_and_season(stock: Stock) -> Array:
    parts = Structure(stock)
    timing = np.array([each.by_season or parts.layout.durations for each in parts.fleets.values()])
    return parts.fleet_shares() * timing / timing.sum(axis=1, keepdims=True)
