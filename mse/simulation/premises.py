"""What a run takes for granted in each model, and a reader must know to trust its risks."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mse.analysis.equilibria.references import solve
from mse.analysis.equilibria.steady_state import steady_state
from mse.arrays import Array
from mse.component import median
from mse.component.paths import children
from mse.errors import Notice
from mse.management import Escapement, HockeyStick, ICESAdviceRule, ManagementProcedure
from mse.operating_model.reference_points import fixed_reference_points
from mse.operating_model.timeline import full_path
from mse.operating_model.variation import RegimeShift, Trend
from mse.performance.statistics import SLACK
from mse.population.biology import Biology
from mse.simulation.models.truth import OperatingModel
from mse.simulation.plan import Plan
from mse.streams import Streams

SAMPLE = 100  # replicates, which is enough for a median
Points = Mapping[str, Array]


def premises(plan: Plan, points: Mapping[str, Points] | None = None) -> dict[str, dict[str, Any]]:
    """By model, as plain data. Tonnes are medians over the first replicates, at the baseline.

    `blim` and `bmsy` are None where unknown. `low_triggers` are those below Blim, by procedure.
    `noise` says that recruitment has any, and `spawns_first` that spawning comes before fishing.
    `points` are the fixed reference points of each model's first replicates, where a run has them.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)  # the run has given them
        return {model: _of_model(plan, model, (points or {}).get(model)) for model in plan.models}


def _of_model(plan: Plan, model: str, points: Points | None) -> dict[str, Any]:
    columns = np.arange(min(plan.scenario.replicates, SAMPLE))
    truth, _ = plan.operating_model(model, columns, Streams(plan.scenario.seed, columns))
    year = truth.history.span()[0]
    biology = truth.biology(len(columns))
    points = points or fixed_reference_points(biology, plan.scenario.blim)
    blim, bmsy = (_middle(points[name][:SAMPLE]) for name in ("blim", "bmsy"))
    triggers = _triggers(plan, model, year)
    return {
        "blim": blim,
        "bmsy": bmsy,
        "low_triggers": {name: t for name, t in triggers if blim and t < blim * (1 - SLACK)},
        "noise": _has_noise(truth, biology.zero),
        "spawns_first": not biology.schedule.f_before_spawning.any(),
    }


def _middle(values: Array) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else None


def _has_noise(truth: OperatingModel, zero: Array) -> bool:
    for path, variation in truth.variation.items():
        path, steady = full_path(truth, path), type(variation) in (Trend, RegimeShift)
        if path.startswith("stock.recruitment.") and (path.endswith(".sigma") or not steady):
            return True
    low, high = (truth.stock.recruitment.deviation(zero + anomaly) for anomaly in (-3, 3))
    return bool(np.any(low != high))


def _triggers(plan: Plan, model: str, year: int) -> Iterator[tuple[str, float]]:
    """In tonnes, as the manager would work them out from the believed stock."""
    levels: dict[str, float | None] = {"absolute": 1.0}
    for name, procedure in plan.procedures.items():
        for multiple, reference in _settings(procedure):
            if reference not in levels:
                believed = steady_state(Biology(median(plan.beliefs[model]), year=year))
                (point,) = solve(believed, [reference]).values()
                levels[reference] = _middle(point["ssb"])
            if level := levels[reference]:
                yield name, float(np.median(multiple)) * level


def _settings(node: ManagementProcedure | Mapping[str, Any]) -> Iterator[tuple[Any, str]]:
    """The trigger of each rule within a procedure, and what it is a multiple of."""
    for child in children(node).values():
        if isinstance(child, HockeyStick | ICESAdviceRule):
            yield child.trigger, child.ssb_reference
        elif isinstance(child, Escapement):
            yield child.escapement, child.ssb_reference
        else:
            yield from _settings(child)


def blim_too_high(premise: Mapping[str, Any]) -> bool:
    """Whether Blim is at or above BMSY, so that fishing for MSY counts as a risk."""
    blim, bmsy = premise["blim"], premise["bmsy"]
    return bool(blim and bmsy is not None and blim >= bmsy * (1 - SLACK))
