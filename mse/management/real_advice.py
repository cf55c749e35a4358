"""Real advice: a table of data, shown to a procedure just as the closed loop would show it."""

import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from mse.errors import InputError, Notice
from mse.management.advice import QUOTAS, Advice, amounts, require_advice, usable
from mse.management.data.observations import Observations, shown
from mse.management.data.table_source import Timetable
from mse.management.data.trends import name_years


class Replay(Timetable):
    """One procedure's decisions on a case."""

    def stands_until(self) -> int:
        """The last year before the next decision. If none is listed, `year`."""
        if self.listed is None:
            return int(self.decision_year + self.procedure.interval - 1)
        return min((year - 1 for year in self.listed if year > self.year), default=self.year)

    def new_decision(self) -> Advice:
        """The advice for `year`, whether or not a decision is due."""
        if self.decision_year < self.year:
            every = f"an interval of {self.procedure.interval} years from {self.first}"
            message = (
                f"With {every if self.listed is None else 'these advice_years'}, the advice "
                f"for {self.decision_year} would stand in {self.year}. This is a new decision."
            )
            warnings.warn(message, Notice, stacklevel=3)
        if hint := self.timing_hint(lambda lag: f"Give the procedure lag={lag}"):
            warnings.warn(hint, Notice, stacklevel=3)
        return self.decide(self.year)

    def timing_hint(self, remedy: Callable[[int], str]) -> str | None:
        """A table that has advice for `year` already was probably drawn up under a longer lag."""
        advised = self.table.seen("advice")
        if self.case.year is not None or not len(advised) or advised[-1] < self.year:
            return None
        lag = max(self.lag, 1) + advised[-1] + 1 - self.year
        return (
            f"The table already has advice for {name_years(advised[advised >= self.year])}, which "
            "is not used. ICES advises in one year, from the data of the year before, on the year "
            f"after. {remedy(lag)} to advise on {advised[-1] + 1}."
        )

    def in_force(self) -> Advice:
        """The advice for `year`: a new decision if one is due, and else the one that stands."""
        if self.decision_year < self.year and self.year - 1 in self.quotas:
            return Advice(catch=self.quotas[self.year - 1])
        return self.decide(self.decision_year)

    def decide(self, year: int) -> Advice:
        """The advice for `year`. Earlier years are replayed only if the memory is read."""
        if self.year in self.case.quotas:
            raise InputError(
                f"these data advise on {self.year}, whose quota is set already. Advice begins in "
                f"{self.first}: give later data, or the lag that the real advice has."
            )
        if self.year < self.first:
            raise InputError(
                f"first_advice_year is {self.first}, which is after {self.year}, the year that "
                "these data advise on"
            )
        if year - 1 not in self.quotas and any(earlier < year for earlier in self.quotas):
            raise InputError(
                f"the advice column has no quota for {year - 1}. Add it, or give last_advice."
            )
        data = shown(self, year, memory=functools.cache(lambda: self._recall(year)), real=True)
        with np.errstate(all="ignore"):
            advice = require_advice(self.procedure.advise(data))
        return self._checked(advice, data)

    def _recall(self, year: int) -> dict[Any, Any]:
        memory: dict[Any, Any] = {}
        unknown = [earlier for earlier in range(self.first, year) if earlier not in self.quotas]
        for earlier in [each for each in self.decisions if each < year]:
            data = shown(self, earlier, memory=lambda: memory)
            try:
                advice = require_advice(self.procedure.advise(data))
            except InputError as error:
                raise InputError(f"in replaying the advice for {earlier}: {error}") from error
            if unknown and advice.kind in QUOTAS:
                raise InputError(
                    f"the procedure has a memory, so its years since {self.first} are replayed. "
                    f"Give the quota for {name_years(unknown)} in a column 'advice'."
                )
        return memory

    def _checked(self, advice: Advice, data: Observations) -> Advice:
        values, each = amounts(advice, self.replicates)
        if usable(values).all():
            return attrs.evolve(advice, **{advice.kind: each or values})  # type: ignore[arg-type]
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
