"""The series of which a mean or a quantile can be taken, by name."""

import re
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.performance.part_series import OF_PARTS, usual_kind
from mse.performance.statistics import SLACK, Outcome, catch_variation, known

DETAILS = "details."


@attrs.frozen
class Series:
    """`values` are by year and replicate, or have one row. `unit` is "t", "%" or blank.

    `part` says what it is of, as ("catch", "fleet", "trawl") does.
    """

    words: str
    unit: str
    values: Callable[[Outcome], Array]
    meaning: str = ""
    part: tuple[str, str, str] | None = None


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


def _quota(outcome: Outcome) -> Array:
    """Be it on catch or on landings."""
    return np.fmax(*(_lookup("advice", kind)(outcome) for kind in ("catch", "landings")))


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


_ONLY_OF_PARTS = {
    "capped": Series("share of years short of the quota", "%", lambda o: o.capped),
    "catch_variation": Series("catch variation", "%", lambda o: catch_variation(o)[None]),
    "catch_share": Series("share of the catch", "%", lambda o: o.catch),
}
_OF_PART = re.compile(rf"(\w+?)(?:_by_({'|'.join(OF_PARTS)}))?\.(.+)", re.DOTALL)


def series_called(name: str) -> Series | None:
    if name.startswith(DETAILS) and (detail := name.removeprefix(DETAILS)):
        return Series(detail, "", _lookup("details", detail), f"the advice's {detail}")
    if found := _OF_PART.fullmatch(name):
        return _of_part(found[1], found[2] or usual_kind(found[1]), found[3])
    return SERIES.get(name) or TOTALS.get(name)


def _of_part(name: str, kind: str, part: str) -> Series | None:
    """A series of the whole stock, worked out as if the part were all of it."""
    whole = SERIES.get(name) or _ONLY_OF_PARTS.get(name)
    if whole is None or name not in OF_PARTS.get(kind, ()):
        return None

    def values(outcome: Outcome) -> Array:
        own = _as_whole(outcome, f"_by_{kind}.{part}")
        if own is None:
            return outcome.ssb[:1] * np.nan
        return own.catch / outcome.catch if name == "catch_share" else whole.values(own)

    where = f" {'in' if kind == 'area' else 'of'} {part}"
    words = f"{whole.words}{where}" if name in SERIES else f"{whole.words}, {part}"
    meaning = whole.meaning and f"{whole.meaning}, for {part}"
    return Series(words, whole.unit, values, meaning, (name, kind, part))


def _as_whole(outcome: Outcome, suffix: str) -> Outcome | None:
    """None in a model that lacks the part."""
    own: dict[str, Any] = {
        name: outcome.parts[name + suffix]
        for name in ("catch", "landings", "f", "capped", "ssb", "ssb0", "biomass")
        if name + suffix in outcome.parts
    }
    if not own or np.isnan(next(iter(own.values()))).all():
        return None
    return attrs.evolve(outcome, **own, _catch_before=outcome._parts_before.get("catch" + suffix))
