"""Where a fleet stops, when its quotas do not run out together."""

import abc
import functools
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Component, FieldError, argument, registry
from mse.errors import nearest


@attrs.frozen(kw_only=True)
class FleetBehaviour(Component):
    """How a fleet in a `MixedFishery` chooses its effort. Write `effort(limits)`."""

    @abc.abstractmethod
    def effort(self, limits: Mapping[str, Array]) -> Array:
        """The fleet's effort by replicate, which is 1 in the history's last year.

        `limits` has, for each stock of which the fleet has a quota, the effort that would take
        it at this year's catch rates. Those fall as the fleets fish harder, so the method is
        asked until all efforts agree, and its answer must not jump as the limits change.
        A limit is NaN where the fleet can catch none of the stock and its quota is zero.
        """


@attrs.frozen(kw_only=True)
class _First(FleetBehaviour):
    def effort(self, limits: Mapping[str, Array]) -> Array:
        return functools.reduce(np.fmin, limits.values())


@attrs.frozen(kw_only=True)
class _Last(FleetBehaviour):
    def effort(self, limits: Mapping[str, Array]) -> Array:
        return functools.reduce(np.fmax, limits.values())


@attrs.frozen(kw_only=True)
class _Never(FleetBehaviour):
    def effort(self, limits: Mapping[str, Array]) -> Array:
        return np.ones(1)


STOPS: dict[str, FleetBehaviour] = {"first": _First(), "last": _Last(), "never": _Never()}


def checked_stop(given: Any) -> Any:
    """A name from `STOPS` or a behaviour, or a table of those by fleet."""
    if isinstance(given, Mapping) and "type" not in given:
        return {fleet: _checked(f"stop.{fleet}", own) for fleet, own in given.items()}
    return _checked("stop", given)


def _checked(path: str, given: Any) -> str | FleetBehaviour:
    if isinstance(given, Mapping | FleetBehaviour | type):
        return argument(path, given, FleetBehaviour)
    if isinstance(given, str) and given in STOPS:
        return given
    own = isinstance(given, str) and given in registry.registered(FleetBehaviour)
    hint = f'Write {{ type = "{given}" }}.' if own else nearest(given, STOPS)
    raise FieldError(path, f"cannot be {given!r}. {hint}")
