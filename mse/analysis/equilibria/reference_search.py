"""The F of each reference point, bracketed by a coarse scan and then solved."""

import functools
from collections.abc import Callable

import numpy as np

from mse.analysis.equilibria.steady_state import DensityDependent, SteadyState
from mse.arrays import Array, ratio
from mse.roots import at_row, find_minimum, root_after

GREATEST_F = 10.0
SMOOTH_TO = 1e-8  # the last step towards the root of a slope, which leaves an error of about 1e-14


class Search:
    """Finds reference points for a block of replicates. Each is NaN where there is none."""

    _landings_smooth_to = 0.0  # landings may end at a cliff

    def __init__(self, state: SteadyState, max_f: float) -> None:
        self.state, self.max_f = state, max_f
        falling = max_f / 1.4 ** np.arange(max(np.log(max_f / 0.02) / np.log(1.4), 3))
        self._nodes = np.concatenate([[0], falling[::-1]])[:, None]

    @functools.cached_property
    def _yield(self) -> Array:
        """Yield per recruit and its slope, at the nodes."""
        return self.state.rows(lambda f: np.stack(self.state.yield_and_slope(f)), self._nodes)

    @functools.cached_property
    def _spawners(self) -> Array:
        return self.state.rows(lambda f: np.stack(self.state.spawners_and_slope(f)), self._nodes)

    def yield_slope(self, share: float) -> Array:
        """The least F at which yield per recruit has this share of its slope at the origin."""
        slopes = self._yield[1]
        target = share * slopes[0]
        return self._first_fall(
            lambda f: self.state.yield_and_slope(f)[1] - target,
            slopes - target,
            SMOOTH_TO,
        )

    def spawner_ratio(self, share: float) -> Array:
        """The F that leaves this share of the unfished spawners per recruit."""
        return self._spawners_down_to(share * self._spawners[0, 0])

    def ssb_down_to(self, target: Array | float) -> Array:
        """The least F that holds SSB at `target`. There is none if the stock collapses past it."""

        def surplus(f: Array) -> Array:
            return ratio(self.state.at(f)["ssb"], target + self.state.zero) - 1

        f = self._short_of_collapse(
            self._first_fall(surplus, self.state.rows(surplus, self._nodes))
        )
        return np.where(abs(surplus(f)) < 1e-6, f, np.nan)

    @functools.cached_property
    def crash(self) -> Array:
        least = self.state.curve.crash_spr(self.state.spr0) + self.state.zero
        f = np.where(least > 0, self._spawners_down_to(least), np.nan)
        return np.where(self._spawners[0, 0] <= least, 0, f)

    def msy(self) -> Array:
        """The highest peak of equilibrium landings, unless they are higher still at `max_f`."""
        nodes, rises = self._with_dips(self._landings_rise, self._rises_at_nodes())
        peaks = (rises[:-1] > 0) & (rises[1:] <= 0)
        best = np.full(rises.shape[1], np.nan)
        most = np.where(rises[-1] > 0, self._landings(nodes[-1]), 0)
        while peaks.any():
            row, found = peaks.argmax(axis=0), peaks.any(axis=0)
            f = root_after(self._landings_rise, nodes, rises, row, found, self._landings_smooth_to)
            f = self._short_of_collapse(f)
            landings = self._landings(np.nan_to_num(f))
            best, most = np.where(landings > most, f, best), np.maximum(landings, most)
            np.put_along_axis(peaks, row[None], False, axis=0)
        return best

    def _rises_at_nodes(self) -> Array:
        return self._rise(*self._yield, *self._spawners)

    def _short_of_collapse(self, f: Array) -> Array:
        """A peak on the edge of collapse steps back, so that rounding cannot tip it over."""
        back = f * (1 - 1e-11)
        beyond = self.state.recruits_at(np.nan_to_num(f) * (1 + 1e-11))
        return np.where(beyond > 0, f, back)

    def _landings(self, f: Array) -> Array:
        return self.state.recruits_at(f) * self.state.yield_and_slope(f)[0]

    def _landings_rise(self, f: Array) -> Array:
        return self._rise(*self.state.yield_and_slope(f), *self.state.spawners_and_slope(f))

    def _rise(self, landed: Array, slope: Array, spawners: Array, spawners_slope: Array) -> Array:
        """A smooth function with the sign of d(landings)/dF.

        With e = d ln R/d ln S, equilibrium recruits have an elasticity of e/(1 − e) to spawners
        per recruit. This is the slope of landings times (1 − e)/R; e is 1 at the collapse.
        """
        stock = self.state.recruits(spawners) * spawners
        with np.errstate(all="ignore"):
            e = self.state.curve.log_slope(np.where(stock > 0, stock, 1), self.state.spr0)
        e = np.where(stock > 0, e, 1)
        rise = (1 - e) * slope + e * landed * ratio(spawners_slope, spawners)
        return np.where(stock > 0, rise, np.minimum(rise, -1e-300))

    def _spawners_down_to(self, target: Array) -> Array:
        def surplus(spawners: Array) -> Array:  # on the log scale it is nearly a straight line
            return np.log(np.maximum(spawners, 1e-300) / np.maximum(target, 1e-300))

        return self._first_fall(
            lambda f: surplus(self.state.spawners(f)), surplus(self._spawners[0])
        )

    def _first_fall(
        self, function: Callable[[Array], Array], values: Array, smooth_to: float = 0
    ) -> Array:
        """The least F at which `function` falls to zero, given its `values` at the nodes."""
        nodes, values = self._with_dips(function, values)
        fallen = values <= 0
        row = fallen.argmax(axis=0)
        return root_after(function, nodes, values, row - 1, row > 0, smooth_to)

    def _with_dips(self, function: Callable[[Array], Array], values: Array) -> tuple[Array, Array]:
        """The nodes, with the one at a near miss moved to the bottom of its dip.

        A shallow peak of yield and the trough after it can both lie between two nodes.
        """
        nodes, values = self._nodes + self.state.zero, values.copy()
        before, middle, after = values[:-2], values[1:-1], values[2:]
        dips = (middle > 0) & (middle < before) & (middle < after) & (3 * middle < before + after)
        while dips.any():
            row, found = dips.argmax(axis=0) + 1, dips.any(axis=0)
            low, centre, high = (at_row(nodes, row + step) for step in (-1, 0, 1))
            bottom = find_minimum(function, low, centre, high, found, within=1e-5)  # a bracket
            columns = np.flatnonzero(found)
            nodes[row[found], columns] = bottom[found]
            values[row[found], columns] = function(bottom)[found]
            dips[row[found] - 1, columns] = False
        return nodes, values


class _DensitySearch(Search):
    """Where biology depends on density, the curve alone says neither when it peaks nor fails."""

    state: DensityDependent
    _landings_smooth_to = SMOOTH_TO  # slopes are differences, which blur a cliff

    @functools.cached_property
    def crash(self) -> Array:
        surplus = self.state.rows(self.state.greatest_surplus, self._nodes)
        f = self._first_fall(self.state.greatest_surplus, surplus)
        can_fail = self.state.curve.crash_spr(self.state.spr0) > 0
        return np.where(surplus[0] <= 0, 0, np.where(can_fail, f, np.nan))

    def _rises_at_nodes(self) -> Array:
        return self.state.rows(self._landings_rise, self._nodes)

    def _landings_rise(self, f: Array) -> Array:
        return self.state.landings_rise(f)


def search_in(state: SteadyState, max_f: float = GREATEST_F) -> Search:
    return (_DensitySearch if isinstance(state, DensityDependent) else Search)(state, max_f)
