"""Limits on a quota and on its change, for any procedure."""

from typing import ClassVar

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Component, FieldError, NonNegative, Parameter, Proportion
from mse.errors import InputError, nearest
from mse.management.advice import QUOTAS, Advice, amounts, by_replicate, usable, with_total
from mse.management.data.observations import Observations
from mse.management.data.trends import index_series


@attrs.frozen(kw_only=True)
class QuotaLimits(Component):
    """Limits on the change from the last advice, and then on the quota itself.

    A closed fishery could never reopen under a limit on change, so none applies to it.
    Quotas by fleet are limited in their sum, and keep their shares of it.

    Attributes:
        max_increase: As a share of the last advice: 0.2 allows 20% more.
        max_decrease: Likewise.
        lapse_below: The limits on change lapse where `indicator` is below this.
        indicator: The name of one of the advice's details, or "index" for the latest index.
            The built-in rules give "trigger_ratio", the size of the stock over their trigger.
        min_catch: The least quota, in tonnes. It holds even where the rule would close.
        max_catch: The greatest quota, in tonnes.
    """

    _role: ClassVar[str] = "limits"

    max_increase: NonNegative | None = None
    max_decrease: Proportion | None = None
    lapse_below: Parameter | None = None
    indicator: str = "trigger_ratio"
    min_catch: NonNegative | None = None
    max_catch: NonNegative | None = None

    def validate(self) -> None:
        least, most = self.min_catch, self.max_catch
        if least is not None and most is not None and np.any(least > most):
            raise FieldError("min_catch", "must not be above max_catch")
        if self.lapse_below is not None and self.max_increase is self.max_decrease is None:
            raise FieldError("lapse_below", "has no effect without max_increase or max_decrease")

    def apply(self, advice: Advice, data: Observations) -> Advice:
        """The advice within the limits. Advice that cannot be used is never made to look usable."""
        if advice.kind not in QUOTAS:
            raise InputError(f"limits apply to a quota, and this procedure advises {advice.kind}")
        wanted, last = amounts(advice, data.replicates)[0], data.last_advice
        quota = wanted
        if self.max_increase is not None:
            quota = np.minimum(quota, last * (1 + self.max_increase))
        if self.max_decrease is not None:
            quota = np.maximum(quota, last * (1 - self.max_decrease))
        quota = np.where((last == 0) | self._lapsed(advice, data), wanted, quota)
        if self.min_catch is not None or self.max_catch is not None:
            quota = np.clip(quota, self.min_catch, self.max_catch)
        details = {**advice.details, "catch_before_limits": wanted}
        return with_total(advice, np.where(usable(wanted), quota, wanted), details=details)

    def _lapsed(self, advice: Advice, data: Observations) -> Array | bool:
        if self.lapse_below is None:
            return False
        if self.indicator in advice.details:
            level = by_replicate(self.indicator, advice.details[self.indicator], data.replicates)
        elif self.indicator == "index":
            level = index_series(data).latest()
        else:
            hint = nearest(self.indicator, [*advice.details, "index"])
            raise InputError(f"limits.indicator: the advice has no '{self.indicator}'. {hint}")
        return level < self.lapse_below
