"""Statistics, numbers and lists as a reader meets them."""

import math
import re
import textwrap
from collections.abc import Collection, Iterable, Mapping
from contextvars import ContextVar
from typing import Any

from mse.analysis.equilibria.references import multiple_of_reference
from mse.performance.on_request import in_words, users_own
from mse.population import units

LABELS = {
    "prob1": "Mean risk",
    "prob2": "Risk ever",
    "prob3": "Worst-year risk",
    "kobe_green": "Kobe green",
    "catch": "Catch (t)",
    "landings": "Landings (t)",
    "catch_variation": "Catch variation",
    "ssb": "SSB (t)",
    "f": "F (per year)",
    "ssb_over_bmsy": "SSB / BMSY",
    "f_over_fmsy": "F / FMSY",
    "landings_over_msy": "Landings / MSY",
    "capped": "Capped years",
    "failed": "Failed years",
}
SHARES = ("prob1", "prob2", "prob3", "kobe_green", "catch_variation", "capped", "failed")
TONNES = ("catch", "landings", "ssb")
_PHRASES = {
    "prob1": "mean risk of SSB below Blim",
    "prob2": "risk of SSB ever falling below Blim",
    "prob3": "worst-year risk of SSB below Blim",
    "kobe_green": "share of years in the Kobe green",
    "catch_variation": "variation in catch",
    "ssb": "SSB",
    "f": "F",
    "ssb_over_bmsy": "SSB / BMSY",
    "f_over_fmsy": "F / FMSY",
    "landings_over_msy": "landings / MSY",
    "capped": "share of capped years",
    "failed": "share of failed years",
}
MISSING = "–"
# Unicode's isolates set off a user's name in a sentence, until the page or the terminal styles it.
_OPEN, _CLOSE = "\u2068", "\u2069"
NAME = re.compile(f"{_OPEN}(.*?){_CLOSE}", re.DOTALL)
_USERS_OWN: ContextVar[Collection[str]] = ContextVar("users_own", default=())
_UNITS: ContextVar[Mapping[str, str]] = ContextVar("units", default=units.USUAL)


def speak_of(record: Mapping[str, Any]) -> None:
    """From now on, statistics are those of this run: a user's "median_catch" is not ours."""
    _USERS_OWN.set(users_own(record["scenario"].get("statistics", {})))
    own = record["scenario"].get("stock", {}).get("units")
    _UNITS.set(own if isinstance(own, Mapping) else units.USUAL)


def heading(usual: str) -> str:
    """One such as "SSB (t)", in the units of this run's stock."""
    return units.heading(usual, _UNITS.get())


def _on_request(statistic: str) -> tuple[str, str]:
    """The phrase and the unit of a statistic that is not in every run. A user's has neither."""
    ours = statistic not in LABELS and statistic not in _USERS_OWN.get()
    return in_words(statistic) if ours else ("", "")


def is_share(statistic: str) -> bool:
    """Whether it is shown in per cent."""
    return statistic in SHARES or _on_request(statistic)[1] == "%"


def unit(statistic: str) -> str:
    """What follows a value that is not a share."""
    is_weight = statistic in TONNES or _on_request(statistic)[1] == "t"
    return f" {units.restated(statistic, 't', _UNITS.get())}" if is_weight else ""


def label(statistic: str) -> str:
    """For a column or an axis. A user's own statistic goes by its name."""
    said, usual = _on_request(statistic)
    said = said[:1].upper() + said[1:] + " (t)" * (usual == "t")
    return heading(LABELS.get(statistic, said)) or statistic


def phrase(statistic: str) -> str:
    """For a sentence."""
    return _PHRASES.get(statistic, _on_request(statistic)[0] or statistic)


def number(value: float, figures: int = 3) -> str:
    """To so many figures, but never rounded within its whole part."""
    if not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{figures - 1}e}"
    return f"{value:,.{max(figures - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def percent(share: float) -> str:
    """A share that is not quite none or all is never shown as 0% or 100%."""
    if not math.isfinite(share):
        return MISSING
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1:
        return ">99.9%"
    return f"{100 * share:.0f}%" if share in (0, 1) else f"{100 * share:,.1f}%"


def value(statistic: str, amount: float) -> str:
    """For a table, whose heading has the unit."""
    return percent(amount) if is_share(statistic) else number(amount)


def quantity(statistic: str, amount: float) -> str:
    """For a sentence, with its unit."""
    return value(statistic, amount) + unit(statistic)


def limit(statistic: str, amount: float) -> str:
    """A number that the user chose, with all of its figures."""
    if is_share(statistic):
        return f"{100 * amount:.10g}%"
    return f"{amount:,.10g}" + unit(statistic)


def error(statistic: str, amount: float, se: float) -> str:
    """A standard error in the unit in which its value is shown, unless it is only rounding."""
    if not se > 1e-9 * abs(amount):
        return ""
    se *= 100 if is_share(statistic) else 1
    return "±" + number(se if se >= 10 else float(f"{se:.0e}"), 1)


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(items: Iterable[str], most: int = 6) -> str:
    """Such as "a, b and c", or "a, b and 5 more"."""
    items = list(items)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def named(*names: str, most: int = 5) -> str:
    """Users' names for a sentence, each marked so that `NAME` finds it."""
    return listing((_OPEN + re.sub(f"[{_OPEN}{_CLOSE}]", "", n) + _CLOSE for n in names), most)


def unmarked(sentence: str) -> str:
    """As plain text, in which a name of several words, as those of a grid are, is quoted."""
    return NAME.sub(lambda name: f'"{name[1]}"' if " " in name[1] else name[1], sentence)


def wrapped(name: str) -> str:
    """A name in lines short enough for a panel's title."""
    return textwrap.fill(name, 30)


def during(record: Mapping[str, Any], period: str) -> str:
    """The years of a period. Those that are not of the calendar are called years."""
    first, last = record["periods"][period]
    if first == last:
        return f"{'year ' * (first < 1000)}{first}"
    return f"{'years ' * (first < 1000)}{first}–{last}"


def blim(record: Mapping[str, Any]) -> str:
    """How Blim is set."""
    if not isinstance(record["blim"], str):
        return limit("ssb", record["blim"])
    factor, name = multiple_of_reference(record["blim"])
    point = {"virgin": "unfished SSB", "msy": "BMSY"}.get(name, f"SSB at {name}")
    return point if factor == 1 else f"{100 * factor:.10g}% of {point}"
