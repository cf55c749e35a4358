"""What tuning gives."""

from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np
import pandas as pd

from mse.performance.monte_carlo import Estimate
from mse.performance.statistics import MOSTLY, RISKS
from mse.performance.verdicts import FAIL, MEAN, judge
from mse.simulation import Scenario
from mse.simulation.premises import blim_too_high, premises
from mse.studies.tuning.candidates import Point
from mse.studies.tuning.goals import SOUGHT, TARGET, Reading
from mse.studies.tuning.settings import Setting

AGREEMENT = 3  # standard errors of the difference between the two sets of draws


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Tuning:
    """A tuned procedure, and how it fared.

    Attributes:
        settings: The winner's values by path; if the goal is out of reach, the best attained.
        scenario: The scenario with those values, to run or to give to `save_scenario`.
        reached: Whether the winner meets the target, or keeps every limit, on the tuning draws.
        figures: A row for the target, for what is sought and for each limit: the `goal`, the
            `tuned` and the `fresh` value with their standard errors, whether the two `agree`, and
            a limit's `verdict` on the fresh draws.
        candidates: The same statistics for every candidate, on the tuning draws.
        fresh_seed: The seed with which the scenario gives the fresh figures.
        summary: The answer in words.
    """

    settings: dict[str, float]
    scenario: Scenario
    reached: bool
    figures: pd.DataFrame
    candidates: pd.DataFrame
    fresh_seed: int
    summary: str

    def __repr__(self) -> str:
        return f"{self.summary}\n\n{self.figures.to_string(index=False)}"


def tuning_of(
    scenario: Scenario,
    settings: Sequence[Setting],
    readings: Mapping[Point, Reading],
    solutions: Sequence[Point],
    fresh: Reading,
    fresh_seed: int,
) -> Tuning:
    paths, tuned = [setting.full_path for setting in settings], readings[solutions[0]]
    values = dict(zip(paths, solutions[0], strict=True))
    figures = _figures(tuned, fresh, scenario)
    candidates = [
        dict(zip(paths, point, strict=True)) | row
        for point in sorted(readings)
        for row in _rows(readings[point])
    ]
    winner = scenario.replace(values)
    sentences = [
        _answer(values, tuned, fresh),
        *_about_the_search(settings, solutions, readings),
        *_about_the_winner(fresh, figures),
        *_about_the_risk(winner, settings[0].procedure, tuned),
    ]
    return Tuning(
        settings=values,
        scenario=winner,
        reached=tuned.reached(),
        figures=figures,
        candidates=pd.DataFrame(candidates),
        fresh_seed=fresh_seed,
        summary="\n".join(sentences),
    )


def _rows(reading: Reading) -> list[dict[str, object]]:
    goal = reading.goal
    about = {
        TARGET: (*goal.key, goal.target),
        SOUGHT: (*goal.wish.key, np.nan),
        **{name: (*limit.key, limit.limit) for name, limit in goal.limits.items()},
    }
    columns = ("objective", "model", "period", "statistic", "goal", "value", "se")
    return [
        dict(zip(columns, (name, model, *about[name], found.value, found.se), strict=True))
        for (name, model), found in reading.rows().items()
    ]


def _figures(tuned: Reading, fresh: Reading, scenario: Scenario) -> pd.DataFrame:
    table = pd.DataFrame(_rows(tuned)).rename(columns={"value": "tuned", "se": "tuned_se"})
    table[["fresh", "fresh_se"]] = [(each.value, each.se) for each in fresh.rows().values()]
    noise = AGREEMENT * np.hypot(table["tuned_se"], table["fresh_se"]).fillna(0)
    table["agree"] = abs(table["tuned"] - table["fresh"]) <= noise + 1e-9 * abs(table["tuned"])
    table["verdict"] = [
        _verdict(found, fresh, name, scenario) for (name, _), found in fresh.rows().items()
    ]
    return table


def _verdict(found: Estimate, reading: Reading, name: str, scenario: Scenario) -> str:
    limit = reading.goal.limits.get(name)
    return (
        judge(found, limit, scenario.replicates, share=name in reading.shares)[0] if limit else ""
    )


def with_error(value: float, se: float) -> str:
    """A value to four figures, with its standard error if it has one."""
    if np.isnan(value):
        return "-"
    shown, error = (
        f"{x:,.0f}" if abs(x) >= 10 ** (n - 1) else f"{x:.{n}g}" for x, n in ((value, 4), (se, 2))
    )
    return f"{shown} ± {error}" if se > 1e-9 * abs(value) else shown


def _answer(values: Mapping[str, float], tuned: Reading, fresh: Reading) -> str:
    goal, (period, statistic) = tuned.goal, tuned.goal.key
    first, second = (with_error(each.aim.value, each.aim.se) for each in (tuned, fresh))
    if goal.target is not None:
        fate = "is met by" if tuned.reached() else "is out of reach. The nearest is"
        opening = f"The target of {goal.target:,.10g} for {statistic} {fate}"
    elif tuned.reached():
        opening = f"The {goal.wish.seek} {statistic}"
        opening += " within the limits comes from" if goal.limits else " comes from"
    else:
        opening = "The limits are out of reach. The nearest is"
    chosen = ", ".join(f"{path} = {value:.6g}" for path, value in values.items())
    if (share := fresh.trouble["failed"]) >= MOSTLY:
        chosen += f", but its advice fails in {100 * share:.3g}% of years, so the rule is untested"
    where = f"In the model {goal.model}" if goal.model else "As a mean over the models"
    return (
        f"{opening} {chosen}.\n{where}, that gives {statistic} ({period}) of {first} on the "
        f"tuning draws, and {second} on fresh ones."
    )


def _about_the_search(
    settings: Sequence[Setting], solutions: Sequence[Point], readings: Mapping[Point, Reading]
) -> list[str]:
    caveats = [
        f"{setting.full_path} is at an end of the range searched, "
        f"{setting.low:.6g} to {setting.high:.6g}."
        for setting, value in zip(settings, solutions[0], strict=True)
        if value in (setting.tidy(setting.low), setting.tidy(setting.high))
    ]
    if others := sorted(point[0] for point in solutions[1:]):
        some = ", ".join(f"{value:.6g}" for value in others[:4]) + " and others" * (len(others) > 4)
        caveats.append(f"The target is also met at {some}. The objectives chose among them.")
    winner, values = readings[solutions[0]], {each.aim.value for each in readings.values()}
    target, (_, statistic) = winner.goal.target, winner.goal.key
    if len(readings) > 1 and len(values) == 1:
        caveats.append(f"Every candidate gave the same {statistic}.")
    if target is not None and not winner.reached() and min(values) < target < max(values):
        caveats.append(f"{statistic} jumps past the target, so no value of the setting meets it.")
    return caveats


def _about_the_winner(fresh: Reading, figures: pd.DataFrame) -> list[str]:
    caveats = []
    if fresh.goal.target is None and not fresh.goal.limits:
        caveats.append("No objective limits the risk.")
    if share := fresh.trouble["failed"]:
        caveats.append(f"The procedure fails to give advice in {100 * share:.3g}% of years.")
    if share := fresh.trouble["capped"]:
        caveats.append(f"The catch misses its quota in {100 * share:.3g}% of years.")
    if not figures["agree"].all():
        caveats.append("The fresh draws disagree by more than noise. Use more replicates.")
    if broken := figures.loc[figures["verdict"] == FAIL, "objective"].unique().tolist():
        caveats.append(f"On the fresh draws it fails: {', '.join(broken)}.")
    return caveats


def _about_the_risk(scenario: Scenario, procedure: str, tuned: Reading) -> Iterator[str]:
    """The cautions of a run's answer, where the goal rests on a risk."""
    goal, plan = tuned.goal, scenario.plan()
    keys = {TARGET: goal.key, SOUGHT: goal.wish.key} | {n: o.key for n, o in goal.limits.items()}
    if not any(statistic in RISKS for _, statistic in keys.values()):
        return
    found = premises(plan.trying({procedure: scenario.procedures[procedure]}))
    judged = {model: found[model] for model in plan.weights()}
    for (name, model), risk in tuned.rows().items():
        period, statistic = keys[name]
        year = plan.periods[period][0] + risk.row
        first = all(judged[m]["spawns_first"] for m in (judged if model == MEAN else [model]))
        if statistic == "prob3" and risk.value > 0 and year == plan.years[0] and first:
            yield (
                f"The worst year is the first year, {year}, whose SSB no setting can change. "
                "Use a period that starts later."
            )
            break
    doubts = {
        "Blim is at or above BMSY": blim_too_high,
        "The rule's trigger is below Blim": lambda each: each["low_triggers"],
        "The risk comes from a run with no recruitment noise": lambda each: not each["noise"],
    }
    for doubt, applies in doubts.items():
        if count := sum(bool(applies(each)) for each in judged.values()):
            yield f"{doubt}{f' in {count} of the {len(judged)} models' * (count < len(judged))}."
