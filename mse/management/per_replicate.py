"""For users' code that handles one replicate at a time."""

import abc
from types import MappingProxyType
from typing import Any, ClassVar

import attrs
import numpy as np

from mse.component import median, take
from mse.errors import InputError
from mse.fitting import FitError
from mse.management.advice import Advice, by_replicate, require_advice
from mse.management.data.observations import Observations
from mse.management.data.sources import Index, Source
from mse.management.procedures import ManagementProcedure


@attrs.frozen(kw_only=True)
class PerReplicate(ManagementProcedure):
    """Write `advise_one(data)`, for code such as a call to an outside assessment program.

    Series have no replicate axis, parameters are numbers, and each replicate has its own memory.
    Raise `mse.FitError` to count a failure and leave that replicate's last advice standing.
    """

    _replicates_at_once: ClassVar[int] = 100

    @abc.abstractmethod
    def advise_one(self, data: Observations) -> Advice:
        """Advice for `data.year` in one replicate."""

    def advise(self, data: Observations) -> Advice:
        each = [self._attempt(data, column) for column in range(data.replicates)]
        given = [advice for advice in each if advice]
        kinds = sorted({advice.kind for advice in given}) or ["catch"]
        if len(kinds) > 1:
            raise InputError(f"replicates must get one kind of advice, not {' and '.join(kinds)}")

        def gathered(name: str, values: list[Any]) -> Any:
            return np.concatenate([by_replicate(name, value, 1) for value in values])

        names = dict.fromkeys(name for advice in given for name in advice.details)
        return Advice(
            **{kinds[0]: gathered(kinds[0], [getattr(one, kinds[0], np.nan) for one in each])},
            details={
                name: gathered(name, [one and one.details.get(name) for one in each])
                for name in names
            },
            failed=gathered("failed", [getattr(one, "failed", True) for one in each]) != 0,
        )

    def _attempt(self, data: Observations, column: int) -> Advice | None:
        try:
            return require_advice(_single(self, column).advise_one(_one_replicate(data, column)))
        except FitError:
            if data._real:
                raise
            return None


def _single(component: Any, column: int) -> Any:
    return median(take(component, slice(column, column + 1)))


def _one_replicate(data: Observations, column: int) -> Observations:
    return attrs.evolve(
        data,
        last_advice=data.last_advice[column],
        past_advice=MappingProxyType({y: quota[column] for y, quota in data.past_advice.items()}),
        source=_Column(data._source, column),
        memory=lambda: data.memory.setdefault((PerReplicate, column), {}),
    )


@attrs.frozen
class _Column:
    """One replicate of a source of data."""

    whole: Source
    column: int

    def index_names(self) -> tuple[str, ...]:
        return self.whole.index_names()

    def index(self, name: str) -> Index:
        return self._narrowed(self.whole.index(name))

    def read(self, name: str) -> Any:
        value = self.whole.read(name)
        if name == "stock":
            return _single(value, self.column)
        if name == "index":
            return self._narrowed(value)
        return value if name in ("ages", "lengths") else value[..., self.column][()]

    def has_plus_class(self, classes: str) -> bool:
        return self.whole.has_plus_class(classes)

    def _narrowed(self, index: Index) -> Index:
        return attrs.evolve(index, values=index.values[..., self.column])
