"""Performance statistics."""

import abc
import inspect
from collections.abc import Callable, Mapping

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import Component

MOSTLY = 0.5  # of years failed, from which the figures say more of the fallback than of the rule
SLACK = 1e-9  # so that a stock held at a reference point counts as being there


@attrs.frozen(kw_only=True, eq=False)
class Outcome:
    """One procedure's series in one model and period, in arrays by year and replicate.

    `fmsy`, `bmsy`, `msy`, `ssb0` and `blim` are each replicate's true values, and NaN where it
    has none.

    Attributes:
        advice: The "catch", "f" and "effort" in force, each NaN where advice is of another kind.
            It has "landings" too where a procedure sets such quotas.
        details: The numbers behind the advice, by name. They are NaN in years without a decision.
        parts: The series of a stock's fleets, areas and groups, by names such as "catch.trawl",
            "ssb.north" and "catch_by_area.north".
    """

    years: Array
    ssb: Array
    biomass: Array
    recruits: Array
    f: Array
    catch: Array
    landings: Array
    capped: Array
    failed: Array
    fmsy: Array
    bmsy: Array
    msy: Array
    ssb0: Array
    blim: Array
    advice: Mapping[str, Array] = attrs.Factory(dict)
    details: Mapping[str, Array] = attrs.Factory(dict)
    parts: Mapping[str, Array] = attrs.Factory(dict)
    _catch_before: Array | None = attrs.field(default=None, alias="_catch_before")
    _parts_before: Mapping[str, Array] = attrs.field(factory=dict, alias="_parts_before")


@attrs.frozen(kw_only=True)
class Statistic(Component):
    """Write `values(outcome)`. The first line of the docstring explains it in the report."""

    @abc.abstractmethod
    def values(self, outcome: Outcome) -> Array:
        """A number for each replicate, of which the statistic is the mean.

        Given rows of them, such as one for each year, it is the greatest of the rows' means.
        An objective that wants more of it reads the least of them, which is then the worst.
        """

    def explanation(self) -> str:
        return _first_line(type(self))


def _first_line(documented: object) -> str:
    return inspect.cleandoc(documented.__doc__ or "").partition("\n")[0]


@attrs.frozen(kw_only=True)
class _BuiltIn(Statistic):
    function: Callable[[Outcome], Array]

    def values(self, outcome: Outcome) -> Array:
        return self.function(outcome)

    def explanation(self) -> str:
        return _first_line(self.function)


def known(values: Array, yardstick: Array) -> Array:
    """NaN for a replicate without the reference point."""
    missing = np.isnan(yardstick)
    return np.where(missing, np.nan, values) if missing.any() else values


def _below_blim(outcome: Outcome) -> Array:
    return known(outcome.ssb < outcome.blim * (1 - SLACK), outcome.blim)


def prob1(outcome: Outcome) -> Array:
    """Probability that SSB is below Blim, as a mean over the years."""
    return _below_blim(outcome).mean(axis=0)


def prob2(outcome: Outcome) -> Array:
    """Probability that SSB falls below Blim at least once."""
    return _below_blim(outcome).max(axis=0)


def prob3(outcome: Outcome) -> Array:
    """Probability that SSB is below Blim, in the worst year."""
    return _below_blim(outcome)


def kobe_green(outcome: Outcome) -> Array:
    """Share of years with SSB at or above BMSY and F at or below FMSY."""
    green = (outcome.ssb >= outcome.bmsy * (1 - SLACK)) & (outcome.f <= outcome.fmsy * (1 + SLACK))
    return known(green, outcome.fmsy).mean(axis=0)


def catch(outcome: Outcome) -> Array:
    """Mean catch in tonnes a year: landings and the discards that die."""
    return outcome.catch.mean(axis=0)


def landings(outcome: Outcome) -> Array:
    """Mean landings in tonnes a year."""
    return outcome.landings.mean(axis=0)


def catch_variation(outcome: Outcome) -> Array:
    """Change in catch from the year before, as a share of the catch."""
    before = outcome.catch[0] if outcome._catch_before is None else outcome._catch_before
    changes = np.diff(outcome.catch, axis=0, prepend=before[None])
    return ratio(abs(changes).sum(axis=0), outcome.catch.sum(axis=0))


def ssb(outcome: Outcome) -> Array:
    """Mean SSB in tonnes."""
    return outcome.ssb.mean(axis=0)


def f(outcome: Outcome) -> Array:
    """Mean fishing mortality per year."""
    return outcome.f.mean(axis=0)


def ssb_over_bmsy(outcome: Outcome) -> Array:
    """Mean of SSB over BMSY."""
    return (outcome.ssb / outcome.bmsy).mean(axis=0)


def f_over_fmsy(outcome: Outcome) -> Array:
    """Mean of F over FMSY."""
    return (outcome.f / outcome.fmsy).mean(axis=0)


def landings_over_msy(outcome: Outcome) -> Array:
    """Mean of landings over MSY."""
    return (outcome.landings / outcome.msy).mean(axis=0)


def capped(outcome: Outcome) -> Array:
    """Share of years in which the quota was missed, at the greatest F or a limit on effort."""
    return outcome.capped.mean(axis=0)


def failed(outcome: Outcome) -> Array:
    """Share of years in which the procedure failed, and earlier advice or a fallback stood."""
    return outcome.failed.mean(axis=0)


BUILT_IN: dict[str, Statistic] = {
    function.__name__: _BuiltIn(function=function)
    for function in (
        *(prob1, prob2, prob3, kobe_green, catch, landings, catch_variation, ssb, f),
        *(ssb_over_bmsy, f_over_fmsy, landings_over_msy, capped, failed),
    )
}
RISKS = ("prob1", "prob2", "prob3")
SHARES = frozenset(each.__name__ for each in (prob1, prob2, prob3, kobe_green, capped, failed))
"""The built-in statistics that are probabilities."""


def reads_least(statistic: str, sign: int) -> bool:
    """Whether the worst of a statistic's rows is the least. `sign` is 1 where more is wanted."""
    return sign > 0 and statistic != "prob3"
