"""What tuning aims at, and how a candidate measures up to it."""

from collections.abc import Mapping
from typing import Self

import attrs
import numpy as np

from mse.arrays import Array
from mse.performance.monte_carlo import Estimate
from mse.performance.objectives import Objective
from mse.performance.on_request import users_own
from mse.performance.statistics import SLACK
from mse.performance.tally import Key, Reader
from mse.performance.verdicts import MEAN, is_share, judged
from mse.simulation.plan import Plan

TARGET, SOUGHT = "(target)", "(sought)"
TROUBLE = ("failed", "capped")


@attrs.frozen(kw_only=True)
class Goal:
    """A `target` for the statistic of `key` if there is one, and else the best of `wish`.

    Attributes:
        limits: They bind the search for the best. With a target they only choose among solutions.
        margin: Standard errors by which each limit must be kept.
        model: The one in which the target or the wish is read; None for the weighted mean.
    """

    wish: Objective
    limits: Mapping[str, Objective]
    key: Key
    target: float | None = None
    margin: float = 0.0
    model: str | None = None

    def keys(self) -> list[Key]:
        limits = (limit.key for limit in self.limits.values())
        return [self.key, self.wish.key, *limits, *(("all", name) for name in TROUBLE)]


@attrs.frozen(kw_only=True, eq=False)
class Reading:
    """One candidate's estimates: of the goal's own statistic, its wish, and each of its limits."""

    goal: Goal
    aim: Estimate
    wish: Estimate
    limits: dict[tuple[str, str], Estimate]
    """By objective and model."""
    shares: set[str]
    """The limits on a probability."""
    trouble: dict[str, float]
    """The share of years that failed, and that were capped."""

    @classmethod
    def of(cls, goal: Goal, reader: Reader, name: str, plan: Plan) -> Self:
        weights, own = plan.weights(), users_own(plan.scenario.statistics)
        where = weights if goal.model is None else {goal.model: 1.0}
        limits = {
            (label, model): found
            for label, limit in goal.limits.items()
            for model, found in judged(reader, limit, name, weights)
        }
        wish = reader.mean(where, name, goal.wish.key, sign=goal.wish.sign)
        aim = wish if goal.target is None else reader.mean(where, name, goal.key)
        shares = {label for label, limit in goal.limits.items() if is_share(reader, limit.key, own)}
        trouble = {each: reader.mean(weights, name, ("all", each)).value for each in TROUBLE}
        return cls(goal=goal, aim=aim, wish=wish, limits=limits, shares=shares, trouble=trouble)

    def excess(self) -> Array:
        """How far each limit is broken, as a share of the limit. It is kept at zero and below."""
        excess = []
        for (label, _), found in self.limits.items():
            objective = self.goal.limits[label]
            over = objective.sign * (objective.limit - found.value)
            over += self.goal.margin * np.nan_to_num(found.se)
            excess.append(over / (abs(objective.limit) or 1) - SLACK)
        return np.array(excess)

    def cost(self) -> float:
        return -self.goal.wish.sign * self.wish.value

    def miss(self) -> float:
        """The distance from the target, which is zero to within rounding."""
        target = self.goal.target or 0.0
        miss = self.aim.value - target
        return 0.0 if abs(miss) <= 1e-12 * abs(target) else miss

    def tolerance(self, errors: float) -> float:
        """So many standard errors; or, without noise, six figures."""
        return max(errors * np.nan_to_num(self.aim.se), 1e-6 * abs(self.goal.target or 0.0), SLACK)

    def reached(self) -> bool:
        if self.goal.target is None:
            return bool((self.excess() <= 0).all() and np.isfinite(self.aim.value))
        return bool(abs(self.miss()) <= self.tolerance(1))

    def rows(self) -> dict[tuple[str, str], Estimate]:
        """Every estimate, by objective and model."""
        model = self.goal.model or MEAN
        aim = {} if self.goal.target is None else {(TARGET, model): self.aim}
        return aim | {(SOUGHT, model): self.wish} | self.limits
