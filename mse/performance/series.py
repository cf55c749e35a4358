"""The series of which a mean or a quantile can be taken, by name."""

from collections.abc import Callable

import attrs
import numpy as np

from mse.arrays import Array
from mse.performance.statistics import SLACK, Outcome, known

DETAILS = "details."
PARTS = {"catch": "fleet", "landings": "fleet", "f": "fleet", "ssb": "area"}
"""The series that a stock with parts also has for each, as in "catch.trawl"."""


@attrs.frozen
class Series:
    """`values` are by year and replicate, or have one row. `unit` is "t", "%" or blank."""

    words: str
    unit: str
    values: Callable[[Outcome], Array]
    meaning: str = ""


def _lookup(table: str, name: str) -> Callable[[Outcome], Array]:
    return lambda outcome: getattr(outcome, table).get(name, outcome.ssb * np.nan)


def _over(values: Array, yardstick: Array) -> Array:
    """A replicate that ever lacks the reference point has no values."""
    return np.where(np.isnan(yardstick).any(axis=0), np.nan, values / yardstick)


def _changes(values: Array) -> Array:
    """Staying at zero is no change, and leaving it is an infinite one."""
    before, after = values[:-1], values[1:]
    changes = np.where(after == before, 0, abs(after - before) / before)
    return changes if len(changes) else values * np.nan


def _catch_change(outcome: Outcome) -> Array:
    before = [] if outcome._catch_before is None else [outcome._catch_before]
    return _changes(np.vstack([*before, outcome.catch]))


_quota = _lookup("advice", "catch")


def _years_closed(outcome: Outcome) -> Array:
    closed = np.any([advised == 0 for advised in outcome.advice.values()], axis=0)
    return np.asarray(closed.sum(axis=0, keepdims=True))


def _years_until(outcome: Outcome, level: Array) -> Array:
    waiting = np.logical_and.accumulate(outcome.ssb < level * (1 - SLACK), axis=0)
    return known(waiting, level).sum(axis=0, keepdims=True)


def _kobe_red(outcome: Outcome) -> Array:
    red = (outcome.ssb < outcome.bmsy * (1 - SLACK)) & (outcome.f > outcome.fmsy * (1 + SLACK))
    return known(red, outcome.fmsy).mean(axis=0, keepdims=True)


def _below_trigger(outcome: Outcome) -> Array:
    levels = _lookup("details", "trigger_ratio")(outcome)
    return np.asarray((levels < 1).sum(axis=0) / (~np.isnan(levels)).sum(axis=0))[None]


SERIES = {
    "catch": Series("catch", "t", lambda o: o.catch),
    "landings": Series("landings", "t", lambda o: o.landings),
    "quota": Series("quota", "t", _quota),
    "ssb": Series("SSB", "t", lambda o: o.ssb),
    "biomass": Series("biomass", "t", lambda o: o.biomass),
    "recruits": Series("recruits", "", lambda o: o.recruits),
    "f": Series("F", "", lambda o: o.f),
    "ssb_over_bmsy": Series("SSB / BMSY", "", lambda o: _over(o.ssb, o.bmsy)),
    "ssb_over_ssb0": Series("SSB / unfished SSB", "", lambda o: _over(o.ssb, o.ssb0)),
    "ssb_over_blim": Series("SSB / Blim", "", lambda o: _over(o.ssb, o.blim)),
    "f_over_fmsy": Series("F / FMSY", "", lambda o: _over(o.f, o.fmsy)),
    "landings_over_msy": Series("landings / MSY", "", lambda o: _over(o.landings, o.msy)),
    "catch_change": Series(
        "yearly change in catch", "%", _catch_change, "|catch / last year's catch - 1|"
    ),
    "quota_change": Series(
        "yearly change in quota",
        "%",
        lambda o: _changes(_quota(o)),
        "|quota / last year's quota - 1|, without the step into the period",
    ),
}
TOTALS = {
    "years_closed": Series(
        "years closed", "", _years_closed, "the number of years in which the advice is zero"
    ),
    "years_to_recovery": Series(
        "years to recovery",
        "",
        lambda o: _years_until(o, o.blim),
        "the years until SSB first reaches Blim, or all of the period's if it never does",
    ),
    "years_to_bmsy": Series(
        "years to BMSY",
        "",
        lambda o: _years_until(o, o.bmsy),
        "the years until SSB first reaches BMSY, or all of the period's if it never does",
    ),
    "kobe_red": Series(
        "share of years in the Kobe red",
        "%",
        _kobe_red,
        "the share of years with SSB below BMSY and F above FMSY",
    ),
    "below_trigger": Series(
        "share of decisions below the trigger",
        "%",
        _below_trigger,
        "the share of decisions in which the rule saw the stock below its trigger",
    ),
}
"""Those with one number for each replicate."""


def series_called(name: str) -> Series | None:
    whole, _, part = name.partition(".")
    if part and name.startswith(DETAILS):
        return Series(part, "", _lookup("details", part), f"the advice's {part}")
    if part and whole in PARTS:
        words = f"{SERIES[whole].words} {'in' if PARTS[whole] == 'area' else 'of'} {part}"
        return Series(words, SERIES[whole].unit, _lookup("parts", name))
    return SERIES.get(name) or TOTALS.get(name)
