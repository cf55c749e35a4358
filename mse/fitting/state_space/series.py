"""A quantity by year and replicate, with its derivatives in the few states that it depends on.

A state is named by its place in the year. Places past the year's last are those of the next year.
Derivatives are dicts by place, and hold only what is not 0.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mse.arrays import Array

Sparse: TypeAlias = dict[Any, Any]
Covariance: TypeAlias = Callable[[int, int], Array]
"""Of the states at two places, by year and replicate."""


def _none(_: Covariance) -> Sparse:
    return {}


class Series(NamedTuple):
    """`third` takes a covariance S, and gives the gradient of tr(S · `second`) at that fixed S."""

    value: Array
    first: Sparse
    second: Sparse
    third: Callable[[Covariance], Sparse] = _none

    def curvature(self, covariance: Covariance) -> Any:
        """tr(S · `second`)."""
        return total(times(bend, covariance(*pair)) for pair, bend in self.second.items())

    def covariance_with(self, other: "Series", covariance: Covariance) -> Array:
        """Of the two quantities, were they linear in the states."""
        return total(times(x, other.spread(p, covariance)) for p, x in self.first.items())

    def spread(self, place: int, covariance: Covariance) -> Array:
        """Its covariance with one state."""
        return total(times(slope, covariance(place, q)) for q, slope in self.first.items())

    def bent(self, other: "Series", covariance: Covariance) -> Sparse:
        """`second` · S · the other's `first`."""
        spread = {q: other.spread(q, covariance) for q in {q for _, q in self.second}}
        return combined((bend, {p: spread[q]}) for (p, q), bend in self.second.items())


def times(one: Any, other: Any) -> Any:
    """Most slopes are a plain 1, which is not worth a pass over an array."""
    if type(one) is int and one == 1:
        return other
    return one if type(other) is int and other == 1 else one * other


def total(terms: Iterable[Any]) -> Any:
    rest = iter(terms)
    return sum(rest, next(rest, 0))


def combined(terms: Iterable[tuple[Any, Sparse]]) -> Sparse:
    """The sum of weight × derivatives."""
    found: Sparse = {}
    for weight, derivatives in terms:
        for key, value in derivatives.items():
            term = times(weight, value)
            found[key] = found[key] + term if key in found else term
    return found


def survivors(log_n: Array, age: int, f: Array, state: int | None, m: Array, time: float) -> Series:
    """Log N at `time` in the year. `state` is the place of the age's log F."""
    if state is None or time == 0:
        return Series(log_n - time * m, {age: 1}, {})
    loss = -time * f
    return Series(
        log_n + loss - time * m,
        {age: 1, state: loss},
        {(state, state): loss},
        lambda covariance: {state: loss * covariance(state, state)},
    )


def caught(log_n: Array, age: int, f: Array, state: int, m: Array) -> Series:
    """The log of Baranov's catch."""
    z = f + m
    share, odds = f / z, 1 / np.expm1(z)
    # These are F, F² and F³ times the first three derivatives of log((1 − exp(−Z)) / Z) in Z.
    scaled, per_death = f * odds, 1 + odds
    one = scaled - share
    two = share * share - scaled * f * per_death

    def third(covariance: Covariance) -> Sparse:
        three = scaled * f * f * per_death * (per_death + odds) - 2 * share * share * share
        return {state: (one + 3 * two + three) * covariance(state, state)}

    value = log_n + np.log(share / per_death)
    return Series(value, {age: 1, state: 1 + one}, {(state, state): one + two}, third)


def log_sum(parts: Sequence[Series]) -> Series:
    """The log of the sum of quantities that are given as logs: a plus group."""
    if len(parts) == 1:
        return parts[0]
    sizes = [np.exp(part.value) for part in parts]
    whole = total(sizes)
    shares = [(size / whole, part) for size, part in zip(sizes, parts, strict=True)]
    first = combined((share, part.first) for share, part in shares)
    own = [(share, combined([(1, one.second), (1, _outer(one.first))])) for share, one in shares]
    found = Series(np.log(whole), first, combined([*own, (-1, _outer(first))]))

    def third(covariance: Covariance) -> Sparse:
        terms = [(-2, found.bent(found, covariance))]
        for share, part in shares:
            size = share * (part.curvature(covariance) + part.covariance_with(part, covariance))
            terms += [(size, part.first), (-size, first), (share, part.third(covariance))]
            terms += [(2 * share, part.bent(part, covariance))]
        return combined(terms)

    return found._replace(third=third)


def _outer(first: Sparse) -> Sparse:
    return {(p, q): times(x, y) for p, x in first.items() for q, y in first.items()}
