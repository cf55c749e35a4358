"""What a stock assessment knows of a stock, by year and age."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.component import added, labels, setting, under
from mse.errors import InputError, nearest


@attrs.frozen(kw_only=True, eq=False)
class Survey:
    """One fleet of a tuning file: `numbers` by year and age, and the `effort` that caught them.

    `timing` is the start and end of fishing as fractions of the year, if known.
    """

    numbers: pd.DataFrame
    effort: pd.Series
    timing: tuple[float, float] | None = None

    @property
    def index(self) -> pd.DataFrame:
        """Numbers per unit of effort; NaN in a year without effort."""
        return self.numbers.div(self.effort.where(self.effort > 0), axis="index")


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Assessment:
    """Tables of years by ages, all with the same labels, and NaN where nothing is known.

    Numbers are thousands (`numbers` on 1 January), weights kg, totals tonnes and rates per year.
    A table that the assessment lacks is None. `published` holds the totals that came with it, by
    year, and `notes` says what was inferred or assumed in reading it.

    `iterations` has arrays by year, age and iteration, under the names of the tables that differ
    between iterations; those tables are then the medians. `covariance` has, by year, that of log N
    at each age followed by log F at each age. `inferred` has the `fbar_ages` and `plus_group` that
    the reader settled on, where the user stated none.
    """

    m: pd.DataFrame
    maturity: pd.DataFrame
    stock_weight: pd.DataFrame
    f_before_spawning: pd.DataFrame
    m_before_spawning: pd.DataFrame
    numbers: pd.DataFrame | None = None
    f: pd.DataFrame | None = None
    catch_numbers: pd.DataFrame | None = None
    catch_weight: pd.DataFrame | None = None
    landings_numbers: pd.DataFrame | None = None
    landings_weight: pd.DataFrame | None = None
    discard_numbers: pd.DataFrame | None = None
    discard_weight: pd.DataFrame | None = None
    fbar_ages: tuple[int, int]
    plus_group: bool = True
    indices: dict[str, Survey] = attrs.field(factory=dict)
    published: pd.DataFrame | None = None
    source: str = "the assessment"
    notes: tuple[str, ...] = ()
    iterations: Mapping[str, Array] | None = added()
    covariance: Mapping[int, Array] | None = added()
    inferred: Mapping[str, Any] | None = added()

    def __attrs_post_init__(self) -> None:
        for name, table in attrs.asdict(self, recurse=False).items():  # m comes first
            if name == "published" or not labels.is_labelled(table):
                continue
            try:
                table = _by_year_and_age(table)
            except InputError as error:
                raise under(name, error) from None
            object.__setattr__(self, name, table)
            if not (table.index.equals(self.years) and table.columns.equals(self.ages)):
                raise InputError(f"{self.source}: give {name} the same years and ages as m.")
        if not self.ages[0] <= self.fbar_ages[0] <= self.fbar_ages[1] <= self.ages[-1]:
            raise InputError(
                f"{self.source}: fbar_ages is {self.fbar_ages}. Give a first and a last age from "
                f"{self.ages[0]} to {self.ages[-1]}."
            )
        _require_shapes(self)

    def __repr__(self) -> str:
        head = (
            f"Assessment from {self.source}: {self.years[0]}–{self.years[-1]}, ages "
            f"{self.ages[0]}–{self.ages[-1]}{'+' if self.plus_group else ''}"
        )
        head += f", {self.iteration_count:,} iterations" * (self.iteration_count > 1)
        return "\n- ".join([head, *self.notes])

    @property
    def years(self) -> pd.Index:
        return self.m.index

    @property
    def ages(self) -> pd.Index:
        return self.m.columns

    @property
    def history_years(self) -> pd.Index:
        """The years that can be replayed: those with N, F and biology, up to the last catch.

        Later years are an assessment's forecast. Without N or F there are none.
        """
        if self.numbers is None or self.f is None:
            return self.years[:0]
        spawning = self.f_before_spawning + self.m_before_spawning
        everything = self.numbers + self.f + self.m + self.maturity + self.stock_weight + spawning
        years = everything.dropna().index
        last = None if self.catch_numbers is None else self.catch_numbers.last_valid_index()
        return years if last is None else years[years <= last]

    @property
    def iteration_count(self) -> int:
        return max((each.shape[-1] for each in _iterations(self).values()), default=1)

    def iteration(self, position: int) -> "Assessment":
        """One iteration, counted from 0, as an assessment of its own."""
        if position not in range(self.iteration_count):
            raise InputError(f"{self.source} has iterations 0 to {self.iteration_count - 1}.")
        tables: dict[str, Any] = {
            name: pd.DataFrame(values[..., position], self.years, self.ages)
            for name, values in _iterations(self).items()
        }
        return attrs.evolve(self, iterations=None, **tables)

    def summary(self, *, survivors: bool = False) -> pd.DataFrame:
        """By year: ssb, fbar, catch, recruits, landings and discards; NaN where unknown.

        SSB is Σ N·exp(−pF·F − pM·M)·weight·maturity, with pF and pM the shares of F and M before
        spawning. Fbar is the plain mean over `fbar_ages`. Recruits are N at the first age. Catch,
        landings and discards are Σ numbers·weight. Over iterations, each is a median.

        With `survivors`, it also has the SSB of the year after the last catch. What the assessment
        lacks for that year is the survivors, with the recruits, F and biology of the year before.
        """
        years, table = self.years, lambda name: cube(self, name)
        if survivors and len(self.history_years):
            years, table = _with_survivors(self)
        ages, numbers, f = self.ages.to_numpy(), table("numbers"), table("f")
        # A stock that spawns on 1 January has an SSB in the year after the last F.
        early = sum(_times(table(f"{rate}_before_spawning"), table(rate)) for rate in ("f", "m"))
        immature = (table("maturity") == 0) & (ages < ages[-1])[:, None]
        spawners = np.where(immature, 0, numbers * np.exp(-early) * table("maturity"))
        columns = {
            "ssb": _times(spawners, table("stock_weight")).sum(axis=1),
            "fbar": f[:, (ages >= self.fbar_ages[0]) & (ages <= self.fbar_ages[1])].mean(axis=1),
            "catch": _tonnes(self, table, "catch"),
            "recruits": numbers[:, 0],
            "landings": _tonnes(self, table, "landings"),
            "discards": _tonnes(self, table, "discard"),
        }
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a year of NaN
            medians = {name: np.nanmedian(values, axis=1) for name, values in columns.items()}
        summary = pd.DataFrame(medians, index=years.rename("year"))
        for column, name in (("fbar", "f"), ("recruits", "numbers")):  # none that were borrowed
            known = np.isfinite(cube(self, name)[:, 0 if name == "numbers" else slice(None)])
            known = pd.Series(known.reshape(len(known), -1).any(axis=1), self.years)
            summary[column] = summary[column].where(known.reindex(years, fill_value=False))
        return summary


Cubes = Callable[[str], Array]
TABLES = tuple(
    field.name
    for field in attrs.fields(Assessment)
    if "DataFrame" in str(field.type) and field.name != "published"
)


def is_stated(assessment: Assessment, name: str) -> bool:
    """Whether `fbar_ages` or `plus_group` is the user's own, which no file may overrule."""
    return bool((setting(assessment, "inferred") or {}).get(name) != getattr(assessment, name))


def _iterations(assessment: Assessment) -> Mapping[str, Array]:
    return setting(assessment, "iterations") or {}


def cube(assessment: Assessment, name: str) -> Array:
    """A table by year, age and iteration, of which it may have one. NaN if there is none."""
    if name in _iterations(assessment):
        return _iterations(assessment)[name]
    table = getattr(assessment, name)
    return (assessment.m * np.nan if table is None else table).to_numpy(dtype=float)[..., None]


def _require_shapes(assessment: Assessment) -> None:
    (years, ages), count = assessment.m.shape, assessment.iteration_count
    for name, values in _iterations(assessment).items():
        if name not in TABLES or getattr(assessment, name) is None:
            given = [each for each in TABLES if getattr(assessment, each) is not None]
            raise InputError(f"iterations: there is no table '{name}'. {nearest(name, given)}")
        if values.shape != (years, ages, count):
            raise InputError(
                f"iterations: {name} has shape {values.shape}, but needs {years} years by {ages} "
                f"ages by {count} iterations."
            )
    for year, matrix in (setting(assessment, "covariance") or {}).items():
        if np.shape(matrix) != (2 * ages, 2 * ages):
            raise InputError(
                f"covariance: {year} needs {2 * ages} rows and columns, for log N and then log F "
                f"at each age, not shape {np.shape(matrix)}."
            )


def _with_survivors(assessment: Assessment) -> tuple[pd.Index, Cubes]:
    """The years and tables, with the gaps filled in the year after the last catch."""
    last = assessment.history_years[-1]
    years = assessment.years.union([last + 1])
    rows, row = assessment.years.get_indexer(years), years.get_loc(last)

    def given(name: str) -> Array:
        return np.where((rows >= 0)[:, None, None], cube(assessment, name)[rows], np.nan)

    def table(name: str) -> Array:
        values = given(name)
        stand_in = np.nan if name.endswith("_numbers") else values[row]
        if name == "numbers":
            alive = values[row] * np.exp(-given("f")[row] - given("m")[row])
            values = values + np.zeros(alive.shape)
            stand_in = np.concatenate([values[row, :1], alive[:-1]])
            stand_in[-1] += alive[-1] * assessment.plus_group
        values[row + 1] = np.where(np.isnan(values[row + 1]), stand_in, values[row + 1])
        return values

    return years, table


def _by_year_and_age(table: Any) -> pd.DataFrame:
    """The table with whole years down and whole ages across, both rising."""
    table = labels.as_pandas(table, "year")
    if table.ndim != 2:
        raise InputError("must be a table of years by ages")
    if _in_order(table.index, table.columns):
        return table.copy()
    for axis in ("year", "age"):
        named = table.rename_axis(labels.axis_of(table.index) or axis)
        rows, found = labels.by_label(named, axis, gaps=axis == "year")
        whole = pd.Index(found, name=table.index.name)
        if (whole % 1 != 0).any():
            raise InputError(f"needs whole {axis}s")
        table = rows.set_axis(whole.astype(int)).T
    return table


def _in_order(years: pd.Index, ages: pd.Index) -> bool:
    if years.dtype != int or ages.dtype != int:
        return False
    rising = (np.diff(years) > 0).all() and (np.diff(ages) == 1).all()
    return bool(rising) and labels.axis_of(years) == "year" and ages.name in (None, "age")


def _times(amount: Array, factor: Array) -> Array:
    """Their product. Where the amount is 0, the factor need not be known."""
    return np.where(amount == 0, 0.0, amount * factor)


def _tonnes(assessment: Assessment, table: Cubes, part: str) -> Array:
    tonnes = _times(table(f"{part}_numbers"), table(f"{part}_weight")).sum(axis=1)
    return tonnes * np.nan if getattr(assessment, f"{part}_weight") is None else tonnes
