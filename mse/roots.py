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


def find_root(function: Function, low: Array, high: Array, where: Any) -> Array:
    """The x in [low, high] at which `function` stops being positive; NaN outside `where`.

    At a jump this is the last x before it, so a stock is never put on the wrong side of a cliff.
    """
    low, high, where = np.broadcast_arrays(low, high, where)
    if not where.any():
        return np.full(low.shape, np.nan)
    low, high = low.astype(float), np.where(where, high, low).astype(float)
    left, right = _Point(low, function(low)), _Point(high, function(high))
    return np.where(where, _close_in(function, left, right, left, 0), np.nan)


def root_after(
    function: Function, nodes: Array, values: Array, row: Array, where: Any, smooth_to: float = 0
) -> Array:
    """The same between each column's `row` of a scan and the next.

    For a function with no jump, the search may end once its next step is below a relative
    `smooth_to`. That spares the steps that would only close the bracket, or chase rounding.
    """
    rows = (row, row + np.asarray(where), row - 1)
    left, right, before = (_Point(at_row(nodes, each), at_row(values, each)) for each in rows)
    return np.where(where, _close_in(function, left, right, before, smooth_to), np.nan)


def _close_in(
    function: Function, new: _Point, far: _Point, dropped: _Point, smooth_to: float
) -> Array:
    """By the method of Chandrupatla (1997). The root lies between `new` and `far`."""
    early = np.full(new.x.shape, np.nan)
    for _ in range(MOST_STEPS):
        with np.errstate(all="ignore"):
            span, share = far.x - new.x, _interpolated(new, far, dropped)
            least = (RELATIVE * abs(new.x) + ABSOLUTE) / abs(2 * span)
            unsolved = (least < 0.5) & np.isfinite(span) & _holds_root(new, far) & np.isnan(early)
            if smooth_to:
                near = unsolved & (abs(share * span) < smooth_to * abs(new.x))
                early, unsolved = np.where(near, new.x + share * span, early), unsolved & ~near
            x = np.where(unsolved, new.x + np.clip(share, least, 1 - least) * span, new.x)
        if not unsolved.any():
            break
        tried = _Point(x, function(x)).where(unsolved, new)
        crossed = unsolved & (np.sign(tried.y) != np.sign(new.y))
        new, far, dropped = tried, new.where(crossed, far), far.where(crossed, new)
    return np.where(np.isnan(early), _better_end(new, far), early)


def _holds_root(one: _Point, other: _Point) -> Array:
    """Strictly inside. One end may be NaN, as a function may fail beyond its root."""
    return ~(np.sign(one.y) * np.sign(other.y) >= 0) & (abs(np.fmin(one.y, other.y)) > 0)


def _better_end(one: _Point, other: _Point) -> Array:
    left, right = one.where(one.x <= other.x, other), other.where(one.x <= other.x, one)
    # With a root on the bracket's end, rounding can leave both ends with one sign.
    nearer = np.where(abs(left.y) <= abs(right.y), left.x, right.x)
    return np.where(right.x - left.x <= 2 * RELATIVE * abs(right.x), left.x, nearer)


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
