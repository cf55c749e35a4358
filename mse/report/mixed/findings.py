"""What the run of a mixed fishery found, and its answer in plain sentences."""

import math
from collections.abc import Iterator
from functools import cached_property

import pandas as pd

from mse.performance.verdicts import CLOSE, FAIL, PASS
from mse.report import words
from mse.report.answer import they
from mse.report.cautions import own_cautions
from mse.report.findings import Findings
from mse.report.words import named
from mse.simulation import MixedResults

_MOST_SAID = 4  # fleets, and procedures that fail in their own ways


class MixedFindings:
    """`places` has each procedure's row of the ranking, the best first."""

    def __init__(self, results: MixedResults) -> None:
        self.results, self.record, self.ranking = results, results.record, results.ranking()
        self.places = {row.procedure: row for row in self.ranking.itertuples()}
        self.by_fleet = results.by_fleet()
        at_sea = (fleet for _, _, fleet, _, statistic in self.means if statistic == "effort")
        self.fleets = list(dict.fromkeys(at_sea))  # without those of the robustness set alone
        self._stocks = {name: Findings(each) for name, each in results.items()}

    def stocks(self) -> Iterator[tuple[str, Findings]]:
        """Each in turn, with the words for statistics set to its own."""
        for name, found in self._stocks.items():
            words.speak_of(found.record)
            yield name, found

    @cached_property
    def means(self) -> dict[tuple[str, str, str, str, str], float]:
        """By procedure, period, fleet, stock and statistic, over the judged models that have it."""
        weight = self.by_fleet["model"].map(self.record["weights"]).astype(float)
        rows = self.by_fleet.assign(weight=weight, value=self.by_fleet["value"] * weight)
        keys = ["procedure", "period", "fleet", "stock", "statistic"]
        sums = rows[weight > 0].groupby(keys, sort=False)[["value", "weight"]].sum()
        return dict((sums["value"] / sums["weight"]).items())

    @cached_property
    def unsound(self) -> set[str]:
        """The procedures whose advice mostly failed for some stock."""
        return {name for _, found in self.stocks() for name in found.unsound}

    def taken(self, key: tuple[str, str, str, str]) -> str:
        """The share of a quota, by procedure, period, fleet and stock."""
        share = self.means.get((*key, "quota_taken"), math.nan)
        return "∞" if share == math.inf else words.percent(round(share, 8))

    def graded(self, verdict: str) -> list[str]:
        return [name for name, row in self.places.items() if row.verdict == verdict]

    def stocks_with(self, verdict: str, procedure: str) -> list[str]:
        return [name for name, each in self._stocks.items() if each.grades[procedure] == verdict]

    def tables(self) -> dict[str, pd.DataFrame]:
        verdicts = [self.results.verdicts(robustness=x).assign(robustness=x) for x in (False, True)]
        return {
            "ranking": self.ranking,
            "verdicts": pd.concat([each for each in verdicts if len(each)] or verdicts[:1]),
            "by_fleet": self.by_fleet,
            "performance": self.results.performance(),
        }


def sentences(found: MixedFindings) -> list[str]:
    """The answer as plain text."""
    return [words.unmarked(each) for each in (*conclusions(found), *cautions(found))]


def conclusions(found: MixedFindings) -> Iterator[str]:
    """The first sentence can stand alone as a headline. Names are marked by `words.named`."""
    passing = [name for name in found.graded(PASS) if name not in found.unsound]
    unjudged = [name for name, each in found.stocks() if not each.limits]
    if len(unjudged) == len(found.results):
        yield "No stock's objectives set a limit, so no procedure passes or fails."
    else:
        yield _headline(found, passing)
        yield from _shortfalls(found)
        if unjudged:
            yield f"No limit is set for {named(*unjudged)}, so nothing there can fail."
    best = next(iter(passing or found.places))
    who = f"Of those that pass, {named(best)} lands the most:" if len(passing) > 1 else ""
    who = who or f"{named(best)}{', the first in rank,' * (not passing)} lands"
    tonnes = words.quantity("landings", found.places[best].landings)
    mean = ", as a mean over models" * (len(found.record["weights"]) > 1)
    yield f"{who} {tonnes} a year of all stocks in {words.during(found.record, 'all')}{mean}."
    yield from _stops(found, best)
    yield from _robustness(found, passing)


def _headline(found: MixedFindings, passing: list[str]) -> str:
    count, what = len(found.places), "every stock's objectives"
    doubt = len(found.graded(FAIL)) + len(passing) < count
    if not passing:
        return f"No procedure {'is yet shown to meet' if doubt else 'meets'} {what}."
    if len(passing) > 3:
        share = "All" if len(passing) == count else f"{len(passing)} of the"
        return f"{share} {count} procedures meet {what}."
    only = "Only " * (len(passing) == 1 < count and not doubt)
    return f"{only}{they(passing, 'meets', 'meet')} {what}."


def _shortfalls(found: MixedFindings) -> Iterator[str]:
    for verdict, verbs in (
        (FAIL, ("fails", "fail")),
        (CLOSE, ("is too close to call", "are too close to call")),
    ):
        groups: dict[tuple[str, ...], list[str]] = {}
        for name in found.graded(verdict):
            groups.setdefault(tuple(found.stocks_with(verdict, name)), []).append(name)
        for stocks, names in list(groups.items())[:_MOST_SAID]:
            yield f"{they(names, *verbs)} for {named(*stocks)}."
        deciding = {stock for stocks in groups for stock in stocks}
        deciding = {stock for stock in deciding if all(stock in each for each in groups)}
        if verdict == FAIL and len(deciding) == 1 < len(found.results):
            yield f"So {named(*deciding)} decides the answer: all that fail, fail for it."
    if unsound := [name for name in found.graded(PASS) if name in found.unsound]:
        yield f"{they(unsound, 'keeps', 'keep')} the limits, but mostly failed to give advice."


def _stops(found: MixedFindings, procedure: str) -> Iterator[str]:
    said = []
    for fleet in found.fleets[:_MOST_SAID]:
        key = procedure, "all", fleet
        shares = {x: found.means.get((*key, x, "limiting"), 0) for x in sorted(found.results)}
        stock = max(shares, key=shares.__getitem__)
        if shares[stock]:
            said.append(f"{named(stock)} stops {named(fleet)} in {words.percent(shares[stock])}")
    if said:
        yield f"Under it, {words.listing([f'{said[0]} of years', *said[1:]])}."
    else:
        yield f"Under it, no quota stops {named(*found.fleets[:_MOST_SAID])}."


def _robustness(found: MixedFindings, passing: list[str]) -> Iterator[str]:
    if apart := next(found.stocks())[1].apart:
        rows = found.results.verdicts(robustness=True)
        rows = rows[rows["procedure"].isin(passing) & (rows["verdict"] != PASS)]
        opening = f"The robustness set ({named(*apart, most=3)}) is left out of the above."
        if len(rows):
            who = they(list(rows["procedure"].unique()), "no longer passes", "no longer pass")
            yield f"{opening} There, {who} for {named(*rows['stock'].unique())}."
        else:
            yield opening + " What passes also passes there." * bool(passing)


def cautions(found: MixedFindings) -> Iterator[str]:
    """Each stock's own. Those that say the same are given once."""
    capped = found.by_fleet[found.by_fleet["statistic"] == "capped"].query("period == 'all'")
    if capped["value"].any():
        worst = capped.loc[capped["value"].idxmax()]
        where = f" in the model {named(worst['model'])}" * (capped["model"].nunique() > 1)
        yield (
            f"A bound on effort held {named(worst['fleet'])} in {words.percent(worst['value'])} of "
            f"years under {named(worst['procedure'])}{where}, so the results hang on that bound."
        )
    said: dict[str, list[str]] = {}
    for name, each in found.stocks():
        for sentence in own_cautions(each):
            said.setdefault(sentence, []).append(name)
    yield from (f"{named(*stocks)}: {sentence}" for sentence, stocks in said.items())
