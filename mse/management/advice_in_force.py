"""The advice in force, and what happens when new advice cannot be used."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import setting
from mse.errors import InputError, explain
from mse.management.advice import KINDS, Advice, amounts, by_replicate, require_advice, usable
from mse.management.data.observations import Observations
from mse.management.data.sources import sealed
from mse.management.procedures import ManagementProcedure
from mse.population.definition import StockDefinition
from mse.population.parts.gear import DISPLACE, checked_gear
from mse.population.parts.structure import in_fleet_order


@attrs.frozen(kw_only=True, eq=False)
class AdviceInForce:
    """Each replicate has one of a quota, an F and an effort in force. The others are NaN.

    `landings` is None while no replicate has such a quota. So is `by_fleet`, which has each
    fleet's part of whatever is in force, by fleet and replicate, and NaN under a total.
    """

    catch: Array
    f: Array
    effort: Array
    failed: Array
    details: dict[str, Array] = attrs.Factory(dict)
    landings: Array | None = None
    by_fleet: Array | None = None
    gear: Mapping[str, Any] = attrs.Factory(dict)

    @classmethod
    def quota(cls, catch: Array) -> "AdviceInForce":
        none, failed = sealed(np.full(len(catch), np.nan)), np.zeros(len(catch), dtype=bool)
        return cls(catch=sealed(np.array(catch, dtype=float)), f=none, effort=none, failed=failed)

    @property
    def tonnes(self) -> Array:
        """The quota, be it on catch or on landings."""
        return self.catch if self.landings is None else sealed(np.fmax(self.catch, self.landings))

    def kinds(self) -> dict[str, Array]:
        """Where each kind of advice is in force, if it is anywhere."""
        kinds = KINDS if self.landings is None else (*KINDS, "landings")
        where = {kind: ~np.isnan(getattr(self, kind)) for kind in kinds}
        return {kind: there for kind, there in where.items() if there.any()}

    def extras(self) -> dict[str, Array]:
        """Those of `landings`, `catch_by_fleet` and the like that are in force anywhere."""
        extras = {} if self.landings is None else {"landings": self.landings}
        if self.by_fleet is not None:
            for kind, there in self.kinds().items():
                if (there & ~np.isnan(self.by_fleet[0])).any():
                    extras[f"{kind}_by_fleet"] = np.where(there, self.by_fleet, np.nan)
        return extras

    def continued(self) -> "AdviceInForce":
        """The same advice in a year without a decision. One that failed counts until the next."""
        return attrs.evolve(self, details={}) if self.details else self

    def updated(self, advice: Advice, stock: StockDefinition) -> "AdviceInForce":
        """The new advice, except where it is NaN, infinite or negative.

        The amount and the gear stand or fall apart: a size limit outlives a failed assessment.
        """
        kind, count = require_advice(advice).kind, len(self.catch)
        new, each = amounts(advice, count)
        good, none = usable(new), sealed(np.full(count, np.nan))
        values: dict[str, Any] = dict.fromkeys(KINDS, none) | {kind: sealed(new)}
        if each:
            own = np.array(in_fleet_order(kind, each, stock))
            values["by_fleet"] = np.where(advice._only_total, np.nan, own)
        if not good.all():
            values = self._standing_where(~good, values)
        details = {str(key): by_replicate(key, item, count) for key, item in advice.details.items()}
        failed = ~good
        if advice.failed is not False:
            failed |= by_replicate("failed", advice.failed, count) != 0
        if given := setting(advice, "gear"):
            gear, gaps = checked_gear(given, stock, count, self.gear)
            values["gear"] = gear | ({DISPLACE: True} if setting(advice, "displace") else {})
            failed |= gaps
        return AdviceInForce(**values, failed=failed, details=details)

    def _standing_where(self, failed: Array, new: dict[str, Array]) -> dict[str, Array]:
        values = {}
        for name in (*KINDS, "landings", "by_fleet"):
            old = getattr(self, name)
            both = np.where(failed, np.nan if old is None else old, new.get(name, np.nan))
            if name in KINDS or not np.isnan(both).all():
                values[name] = sealed(both)
        return values


def consult(
    name: str,
    procedure: ManagementProcedure,
    data: Observations,
    in_force: AdviceInForce,
    stock: StockDefinition,
) -> AdviceInForce:
    """Ask for advice on the true `stock`. An exception is given the procedure's name and year."""
    try:
        with np.errstate(all="ignore"):  # 0/0 after a collapse is counted as failed advice
            return in_force.updated(procedure.advise(data), stock)
    except InputError as error:
        raise InputError(f"procedure '{name}' in year {data.year}: {error}") from error
    except MemoryError:
        raise
    except Exception as error:
        raise InputError(f"procedure '{name}' in year {data.year}: {explain(error)}") from error
