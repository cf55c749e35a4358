"""The value of information: what is gained by choosing the procedure after learning the truth."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array, ratio
from mse.component import FieldError
from mse.errors import InputError, Notice
from mse.management.advice import KINDS
from mse.performance.objectives import as_objectives, sought
from mse.performance.on_request import Quantile, resolved, users_own
from mse.performance.part_series import OF_PARTS, part_series
from mse.performance.statistics import SLACK, Statistic
from mse.performance.verdicts import mostly_failed, objectives_of
from mse.simulation import Objective, Outcome, Results, Scenario
from mse.simulation.plan import Plan
from mse.simulation.results import refuse_several_stocks
from mse.studies.choices import Choices, Limit

COLUMNS = ("parameter", "period", "statistic", "value", "se", "share", "before", "after")
MOST_BANDS = 20


def value_of_information(
    results: Results | Scenario,
    objectives: Mapping[str, Any] | None = None,
    *,
    workers: int = 1,
    progress: bool = False,
) -> pd.DataFrame:
    """The gain expected from learning which model is true, or one uncertain parameter, exactly.

    The gain is in the statistic that the objectives seek, by default catch, and their limits
    hold before and after. Each replicate is scored under a choice made from the others, so luck
    is not mistaken for knowledge.

    Returns:
        A row for the "model" and for each parameter: the gain as `value`, its `se`, its `share`
        of what is had without learning, and the procedures chosen `before` and `after`.
    """
    refuse_several_stocks(results)
    if isinstance(results, Scenario):
        if objectives is not None:
            results = attrs.evolve(results, objectives=as_objectives(objectives))
        results = results.run(workers=workers, progress=progress)
    if not isinstance(results, Results):
        raise FieldError("results", f"must be Results or a Scenario, not {type(results).__name__}")
    if "catch" not in results.projection:
        raise InputError('the value of information needs results that were run with keep="series"')
    goals, weights = (
        objectives_of(results._reader, results.record, objectives),
        results.record["weights"],
    )
    wish, names = sought(goals)[0], results.projection["procedure"].values
    choices = Choices(
        _utility(results, wish),
        np.array(list(weights.values())),
        [_limit(results, each) for each in goals.values() if not each.seek],
    )
    if not choices.passing.any():
        notice = "No procedure keeps the limits, so the value of information leaves them out."
        warnings.warn(notice, Notice, stacklevel=2)
        choices = Choices(choices.utility, choices.weights, [])
    if results.truth:
        _mention_too_few(choices)
    rows, used = [], set()
    for parameter, bands, known in _questions(results):
        gain = choices.gain(bands, known=known)
        share = float(ratio(gain.value, abs(gain.without), otherwise=np.nan))
        chosen = names[gain.before], "; ".join(names[gain.after])
        used |= {names[gain.before], *names[gain.after]}
        rows.append((parameter, *wish.key, gain.value, gain.se, share, *chosen))
    for name, share in mostly_failed(results._reader, results.record).items():
        if name in used:
            notice = (
                f"The value of information chooses '{name}', whose advice failed in {share:.0%} of "
                "years. Its figures are those of the earlier advice or the fallback that stood."
            )
            warnings.warn(notice, Notice, stacklevel=2)
    return pd.DataFrame(rows, columns=COLUMNS)


def _mention_too_few(choices: Choices) -> None:
    """Half of a parameter's range must hold enough replicates to show that a limit is kept."""
    needed = 2 * max((limit.fewest_replicates() for limit in choices.limits), default=0)
    if choices.utility.shape[-1] < needed and not choices.passing.all():
        notice = (
            f"It takes {needed:,.0f} replicates to show that a procedure keeps the limits in half "
            "of a parameter's range. With fewer, the value of learning it may be far too low."
        )
        warnings.warn(notice, Notice, stacklevel=3)


def nothing_to_learn(plan: Plan) -> str:
    """Why no information could be of value, if that is plain without a run."""
    if len(plan.procedures) < 2:
        return "there is no choice of procedures. Add one, or a procedure_grid"
    if len(plan.weights()) < 2 and not plan.scenario.uncertainty:
        return "nothing is uncertain. Add models, or an uncertainty"
    return ""


def _questions(results: Results) -> Iterator[tuple[str, Array, bool]]:
    """What could be learnt, each replicate's answer by model, and whether that is the model."""
    models, replicates = list(results.record["weights"]), results.projection.sizes["replicate"]
    if len(models) > 1:
        yield "model", np.arange(len(models)).repeat(replicates).reshape(-1, replicates), True
    for path, values in results.truth.items():
        yield str(path), _bands(values.sel(model=models).values), False


def _bands(values: Array) -> Array:
    """The number of each value's band: about ∛n of equal size, and one for each common value.

    A value is common where a model fixes it, or where the parameter takes only a few.
    """
    count = int(np.clip(round(values.shape[1] ** (1 / 3)), 2, MOST_BANDS))
    distinct, times = np.unique(values, return_counts=True)
    common = distinct[times >= values.shape[1] / count / 2]
    rest = values[~np.isin(values, common) & ~np.isnan(values)]
    cuts = np.quantile(rest, np.arange(1, count) / count) if rest.size else rest
    edges = np.unique([*cuts, *common, *np.nextafter(common, -np.inf), np.inf])
    return np.unique(np.searchsorted(edges, values), return_inverse=True)[1].reshape(values.shape)


def _utility(results: Results, wish: Objective) -> Array:
    scores = _scores(results, wish)
    if scores.shape[2] > 1 or isinstance(_statistic(results, wish.statistic), Quantile):
        raise InputError(
            f"{wish.statistic} is no mean over replicates, so it has no expected gain. "
            "Seek another statistic, and make this one a limit."
        )
    if not np.isfinite(scores).all():
        raise InputError(f"{wish.statistic} is NaN in some replicates. Seek another statistic.")
    return wish.sign * scores[:, :, 0]


def _limit(results: Results, objective: Objective) -> Limit:
    """A limit on a quantile is one on the share of years that lie beyond it, which is a mean."""
    statistic, scores = _statistic(results, objective.statistic), _scores(results, objective)
    if not isinstance(statistic, Quantile):
        return Limit(objective, scores)
    if objective.models == "mean" and len(scores) > 1:
        raise InputError(
            f"the value of information cannot limit {objective.statistic} as a mean over models, "
            'as it is a quantile. Limit it in every model, with models = "every".'
        )
    beyond = objective.sign * (objective.limit - scores) > SLACK * abs(objective.limit)
    shares = ratio(beyond.sum(axis=2), (~np.isnan(scores)).sum(axis=2), otherwise=np.nan)
    most = statistic.q if objective.sign > 0 else 1 - statistic.q
    return Limit(attrs.evolve(objective, at_least=None, at_most=most), shares[:, :, None])


def _statistic(results: Results, name: str) -> Statistic:
    """Ours need none of the user's classes."""
    own = name in users_own(results.record["scenario"].get("statistics", {}))
    return resolved(results.scenario.statistics if own else {name: name})[name]


def _scores(results: Results, objective: Objective) -> Array:
    """The objective's statistic by model, procedure, row and replicate."""
    statistic = _statistic(results, objective.statistic)
    first, last = results.record["periods"][objective.period]
    with np.errstate(all="ignore"):
        scores = [
            [
                np.atleast_2d(statistic.values(_outcome(results, model, procedure, first, last)))
                for procedure in results.projection["procedure"].values
            ]
            for model in results.record["weights"]
        ]
    return np.array(scores, dtype=float)


def _outcome(results: Results, model: str, procedure: str, first: int, last: int) -> Outcome:
    years = slice(first, last)
    series = results.projection.sel(model=model, procedure=procedure, year=years)
    points = results.reference_points.sel(model=model)
    points = points.sel(year=years) if "year" in points.dims else points
    shape, known = series["catch"].shape, {**series, **points}
    names = [field.name for field in attrs.fields(Outcome) if field.name in known]
    arrays = {name: np.broadcast_to(known[name].values, shape) for name in names}
    future = results.projection.sel(procedure=procedure)
    earlier = future if first - 1 in future["year"] else results.history
    before = earlier.sel(model=model, year=first - 1)
    labels = {kind: series[kind].values.tolist() for kind in OF_PARTS if kind in series.dims}
    details = results.details[procedure]
    details = details.sel(model=model, year=years) if details else details
    return Outcome(
        years=series["year"].values,
        advice={
            kind: series[f"advised_{kind}"].values
            for kind in (*KINDS, "landings")
            if f"advised_{kind}" in series
        },
        details={str(name): values.values for name, values in details.items()},
        parts=part_series(known, labels, shape),
        _catch_before=before["catch"].values,
        _parts_before=part_series(before, labels, shape[1:]),
        **arrays,
    )
