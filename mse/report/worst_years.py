"""The years in which a statistic by year is at its worst, in sentences."""

from collections.abc import Iterator

from mse.performance.objectives import Objective
from mse.performance.verdicts import MEAN, judged
from mse.report import words
from mse.report.findings import Findings
from mse.report.words import named

_MOST_YEARS = 3


def worst_years(found: Findings) -> Iterator[str]:
    """For each limit. Without any, for the risk that is set against catch."""
    period, risk = found.risk
    quoted = {"": Objective(statistic=risk, period=period, at_most=1, models="mean")}
    said: set[str] = set()
    for name, objective in (found.limits or quoted).items():
        yield from _when(found, objective, f" on {named(name)}" * (len(found.limits) > 1))
        for sentence in set(_before_management(found, objective)) - said:
            said.add(sentence)
            yield sentence


def _when(found: Findings, objective: Objective, which: str) -> Iterator[str]:
    reader, (first, last) = found.results._reader, found.record["periods"][objective.period]
    if first == last or len(reader.rows[objective.key]) != last - first + 1:
        return
    groups: dict[int, list[str]] = {}
    for procedure in found.featured[: 1 if found.grids else None]:
        each = [e for _, e in judged(reader, objective, procedure, found.record["weights"])]
        worst = min(each, key=lambda e: objective.sign * e.value)
        if worst.value == worst.value and (worst.value or objective.statistic != "prob3"):
            groups.setdefault(first + worst.row, []).append(procedure)
    parts = [
        f"under {named(*procedures, most=3)} {'it ' * bool(place)}comes in {_year(year)}"
        for place, (year, procedures) in enumerate(list(groups.items())[:_MOST_YEARS])
    ]
    if parts:
        yield f"The worst year{which} {'; '.join(parts)}."


def _before_management(found: Findings, objective: Objective) -> Iterator[str]:
    """Where the first year's SSB, which the history sets, is the worst or breaks the limit."""
    reader, weights = found.results._reader, found.record["weights"]
    start, key = found.record["periods"]["all"][0], (objective.period, "prob3")
    if objective.statistic not in ("prob2", "prob3") or objective.sign > 0:
        return
    if found.record["periods"][objective.period][0] != start:
        return
    pools = {MEAN: weights} if objective.models == "mean" else {m: {m: 1.0} for m in weights}
    risks = {}
    for label, pool in pools.items():
        if all(found.premises.get(model, {}).get("spawns_first") for model in pool):
            anyone = found.procedures[0]
            risk = sum(w * reader.estimate(m, anyone, key, 0).value for m, w in pool.items() if w)
            worst = any(reader.mean(pool, name, key).row == 0 for name in found.procedures)
            if risk > objective.limit or (risk > 0 and worst):
                risks[label] = risk
    if risks:
        label = max(risks, key=risks.__getitem__)
        where = f" in the model {named(label)}" if len(pools) > 1 else ""
        breaks = ", which alone is above the limit" * (risks[label] > objective.limit)
        yield (
            f"No procedure could have changed the risk in the first year, {start}, as the history "
            f"sets its SSB. It is {words.percent(risks[label])}{where}{breaks}. To judge the "
            "procedures alone, use a period that starts later."
        )


def _year(year: int) -> str:
    return f"{'year ' * (year < 1000)}{year}"
