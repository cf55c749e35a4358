"""For users' code that handles one replicate at a time."""

import abc
import numbers
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import median, setting, take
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

        names = dict.fromkeys(name for advice in given for name in advice.details)
        gear, displace = _gear(given, each, data)
        return Advice(
            **{kinds[0]: _amounts(kinds[0], each)},
            details={
                name: _gathered(name, [one and one.details.get(name) for one in each])
                for name in names
            },
            failed=_gathered("failed", [getattr(one, "failed", True) for one in each]) != 0,
            gear=gear,
            displace=displace,
        )

    def _attempt(self, data: Observations, column: int) -> Advice | None:
        try:
            return require_advice(_single(self, column).advise_one(_one_replicate(data, column)))
        except FitError:
            if data._real:
                raise
            return None


def _gathered(name: str, values: list[Any]) -> Array:
    return np.concatenate([by_replicate(name, value, 1) for value in values])


def _amounts(kind: str, each: list[Advice | None]) -> Any:
    """In total, or by fleet."""
    values = [getattr(one, kind, np.nan) for one in each]
    tables = [value for value in values if isinstance(value, Mapping)]
    if not tables:
        return _gathered(kind, values)
    if len(tables) < sum(map(bool, each)) or any(own.keys() != tables[0].keys() for own in tables):
        raise InputError(f"replicates must all get a total {kind}, or one for the same fleets")
    return {
        name: _gathered(kind, [own[name] if isinstance(own, Mapping) else own for own in values])
        for name in tables[0]
    }


def _gear(given: list[Advice], each: list[Advice | None], data: Observations) -> tuple[Any, bool]:
    """The gear of them all, and `displace`. Where a fit failed, the last gear stands."""
    if not given:
        return data.memory.get((PerReplicate, "gear"), (None, False))
    tables = [setting(one, "gear") or {} if one else None for one in each]
    known = [table for table in tables if table is not None]
    gear, displace = dict(known[0]), {setting(one, "displace") for one in given}
    if any(table.keys() != gear.keys() for table in known) or len(displace) > 1:
        raise InputError("replicates must name the same gear. Give the usual value where it stays.")
    for path, first in gear.items():
        if isinstance(first, numbers.Real):
            gear[path] = _gathered(path, [table and table[path] for table in tables])
        elif not all(np.array_equal(table[path], first) for table in known):
            raise InputError(f"gear.{path}: only a number may differ between replicates")
    both = gear or None, displace.pop()
    if not data._real:
        data.memory[PerReplicate, "gear"] = both
    return both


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

    def fleet_names(self) -> tuple[str, ...]:
        return self.whole.fleet_names()

    def of_fleet(self, fleet: str, name: str) -> Array:
        return self.whole.of_fleet(fleet, name)[..., self.column]

    def read(self, name: str) -> Any:
        value = self.whole.read(name)
        if name == "stock":
            return _single(value, self.column)
        if name == "index":
            return self._narrowed(value)
        shared = name in ("ages", "lengths", "last_assessment")
        return value if shared else value[..., self.column][()]

    def has_plus_class(self, classes: str) -> bool:
        return self.whole.has_plus_class(classes)

    def _narrowed(self, index: Index) -> Index:
        return attrs.evolve(index, values=index.values[..., self.column])
