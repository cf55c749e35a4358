"""Stochastic reference points, as ICES derives them."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Annotated, Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.component import Bounds, Count, FieldError, argument, median, under
from mse.errors import InputError, Notice
from mse.memory import require_memory
from mse.operating_model.histories.history import MOST_YEARS
from mse.operating_model.reference_points import tonnes
from mse.operating_model.variation import Trend
from mse.parallel import run_tasks
from mse.performance.statistics import SLACK
from mse.population.biology import Biology
from mse.simulation import Scenario
from mse.simulation.plan import Plan
from mse.simulation.premises import blim_too_high, premises
from mse.studies import yield_curve
from mse.studies.long_run import LongRun

BPA_OVER_BLIM = float(np.exp(1.645 * 0.2))  # ICES' buffer, for an SSB known to within a CV of 0.2
REFINEMENTS = 2
LIKE_A_MULTIPLE = 2.0  # rules take their triggers as multiples, so one may be given here by habit
_CURVE = ["model", "trigger"]
_NOT_NEGATIVE: Any = Annotated[float, Bounds(at_least=0)]

Targets = Mapping[tuple[str, float], Array]
"""The values of F to try, by model and trigger."""


@attrs.frozen(kw_only=True, eq=False)
class StochasticFmsy:
    """Long-term yield and risk by model. A `trigger` of 0 is without the advice rule.

    Attributes:
        points: `fmsy`; the `lower` and `upper` F that give 95% of its median landings, `msy`;
            its median SSB, `bmsy`, and its mean `realised_f`; and `fp05`. From constant F without
            error, `flim`; the 5th percentile of SSB at FMSY, `bmsy_p05`; and `msy_btrigger`, the
            greater of that and 1.39 × Blim. One that is not found is NaN, with a `note`.
        curves: For each target `f`: `median_landings`, `mean_landings`, `median_ssb`, and `risk`,
            the share of years below Blim, with its Monte Carlo standard error `risk_se`.
            Also the mean `realised_f`, and the 5th percentile of SSB, `ssb_p05`.
        settings: What was run.
    """

    points: pd.DataFrame
    curves: pd.DataFrame = attrs.field(repr=False)
    settings: dict[str, Any]


def stochastic_fmsy(
    scenario: Scenario,
    *,
    f: Sequence[float] | Array | None = None,
    trigger: float | str | None = None,
    f_cv: float = 0.212,
    f_phi: float = 0.423,
    years: int = 200,
    last_years: int = 50,
    workers: int = 1,
    progress: bool = False,
) -> StochasticFmsy:
    """FMSY, its range, Fp05, Flim and MSY Btrigger, by the method of ICES' EqSim.

    The scenario gives the truth, Blim, the replicates and the seed. Its procedures, observation
    and implementation play no part. Every target meets the same luck.

    Args:
        scenario: Each of its models is run.
        f: The targets to try. By default a grid up to `max_f`, refined about the points.
        trigger: The SSB below which the rule lowers F in proportion: tonnes, or a multiple such
            as "0.8 * msy" for the believed stock. By default 1.39 times Blim. 0 is no rule.
        f_cv: The F applied is the target times e^u, with u(y) = f_phi·u(y−1) + N(0, f_cv²).
        f_phi: See `f_cv`. Both default to ICES' values.
        years: The length of each run, after the history.
        last_years: The years at its end that are pooled.
        workers: Processes to use.
        progress: Whether to show a bar.
    """
    plan = argument("scenario", scenario, Scenario).plan()
    run = _long_run(plan, years=years, last_years=last_years, f_cv=f_cv, f_phi=f_phi)
    _note_endless_trends(run)
    grid = yield_curve.first_grid(scenario.max_f) if f is None else _own_grid(f)
    targets = {
        (model, level): grid
        for model in plan.changes
        for level in sorted({0.0, _trigger(plan, model, trigger)})
    }
    search = partial(_search, rounds=REFINEMENTS * (f is None), workers=workers, progress=progress)
    curves = search(run, targets, yield_curve.finer_grid)
    rows = [
        dict(zip(_CURVE, key, strict=True)) | yield_curve.points(curve)
        for key, curve in _each(curves)
    ]
    found = premises(plan.trying({}))
    limits = _without_error(run, curves, search)
    for row, (_, curve) in zip(rows, _each(curves), strict=True):
        note = row.pop("note")
        row["realised_f"] = curve["realised_f"][curve["f"] == row["fmsy"]].max()
        row |= limits[row["model"]]
        row["note"] = "; ".join(filter(None, [note, *_doubts(row, found[row["model"]])]))
    settings = attrs.asdict(run, recurse=False, filter=lambda field, _: field.name != "plan")
    settings |= {name: getattr(scenario, name) for name in ("blim", "replicates", "seed")}
    curves = curves.drop(columns="ssb_over_blim")
    return StochasticFmsy(points=pd.DataFrame(rows), curves=curves, settings=settings)


def _search(
    run: LongRun,
    targets: Targets,
    finer_grid: Callable[[pd.DataFrame], Array],
    *,
    rounds: int,
    workers: int,
    progress: bool,
) -> pd.DataFrame:
    label = "Fishing at each F" + " without error" * (not run.f_cv)
    curves = _curves(run, targets, workers, label if progress else None)
    for _ in range(rounds):
        finer = {key: finer_grid(curve) for key, curve in _each(curves)}
        more = _curves(run, finer, workers, "Looking closer" if progress else None)
        curves = _in_order(pd.concat([curves, more]), run.plan) if len(more) else curves
    return curves


def _without_error(
    run: LongRun, curves: pd.DataFrame, search: Callable[..., pd.DataFrame]
) -> dict[str, dict[str, float]]:
    """By model, the points that ICES takes from a constant F with no error in it."""
    constant = dict(_each(curves[curves["trigger"] == 0]))
    fmsy = {key: yield_curve.points(curve)["fmsy"] for key, curve in constant.items()}
    targets = {
        key: np.union1d(yield_curve.near_flim(curve), curve["f"][curve["f"] == fmsy[key]])
        for key, curve in constant.items()
    }
    found = {}
    for key, curve in _each(search(attrs.evolve(run, f_cv=0), targets, yield_curve.nearer_flim)):
        low = curve["ssb_p05"][curve["f"] == fmsy[key]].max()
        found[key[0]] = {
            "flim": yield_curve.flim(curve),
            "bmsy_p05": low,
            "msy_btrigger": np.maximum(low, _bpa(run.plan, key[0])),
        }
    return found


def _bpa(plan: Plan, model: str) -> float:
    try:
        return _trigger(plan, model, None)
    except InputError:  # the believed stock lacks the reference point of Blim
        return np.nan


def _doubts(row: Mapping[str, Any], premise: Mapping[str, Any]) -> list[str]:
    """Why the risk behind a row of points may mean less than it seems to."""
    doubts = {
        "Flim lies outside the values of F tried": np.isnan(row["flim"]),
        "Blim is at or above the equilibrium BMSY": blim_too_high(premise),
        "the trigger is below Blim": 0 < row["trigger"] < (premise["blim"] or 0) * (1 - SLACK),
        "the risk comes from a run with no recruitment noise": not premise["noise"],
    }
    return [doubt for doubt, applies in doubts.items() if applies]


def _long_run(plan: Plan, **settings: Any) -> LongRun:
    kinds = {
        "years": Annotated[int, Bounds(at_least=1, at_most=MOST_YEARS)],
        "last_years": Count,
        "f_cv": Annotated[float, Bounds(at_least=0, at_most=2)],
        "f_phi": Annotated[float, Bounds(above=-1, below=1)],
    }
    run = LongRun(plan=plan, **{key: argument(key, settings[key], kinds[key]) for key in kinds})
    if run.last_years > run.years:
        raise FieldError("last_years", f"is {run.last_years}, but a run has {run.years} years")
    pooled = run.targets_at_once() * plan.scenario.replicates * run.last_years
    require_memory(8 * pooled, "Pooling these years", "Use fewer replicates or last_years.")
    return run


def _note_endless_trends(run: LongRun) -> None:
    """A trend written for a scenario's few decades would run on here for centuries."""
    endless = {
        path
        for model in run.plan.models.values()
        for path, variation in model.variation.items()
        if isinstance(variation, Trend) and variation.end is None and np.any(variation.rate)
    }
    for path in sorted(endless):
        message = (
            f"variation.{path}: the trend has no end, so it goes on for all {run.years} years and "
            "the stock never settles. Give it an end."
        )
        warnings.warn(message, Notice, stacklevel=3)


def _own_grid(f: Any) -> Array:
    grid = np.unique(argument("f", f, tuple[_NOT_NEGATIVE, ...]))
    if len(grid) < 3:
        raise FieldError("f", "needs at least three values, to show a peak")
    return grid


def _trigger(plan: Plan, model: str, trigger: float | str | None) -> float:
    """In tonnes. It is one number, as a manager would set it, so no replicate's truth enters."""
    factor, level = (BPA_OVER_BLIM, plan.scenario.blim) if trigger is None else (1.0, trigger)
    level = argument("trigger", level, _NOT_NEGATIVE | str)
    if trigger is not None and not isinstance(level, str) and 0 < level <= LIKE_A_MULTIPLE:
        message = f'trigger: {level:g} is taken as tonnes. For a multiple, write "{level:g} * msy".'
        warnings.warn(message, Notice, stacklevel=2)
    try:
        believed = Biology(median(plan.beliefs[model]), year=plan.scenario.history.span()[0])
        found = factor * tonnes(believed, level).item()
    except InputError as error:
        raise under("trigger", error) from None
    if np.isnan(found):
        raise FieldError("trigger", f"the stock has no SSB at '{level}'. Give it in tonnes.")
    return found


def _curves(run: LongRun, targets: Targets, workers: int, progress: str | None) -> pd.DataFrame:
    rows = [(*key, f) for key, values in targets.items() for f in values]
    asked, step = pd.DataFrame(rows, columns=[*_CURVE, "f"]), run.targets_at_once()
    tasks = [
        (model, part["f"].to_numpy(), part["trigger"].to_numpy())
        for model, of_model in asked.groupby("model", sort=False)
        for part in (of_model[start : start + step] for start in range(0, len(of_model), step))
    ]
    if not tasks:
        return asked
    found = run_tasks(run.summarise, tasks, workers=workers, progress=progress)
    return asked.join(pd.concat(map(pd.DataFrame, found), ignore_index=True))


def _in_order(curves: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    place = curves["model"].map(list(plan.changes).index)
    return curves.iloc[np.lexsort((curves["f"], curves["trigger"], place))].reset_index(drop=True)


def _each(curves: pd.DataFrame) -> list[tuple[Any, pd.DataFrame]]:
    return list(curves.groupby(_CURVE, sort=False))
