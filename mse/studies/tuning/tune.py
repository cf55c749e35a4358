"""Tuning: a procedure's settings, solved for a target or searched for the best within limits."""

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Bounds, FieldError, argument
from mse.errors import InputError
from mse.performance.comparisons import require_name
from mse.performance.objectives import (
    Limit,
    Seek,
    require_possible,
    sought,
)
from mse.performance.on_request import is_probability, users_own
from mse.simulation import Objective, Scenario
from mse.simulation.plan import Plan
from mse.studies.batches import narrow, objectives_for, require_keys
from mse.studies.tuning.candidates import Candidates, Point
from mse.studies.tuning.goals import Goal, Reading
from mse.studies.tuning.saved import SavedScores
from mse.studies.tuning.search import Search
from mse.studies.tuning.settings import Setting, read_settings
from mse.studies.tuning.tuned import Tuning, tuning_of

SCAN, FINE_SCAN = 8, 32  # steps across a range; the finer one where candidates share a batch
PRECISION, EXACT = 2e-3, 1e-7  # of a setting, with noise and without
CLOSE_ENOUGH = 0.05  # standard errors from a target


def tune(
    scenario: Scenario,
    settings: str | Sequence[str] | Mapping[str, tuple[float, float] | None],
    *,
    statistic: str | None = None,
    target: float | None = None,
    seek: Seek | None = None,
    period: str | None = None,
    model: str | None = None,
    objectives: Mapping[str, Any] | None = None,
    margin: float = 0.0,
    workers: int = 1,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: bool = False,
) -> Tuning:
    """Tune one procedure of the scenario, and check the winner on fresh draws.

    With a `target`, one setting is solved so that `statistic` meets it. Without, the settings
    are searched for what the objectives seek (by default the greatest catch), within their limits.

    Args:
        settings: Paths such as "procedures.rfb.multiplier", or a table of paths and (low, high).
        seek: "greatest" or "least" of `statistic`, in place of what the objectives seek.
        period: Of the target or of what is sought.
        model: The model in which that is read. By default, the weighted mean over models.
        objectives: In place of the scenario's own.
        margin: Standard errors by which each limit must be kept, so that it holds on other draws.
        checkpoint: A folder of its own, in which finished candidates are kept until the end.
        resume: Whether to complete the tuning that was interrupted there.
    """
    scenario = argument("scenario", scenario, Scenario)
    found, plan = read_settings(scenario, settings), scenario.plan()
    scenario = without_grid(scenario, found)
    if objectives is not None:
        scenario = attrs.evolve(scenario, objectives=objectives_for(plan, objectives))
    goal = _goal(scenario.objectives, statistic, target, seek, period)
    margin = argument("margin", margin, Annotated[float, Bounds(at_least=0)])
    if goal.target is not None and len(found) > 1:
        raise InputError("a target fixes one setting. For several, give objectives with limits.")
    require_keys(plan, [goal.key])
    if goal.target is not None:
        share = is_probability(goal.key[1], users_own(scenario.statistics))
        require_possible(goal.key[1], goal.target, "target", share=share)
    goal = attrs.evolve(goal, margin=margin, model=_model(plan, model))
    saved = _saved(checkpoint, resume, plan, found, goal)
    with counter(progress) as advance:
        tuner = Tuner(plan, found, goal, workers=workers, advance=advance, saved=saved)
        winner, *others = tuner.solve()
        other_seed = attrs.evolve(scenario, seed=(scenario.seed + 1) % 2**62)
        fresh = Tuner(other_seed.plan(), found, goal, workers=workers, saved=saved).read(winner)
    if saved:
        saved.clear()
    return tuning_of(
        scenario, tuner.search.settings, tuner.readings, [winner, *others], fresh, other_seed.seed
    )


def without_grid(scenario: Scenario, settings: Sequence[Setting]) -> Scenario:
    """The scenario without a grid over the settings, which would undo the tuning."""
    name, grids = settings[0].procedure, dict(scenario.procedure_grid)
    others = grids.pop(name, {}).keys() - {setting.path for setting in settings}
    if others:
        problem = f"also varies {', '.join(sorted(others))}. Tune that too, or take it out."
        raise FieldError(f"procedure_grid.{name}", problem)
    changed = len(grids) < len(scenario.procedure_grid)
    return attrs.evolve(scenario, procedure_grid=grids) if changed else scenario


def _saved(
    folder: Any, resume: bool, plan: Plan, settings: Sequence[Setting], goal: Goal
) -> SavedScores | None:
    if folder is None:
        if resume:
            raise InputError("resume needs the checkpoint= of the tuning that was interrupted")
        return None
    if not isinstance(folder, str | os.PathLike):
        raise FieldError("checkpoint", f"must be the name of a folder, not {folder!r}")
    paths = [setting.full_path for setting in settings]
    return SavedScores(folder, plan.contents(), paths, goal.keys(), resume=resume)


def _model(plan: Plan, model: str | None) -> str | None:
    """The model in which the aim is read, or None for the mean of several."""
    first, *others = models = plan.weights()
    if model is None:
        return None if others else first
    require_name("model", model, models)
    return model


def _goal(
    objectives: Mapping[str, Objective], statistic: Any, target: Any, seek: Any, period: Any
) -> Goal:
    limits = {name: each for name, each in objectives.items() if not each.seek}
    wish = sought(objectives)[0]
    if target is not None:
        if statistic is None or seek is not None:
            raise InputError('a target needs a statistic, such as "kobe_green", and takes no seek')
        target, key = argument("target", target, Limit), (period or "all", statistic)
        if wish.statistic == statistic:  # all solutions tie on it, so take the safest
            wish = Objective(statistic="ssb", period=key[0], seek="greatest")
        return Goal(wish=wish, limits=limits, key=key, target=target)
    if statistic is not None:
        if seek is None and statistic not in (wish.statistic, "catch", "landings"):
            raise InputError(f'give {statistic} a target, or seek its "greatest" or "least"')
        same = statistic == wish.statistic
        wish = wish if same else Objective(statistic=statistic, seek="greatest")
    wish = attrs.evolve(wish, seek=seek or wish.seek, period=period or wish.period)
    return Goal(wish=wish, limits=limits, key=wish.key)


class Tuner:
    """A search for a goal, over the candidates of a plan."""

    def __init__(self, plan: Plan, settings: Sequence[Setting], goal: Goal, **how: Any) -> None:
        narrow(plan, goal.keys())
        self._candidates, self._goal = Candidates(plan, settings, **how), goal
        self.readings: dict[Point, Reading] = {}
        scan = FINE_SCAN if self._candidates.abreast > FINE_SCAN else SCAN
        self.search = Search(settings, self._measure, scan=scan, precision=EXACT)

    def _measure(self, points: list[Point]) -> Iterator[tuple[Point, Array]]:
        valid = [point for point in points if self._candidates.is_valid(point)]
        for point, reader, name in self._candidates.run(valid):
            found = Reading.of(self._goal, reader, name, self._candidates.plan)
            self.readings[point] = found
            if found.aim.se > 1e-9 * abs(found.aim.value):
                self.search.precision = PRECISION
            if self._goal.target is None:
                yield point, np.array([found.cost(), *found.excess()])
            else:
                yield point, np.array([found.miss()])

    def read(self, point: Point) -> Reading:
        """The estimates at a valid point."""
        if point not in self.readings:
            list(self._measure([point]))
        return self.readings[point]

    def solve(self) -> list[Point]:
        """The winner, and then any other settings that meet the target."""
        if self._goal.target is None:
            points = [point for point in [self.search.minimum()] if point is not None]
        else:
            points = self.search.zeros(lambda point: self.readings[point].tolerance(CLOSE_ENOUGH))
        if not points:
            raise InputError("the procedure takes none of the values tried. Give other ranges.")
        winner, *others = sorted(points, key=self._preference)
        found = self.readings[winner]
        if np.isnan([found.aim.value, *found.excess()]).any():
            raise InputError(
                "a statistic of the objectives is NaN for every candidate, as when replicates "
                "lack a reference point. Run the scenario to see which."
            )
        return [winner, *(point for point in others if self.readings[point].reached())]

    def _preference(self, point: Point) -> tuple[float, ...]:
        found = self.readings[point]
        miss = 0.0 if found.reached() else abs(found.miss())
        order = [miss, np.maximum(found.excess(), 0).sum(), found.cost()]
        return tuple(np.nan_to_num(order, nan=np.inf))


@contextlib.contextmanager
def counter(shown: bool) -> Iterator[Callable[[float], None] | None]:
    """Counts candidates on standard error. A search has no known length, so there is no bar."""
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn

    columns = SpinnerColumn(), TextColumn("Tuning: {task.completed:.1f} candidates")
    console = Console(stderr=True, quiet=not shown)
    with Progress(*columns, console=console, redirect_stdout=False, disable=not shown) as bar:
        task = bar.add_task("", total=None)
        yield partial(bar.advance, task) if shown else None
