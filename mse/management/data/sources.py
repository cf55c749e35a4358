"""Where a procedure's data come from: a simulation, or a table."""

from typing import Any, Protocol

import attrs

from mse.arrays import Array
from mse.errors import InputError


class NotCollected(InputError):
    """A procedure asked for data that there are none of. The message says what to add."""


@attrs.frozen(kw_only=True, eq=False)
class Index:
    """One index of abundance. A year without it is NaN.

    Attributes:
        values: By year and replicate, or by year, age and replicate if it is by age.
        years: They start with `data.years`, and end `lag` years before the advice.
        ages: The ages that it covers, where they are known.
        timing: The share of the year that has passed when it is taken.
        lag: Its own lag.
        plus_group: Whether its last age also holds all older fish.
    """

    values: Array
    years: Array
    ages: Array | None
    timing: float
    lag: int
    by_age: bool = False
    plus_group: bool = False


class Source(Protocol):
    """The data for one year's advice."""

    def index_names(self) -> tuple[str, ...]: ...
    def index(self, name: str) -> Index: ...
    def fleet_names(self) -> tuple[str, ...]: ...
    def of_fleet(self, fleet: str, name: str) -> Array: ...
    def read(self, name: str) -> Any: ...
    def has_plus_class(self, classes: str) -> bool: ...


def sealed(values: Array) -> Array:
    """A view of a new array, which neither it nor anything made from it can write to."""
    values.flags.writeable = False
    return values.view()
