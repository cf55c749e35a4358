"""The base of all management procedures, and those that need no data."""

import abc
import functools
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal

import attrs

from mse.component import Component, Count, NonNegative, Whole, added, setting
from mse.component.annotations import BY_NAME
from mse.errors import InputError
from mse.management.advice import Advice, require_advice
from mse.management.data.observations import Observations
from mse.management.quota_limits import QuotaLimits
from mse.management.real_advice import Replay

Method = Callable[[Any, Observations], Advice]


@attrs.frozen(kw_only=True)
class ManagementProcedure(Component):
    """Write `advise(data)`.

    Whoever calls it gets advice within `limits`. Given a table of real data, it sees them
    under its own `lag`, and with the memory that its earlier years would have left.

    Attributes:
        lag: Advice for year Y sees data through Y − `lag`.
        interval: Years for which each piece of advice stands.
        advice_years: The only years for which there is new advice, in place of `interval`.
        limits: On the quota and on its change.
    """

    lag: Whole = 1
    interval: Count = 1
    limits: QuotaLimits | None = None
    advice_years: tuple[int, ...] | None = added()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if getattr(cls.advise, "__wrapped__", cls.advise) is not cls._as_written:
            cls._as_written = cls.advise  # also lets attrs find it, and mend its `super()`
            cls.advise = _completed(cls.advise)  # type: ignore[method-assign,assignment]

    @abc.abstractmethod
    def advise(self, data: Observations) -> Advice:
        """Advice for `data.year`, for all replicates at once."""

    _as_written: ClassVar[Any] = advise


def _completed(method: Method) -> Method:
    """Add what the base class promises, so that no way of asking for advice can miss it."""

    @functools.wraps(method)
    def advise(self: ManagementProcedure, data: Observations) -> Advice:
        if type(self)._as_written is not method:  # reached through super()
            return method(self, data)
        if hasattr(data, "columns"):
            raise InputError("advise takes Observations. Give mse.Observations.from_table(frame).")
        if getattr(data, "_case", None) is not None:
            return Replay(data._case, self).new_decision()  # type: ignore[arg-type]
        advice = method(self, data)
        if isinstance(self.limits, QuotaLimits):
            return self.limits.apply(require_advice(advice), data)
        return advice

    return advise


@attrs.frozen(kw_only=True)
class ConstantF(ManagementProcedure):
    """The same fishing mortality in every year, in total or for each fleet by name."""

    f: Annotated[NonNegative, BY_NAME]

    def advise(self, data: Observations) -> Advice:
        return Advice(f=self.f)


@attrs.frozen(kw_only=True)
class ConstantEffort(ManagementProcedure):
    """The same effort in every year, in total or by fleet. At 1 it is the history's last."""

    effort: Annotated[NonNegative, BY_NAME] = 1.0

    def advise(self, data: Observations) -> Advice:
        return Advice(effort=self.effort)


@attrs.frozen(kw_only=True)
class ConstantCatch(ManagementProcedure):
    """The same quota, in tonnes, in every year.

    Attributes:
        catch: In total, or for each fleet by name.
        on: With "landings", discards do not count against it.
    """

    catch: Annotated[NonNegative, BY_NAME]
    on: Literal["catch", "landings"] = added("catch")

    def advise(self, data: Observations) -> Advice:
        return Advice(**{setting(self, "on"): self.catch})
