"""Procedures made of an estimator and a harvest control rule."""

import abc
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from mse.analysis.equilibria.references import reference_name
from mse.arrays import Array, ratio
from mse.component import Component
from mse.errors import InputError, Notice
from mse.management.advice import Advice, by_replicate, require_advice, usable
from mse.management.data.believed_stock import reference_point
from mse.management.data.observations import Observations
from mse.management.procedures import ManagementProcedure
from mse.roots import find_root

MOST_DOUBLINGS = 20


def _no_forecast(f: Array) -> Array:
    raise InputError(
        "the rule needs a forecast of SSB, which this estimator does not give. Use another rule, "
        "or an estimator such as Shortcut or SurplusProduction."
    )


@attrs.frozen
class LateSpawning:
    """How advice bears on the SSB of its own year, where fishing begins before spawning.

    Attributes:
        change: SSB at a given F, over that of the status.
        f_of: The F that a catch, an F or an effort comes to, given its kind and amount.
    """

    change: Callable[[Array], Array]
    f_of: Callable[[str, Array], Array]


@attrs.frozen(kw_only=True, eq=False)
class Status:
    """An estimator's view of the stock, in arrays by replicate. NaN means no estimate.

    Attributes:
        ssb: SSB in the year of the advice, in tonnes. With `relative`, over its unfished level.
        biomass: Biomass on 1 January of that year.
        f: The latest F.
        catch_at: The catch that a given F would take in the year of the advice.
        reference: For a reference point's name, its "f" and "ssb".
        ssb_after: SSB in the year after, if a given F were kept up.
        relative: Whether the estimator cannot tell the size of the stock in tonnes.
        failed: Where the estimate is missing, or a fallback.
        details: Other estimates, to go with the advice.
    """

    ssb: Array
    biomass: Array
    f: Array
    catch_at: Callable[[Array], Array]
    reference: Callable[[str], Mapping[str, Any]]
    ssb_after: Callable[[Array], Array] = _no_forecast
    relative: bool = False
    failed: Any = False
    details: Mapping[str, Any] = attrs.Factory(dict)
    _late: LateSpawning | None = attrs.field(default=None, alias="_late", repr=False)

    def reference_f(self, name: str) -> Any:
        """F at a named reference point, or 1 for "absolute"."""
        return 1.0 if name == "absolute" else self.reference(name)["f"]

    def reference_ssb(self, name: str) -> Any:
        """SSB at a named reference point, or 1 for "absolute"."""
        if name == "absolute" and self.relative:
            raise InputError(
                'this estimator gives no SSB in tonnes. Set ssb_reference to "virgin" or "spr40".'
            )
        return 1.0 if name == "absolute" else self.reference(name)["ssb"]

    def quota(self, f: Any) -> Array:
        """`catch_at`, and NaN where `f` cannot be used."""
        f = by_replicate("f", f, np.size(self.ssb))
        return np.where(usable(f), self.catch_at(np.where(usable(f), f, 0)), np.nan)


def believed_reference(data: Observations, name: str) -> Mapping[str, Array]:
    """A reference point of the manager's stock.

    Where it has none, real advice is refused. A simulation gets NaN, and is told why once.
    """
    point = reference_point(data.stock, reference_name(name))
    missing = np.isnan(point["f"])
    if missing.any():
        problem = (
            f"the believed stock has no '{name}' reference point: {point['note'][missing][0]}. "
            'Set the rule\'s f_reference and ssb_reference to another, such as "spr40", or '
            'to "absolute".'
        )
        if data._real:
            raise InputError(problem)
        if (believed_reference, name) not in data.memory:
            data.memory[believed_reference, name] = "noticed"
            warnings.warn(f"A rule's advice is counted as failed, as {problem}", Notice, 1)
    return point


@attrs.frozen(kw_only=True)
class Estimator(Component):
    """Write `estimate(data)`."""

    @abc.abstractmethod
    def estimate(self, data: Observations) -> Status:
        """The status of the stock in `data.year`, for all replicates at once."""


@attrs.frozen(kw_only=True)
class HarvestControlRule(Component):
    """Write `advise(status)`."""

    @abc.abstractmethod
    def advise(self, status: Status) -> Advice:
        """A quota, or an F that the estimator's forecast turns into one."""


@attrs.frozen(kw_only=True)
class AssessedProcedure(ManagementProcedure):
    """Estimate the status, apply the rule, and forecast the quota that takes the rule's F.

    Where fishing begins before spawning, the rule is given the SSB that its own advice leaves.
    """

    estimator: Estimator
    rule: HarvestControlRule

    def advise(self, data: Observations) -> Advice:
        status = self.estimator.estimate(data)
        if not isinstance(status, Status):
            raise InputError(f"estimate must return an mse.Status, not {type(status).__name__}")
        status = attrs.evolve(status, ssb=by_replicate("ssb", status.ssb, data.replicates))
        if status._late:
            status, advice = _consistent(self.rule, status, status._late)
        else:
            advice = require_advice(self.rule.advise(status))
        size = "estimated_spr" if status.relative else "estimated_ssb"
        details = {size: status.ssb, "estimated_f": status.f, **status.details, **advice.details}
        failed = np.logical_or(advice.failed, status.failed)
        if advice.f is None:
            return attrs.evolve(advice, details=details, failed=failed)
        _require_total(advice, "a forecast cannot turn an F for each fleet into quotas")
        details["rule_f"] = advice.f
        quota = status.quota(advice.f)
        return attrs.evolve(advice, f=None, catch=quota, details=details, failed=failed)


def _require_total(advice: Advice, reason: str) -> None:
    if isinstance(getattr(advice, advice.kind), Mapping):
        raise InputError(
            f"{reason}. Let the rule advise a total, and share it by implementation.allocation."
        )


def _consistent(
    rule: HarvestControlRule, status: Status, late: LateSpawning
) -> tuple[Status, Advice]:
    """Solve F = rule(SSB(F)). Where the rule jumps past it, F leaves the SSB of the jump."""
    zero = np.zeros(len(status.ssb))

    def ask(f: Array) -> tuple[Status, Advice, Array]:
        seen = attrs.evolve(status, ssb=status.ssb * late.change(f))
        advice = require_advice(rule.advise(seen))
        _require_total(advice, "the rule is solved with the SSB that its advice leaves")
        if advice.kind == "landings":
            raise InputError("where fishing precedes spawning, a rule cannot advise on landings")
        return seen, advice, by_replicate(advice.kind, getattr(advice, advice.kind), len(zero))

    def wanted(advice: Advice, amount: Array) -> Array:
        return late.f_of(advice.kind, np.where(usable(amount), amount, 0))

    def excess(f: Array) -> Array:
        return wanted(*ask(f)[1:]) - f

    high = excess(zero)
    for _ in range(MOST_DOUBLINGS):  # only a rule that fishes harder on a smaller stock needs any
        gap = excess(high)
        if not (gap > 0).any():
            break
        high = np.where(gap > 0, 2 * high, high)
    f = np.where(gap < 0, find_root(excess, zero, high, gap < 0), high)
    seen, advice, amount = ask(f)
    asked = wanted(advice, amount)
    jumped = usable(amount) & (abs(asked - f) > 1e-8)
    if jumped.any():
        exact = status.quota(f) if advice.kind == "catch" else f * ratio(amount, asked)
        changes: dict[str, Any] = {advice.kind: np.where(jumped, exact, amount)}
        advice = attrs.evolve(advice, **changes)
    return seen, attrs.evolve(advice, failed=np.logical_or(advice.failed, gap > 0))
