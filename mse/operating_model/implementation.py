"""Implementation error: from the advice to the fishing that really happens."""

import warnings
from collections.abc import Collection
from typing import Annotated, ClassVar

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Bounds, Component, NonNegative, Parameter, Proportion, added
from mse.errors import InputError, Notice
from mse.management.advice_in_force import AdviceInForce
from mse.operating_model.banking import BankAndBorrow
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year
from mse.streams import Streams, lognormal


@attrs.frozen(kw_only=True)
class ImplementationModel(Component):
    """How advice is followed. Effort is proportional to F.

    A year in which a limit on effort keeps the catch from the quota is flagged in `capped`.

    Attributes:
        bias: The mean excess over the quota, F or effort: 0.1 is 10% more than advised.
        cv: Of the lognormal error about that mean.
        max_effort_increase: The most by which the fleet can raise its effort in a year, as a
            share of that of the last year in which it fished.
        max_effort_decrease: The most by which it cuts last year's effort, whatever the advice.
        banking: Transfers of quota between years. They come before `bias` and `cv`.
    """

    _role: ClassVar[str] = "implementation"

    bias: Annotated[Parameter, Bounds(at_least=-1)] = 0.0
    cv: NonNegative = 0.0
    max_effort_increase: NonNegative | None = None
    max_effort_decrease: Proportion | None = None
    banking: BankAndBorrow | None = added()

    def fish(
        self,
        population: Population,
        advice: AdviceInForce,
        streams: Streams,
        *,
        unit_f: Array,
        max_f: float,
    ) -> Year:
        """Fish for a year under the advice. `unit_f` is the F of an effort of 1."""
        error = 1 + self.bias
        if np.any(self.cv):
            error = error * lognormal(streams.normal(year=population.year), self.cv)
        by_quota = ~np.isnan(advice.catch)
        if by_quota.all() and self.max_effort_increase is self.max_effort_decrease is None:
            return population.fish(catch=advice.catch * error, max_f=max_f)
        if ((advice.effort > 0) & (unit_f == 0)).any():
            raise InputError("effort is relative to the last year of the history, which has no F")
        f = np.where(np.isnan(advice.f), advice.effort * unit_f, advice.f) * error
        if not by_quota.any():
            return population.fish(f=self._within_reach(f, population.past))
        quota = np.nan_to_num(advice.catch) * error
        fishing = population.trial(catch=quota, max_f=max_f)
        f = self._within_reach(np.where(by_quota, fishing.f, f), population.past)
        limited = ~np.isclose(f, fishing.f, rtol=1e-9, atol=0)
        return attrs.evolve(population.fish(f=f), capped=by_quota & (fishing.capped | limited))

    def _within_reach(self, f: Array, past: list[Year]) -> Array:
        if self.max_effort_increase is not None:
            f = np.minimum(f, _last_fished(past) * (1 + self.max_effort_increase))
        if self.max_effort_decrease is not None:
            f = np.maximum(f, past[-1].f * (1 - self.max_effort_decrease))
        return f


def note_catch_bias(catch_bias: Parameter, bias: Parameter, varied: Collection[str]) -> None:
    """Under-reporting that takes no extra fish looks safe. `varied` paths are drawn or vary."""
    hidden = np.any(catch_bias < 0) or "observation.catch_bias" in varied
    if hidden and not (np.any(bias > 0) or "implementation.bias" in varied):
        message = (
            "observation.catch_bias changes only the catch that is reported: the fleet still takes "
            "the quota and no more. For fish that are caught over the quota and not reported, also "
            "set implementation.bias = 1 / (1 + catch_bias) - 1, such as 0.25 for -0.2."
        )
        warnings.warn(message, Notice, stacklevel=2)


def _last_fished(past: list[Year]) -> Array:
    """The latest F above zero, so that a closed fishery can reopen. A new one has no limit."""
    f = past[-1].f
    for year in reversed(past):
        f = np.where(f > 0, f, year.f)
        if f.all():
            break
    return np.where(f > 0, f, np.inf)
