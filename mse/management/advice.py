"""What a procedure returns."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import added, setting
from mse.errors import InputError

KINDS = ("catch", "f", "effort")
QUOTAS = ("catch", "landings")


@attrs.frozen(kw_only=True, eq=False)
class Advice:
    """One of a quota, an F or an effort: a number, or an array by replicate.

    For a stock with fleets it may be a dict, with such a value for each fleet.

    Attributes:
        catch: A quota in tonnes, on landings plus the discards that die.
        f: Fishing mortality per year.
        effort: Effort over that of the last year of the history.
        details: The numbers behind the decision, by name. They are saved with the results.
        failed: Where the advice is a fallback, such as after a failed fit. It is followed,
            and counted. Advice that is NaN, infinite or negative is counted without this.
        landings: A quota in tonnes that discards do not count against.
        gear: Values of the fishery by path, such as {"retention.l50": 35}, until the next advice.
        displace: Whether the effort that `gear` shuts out goes to what stays open.
    """

    catch: Any = None
    f: Any = None
    effort: Any = None
    details: Mapping[str, Any] = attrs.Factory(dict)
    failed: Any = False
    landings: Any = added()
    gear: Mapping[str, Any] | None = added()
    displace: bool = added(False)
    # Where values by fleet state only their sum, to be shared out as any total quota is.
    _only_total: Any = attrs.field(default=False, alias="_only_total", repr=False)

    def __attrs_post_init__(self) -> None:
        given = (self.catch, self.f, self.effort, setting(self, "landings"))
        if sum(value is not None for value in given) != 1:
            raise InputError("Advice takes exactly one of catch=, f= and effort=, or landings=")
        if not isinstance(setting(self, "gear"), Mapping | None):
            raise InputError('gear takes a dict of paths and values, such as {"retention.l50": 35}')

    @property
    def kind(self) -> str:
        """Which of catch, f, effort and landings is advised."""
        return next((kind for kind in KINDS if getattr(self, kind) is not None), "landings")


def require_advice(value: Any) -> Advice:
    """What a user's method returned, if it is advice."""
    if not isinstance(value, Advice):
        raise InputError(f"advise must return an mse.Advice, not {type(value).__name__}")
    return value


def usable(values: Array) -> Array:
    """Where advice is neither NaN, infinite nor negative."""
    return (values >= 0) & (values < np.inf)


def by_replicate(name: str, value: Any, replicates: int) -> Array:
    """A part of the advice, as a new array with a number for each replicate."""
    try:
        return np.full(replicates, np.asarray(value, dtype=float))
    except (TypeError, ValueError):
        found = f"shape {value.shape}" if hasattr(value, "shape") else repr(value)
        raise InputError(
            f"the advice's {name} must be a number, or one for each of the "
            f"{replicates} replicates in the block, not {found}"
        ) from None


def amounts(advice: Advice, replicates: int) -> tuple[Array, dict[str, Array]]:
    """What is advised in total, and for each fleet that is named.

    The total of efforts is their mean. It cannot be used where any fleet's value cannot.
    """
    kind = advice.kind
    given = getattr(advice, kind)
    if not isinstance(given, Mapping):
        return by_replicate(kind, given, replicates), {}
    if not given:
        raise InputError(f"the advice's {kind} names no fleet")
    each = {name: by_replicate(f"{kind}.{name}", own, replicates) for name, own in given.items()}
    rows = np.array(list(each.values()))
    total = np.where(usable(rows), rows, np.nan).sum(axis=0)
    return total / len(rows) if kind == "effort" else total, each


def with_total(advice: Advice, total: Array, **changes: Any) -> Advice:
    """The same advice for another total. Any fleets keep their shares of it."""
    before, each = amounts(advice, len(total))
    unshared = (before == 0) & (total > 0)
    if not each or unshared.all():
        return attrs.evolve(advice, **{advice.kind: total}, **changes)  # type: ignore[arg-type]
    factor = np.divide(total, before, out=np.ones(len(total)), where=before > 0)
    each = {name: np.where(unshared, total / len(each), own * factor) for name, own in each.items()}
    changes |= {advice.kind: each, "_only_total": unshared | advice._only_total}
    return attrs.evolve(advice, **changes)
