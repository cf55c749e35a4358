"""Roots and minima for a whole batch at once.

The functions to solve take and return the whole batch, because users' processes hold a
parameter for every replicate. Roots are not left to `scipy.optimize.elementwise`, whose
bookkeeping takes longer than most of these functions, and which cannot be told the ends' values.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mse.arrays import Array

Function = Callable[[Array], Array]

RELATIVE, ABSOLUTE = 1e-14, 1e-30  # the width of a bracket that is closed
MOST_STEPS = 2100  # enough to halve any bracket of floats


class _Point(NamedTuple):
    x: Array
    y: Array

    def where(self, chosen: Array, otherwise: "_Point") -> "_Point":
        return _Point(np.where(chosen, self.x, otherwise.x), np.where(chosen, self.y, otherwise.y))


def find_root(
    function: Function,
    low: Array,
    high: Array,
    where: Any,
    *,
    ends: tuple[Array, Array] | None = None,
    within: float = RELATIVE,
) -> Array:
    """The x in [low, high] at which `function` stops being positive; NaN outside `where`.

    At a jump this is the last x before it, so a stock is never put on the wrong side of a cliff.
    `ends` are the function's values at `low` and `high`, where a scan has given them.
    A function with more rounding in it needs a wider `within`, and must then have no jump.
    """
    low, high, where = np.broadcast_arrays(low, high, where)
    if not where.any():
        return np.full(low.shape, np.nan)
    low, high = low.astype(float), np.where(where, high, low).astype(float)
    at_low, at_high = ends or (function(low), function(high))
    bracket = _Point(low, at_low), _Point(high, at_high)
    one, other = _closed_in(function, *bracket, narrow=bool(ends), within=within)
    left, right = one.where(one.x <= other.x, other), other.where(one.x <= other.x, one)
    # With a root on the bracket's end, rounding can leave both ends with one sign.
    nearer = np.where(abs(left.y) <= abs(right.y), left.x, right.x)
    closed = right.x - left.x <= 1e-12 * abs(right.x)
    return np.where(where, np.where(closed, left.x, nearer), np.nan)


def root_after(
    function: Function,
    nodes: Array,
    values: Array,
    row: Array,
    where: Any,
    within: float = RELATIVE,
) -> Array:
    """The root between each column's `row` of a scan and the next."""
    low, high = at_row(nodes, row), at_row(nodes, row + 1)
    ends = at_row(values, row), at_row(values, row + 1)
    return find_root(function, low, high, where, ends=ends, within=within)


def _closed_in(
    function: Function, new: _Point, far: _Point, *, narrow: bool, within: float
) -> tuple[_Point, _Point]:
    """The bracket, closed by the method of Chandrupatla (1997). Each column goes its own way."""
    dropped = None
    for _ in range(MOST_STEPS):
        with np.errstate(all="ignore"):
            span = far.x - new.x
            least = (within * abs(new.x) + ABSOLUTE) / abs(2 * span)
            one_sign = np.sign(new.y) == np.sign(far.y)
            unsolved = (least < 0.5) & (new.y != 0) & (far.y != 0) & ~one_sign & np.isfinite(span)
            unsolved &= ~(np.isnan(new.y) & np.isnan(far.y))
            if not unsolved.any():
                break
            if dropped:
                share = _interpolated(new, far, dropped)
            else:  # a narrow bracket is nearly a straight line
                share = np.clip(new.y / (new.y - far.y), 0.05, 0.95) if narrow else 0.5
            share = np.clip(np.where(np.isnan(share), 0.5, share), least, 1 - least)
            x = np.where(unsolved, new.x + share * span, new.x)
        tried = _Point(x, function(x)).where(unsolved, new)
        crossed = unsolved & (np.sign(tried.y) != np.sign(new.y))
        new, far, dropped = tried, new.where(crossed, far), far.where(crossed, new)
    return new, far


def _interpolated(new: _Point, far: _Point, dropped: _Point) -> Array:
    """The root's share of the way from `new` to `far`, by a parabola in y. A half if that turns."""
    (a, at_a), (b, at_b), (c, at_c) = new, far, dropped
    along, up = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
    weight_b = at_a / (at_b - at_a) * at_c / (at_b - at_c)
    weight_c = at_a / (at_c - at_a) * at_b / (at_c - at_b)
    monotone = (up**2 < along) & ((1 - up) ** 2 < 1 - along)
    return np.where(monotone, weight_b + weight_c * (c - a) / (b - a), 0.5)


def _by_element(function: Function, start: Array) -> Callable[[Array, Array], Array]:
    def evaluate(x: Array, elements: Array) -> Array:
        whole = np.array(start, dtype=float)
        whole.flat[elements] = x
        return np.broadcast_to(function(whole), whole.shape).flat[elements]

    return evaluate


def find_minimum(
    function: Function,
    low: Array,
    middle: Array,
    high: Array,
    where: Any,
    *,
    within: float = 1.5e-8,
) -> Array:
    """The x in [low, high] at which `function` is least; `middle` outside `where`.

    x is found to a relative `within`, and a smooth function's least value to its square.
    """
    from scipy.optimize import elementwise

    low, middle, high, where = np.broadcast_arrays(low, middle, high, where)
    best, elements = np.array(middle, dtype=float), np.flatnonzero(where)
    if elements.size:
        bracket = tuple(end.flat[elements] for end in (low, middle, high))
        found = elementwise.find_minimum(
            _by_element(function, middle), bracket, args=(elements,), tolerances={"xrtol": within}
        )
        best.flat[elements] = np.where(np.isfinite(found.x), found.x, bracket[1])
    return best


def at_row(table: Array, row: Array) -> Array:
    """From each column of `table`, the value in its own row."""
    table = np.broadcast_to(table, (len(table), *row.shape))
    return np.take_along_axis(table, np.clip(row, 0, len(table) - 1)[None], axis=0)[0]
