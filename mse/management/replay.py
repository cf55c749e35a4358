"""Real advice: a table of data, shown to a procedure just as the closed loop would show it."""

import functools
import warnings
from collections.abc import Callable, Iterator
from types import MappingProxyType
from typing import Annotated, Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Bounds, argument, batch_size
from mse.errors import InputError, Notice
from mse.management.advice import Advice, by_replicate, require_advice, usable
from mse.management.observations import Observations
from mse.management.procedures import ConstantCatch, ManagementProcedure
from mse.management.series import name_years
from mse.management.table import MOST_YEARS, DataTable
from mse.management.table_rows import TableRows
from mse.population import Stock


@attrs.frozen(kw_only=True, eq=False)
class Case:
    """A table, and what else is known of the fishery."""

    table: DataTable
    last_advice: float | None
    first_advice_year: int | None
    year: int | None
    stock: Stock | None

    @classmethod
    def of(cls, table: DataTable, **given: Any) -> "Case":
        kinds: Any = {"last_advice": Annotated[float, Bounds(at_least=0)], "stock": Stock}
        if np.size(given["last_advice"]) == 1 and isinstance(given["last_advice"], np.ndarray):
            given["last_advice"] = given["last_advice"].item()  # as `advise` returns it
        checked = {k: argument(k, v, kinds.get(k, int) | None) for k, v in given.items()}
        return cls(table=table, **checked)

    def observations(self) -> Observations:
        """The data under a lag of one year. A procedure's `advise` lays them out anew."""
        replay, memory = Replay(self, ConstantCatch(catch=0)), dict[Any, Any]()
        return attrs.evolve(replay.data(replay.year, lambda: memory, real=True), case=self)

    def advise(self, procedure: ManagementProcedure) -> Advice:
        replay = Replay(self, procedure)
        if replay.decision_year < replay.year:
            message = (
                f"With an interval of {procedure.interval} years from {replay.first}, the advice "
                f"for {replay.decision_year} would stand in {replay.year}. This is a new decision."
            )
            warnings.warn(message, Notice, stacklevel=3)
        if hint := replay.timing_hint(lambda lag: f"Give the procedure lag={lag}"):
            warnings.warn(hint, Notice, stacklevel=3)
        return replay.decide(replay.year)


class Replay:
    """One procedure's years on a case.

    Attributes:
        year: The year to advise on.
        first: The year of the procedure's first advice.
        decision_year: The year whose advice is in force in `year`.
        quotas: The advice really given, by year.
        used: The years of each series that the procedure has been shown.
    """

    def __init__(self, case: Case, procedure: ManagementProcedure) -> None:
        self.case, self.procedure, self.table = case, procedure, case.table
        self.replicates = batch_size({"procedure": procedure, "stock": case.stock}) or 1
        self.year = self._next_year() if case.year is None else case.year
        self.first = self.year if case.first_advice_year is None else case.first_advice_year
        if abs(self.year - self.table.years[-1]) > MOST_YEARS:
            raise InputError(f"year is {self.year}, and the data end in {self.table.years[-1]}")
        if self.first < self.table.years[0] + procedure.lag:
            raise InputError(
                f"advice for {self.first} would see none of the data, which start in "
                f"{self.table.years[0]}. Check first_advice_year, year and the lag."
            )
        self.decision_year = self.year - (self.year - self.first) % procedure.interval
        self.quotas = self._quotas()
        self.used: dict[str, Array] = {}
        self.used_stock = False

    def index_lag(self, name: str) -> int:
        survey = self.table.survey(name)
        return survey.lag_under(self.procedure.lag) if survey else self.procedure.lag

    def _next_year(self) -> int:
        lags = dict.fromkeys(self.table.series.keys() - {"advice"}, max(self.procedure.lag, 1))
        lags |= {key: self.index_lag(name) for name, key in self.table.indices.items()}
        years = [year + lag for key, lag in lags.items() for year in self.table.seen(key)[-1:]]
        if not years:
            raise InputError("the data hold no index, catch or length in any year")
        return int(max(years))

    def timing_hint(self, remedy: Callable[[int], str]) -> str | None:
        """A table that has advice for `year` already was probably drawn up under a longer lag."""
        advised = self.table.seen("advice")
        if self.case.year is not None or not len(advised) or advised[-1] < self.year:
            return None
        lag = max(self.procedure.lag, 1) + advised[-1] + 1 - self.year
        return (
            f"The table already has advice for {name_years(advised[advised >= self.year])}, which "
            "is not used. ICES advises in one year, from the data of the year before, on the year "
            f"after. {remedy(lag)} to advise on {advised[-1] + 1}."
        )

    def _quotas(self) -> dict[int, float]:
        given = zip(self.table.years.tolist(), self.table.series.get("advice", ()), strict=False)
        quotas = {year: quota for year, quota in given if year < self.year and not np.isnan(quota)}
        if self.case.last_advice is not None:
            quotas[self.year - 1] = self.case.last_advice
        for year in range(self.first, self.year):
            if (year - self.first) % self.procedure.interval and year - 1 in quotas:
                quotas.setdefault(year, quotas[year - 1])
        return quotas

    def last_advice(self, year: int) -> float:
        """The quota of the year before, or else the last catch that is known in `year`."""
        if year - 1 in self.quotas:
            return self.quotas[year - 1]
        caught = self.table.seen("catch")
        caught = caught[caught <= year - max(self.procedure.lag, 1)]
        return (
            self.table.series["catch"][caught[-1] - self.table.years[0]] if len(caught) else np.nan
        )

    def data(self, year: int, memory: Callable[[], Any], *, real: bool = False) -> Observations:
        """What the procedure sees when it advises on `year`."""
        source = TableRows(self, year)
        past = {
            y: source.spread(v) for y, v in sorted(self.quotas.items()) if self.first <= y < year
        }
        return Observations(
            year=year,
            years=source.years(self.procedure.lag),
            last_advice=source.spread(self.last_advice(year)),
            has_advice=year - 1 in self.quotas,
            first_advice_year=self.first,
            past_advice=MappingProxyType(past),
            source=source,
            memory=memory,
            real=real,
        )

    def in_force(self) -> Advice:
        """The advice for `year`: a new decision if one is due, and else the one that stands."""
        if self.decision_year < self.year and self.year - 1 in self.quotas:
            return Advice(catch=self.quotas[self.year - 1])
        return self.decide(self.decision_year)

    def decide(self, year: int) -> Advice:
        """The advice for `year`. Earlier years are replayed only if the memory is read."""
        if self.year < self.first:
            raise InputError(
                f"first_advice_year is {self.first}, which is after {self.year}, the year that "
                "these data advise on"
            )
        if year - 1 not in self.quotas and any(earlier < year for earlier in self.quotas):
            raise InputError(
                f"the advice column has no quota for {year - 1}. Add it, or give last_advice."
            )
        data = self.data(year, functools.cache(lambda: self._recall(year)), real=True)
        with np.errstate(all="ignore"):
            advice = require_advice(self.procedure.advise(data))
        return self._checked(advice, data)

    def _recall(self, year: int) -> dict[Any, Any]:
        memory: dict[Any, Any] = {}
        unknown = [earlier for earlier in range(self.first, year) if earlier not in self.quotas]
        for earlier in range(self.first, year, self.procedure.interval):
            try:
                advice = require_advice(self.procedure.advise(self.data(earlier, lambda: memory)))
            except InputError as error:
                raise InputError(f"in replaying the advice for {earlier}: {error}") from error
            if unknown and advice.kind == "catch":
                raise InputError(
                    f"the procedure has a memory, so its years since {self.first} are replayed. "
                    f"Give the quota for {name_years(unknown)} in a column 'advice'."
                )
        return memory

    def _checked(self, advice: Advice, data: Observations) -> Advice:
        values = by_replicate(advice.kind, getattr(advice, advice.kind), self.replicates)
        if usable(values).all():
            return attrs.evolve(advice, **{advice.kind: values})  # type: ignore[arg-type]
        if np.isnan(data.last_advice).any():
            raise InputError("there is no last advice to go on. Give last_advice, or the catches.")
        kind = "no" if np.isnan(values).any() else "negative or infinite"
        raise InputError(
            f"these data give {kind} advice, and in a simulation the last advice would stand."
            + "".join(self._suspects())
        )

    def _suspects(self) -> Iterator[str]:
        """The gaps and zeros in what the procedure has read."""
        for key, years in self.used.items():
            if len(gaps := np.setdiff1d(years, self.table.seen(key))):
                yield f" The {key} is missing in {name_years(gaps)}."
            if key not in self.table.classes:
                zeros = np.intersect1d(years, self.table.years[self.table.series[key] == 0])
                yield f" The {key} is zero in {name_years(zeros)}." if len(zeros) else ""
