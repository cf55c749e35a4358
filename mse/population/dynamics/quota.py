"""The F that takes a quota, or the Fs that take several fleets' quotas together."""

import functools
from typing import Any

import numpy as np

from mse.arrays import Array, ratio
from mse.population.catch import Fished, Fishing, dying, through_the_year
from mse.population.schedule import Schedule

TOLERANCE = 1e-10
SHORT = 1e-5  # a step in F at age whose cube is lost in rounding
JOINT_STEPS = 25  # after these, each fleet steps as if the others stood still: slow, but sure
MOST_STEPS = 2000


class _Rates:
    """A season's deaths and tonnes for an effort of 1, by fleet, row and replicate."""

    def __init__(self, season: Schedule, by_fleet: bool, landed: bool) -> None:
        fleets = season.each_fleet if by_fleet else (season,)
        fishing = [fleet.fishing for fleet in fleets]
        tonnes = [fleet.landings_per_f if landed else fleet.catch_per_f for fleet in fleets]
        self.m, rows = season.natural, season.ages.whole
        self.fishing = np.array(np.broadcast_arrays(rows, *fishing)[1:])
        self.tonnes = np.array(np.broadcast_arrays(rows, *tonnes)[1:])
        self.own_thinning = self.tonnes * self.fishing

    def f_at_age(self, effort: Array) -> Array:
        return np.einsum("ka...,k...->a...", self.fishing, np.atleast_2d(effort))

    def fishing_at(self, effort: Array) -> Fishing:
        return Fishing.under(self.f_at_age(effort), self.m, effort)


class QuotaSolver:
    """Made once for a schedule, it serves every year.

    Quotas and efforts are by replicate, or with `by_fleet` by fleet and replicate. With `landed`,
    discards do not count against them.
    """

    def __init__(self, schedule: Schedule, by_fleet: bool = False, landed: bool = False) -> None:
        self._schedule, self._by_fleet = schedule, by_fleet
        self._rates = {each: _Rates(each, by_fleet, landed) for each in schedule.each_season}
        # The catch curve's slope and curvature at F = 0, for each fish.
        year = self._rates.get(schedule) or _Rates(schedule, by_fleet, landed)
        m = np.maximum(schedule.m, 1e-3)
        survival = np.exp(-m)
        alive = dying(m, survival)
        bend = 2 * year.own_thinning * (alive - survival) / m
        self._at_zero = np.concatenate(np.broadcast_arrays(year.tonnes * alive, bend))
        self._greatest = year.fishing.max(axis=1)

    @np.errstate(all="ignore")  # with no fish left, a step is infinite and ends at max_f
    def solve(
        self, numbers: Array, quota: Array, max_f: float | Array
    ) -> tuple[list[Fished], Array]:
        """The seasons' fishing that meets the quota, and where `max_f` stopped it short.

        Catch is concave in F, so Newton's method cannot overshoot from below. A replicate
        stops moving once it is solved, so that none depends on its neighbours.
        """
        quota = np.atleast_2d(quota)
        if self._by_fleet:  # a fleet that is shut out exerts nothing, whatever its quota
            max_f = np.where(self._greatest > 0, max_f, 0)
        f = np.minimum(self._first_guess(numbers, quota), max_f)
        allowed = TOLERANCE * quota + 1e-300
        for count in range(MOST_STEPS):
            seasons, catch_per_f = self.catch_per_f(numbers, f)
            gap = quota - f * catch_per_f
            capped = (f >= max_f) & (gap > allowed)
            solved = capped | (abs(gap) <= allowed)
            if solved.all():
                return seasons, capped if self._by_fleet else capped[0]
            slopes = self.slopes(seasons, f, catch_per_f)
            step = gap / np.maximum(np.einsum("kk...->k...", slopes), 0)
            if len(f) > 1:
                solved, step = solved.all(axis=0), np.where(gap == 0, 0, step)
                step = _joint(slopes, gap, step, max_f - f) if count < JOINT_STEPS else step
            else:
                step[solved] = 0
                solved |= self._is_last(step, f) & (f + step < max_f)
                if solved.all():
                    return self._after(step, seasons), capped if self._by_fleet else capped[0]
            f = np.where(solved, f, np.minimum(np.maximum(f + step, f / 4), max_f))
        raise ArithmeticError("no F was found for the quota; numbers at age may not be finite")

    def catch_per_f(self, numbers: Array, f: Array) -> tuple[list[Fished], Array]:
        """The seasons under these efforts by fleet, and each fleet's catch over its effort."""
        effort, rates = f if self._by_fleet else f[0], self._rates
        seasons = through_the_year(self._schedule, numbers, lambda s: rates[s].fishing_at(effort))
        caught = [_totals(rates[each.schedule].tonnes, each.exposed) for each in seasons]
        return seasons, functools.reduce(np.add, caught)

    def slopes(self, seasons: list[Fished], f: Array, catch_per_f: Array) -> Array:
        """Of each fleet's catch in each fleet's effort, by those two and replicate."""
        slopes: Any = 0.0
        lost = None  # the slope of the numbers that begin a season
        for each in seasons:
            rates, fishing = self._rates[each.schedule], each.fishing
            thinning = fishing.survival - fishing.alive
            thinning /= fishing.z
            thinning *= each.numbers
            if len(f) == len(seasons) == 1:  # the usual case needs one pass less
                return (f * _totals(rates.own_thinning, thinning) + catch_per_f)[None]
            change = thinning * rates.fishing
            if lost is not None:
                change += lost * fishing.alive
            slopes = slopes + np.einsum("ka...,ja...->kj...", rates.tonnes, change)
            if each is not seasons[-1]:
                lost = (0 if lost is None else lost) - each.numbers * rates.fishing
                lost = each.schedule.moved(lost * fishing.survival)
        slopes = slopes * f[:, None]
        np.einsum("kk...->k...", slopes)[...] += catch_per_f
        return slopes

    def _is_last(self, step: Array, f: Array) -> Array:
        """Whether so short a step must meet the quota, however the catch curve bends."""
        more = self._greatest * abs(step)
        return (more < SHORT) & (more * abs(step) < 2 * TOLERANCE * f)

    def _after(self, step: Array, seasons: list[Fished]) -> list[Fished]:
        """The seasons after a last step, which needs no exponential: they are most of the work."""
        before, step = {each.schedule: each.fishing for each in seasons}, step[0]

        def fishing_in(season: Schedule) -> Fishing:
            return before[season].nudged(step, self._rates[season].f_at_age(step))

        return through_the_year(self._schedule, seasons[0].numbers, fishing_in)

    def _first_guess(self, numbers: Array, quota: Array) -> Array:
        """From the curve B·(1 − e^(−kF)) that starts as the catch curve does."""
        slope, bend = _totals(self._at_zero, numbers).reshape(2, *quota.shape)
        k = ratio(bend, slope, otherwise=1)
        guess = -np.log1p(-np.minimum(quota * k / slope, 1)) / k
        return np.where(quota > 0, np.fmin(guess, np.inf), 0)


def _totals(by_fleet: Array, numbers: Array) -> Array:
    return np.einsum("ka...,a...->k...", by_fleet, numbers)


def _joint(slopes: Array, gap: Array, alone: Array, room: Array) -> Array:
    """Newton's step for all fleets. One that would pass `max_f` is held there, and so spoils none.

    `alone` is each fleet's step if the others stood still, and `room` is what is left to `max_f`.
    """
    idle = (gap == 0) & (np.einsum("kk...->k...", slopes) == 0)  # it has no quota and finds no fish
    held = idle | ~np.isfinite(alone) | ((room <= 0) & (gap > 0))
    fixed = np.where(alone == -np.inf, -1e100, np.where(idle, 0, room))
    while True:
        matrix = np.where(held[:, None], np.eye(len(gap))[..., None], slopes)
        wanted = np.where(held & (fixed >= 0), fixed, gap * ~held)
        step = _solved(matrix.transpose(2, 0, 1), wanted.T[..., None])[..., 0].T
        beyond = ~held & (step > room)
        if not beyond.any():
            return np.where(held, fixed, np.where(np.isfinite(step), step, alone))
        held |= beyond


def _solved(matrices: Array, wanted: Array) -> Array:
    """NaN where a matrix is singular, as it is when fleets vie for the very last fish."""
    try:
        return np.linalg.solve(matrices, wanted)
    except np.linalg.LinAlgError:
        singular = (np.linalg.slogdet(matrices).sign == 0)[:, None, None]
        solved = np.linalg.solve(np.where(singular, np.eye(wanted.shape[1]), matrices), wanted)
        return np.where(singular, np.nan, solved)


quota_solver = functools.lru_cache(maxsize=2)(QuotaSolver)  # the truth's and the manager's
