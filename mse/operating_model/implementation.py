"""Implementation error: from the advice to the fishing that really happens."""

import warnings
from collections.abc import Collection, Mapping
from typing import Annotated, Any, ClassVar, NamedTuple

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import (
    Bounds,
    Component,
    FieldError,
    NonNegative,
    Parameter,
    Proportion,
    added,
    setting,
)
from mse.component.annotations import BY_NAME
from mse.errors import Notice
from mse.management.advice import QUOTAS
from mse.management.advice_in_force import AdviceInForce
from mse.operating_model.banking import BankAndBorrow
from mse.operating_model.effort import (
    effort_for_f,
    effort_in,
    flagged,
    for_quota,
    last_fished,
    less_the_shut_out,
    require_scale,
)
from mse.population.definition import StockDefinition
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year
from mse.population.parts.structure import in_fleet_order, scaled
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
        allocation: Each fleet's share of a total quota, by weight. The shares are scaled to add
            up to 1. Without them, fleets keep their shares of F.
    """

    _role: ClassVar[str] = "implementation"

    bias: Annotated[Parameter, Bounds(at_least=-1)] = 0.0
    cv: NonNegative = 0.0
    max_effort_increase: NonNegative | None = None
    max_effort_decrease: Proportion | None = None
    banking: BankAndBorrow | None = added()
    allocation: Annotated[NonNegative, BY_NAME] | None = added()

    def fish(
        self,
        population: Population,
        advice: AdviceInForce,
        streams: Streams,
        *,
        unit_f: Array,
        max_f: float,
    ) -> Year:
        """Fish for a year under the advice. `unit_f` is the F of an effort of 1, by any fleets."""
        orders = orders_under(self, population, advice, streams)
        kind, amount, _ = orders[0]
        unlimited = self.max_effort_increase is self.max_effort_decrease is None
        if len(orders) == 1 and unlimited and kind in QUOTAS:
            year = population.fish(**{kind: amount}, max_f=max_f)
            return less_the_shut_out(year) if advice.gear else year
        effort: Any = 0.0
        capped: Any = False
        for kind, amount, there in orders:
            if kind in QUOTAS:
                least, most = within_reach(self, population.past, by_fleet=amount.ndim == 2)
                most = np.maximum(np.minimum(most, max_f), least)
                own, missed = for_quota(population, kind, amount, least, most)
            else:
                own = stated_effort(population, kind, amount, unit_f, advice.gear)
                own = np.clip(own, *within_reach(self, population.past, by_fleet=own.ndim == 2))
                missed = np.zeros(own.shape, dtype=bool)
            if population.schedule.fleets and own.ndim == 1:
                own = population.schedule.shares * own
                missed = missed & (population.schedule.shares > 0)
            effort, capped = np.where(there, own, effort), np.where(there, missed, capped)
        year = population.fish(effort=effort)
        year = less_the_shut_out(year) if advice.gear else year
        return flagged(year, capped) if capped.any() else year


class Order(NamedTuple):
    """What the fleets set out to do in the replicates `there`: in total, or each its own."""

    kind: str
    amount: Array
    there: Array


def orders_under(
    model: ImplementationModel, population: Population, advice: AdviceInForce, streams: Streams
) -> list[Order]:
    """The advice, shared out and with its error. Replicates differ only after failed advice."""
    error = 1 + model.bias
    if np.count_nonzero(model.cv):
        error = error * lognormal(streams.normal(year=population.year), model.cv)
    orders, shares = [], allocated(model, population.stock)
    for kind, there in advice.kinds().items():
        amount = getattr(advice, kind)
        if shares is not None and kind in QUOTAS:
            amount = amount * shares
        each = [(amount, there)]
        if advice.by_fleet is not None:
            apart = ~np.isnan(advice.by_fleet[0])
            each = [(amount, there & ~apart), (advice.by_fleet, there & apart)]
        orders += [Order(kind, np.where(at, own * error, 0), at) for own, at in each if at.any()]
    return orders


def allocated(model: ImplementationModel, stock: StockDefinition) -> Array | None:
    """The shares of a quota by fleet and replicate, if the model has any."""
    given, path = setting(model, "allocation"), "implementation.allocation"
    if given is None:
        return None
    if not isinstance(given, Mapping) or any(isinstance(own, Mapping) for own in given.values()):
        raise FieldError(path, "takes a share for each fleet, such as { trawl = 0.6, net = 0.4 }")
    return scaled(in_fleet_order(path, given, stock), path, "share")


def stated_effort(
    population: Population, kind: str, amount: Array, unit: Array, gear: Mapping[str, Any]
) -> Array:
    """That of advice on F or on effort."""
    if kind == "f":
        return effort_for_f(population, amount, gear)
    require_scale(population, amount, unit)
    return amount * unit


def within_reach(
    model: ImplementationModel, past: list[Year], *, by_fleet: bool
) -> tuple[Any, Any]:
    """The least and the most effort of the year that follows the `past`."""
    least, most = 0.0, np.inf
    if model.max_effort_decrease is not None:
        least = effort_in(past[-1], by_fleet=by_fleet) * (1 - model.max_effort_decrease)
    if model.max_effort_increase is not None:
        most = last_fished(past, by_fleet=by_fleet) * (1 + model.max_effort_increase)
    return least, most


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
