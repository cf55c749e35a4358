"""The advice in force, and what happens when new advice cannot be used."""

import attrs
import numpy as np

from mse.arrays import Array
from mse.errors import InputError, explain
from mse.management.advice import KINDS, Advice, by_replicate, require_advice, usable
from mse.management.data.observations import Observations
from mse.management.data.sources import sealed
from mse.management.procedures import ManagementProcedure


@attrs.frozen(kw_only=True, eq=False)
class AdviceInForce:
    """Each replicate has one of a quota, an F and an effort in force. The other two are NaN."""

    catch: Array
    f: Array
    effort: Array
    failed: Array
    details: dict[str, Array] = attrs.Factory(dict)

    @classmethod
    def quota(cls, catch: Array) -> "AdviceInForce":
        none, failed = sealed(np.full(len(catch), np.nan)), np.zeros(len(catch), dtype=bool)
        return cls(catch=sealed(np.array(catch, dtype=float)), f=none, effort=none, failed=failed)

    def continued(self) -> "AdviceInForce":
        """The same advice in a year without a decision. One that failed counts until the next."""
        return AdviceInForce(catch=self.catch, f=self.f, effort=self.effort, failed=self.failed)

    def updated(self, advice: Advice) -> "AdviceInForce":
        """The new advice, except where it is NaN, infinite or negative."""
        kind, count = require_advice(advice).kind, len(self.catch)
        new = by_replicate(kind, getattr(advice, kind), count)
        good = usable(new)
        if good.all():
            values = dict.fromkeys(KINDS, sealed(np.full(count, np.nan))) | {kind: sealed(new)}
        else:
            values = {
                name: sealed(np.where(good, new if name == kind else np.nan, getattr(self, name)))
                for name in KINDS
            }
        details = {str(key): by_replicate(key, item, count) for key, item in advice.details.items()}
        failed = ~good
        if advice.failed is not False:
            failed |= by_replicate("failed", advice.failed, count) != 0
        return AdviceInForce(**values, failed=failed, details=details)


def consult(
    name: str, procedure: ManagementProcedure, data: Observations, in_force: AdviceInForce
) -> AdviceInForce:
    """Ask for advice. An exception is given the procedure's name and the year."""
    try:
        with np.errstate(all="ignore"):  # 0/0 after a collapse is counted as failed advice
            return in_force.updated(procedure.advise(data))
    except InputError as error:
        raise InputError(f"procedure '{name}' in year {data.year}: {error}") from error
    except MemoryError:
        raise
    except Exception as error:
        raise InputError(f"procedure '{name}' in year {data.year}: {explain(error)}") from error
