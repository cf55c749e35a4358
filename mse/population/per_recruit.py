"""Sums over the life of one recruit, and their slopes in F."""

import functools

import numpy as np

from mse.arrays import Array, total
from mse.population.catch import dying
from mse.population.parts.moving_life import MovingLife
from mse.population.schedule import Schedule


class PerRecruit:
    """Per-recruit sums for a schedule. What does not depend on F is worked out once.

    Rows follow the recruit through life: by age, season, area and group.
    F is an array by replicate, and may have one more axis in front.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self._cells = schedule, schedule.layout.cells
        self._per_year = schedule.ages.per_year * len(schedule.each_season)
        self._m = self._lifelong("natural") / schedule.ages.per_year
        self._s = self._lifelong("fishing") / schedule.ages.per_year
        self._natural_survival = np.exp(-self._m)
        self._latest: dict[int, tuple[Array, Array, Array]] = {}
        self._lay_out_life()

    def _lay_out_life(self) -> None:
        """Survivors without fishing, and the fishing met before each class."""
        m, s = (self._by_cell(rate) for rate in (self._m, self._s))
        self._s_before = (np.cumsum(s, axis=0) - s).reshape(self._s.shape)
        unfished = np.exp(m - np.cumsum(m, axis=0)) * self.schedule.recruit_shares
        self._unfished = unfished.reshape(len(self._m), -1)
        repeated = self._per_year * self.schedule.plus_group
        self._last = slice(-repeated * self._cells, None) if repeated else slice(0, 0)
        self._m_last, self._s_last = (
            np.tile(rate[-self._per_year :].sum(axis=0), (repeated, 1)) for rate in (m, s)
        )

    def numbers(self, f: Array) -> Array:
        """Survivors in the schedule's rows: on 1 January, or at the start of each finer class."""
        left = self._survivors(f, self._unfished, self._s_before)[0]
        in_year = self._by_cell(left)[:: len(self.schedule.each_season)]
        return in_year.reshape(-1, *left.shape[1:])

    def biomass(self, f: Array) -> Array:
        """Biomass on 1 January."""
        new_year = slice(None, None, self.schedule.ages.per_year)
        return total(self.numbers(f)[new_year], _for(f, self.schedule.weight[new_year]))

    def ssb(self, f: Array) -> Array:
        return self._survivors(f, *self._ssb)[0].sum(axis=0)

    def eggs(self, f: Array) -> Array:
        return self._survivors(f, *self._eggs)[0].sum(axis=0)

    def eggs_and_slope(self, f: Array) -> tuple[Array, Array]:
        eggs, thinning = self._survivors(f, *self._eggs)
        return eggs.sum(axis=0), -self._thinned(eggs, self._eggs[1], thinning, f)

    def catch(self, f: Array) -> Array:
        return self._yield(f, self._caught)

    def landings(self, f: Array) -> Array:
        return self._yield(f, self._landed)

    def yield_and_slope(self, f: Array, *, dead: bool = False) -> tuple[Array, Array]:
        """Of landings, or of all the catch that is `dead`."""
        exposed, thinning = self._survivors(
            f, self._caught if dead else self._landed, self._s_before
        )
        z, survival, alive = self._mortality(f)
        survival -= alive
        survival /= z
        survival *= _for(f, self._s)
        within = total(exposed, survival)
        exposed *= alive
        per_f = exposed.sum(axis=0)
        return f * per_f, per_f + f * (within - self._thinned(exposed, self._s_before, thinning, f))

    @functools.cached_property
    def _caught(self) -> Array:
        return self._unfished * self._s * self._lifelong("catch_weight")

    @functools.cached_property
    def _landed(self) -> Array:
        return self._unfished * self._s * self._lifelong("landed_weight")

    @functools.cached_property
    def _eggs(self) -> tuple[Array, Array]:
        if self.schedule.eggs is None:
            return self._ssb
        return self._without_idle(*self._spawning("eggs_per_fish"))

    @functools.cached_property
    def _ssb(self) -> tuple[Array, Array]:
        return self._without_idle(*self._spawning("ssb_per_fish"))

    def _without_idle(self, output: Array, exposure: Array) -> tuple[Array, Array]:
        """Most classes finer than a year lie outside the spawning season, and need no work."""
        if self.schedule.ages.per_year == 1:
            return output, exposure
        counts = np.asarray(output.any(axis=1))
        counts[self._last] = True
        return output[counts], exposure[counts]

    def _lifelong(self, name: str) -> Array:
        """The seasons' values of this name, in the order in which a recruit meets them."""
        values = [getattr(season, name) for season in self.schedule.each_season]
        if len(values) == 1:
            return values[0]
        *values, _ = np.broadcast_arrays(*values, self.schedule.ages.whole)
        return np.stack([self._by_cell(v) for v in values], axis=1).reshape(-1, values[0].shape[1])

    def _by_cell(self, rows: Array) -> Array:
        return rows.reshape(-1, self._cells, *rows.shape[1:])

    def _spawning(self, per_fish: str) -> tuple[Array, Array]:
        """Unfished spawning output by class, and the fishing met before it."""
        exposure, early = self._s_before, self._lifelong("f_before_spawning")
        exposure = exposure + self._s * early if early.any() else exposure
        return self._unfished * self._lifelong(per_fish), exposure

    def _yield(self, f: Array, unfished: Array) -> Array:
        return f * total(self._survivors(f, unfished, self._s_before)[0], self._mortality(f)[2])

    def _mortality(self, f: Array) -> tuple[Array, Array, Array]:
        z = _for(f, self._s) * f
        z += _for(f, self._m)
        survival = self._spared(self._s, f) * _for(f, self._natural_survival)
        return z, survival, dying(z, survival)

    def _survivors(self, f: Array, unfished: Array, exposure: Array) -> tuple[Array, Array]:
        """`unfished` as fishing leaves it, and how much faster the last rows thin with F."""
        left = self._spared(exposure, f) * _for(f, unfished)
        m, s = _for(f, self._m_last), _for(f, self._s_last)
        repeats = -1 / np.expm1(-m - s * f)  # the years that a fish spends in the plus group
        left[self._last] *= repeats
        return left, s * (repeats - 1)

    def _spared(self, exposure: Array, f: Array) -> Array:
        """e^(−exposure·F). It is most of the work, so none is done twice."""
        if not f.any() or (exposure.shape[-1] == 1 and (f == f[..., :1]).all()):
            shared = np.exp(_for(f, exposure[:, :1]) * -f[..., :1])
            return np.broadcast_to(shared, (len(shared), *f.shape))
        before = self._latest.get(id(exposure))
        if before is None or before[0] is not exposure or not np.array_equal(before[1], f):
            before = self._latest[id(exposure)] = exposure, f.copy(), self._decay(exposure, f)
        return before[2]

    def _decay(self, exposure: Array, f: Array) -> Array:
        """With many classes in a year, a running product is far quicker than a second exp."""
        if exposure is not self._s_before or self.schedule.ages.per_year == 1:
            return np.exp(_for(f, exposure) * -f)
        each = self._spared(self._s, f)
        by_year = each.reshape(-1, self._per_year, self._cells, *each.shape[1:])
        left = np.empty(by_year.shape)
        left[0, 0], left[1:, 0] = 1, by_year[:-1].prod(axis=1).cumprod(axis=0)
        for step in range(1, self._per_year):
            np.multiply(left[:, step - 1], by_year[:, step - 1], out=left[:, step])
        return left.reshape(each.shape)

    def _thinned(self, values: Array, exposure: Array, thinning: Array, f: Array) -> Array:
        """Minus the slope in F of the sum of `values`, as fewer fish reach each class."""
        return total(values, _for(f, exposure)) + total(values[self._last], thinning)


class _Moving(PerRecruit):
    """Fish that move mix their pasts, so the survivors are followed step by step."""

    def _lay_out_life(self) -> None:
        self._unfished, self._s_before = np.ones((len(self._m), 1)), np.zeros((len(self._m), 1))
        self._last, self._life = slice(None), MovingLife(self.schedule, self._m, self._s)

    def _survivors(self, f: Array, unfished: Array, exposure: Array) -> tuple[Array, Array]:
        numbers, thinning = self._life.at(f)
        left = numbers * _for(f, unfished)
        return left * np.exp(_for(f, exposure) * -f) if exposure.any() else left, thinning


def per_recruit(schedule: Schedule) -> PerRecruit:
    moving = any(season.moves for season in schedule.each_season)
    return (_Moving if moving else PerRecruit)(schedule)


def _for(f: Array, by_age: Array) -> Array:
    return by_age if f.ndim == 1 else by_age[:, None]
