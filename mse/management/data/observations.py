"""What a procedure is told."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.errors import InputError, Notice, nearest
from mse.management.data.data_table import DataTable, to_frame
from mse.management.data.fleets import FleetData, Fleets
from mse.management.data.last_assessment import LastAssessment
from mse.management.data.sources import Index, NotCollected, Source
from mse.management.data.table_source import RealFishery, TableRows, Timetable
from mse.population import Stock


class NoSuchIndex(NotCollected, KeyError):
    """Also a `KeyError`, so that `data.indices.get` works as it does on any mapping."""

    __str__ = NotCollected.__str__


@attrs.frozen
class _Indices(Mapping[str, Index]):
    _source: Source

    def __getitem__(self, name: str) -> Index:
        if name not in self:
            raise NoSuchIndex(
                f"there is no index '{name}'. {nearest(name, self)} To add it, set "
                f"observation.indices.{name}, and give a table of data the column index_{name}."
            )
        return self._source.index(name)

    def __contains__(self, name: object) -> bool:
        return name in self._source.index_names()

    def __iter__(self) -> Iterator[str]:
        return iter(self._source.index_names())

    def __len__(self) -> int:
        return len(self._source.index_names())


@attrs.frozen(kw_only=True, eq=False)
class Observations:
    """The data for one year's advice. Series are read-only arrays by year and replicate.

    Attributes:
        year: The year that the advice is for.
        years: The years of the data, which end `lag` years before `year`. With no lag, what
            is not known on 1 January, such as the catch, is NaN in the last of them.
        last_advice: The quota in force. Where there is none, the last observed catch.
        has_advice: Whether any advice has been given before.
        first_advice_year: The first year that the procedure advised on.
        past_advice: The quota that was in force in each year since then, and any set before.
    """

    year: int
    years: Array
    last_advice: Array
    has_advice: bool
    first_advice_year: int
    past_advice: Mapping[int, Array]
    _source: Source = attrs.field(repr=False)
    _memory: Callable[[], dict[Any, Any]] = attrs.field(repr=False)
    _real: bool = attrs.field(default=False, repr=False)
    _case: RealFishery | None = attrs.field(default=None, repr=False)

    @classmethod
    def from_table(
        cls,
        frame: pd.DataFrame,
        *,
        last_advice: float | None = None,
        first_advice_year: int | None = None,
        year: int | None = None,
        stock: Stock | None = None,
        observation: Any = None,
        quotas: Mapping[Any, float] | None = None,
    ) -> "Observations":
        """Real data for `procedure.advise`, which applies its own lag to them.

        Args:
            frame: A column `year`, and any of `index`, `catch`, `mean_length` and `advice`.
                Also `index_NAME`, `length_12.5`, `age_3` and `index_NAME_age_3`. A last class
                such as `age_10+` is a plus class. A blank cell or a missing year is a gap.
                There may be `landings`, and a fleet's own columns, such as `fleet_NAME_catch`.
            last_advice: The quota in force. By default from `advice`, or else the last catch.
            first_advice_year: When the procedure was first used, if this is not the first time.
                One that has a memory is replayed from then, with the quotas in `advice`.
            year: The year to advise on. By default the first that can see all the data.
            stock: What the manager believes, for procedures that ask.
            observation: The `ObservationModel` of the trials, for its `lc` and the names,
                ages, timing and lags of its indices.
            quotas: Those set before the procedure's first advice, by year, as in `Scenario`.
        """
        given = {"last_advice": last_advice, "first_advice_year": first_advice_year, "year": year}
        case = RealFishery.of(DataTable.of(frame, observation), quotas, **given, stock=stock)
        timetable, memory = Timetable(case), dict[Any, Any]()
        return shown(timetable, timetable.year, memory=lambda: memory, real=True, case=case)

    def to_table(self, replicate: int = 0) -> pd.DataFrame:
        """One replicate's data and past advice, in the columns that `from_table` reads."""
        column = replicate if np.ndim(self.last_advice) else None
        return to_frame(self._source, self.years, self.past_advice, column)

    @property
    def replicates(self) -> int:
        """The length of the last axis of every series."""
        return np.size(self.last_advice)

    @property
    def memory(self) -> dict[Any, Any]:
        """A dict that the procedure keeps from one year to the next."""
        return self._memory()

    @property
    def stock(self) -> Stock:
        """The stock as the manager believes it to be."""
        return self._source.read("stock")

    @property
    def last_assessment(self) -> LastAssessment | None:
        """The real fit on which the trials were conditioned, if there is one."""
        return self._source.read("last_assessment")

    @property
    def indices(self) -> Mapping[str, Index]:
        """Every index by name."""
        return _Indices(self._source)

    @property
    def index(self) -> Array:
        """The values of the first index."""
        return self._source.read("index").values

    @property
    def catch(self) -> Array:
        """The reported catch, in tonnes."""
        return self._source.read("catch")

    @property
    def landings(self) -> Array:
        """The reported catch without its discards, in tonnes."""
        return self._source.read("landings")

    @property
    def fleets(self) -> Mapping[str, FleetData]:
        """Each fleet's catch, landings and samples, by name. Empty for a stock without fleets."""
        return Fleets(self._source)

    @property
    def mean_length(self) -> Array:
        """Of the fish in the catch that are `lc` or longer, in cm. NaN in a year of closure."""
        return self._source.read("mean_length")

    @property
    def lc(self) -> Any:
        """The length at first capture, in cm, from which `mean_length` is taken."""
        return self._source.read("lc")

    @property
    def length_frequency(self) -> Array:
        """The fish measured from the catch, by year, length class and replicate."""
        return self._source.read("length_frequency")

    @property
    def lengths(self) -> Array:
        """The midpoints of the length classes, in cm."""
        return self._source.read("lengths")

    @property
    def catch_at_age(self) -> Array:
        """Thousands of fish, by year, age and replicate: a sample raised to the reported catch."""
        return self._source.read("catch_at_age")

    @property
    def ages(self) -> Array:
        """The ages of `catch_at_age` and `numbers`."""
        return self._source.read("ages")

    @property
    def numbers(self) -> Array:
        """A shortcut assessment's numbers on 1 January, by year, age and replicate."""
        return self._source.read("numbers")

    def has_plus_class(self, classes: Literal["ages", "lengths"]) -> bool:
        """Whether the last of the `ages` or `lengths` also holds all older or longer fish."""
        if classes not in ("ages", "lengths"):
            raise InputError(f'has_plus_class takes "ages" or "lengths", not {classes!r}')
        return self._source.has_plus_class(classes)

    def require(self, met: Any, values: Any, problem: Callable[[], str]) -> Array:
        """`values` where the data support them, and NaN elsewhere, which counts as a failure.

        Real data are refused instead, with the message that `problem` gives.
        """
        if self._real and not np.all(met):
            raise InputError(problem())
        return np.where(met, values, np.nan)

    def _say_once(self, message: str) -> None:
        """Say what real advice assumes, or a simulation in its first year."""
        if self._real or message not in self.memory:
            warnings.warn(message, Notice, stacklevel=1)
        if not self._real:
            self.memory[message] = "said"

    def _notice(self, message: str) -> None:
        """Say what real advice assumes. A simulation would say it in every year."""
        if self._real:
            warnings.warn(message, Notice, stacklevel=3)


def shown(timetable: Timetable, year: int, **private: Any) -> Observations:
    """What a procedure sees of a table when it advises on `year`."""
    source, first, quotas = TableRows(timetable, year), timetable.first, timetable.quotas
    since = min([first, *timetable.case.quotas])
    past = {y: source.spread(quota) for y, quota in sorted(quotas.items()) if since <= y < year}
    return Observations(
        year=year,
        years=source.years(timetable.lag),
        last_advice=source.spread(timetable.last_advice(year)),
        has_advice=year - 1 in quotas,
        first_advice_year=first,
        past_advice=MappingProxyType(past),
        source=source,
        **private,
    )
