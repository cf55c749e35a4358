"""What a stock assessment knows of a stock, by year and age."""

from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.component import labels, under
from mse.errors import InputError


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

    def __repr__(self) -> str:
        head = (
            f"Assessment from {self.source}: {self.years[0]}–{self.years[-1]}, ages "
            f"{self.ages[0]}–{self.ages[-1]}{'+' if self.plus_group else ''}"
        )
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

    def summary(self) -> pd.DataFrame:
        """By year: ssb, fbar, catch, recruits, landings and discards; NaN where unknown.

        SSB is Σ N·exp(−pF·F − pM·M)·weight·maturity, with pF and pM the shares of F and M before
        spawning. Fbar is the plain mean over `fbar_ages`. Recruits are N at the first age. Catch,
        landings and discards are Σ numbers·weight.
        """
        unknown = self.m * np.nan
        numbers, f = (unknown if table is None else table for table in (self.numbers, self.f))
        # A stock that spawns on 1 January has an SSB in the year after the last F.
        early_f = (f * self.f_before_spawning).mask(self.f_before_spawning == 0, 0.0)
        early_m = (self.m * self.m_before_spawning).mask(self.m_before_spawning == 0, 0.0)
        spawners = (numbers * np.exp(-early_f - early_m) * self.maturity).mask(
            (self.maturity == 0) & (self.ages < self.ages[-1]), 0.0
        )
        columns = {
            "ssb": _tonnes(spawners, self.stock_weight),
            "fbar": f.loc[:, self.fbar_ages[0] : self.fbar_ages[1]].mean(axis=1, skipna=False),
            "catch": _tonnes(self.catch_numbers, self.catch_weight),
            "recruits": numbers.iloc[:, 0],
            "landings": _tonnes(self.landings_numbers, self.landings_weight),
            "discards": _tonnes(self.discard_numbers, self.discard_weight),
        }
        return pd.DataFrame(columns, index=self.years.rename("year"))


def _by_year_and_age(table: Any) -> pd.DataFrame:
    """The table with whole years down and whole ages across, both rising."""
    table = labels.as_pandas(table, "year")
    if table.ndim != 2:
        raise InputError("must be a table of years by ages")
    for axis in ("year", "age"):
        named = table.rename_axis(labels.axis_of(table.index) or axis)
        rows, found = labels.by_label(named, axis, gaps=axis == "year")
        whole = pd.Index(found, name=table.index.name)
        if (whole % 1 != 0).any():
            raise InputError(f"needs whole {axis}s")
        table = rows.set_axis(whole.astype(int)).T
    return table


def _tonnes(numbers: pd.DataFrame | None, weight: pd.DataFrame | None) -> pd.Series | float:
    if numbers is None or weight is None:
        return np.nan
    return (numbers * weight).mask(numbers == 0, 0.0).sum(axis=1, skipna=False)
