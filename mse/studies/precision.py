"""The catch that more precise data would buy, at equal risk."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.component import Bounds, FieldError, argument, leaves, value_at
from mse.performance.monte_carlo import Estimate
from mse.performance.objectives import sought
from mse.simulation import Objective, Scenario
from mse.simulation.models.truth import OperatingModel
from mse.simulation.plan import Plan
from mse.streams import Streams
from mse.studies.batches import names_of, objectives_for
from mse.studies.tuning.candidates import Point
from mse.studies.tuning.goals import Goal
from mse.studies.tuning.settings import read_settings
from mse.studies.tuning.tune import Tuner, counter, without_grid

Factor = Annotated[float, Bounds(at_least=0)]
USUAL_RISK = 0.05
NEARBY = 0.1  # of a setting, over which the price of risk is read
COLUMNS = (
    *("factor", "setting", "tuned", "limits", "risk", "reached", "period", "statistic"),
    *("value", "se", "gain", "gain_se", "share"),
)


def value_of_precision(
    scenario: Scenario,
    setting: str | Mapping[str, tuple[float, float]],
    *,
    factors: float | Sequence[float] = 0.5,
    parameters: str | Sequence[str] | None = None,
    objectives: Mapping[str, Any] | None = None,
    workers: int = 1,
    progress: bool = False,
) -> pd.DataFrame:
    """Tune one setting with the data as they are, and again with their errors scaled down.

    Each time it seeks what the objectives seek within their limits. Without any limit, prob3 is
    held to what the procedure has as it stands, or to 0.05 if that is 0 or 1.

    Args:
        factors: What the errors are multiplied by. A half takes about four times the sampling.
        parameters: The paths of the errors. By default the CVs of the indices and of the
            shortcut assessment, which stands for the survey and the fit together.

    Returns:
        A row for a factor of 1 and for each other: the `tuned` setting, the `limits` in words, as
        `risk` the statistic that is nearest its limit, whether they were `reached`, the sought
        `value`, and its `gain` with a paired standard error and as a `share`. The gain is NaN
        where the limits are out of reach, as the risks are then not equal.
    """
    scenario = argument("scenario", scenario, Scenario)
    settings = read_settings(scenario, setting)
    if len(settings) > 1:
        raise FieldError("setting", "must be a single one")
    scenario, paths = without_grid(scenario, settings), _errors(scenario, parameters)
    factors = argument("factors", np.atleast_1d(factors).tolist(), tuple[Factor, ...])
    goal = _goal(scenario, settings[0].procedure, objectives, workers)
    limits = " and ".join(limit.words() for limit in goal.limits.values())
    rows, present = [], None
    with counter(progress) as advance:
        for factor in dict.fromkeys((1.0, *factors)):
            plan = _Scaled(scenario, paths, factor)
            tuner = Tuner(plan, settings, goal, workers=workers, advance=advance)
            point = tuner.solve()[0]
            found, at_limit = tuner.read(point), _at_equal_risk(tuner, point)
            present = present or at_limit
            gain = at_limit - present
            share = gain.value / abs(present.value) if present.value else np.nan
            figures = (found.wish.value, found.wish.se, gain.value, gain.se, share)
            risk = list(found.limits.values())[found.excess().argmax()].value
            tuned = (settings[0].full_path, point[0], limits, risk, found.reached())
            rows.append((factor, *tuned, *goal.key, *figures))
    return pd.DataFrame(rows, columns=COLUMNS)


class _Scaled(Plan):
    """A plan with some true parameters multiplied, after any draws and in every model."""

    def __init__(self, scenario: Scenario, paths: set[str] | None, factor: float) -> None:
        super().__init__(scenario)
        self._paths, self._factor = paths, factor

    def operating_model(
        self, model: str, columns: Array, streams: Streams
    ) -> tuple[OperatingModel, dict[str, Array]]:
        truth, drawn = super().operating_model(model, columns, streams)
        scaled = {
            path: value * self._factor
            for path, _, value in leaves(truth)
            if (_is_survey_error(path) if self._paths is None else path in self._paths)
        }
        return truth.replace(scaled), drawn


def _is_survey_error(path: str) -> bool:
    of_an_index = path.startswith("observation.indices.") and path.endswith((".cv", ".noise.sd"))
    shared = ("index_cv", "assessment_cv", "assessment_noise.sd")
    return of_an_index or path in [f"observation.{name}" for name in shared]


def _errors(scenario: Scenario, parameters: Any) -> set[str] | None:
    if parameters is None:
        return None
    paths = names_of("parameters", parameters)
    known = {path for model in scenario.plan().models.values() for path, _, _ in leaves(model)}
    for path in set(paths) - known:
        value_at(scenario, path)  # refuses an unknown path, and offers the nearest
        raise FieldError(path, "is not a parameter of the truth, so it cannot be scaled")
    return set(paths)


def _goal(scenario: Scenario, procedure: str, objectives: Any, workers: int) -> Goal:
    given = scenario.objectives if objectives is None else objectives
    goals = objectives_for(scenario.plan(), given)
    wish, limits = sought(goals)[0], {name: o for name, o in goals.items() if not o.seek}
    if not limits:
        alone = attrs.evolve(
            scenario, procedures={procedure: scenario.procedures[procedure]}, procedure_grid={}
        )
        results = alone.run(workers=workers, keep="statistics")
        risks = results.performance().query("statistic == 'prob3' and period == @wish.period")
        risk = risks.loc[risks["model"].isin(results.record["weights"]), "value"].max()
        risk = risk if 0 < risk < 1 else USUAL_RISK
        limits = {"risk": Objective(statistic="prob3", period=wish.period, at_most=risk)}
    return Goal(wish=wish, limits=limits, key=wish.key)


def _at_equal_risk(tuner: Tuner, point: Point) -> Estimate:
    """What is sought, with the noise that it has once the setting is tuned to the limit.

    Luck that raises the risk lowers the tuned setting, and so the catch. To first order the
    noise is that of catch − λ·risk, where λ is the catch that a unit of risk buys nearby.
    """
    found, (setting,) = tuner.read(point), tuner.search.settings
    if not found.reached():
        return found.wish * np.nan
    step = 1 if setting.whole else NEARBY * abs(point[0])
    ends = [(setting.tidy(point[0] + side * step),) for side in (-1, 1)]
    tuner.search.ask(ends)
    safe, bold = sorted(
        (tuner.readings.get(end, found) for end in ends), key=lambda each: each.excess().max()
    )
    binding = list(found.limits)[bold.excess().argmax()]
    rise = bold.limits[binding].value - safe.limits[binding].value
    if not (bold.excess().max() > 0 and rise and bold.cost() < safe.cost()):
        return found.wish
    price = (bold.wish.value - safe.wish.value) / rise
    return attrs.evolve(found.wish - found.limits[binding] * price, value=found.wish.value)
