"""The answer in plain sentences."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mse.performance.objectives import Objective, sought
from mse.performance.verdicts import CLOSE, FAIL, MEAN, PASS
from mse.report import words
from mse.report.cautions import cautions
from mse.report.findings import Findings, is_catch, of_the_whole, worst_verdicts
from mse.report.words import named
from mse.report.worst_years import worst_years
from mse.simulation.results import Results

_MOST_GROUPS = 3


def answer(results: Results) -> list[str]:
    """Which procedures meet the objectives, in which models, and at what cost in catch."""
    return sentences(Findings(results))


def sentences(found: Findings) -> list[str]:
    """The answer as plain text."""
    return [words.unmarked(each) for each in (*conclusions(found), *cautions(found))]


def conclusions(found: Findings) -> Iterator[str]:
    """The first sentence can stand alone as a headline. Names are marked by `words.named`."""
    if not found.objectives:
        yield from _span(found)
        yield from _trade_off(found)
        yield "The scenario sets no objectives, so no procedure passes or fails."
    elif not found.limits:
        sound = [name for name in found.procedures if name not in found.unsound]
        opening = "Of those that mostly gave advice, " * bool(sound and found.unsound)
        yield from _best(found, sound or found.procedures, opening)
        yield "The objectives set no limit, so no procedure passes or fails."
        yield from _trade_off(found)
    else:
        yield from _judgement(found)
    if found.apart:
        yield _robustness(found)
    yield from worst_years(found)


def _judgement(found: Findings) -> Iterator[str]:
    ranking = found.ranking
    passing, close, failing = (
        list(ranking["procedure"][ranking["verdict"] == each]) for each in (PASS, CLOSE, FAIL)
    )
    unsound = [name for name in passing if name in found.unsound]
    passing = [name for name in passing if name not in unsound]
    yield _headline(found, passing, close + unsound)
    demands = (demand(found, each) for each in found.limits.values())
    yield f"To pass, a procedure needs {'; and '.join(demands)}."
    if passing:
        yield from _best(
            found, passing, f"Of those that pass{' on their own advice' * bool(unsound)}, "
        )
        yield from _cost(found, passing[0])
    if unsound:
        share = words.percent(min(found.unsound[name] for name in unsound))
        yield (
            f"{they(unsound, 'keeps', 'keep')} the limits, but failed to give advice in "
            f"{'at least ' * (len(unsound) > 1)}{share} of years"
            f"{' in the worst model' * (len(found.judged) > 1)}. That tests the earlier advice or "
            "the fallback that stood, and not the rule."
        )
    yield from _unsettled(found, close)
    yield from _failures(found, failing)
    if not (passing or close or unsound):
        yield from _nearest(found)


def _headline(found: Findings, passing: list[str], close: list[str]) -> str:
    every = all(each.models == "every" for each in found.limits.values())
    where = f" in {_models(found.judged, found.judged)}" if every and len(found.judged) > 1 else ""
    if found.verdicts["value"].isna().groupby(found.verdicts["procedure"]).any().all():
        return "No procedure can be judged, as a statistic of the objectives is unknown."
    if not passing:
        return f"No procedure {'is yet shown to meet' if close else 'meets'} the objectives{where}."
    if len(passing) > 3:
        share = "All" if len(passing) == len(found.procedures) else f"{len(passing)} of the"
        return f"{share} {len(found.procedures)} procedures meet the objectives{where}."
    only = "Only " if len(passing) == 1 < len(found.procedures) and not close else ""
    return f"{only}{they(passing, 'meets', 'meet')} the objectives{where}."


def demand(found: Findings, objective: Objective, *, apart: bool = False) -> str:
    """Such as "SSB of at least 100 t in 2026–2035, in every model".

    In the models reported `apart`, every limit holds for each one.
    """
    what, when = words.phrase(objective.statistic), words.during(found.record, objective.period)
    if objective.seek:
        return f"the {objective.seek} {what} in {when}{_as_mean(found)}"
    side = "at least" if objective.sign > 0 else "at most"
    where = ", in every model" if objective.models == "every" or apart else _as_mean(found)
    bound = words.limit(objective.statistic, objective.limit)
    return f"its {what} to be {side} {bound} in {when}{where if len(found.judged) > 1 else ''}"


def _best(found: Findings, among: list[str], opening: str) -> Iterator[str]:
    wish, rows = sought(found.objectives)[0], found.ranking.head(len(among))
    best, what = rows.iloc[0], words.phrase(wish.statistic)
    if np.isnan(best["value"]):
        yield f"The {what} is unknown, so the procedures cannot be ranked by it."
        return
    who, amount = _qualified(found, best["procedure"]), _amount(wish.statistic, best["value"])
    when = f"in {words.during(found.record, wish.period)}{_as_mean(found)}"
    if len(among) == 1:
        yield f"The {what} under {who} is {amount} {when}."
        return
    yield f"{opening}{who} has the {wish.seek} {what}: {amount} {when}."
    tied = list(rows["procedure"][1:][rows["within_noise"][1:]])
    if tied:
        yield f"In this, {they(tied, 'is', 'are')} within simulation noise of it."


def _cost(found: Findings, chosen: str) -> Iterator[str]:
    """What choosing the best procedure gives up, beside the one that takes the most."""
    period, statistic = found.catch
    catches = {name: found.mean(name, period, statistic) for name in found.procedures}
    richest = max(catches, key=lambda name: catches[name].value)
    gap = catches[richest] - catches[chosen]
    if not gap.value > 0:
        if len(catches) > 1:
            what = words.phrase(statistic)
            if of_the_whole(statistic) == statistic:
                what = "landings" if "landings" in statistic else "catch"
            yield f"Meeting the objectives costs no {what}: no other procedure tried takes more."
        return
    verdict = found.grades[richest]
    state = {PASS: "also passes", CLOSE: "is too close to call", FAIL: "fails"}[verdict]
    noise = " That is within simulation noise." if gap.se > 0 and gap.within_noise() else ""
    share = words.percent(gap.value / catches[richest].value)
    yield (
        f"The cost in {words.phrase(statistic)} is {share}: "
        f"{named(chosen)} takes {_amount(statistic, gap.value)} less "
        f"in {words.during(found.record, period)} than {_qualified(found, richest)}, "
        f"which {state}.{noise}"
    )


def _round_up(count: float) -> int:
    """To two digits, as more would claim a precision that it lacks."""
    step = 10 ** max(len(f"{count:.0f}") - 2, 0)
    return int(np.ceil(count / step)) * step


def _unsettled(found: Findings, close: list[str]) -> Iterator[str]:
    needed = found.verdicts.groupby("procedure")["replicates_needed"].max()
    on_limit = [name for name in close if np.isinf(needed[name])]
    if rest := [name for name in close if name not in on_limit]:
        enough = _round_up(needed[rest].max())
        yield (
            f"{_subject(found, rest, 'is', 'are')} too close to call with "
            f"{words.count(found.replicates, 'replicate')}. About {enough:,} "
            "would settle it, if the values stayed as they are."
        )
    if on_limit:
        yield f"{they(on_limit, 'is', 'are')} too close to call, as a value lies on its limit."


def _failures(found: Findings, failing: list[str]) -> Iterator[str]:
    """Procedures that fail in the same way share a sentence. With many ways, each limit has one."""
    failed = found.verdicts[found.verdicts["verdict"] == FAIL]
    groups: dict[str, list[str]] = {}
    by_procedure: dict[str, list[Any]] = {name: [] for name in failing}
    for row in failed.itertuples():
        by_procedure[row.procedure].append(row)
    for name, own in by_procedure.items():
        where = _where_failed(found, own)
        groups.setdefault(where, []).append(name)
    if len(groups) > _MOST_GROUPS:
        groups = {}
        for objective, rows in failed.groupby("objective", sort=False):
            where = _as_mean(found) if MEAN in set(rows["model"]) else " in at least one model"
            which = f" on {named(objective)}{where if len(found.judged) > 1 else ''}"
            groups[which] = sorted(set(rows["procedure"]), key=found.places.__getitem__)
    for where, procedures in groups.items():
        if where or len(procedures) < len(found.procedures):  # or else the headline has said it
            yield f"{_subject(found, procedures, 'fails', 'fail')}{where}."


def _where_failed(found: Findings, rows: list[Any]) -> str:
    parts = []
    for objective in dict.fromkeys(row.objective for row in rows):
        each = [row for row in rows if row.objective == objective]
        models = [row.model for row in each]
        where = (
            " as a mean over models" if models == [MEAN] else f" in {_models(models, found.judged)}"
        )
        which = f" on {named(objective)}" if len(found.limits) > 1 else ""
        unknown = ", as the statistic is unknown" if all(np.isnan(r.value) for r in each) else ""
        parts.append(which + (where if len(found.judged) > 1 else "") + unknown)
    return ", and".join(parts)


def _nearest(found: Findings) -> Iterator[str]:
    """On the limit that most procedures fail, whose worst model is the least bad."""
    failed = found.verdicts[found.verdicts["verdict"] == FAIL]
    name = failed.groupby("objective", sort=False)["procedure"].nunique().idxmax()
    objective, rows = found.limits[name], found.verdicts[found.verdicts["objective"] == name]
    merit = (rows["value"] * objective.sign).fillna(-np.inf)
    worst = merit.groupby(rows["procedure"], sort=False).min()
    if np.isfinite(worst.max()):
        best = list(worst.index[np.isclose(worst, worst.max(), rtol=1e-9, atol=0)])
        who = "all do alike" if len(best) == len(worst) > 1 else they(best, "does best", "do best")
        amount = words.quantity(objective.statistic, worst.max() * objective.sign)
        where = " in the worst model" if rows["model"].nunique() > 1 else ""
        what = words.phrase(objective.statistic)
        yield f"On {named(name)}, {who}: the {what} is {amount}{where}."


def _span(found: Findings) -> Iterator[str]:
    """The trade-off as a headline."""
    period, risk = found.risk
    catch, danger = (found.statistic(period, name)["value"] for name in ("catch", risk))
    if catch.nunique() > 1 and danger.notna().all():
        low, high = words.percent(danger.min()), words.percent(danger.max())
        span = f"is {low} throughout" if low == high else f"from {low} to {high}"
        yield (
            f"Catch runs from {words.number(catch.min())} to {_amount('catch', catch.max())}, "
            f"and the {words.phrase(risk)} {span}."
        )


def _trade_off(found: Findings) -> Iterator[str]:
    period, risk = found.risk
    catch, danger = (
        pd.Series({name: found.mean(name, period, key).value for name in found.procedures})
        for key in ("catch", risk)
    )

    def outcome(name: str) -> str:
        chance = "unknown" if np.isnan(danger[name]) else words.percent(danger[name])
        return f"{_amount('catch', catch[name])}, and its {words.phrase(risk)} is {chance}"

    richest, when = catch.idxmax(), f"In {words.during(found.record, period)}{_as_mean(found)}"
    most = "the most, " if len(catch) > 1 else ""
    yield f"{when}, {_qualified(found, richest)} takes {most}{outcome(richest)}."
    if len(catch) > 1 and danger.notna().all():
        safest = catch[danger == danger.min()].idxmax()
        if safest == richest:
            yield "No other procedure has less risk, so here catch and safety do not conflict."
        else:
            cost = words.percent(1 - catch[safest] / catch[richest]) if catch[richest] else "0%"
            who = _qualified(found, safest)
            yield f"The safest is {who}, for {cost} less catch: {outcome(safest)}."


def _robustness(found: Findings) -> str:
    opening = f"The robustness set ({named(*found.apart, most=3)}) is left out of the above"
    passing = list(found.ranking["procedure"][found.ranking["verdict"] == PASS])
    if not found.limits or not passing:
        return f"{opening}, and reported apart."
    there = worst_verdicts(found.robustness)
    verbs = {
        PASS: ("still passes", "still pass"),
        CLOSE: ("is too close to call", "are too close to call"),
        FAIL: ("fails", "fail"),
    }
    groups = {verdict: [name for name in passing if there[name] == verdict] for verdict in verbs}
    parts = [they(group, *verbs[verdict]) for verdict, group in groups.items() if group]
    return f"{opening}. There, {'; '.join(parts)}."


def _qualified(found: Findings, procedure: str) -> str:
    """Its name, which never stands alone if its advice mostly failed."""
    if procedure not in found.unsound:
        return named(procedure)
    share = f"{'up to ' * (len(found.judged) > 1)}{words.percent(found.unsound[procedure])}"
    return f"{named(procedure)} (whose advice failed in {share} of years)"


def they(procedures: list[str], singular: str, plural: str) -> str:
    """Fewer are named where names are long, as those of a grid are."""
    listed = named(*procedures, most=5 if max(map(len, procedures)) < 25 else 3)
    return f"{listed} {singular if len(procedures) == 1 else plural}"


def _subject(found: Findings, procedures: list[str], singular: str, plural: str) -> str:
    if len(procedures) == len(found.procedures) > 1:
        return f"Every procedure {singular}"
    return they(procedures, singular, plural)


def _models(models: list[str], of: list[str]) -> str:
    if len(models) == len(of):
        return "both models" if len(of) == 2 else f"all {len(of)} models"
    if len(models) > 3:
        return f"{len(models)} of the {len(of)} models"
    return f"the model{'s' * (len(models) > 1)} {named(*models)}"


def _as_mean(found: Findings) -> str:
    return ", as a mean over models" if len(found.judged) > 1 else ""


def _amount(statistic: str, value: float) -> str:
    return words.quantity(statistic, value) + " a year" * is_catch(statistic)
