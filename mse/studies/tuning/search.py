"""Searches that ask for few candidates, and need neither smoothness nor a monotone response."""

import itertools
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from mse.arrays import Array
from mse.studies.tuning.candidates import Point
from mse.studies.tuning.settings import Setting

Measure = Callable[[list[Point]], Iterable[tuple[Point, Array]]]
"""For each valid point, its cost and then its excess over each limit. Less is better."""

MOST_WIDENINGS = 8
MOST_ROUNDS = 200
POOL = 2000  # points at which the fitted surface is read
CAUTIONS = (0.0, 0.02, 0.1)  # shares of a limit's local spread by which a proposal stays inside it


class Search:
    """Finds the least cost within the limits, or where the cost is zero.

    Attributes:
        precision: The search ends when it has each setting to this share of its value.
        tried: What has been measured, by point.
    """

    def __init__(
        self, settings: Sequence[Setting], measure: Measure, *, scan: int, precision: float
    ) -> None:
        self.settings, self.precision = list(settings), precision
        self._measure, self._scan = measure, scan
        self.tried: dict[Point, Array] = {}
        self._asked: set[Point] = set()
        self._start = self._tidy([setting.start for setting in settings])
        self._size: Callable[[float], float] = float

    def _tidy(self, values: Iterable[float]) -> Point:
        return tuple(each.tidy(value) for each, value in zip(self.settings, values, strict=True))

    def _ends(self) -> Array:
        return np.array([(setting.low, setting.high) for setting in self.settings]).T

    def ask(self, points: Iterable[Iterable[float]]) -> None:
        """Measure those of the points that are new."""
        new = [p for p in dict.fromkeys(map(self._tidy, points)) if p not in self._asked]
        self._asked.update(new)
        self.tried.update(self._measure(new))

    def _merit(self, point: Point) -> tuple[float, float]:
        cost, *excess = np.where(np.isnan(self.tried[point]), np.inf, self.tried[point])
        return np.maximum(excess, 0).sum(), self._size(cost)

    def best(self) -> Point:
        """Within the limits or else nearest to them; then least in cost; then least changed."""
        span = np.maximum(np.ptp(self._ends(), axis=0), 1e-300)
        return min(
            self.tried,
            key=lambda p: (self._merit(p), (abs(np.subtract(p, self._start)) / span).sum()),
        )

    def minimum(self) -> Point | None:
        """The best point, or None if no point is valid."""
        self._survey()
        return self._refined() if self.tried else None

    def zeros(self, tolerance: Callable[[Point], float]) -> list[Point]:
        """Each place where the cost of one setting meets zero; or else the nearest to it."""
        self._size = abs
        self._survey(until=lambda: bool(self._crossings()))
        if self.tried and not self._crossings():
            self._refined()  # a narrow peak may cross between two points of the scan
        if not self.tried:
            return []
        found = [self._zero(*pair, tolerance) for pair in self._crossings()]
        exact = [point for point, (cost,) in self.tried.items() if cost == 0]
        return list(dict.fromkeys(found + exact)) or [self.best()]

    def _survey(self, until: Callable[[], bool] = bool) -> None:
        """Scan the whole range, and widen it while nothing beats an end that was a guess."""
        for widenings in itertools.count():
            self.ask([*self._spread(), self._start])
            if not self.tried or until() or widenings == MOST_WIDENINGS or not self._widen():
                return

    def _spread(self) -> Array:
        low, high = self._ends()
        if len(low) == 1:
            return np.linspace(low, high, self._scan + 1)
        from scipy.stats import qmc

        power = int(np.ceil(np.log2(self._scan * len(low))))
        return low + (high - low) * qmc.Sobol(len(low), scramble=False).random_base2(power)

    def _widen(self) -> bool:
        best, before = self.best(), list(self.settings)
        flat = len({self._merit(point) for point in self.tried}) == 1
        for axis, setting in enumerate(before):
            values = [point[axis] for point in self.tried]
            for end, extreme in enumerate((min(values), max(values))):
                if setting.guessed[end] and (flat or best[axis] == extreme != self._start[axis]):
                    self.settings[axis] = self.settings[axis].widened(end)
        return self.settings != before

    def _refined(self) -> Point:
        """A compass search. With several settings, a fitted surface helps it along the limits."""
        span, whole = np.ptp(self._ends(), axis=0), np.array([s.whole for s in self.settings])
        radius, best = 0.5 / self._scan ** (1 / len(span)), self.best()
        for _ in range(MOST_ROUNDS):
            steps = np.where(whole, np.maximum(np.round(radius * span), 1), radius * span)
            self.ask([*self._compass(best, steps), *self._proposals(best, steps)])
            last, best = best, self.best()
            if (abs(np.subtract(best, last)) > 0.75 * steps).any() and (len(span) > 1 or whole[0]):
                continue
            fine = steps <= self.precision * np.maximum(np.abs(best), span / 1000)
            if np.where(whole, steps == 1, fine).all():
                break
            radius /= 2
        return best

    def _compass(self, best: Point, steps: Array) -> Array:
        """A step each way. If a limit bars one setting from a lower cost, only towards that."""
        (breach, cost), sides = self._merit(best), [1, -1]
        if len(steps) == 1 and not breach:
            above, below = ([p for p in self.tried if s * (p[0] - best[0]) > 0] for s in sides)
            next_to = {1: min(above, default=best), -1: max(below, default=best)}
            sides = [side for side in sides if self._merit(next_to[side])[1] < cost] or sides
        return best + np.vstack([side * np.diag(steps) for side in sides])

    def _proposals(self, best: Point, steps: Array) -> list[Array]:
        """The best points near `best`, by a surface through those tried nearby."""
        known = [point for point, found in self.tried.items() if np.isfinite(found).all()]
        if len(steps) == 1 or len(known) < 2 * len(steps) + 2:
            return []
        from scipy.interpolate import RBFInterpolator

        places = (np.array(known) - best) / steps
        near = np.argsort((places**2).sum(axis=1), kind="stable")[: 8 * len(steps)]
        try:
            surface = RBFInterpolator(places[near], [self.tried[known[n]] for n in near])
        except np.linalg.LinAlgError:  # the points lie on a line
            return []
        pool = best + steps * np.random.default_rng(0).uniform(-1, 1, (POOL, len(steps)))
        pool = np.where([s.whole for s in self.settings], pool.round(), pool).clip(*self._ends())
        fitted = surface((pool - best) / steps)
        cost, excess = fitted[:, 0], fitted[:, 1:]
        breaches = (
            np.maximum(excess + c * np.ptp(excess, axis=0), 0).sum(axis=1) for c in CAUTIONS
        )
        return [pool[np.lexsort((cost, breach))[0]] for breach in breaches]

    def _crossings(self) -> list[tuple[Point, Point]]:
        """Neighbours between which the cost changes sign, or leaves zero."""
        signs = {p: np.sign(cost) for p, (cost,) in sorted(self.tried.items()) if np.isfinite(cost)}
        return [(a, b) for a, b in itertools.pairwise(signs) if signs[a] != signs[b]]

    def _zero(self, left: Point, right: Point, tolerance: Callable[[Point], float]) -> Point:
        """By false position, with bisection whenever that fails to halve the bracket.

        Where an end is exactly zero, as on a plateau of no risk, it finds the plateau's edge.
        """
        (setting,), bisect = self.settings, False
        for _ in range(MOST_ROUNDS):
            (a,), (b,), (at_a,), (at_b,) = left, right, self.tried[left], self.tried[right]
            nearer, plateau = left if abs(at_a) <= abs(at_b) else right, not at_a * at_b
            least = self.precision * max(abs(a), abs(b), (setting.high - setting.low) / 1000)
            met = abs(self.tried[nearer][0]) <= tolerance(nearer) and not plateau
            if met or b - a <= (1 if setting.whole else least):
                break
            share = 0.5 if bisect or plateau else at_a / (at_a - at_b)
            inset = 1 if setting.whole else 0.01 * (b - a)
            middle = self._tidy([np.clip(a + share * (b - a), a + inset, b - inset)])
            self.ask([middle])
            if middle in (left, right) or np.isnan(self.tried.get(middle, np.nan)).any():
                break
            if self.tried[middle][0] == 0 and not plateau:
                return middle
            same_side = np.sign(self.tried[middle][0]) == np.sign(at_a)
            left, right = (middle, right) if same_side else (left, middle)
            bisect = not bisect and right[0] - left[0] > (b - a) / 2
        return nearer
