"""Statistics that a run works out only when it is asked to: means and quantiles of any series."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Bounds, FieldError
from mse.errors import nearest
from mse.performance.series import SERIES, TOTALS, Series, series_called
from mse.performance.statistics import BUILT_IN, SHARES, Outcome, Statistic

_QUANTILE = re.compile(r"(?:median|p([0-9]{1,2}(?:\.[0-9]+)?))_(.+)", re.DOTALL)


@attrs.frozen(kw_only=True)
class Quantile(Statistic):
    """A quantile of a series, over all the years and replicates of a period together.

    For a series of your own, write `values(outcome)` in a subclass and leave out `series`.

    Attributes:
        series: Such as "catch", "ssb", "f", "quota", "catch.trawl" or "details.rule_f".
        q: The share of values that lie below it. The median by default.
    """

    series: str = ""
    q: Annotated[float, Bounds(above=0, below=1)] = 0.5

    def validate(self) -> None:
        if type(self).values is Quantile.values:
            _series(self.series)

    def values(self, outcome: Outcome) -> Array:
        """The values to pool, by year and replicate. NaN is left out."""
        return _series(self.series).values(outcome)

    def explanation(self) -> str:
        if type(self) is not Quantile:
            return super().explanation()
        found, over = _series(self.series), "years and " * (self.series not in TOTALS)
        what = found.meaning or found.words + " in tonnes" * (found.unit == "t")
        return f"The {_rank(self.q)}, over {over}replicates, of {what}."


@attrs.frozen(kw_only=True)
class _Mean(Statistic):
    series: str

    def values(self, outcome: Outcome) -> Array:
        values = _series(self.series).values(outcome)
        return np.asarray(np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0))

    def explanation(self) -> str:
        found = _series(self.series)
        return f"The mean of {found.meaning or found.words + ' in tonnes' * (found.unit == 't')}."


def _series(name: str) -> Series:
    if found := series_called(name):
        return found
    raise FieldError("series", f"there is no series '{name}'. {nearest(name, SERIES | TOTALS)}")


def series_of(statistic: Statistic | None) -> Series | None:
    """That of which one of ours is the mean or a quantile."""
    return series_called(statistic.series) if isinstance(statistic, Quantile | _Mean) else None


def statistic_called(name: Any) -> Quantile | _Mean | None:
    """A series' own name is its mean, "median_catch" its median, and "p5_ssb" a percentile."""
    if not isinstance(name, str):
        return None
    if series_called(name):
        return _Mean(series=name)
    parts = _QUANTILE.fullmatch(name)
    if parts and series_called(parts[2]) and (percent := float(parts[1] or 50)):
        return Quantile(series=parts[2], q=percent / 100)
    return None


def resolved(statistics: Mapping[str, Statistic | str]) -> dict[str, Statistic]:
    """Those of every run, and a scenario's `statistics`, in which a name stands for one of ours."""
    found = dict(BUILT_IN)
    for label, each in statistics.items():
        statistic = BUILT_IN.get(each, statistic_called(each)) if isinstance(each, str) else each
        if statistic is None:
            raise FieldError(f"statistics.{label}", no_statistic(str(each), BUILT_IN))
        found[label] = statistic
    return found


def no_statistic(name: str, run: Iterable[str]) -> str:
    """Why this name is not among those that are `run`."""
    if statistic_called(name):
        return (
            f"{name} is worked out only on request. Name it in the scenario's objectives or "
            f'as statistics = ["{name}"], and run that.'
        )
    usual = dict.fromkeys([*run, *TOTALS, *(f"median_{each}" for each in SERIES)])
    return f"there is no statistic '{name}'. {nearest(name, usual)}"


def in_words(name: str) -> tuple[str, str]:
    """The phrase and the unit of such a statistic, and blanks for any other name."""
    statistic = statistic_called(name)
    if statistic is None:
        return "", ""
    found = _series(statistic.series)
    rank = f"{_rank(statistic.q)} " if isinstance(statistic, Quantile) else ""
    return rank + "of " * rank.endswith("percentile ") + found.words, found.unit


def _rank(q: float) -> str:
    if q == 0.5:
        return "median"
    number = f"{100 * q:.10g}"
    ending = {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th")
    return f"{number}{'th' if number[-2:-1] in ('1', '.') else ending} percentile"


def quantiles_among(statistics: Mapping[str, Statistic]) -> dict[str, float]:
    return {name: each.q for name, each in statistics.items() if isinstance(each, Quantile)}


def users_own(statistics: Mapping[str, Any]) -> set[str]:
    """The names in a scenario's `statistics` that do more than ask for one of ours by its name."""
    return {name for name, each in statistics.items() if not isinstance(each, str) or each != name}


def is_probability(name: str, own: Iterable[str] = ()) -> bool:
    shares = (*SHARES, "kobe_red", "below_trigger", "catch_share")
    found = series_called(name)
    return name not in own and (found.part[0] if found and found.part else name) in shares
