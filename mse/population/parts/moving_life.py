"""The survivors of one recruit, among areas between which it moves."""

import numpy as np

from mse.arrays import Array, ratio
from mse.population.schedule import Schedule


class MovingLife:
    """`m` and `fishing` have rows by age, season, area and group.

    A state is a pair: numbers by (..., area, group, replicate), and minus their slope in F.
    """

    def __init__(self, schedule: Schedule, m: Array, fishing: Array) -> None:
        self._schedule, self._moves = schedule, [each.moves for each in schedule.each_season]
        ages, *cells = schedule.layout.shape
        self._shape = (ages, len(self._moves), *cells)
        self._m, self._s = (rate.reshape(*self._shape, -1) for rate in (m, fishing))
        self._recruits = schedule.recruit_shares.reshape(*cells, -1)
        self._latest: tuple[Array, tuple[Array, Array]] | None = None

    def at(self, f: Array) -> tuple[Array, Array]:
        """Numbers by row and as `f` is, and the rate at which more F would thin them."""
        if self._latest is None or not np.array_equal(f, self._latest[0]):
            life = self._life(f).reshape(2, *f.shape[:-1], -1, f.shape[-1])
            numbers, lost = np.moveaxis(life, -2, 1)
            self._latest = f.copy(), (numbers, ratio(lost, numbers))
        return self._latest[1]

    def _life(self, f: Array) -> Array:
        """States by (pair, ..., age, season, area, group, replicate)."""
        survival = np.exp(-self._m - self._s * f[..., None, None, None, None, :])
        life = np.empty((2, *survival.shape))
        state = np.zeros_like(life[..., 0, 0, :, :, :])
        state[0] = self._recruits
        for age in range(self._shape[0]):
            if age == self._shape[0] - 1 and self._schedule.plus_group:
                state = self._plus_group(state, survival)
            state = self._year(state, age, survival, life[..., age, :, :, :, :])
        return life

    def _year(self, state: Array, age: int, survival: Array, starts: Array | None = None) -> Array:
        """The state a year later. `starts` is filled with that at each season's start."""
        for season, moves in enumerate(self._moves):
            if starts is not None:
                starts[..., season, :, :, :] = state
            state = state * survival[..., age, season, :, :, :]
            state[1] += self._s[age, season] * state[0]
            if moves:  # at the year's end, fish have the next age
                state = moves.apply(state, age + (season == len(self._moves) - 1))
        return state

    def _plus_group(self, arriving: Array, survival: Array) -> Array:
        """N = arrivals + P·N, where P takes the last age through a year. So too for slopes."""
        last, areas = self._shape[0] - 1, self._shape[2]
        one_in_each = np.zeros((2, areas, *arriving.shape[1:]))
        for area in range(areas):
            one_in_each[0, area, ..., area, :, :] = 1
        p, lost = np.moveaxis(self._year(one_in_each, last, survival), (-3, 1), (-2, -1))
        gone = np.eye(areas) - p
        new, new_lost = np.moveaxis(arriving, -3, -1)[..., None]
        numbers = np.linalg.solve(gone, new)
        both = np.stack([numbers, np.linalg.solve(gone, new_lost + lost @ numbers)])
        return np.moveaxis(np.maximum(both[..., 0], 0), -1, -3)
