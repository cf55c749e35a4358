"""Closed-loop elasticity: how performance hangs on the truth while beliefs stay as they are."""

import copy
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd

from mse.analysis.elasticities.any_output import elasticity_of
from mse.analysis.elasticities.perturbations import (
    Perturbations,
    Variant,
    movable_paths,
    parameter_paths,
    side_by_side,
)
from mse.analysis.equilibria.steady_state import steady_state
from mse.arrays import Array
from mse.component import Bounds, FieldError, argument, batch_size, median, take
from mse.operating_model.timeline import full_path
from mse.performance.on_request import quantiles_among, users_own
from mse.performance.quantiles import quantile
from mse.performance.tally import Key, Reader, Scores, Tally
from mse.population import Stock
from mse.population.biology import Biology
from mse.progress import tracked
from mse.simulation import Scenario
from mse.simulation.block import run_block
from mse.simulation.models.truth import OperatingModel
from mse.simulation.plan import Plan
from mse.simulation.running.pieces import at_once, run_in_pieces, teams
from mse.streams import STREAM, Streams, blocks
from mse.studies.batches import abreast, apart, in_groups, names_of, narrow, require_keys

STATISTICS = ("catch", "ssb", "prob1", "catch_variation")
PARTS = ("stock", "observation", "implementation")
AT_EQUILIBRIUM = ("catch", "landings", "ssb")
STEP, EXACT_STEP = 0.02, 1e-5  # a probability needs a step that moves some replicates across
PER_TASK, PER_SLOW_TASK = 8, 3  # parameters, which share one run of the baseline
COLUMNS = (
    *("model", "procedure", "period", "statistic", "parameter", "value"),
    *("elasticity", "se", "equilibrium", "sensitivity", "sensitivity_se"),
)


def closed_loop_elasticity(
    scenario: Scenario,
    *,
    parameters: Iterable[str] | None = None,
    statistics: Iterable[str] = STATISTICS,
    period: str | None = None,
    step: float | None = None,
    workers: int = 1,
    progress: bool = False,
) -> pd.DataFrame:
    """∂ln y/∂ln x of each procedure's statistic y, to each true parameter x, in each model.

    The truth moves up and down on the same draws, and the manager's stock stays as it was.
    A parameter that is drawn moves by the same share in every replicate.

    Args:
        parameters: Paths, or whole processes. By default all those of the stock, and of the
            observation and implementation models.
        period: By default the one that starts last, such as "long".
        step: A share of each value. By default 0.02, or far less if the scenario has no noise.

    Returns:
        A row for each model, procedure, statistic and parameter, with y as `value`, its
        `elasticity` and `se`. `equilibrium` is the elasticity of the median stock at rest, at the
        procedure's mean F. `sensitivity` is ∂y/∂x, which also serves a parameter that is zero.
    """
    plan = _Moved(argument("scenario", scenario, Scenario))
    keys, moved = checked_request(plan, parameters, statistics, period)
    narrow(plan, [*keys, *((keys[0][0], name) for name in ("f", "ssb"))])
    if step is None:
        step = STEP if _has_noise(plan) else EXACT_STEP
    step = argument("step", step, Annotated[float, Bounds(above=0, at_most=0.25)])
    rows: list[tuple[Any, ...]] = []
    for model, paths in moved.items():
        label = f"Elasticities in {model}" if progress else None
        readers = _slopes(plan, model, paths, step, workers=workers, progress=label)
        rows += _rows(plan, model, readers, keys)
    return pd.DataFrame(rows, columns=COLUMNS)


def checked_request(
    plan: Plan, parameters: Any, statistics: Any, period: Any
) -> tuple[list[Key], dict[str, tuple[str, ...]]]:
    """The statistics to read, and the parameters to move in each model."""
    if not plan.procedures:
        raise FieldError("procedures", "a run needs at least one")
    period = period or max(plan.periods, key=lambda name: plan.periods[name])
    keys = [(period, name) for name in names_of("statistics", statistics)]
    require_keys(plan, keys)
    return keys, _paths(plan, PARTS if parameters is None else names_of("parameters", parameters))


class _Moved(Plan):
    """A plan whose truth can be put in place by hand. Its beliefs are those of the scenario."""

    truth: OperatingModel | None = None

    def operating_model(
        self, model: str, columns: Array, streams: Streams
    ) -> tuple[OperatingModel, dict[str, Array]]:
        return (self.truth, {}) if self.truth else super().operating_model(model, columns, streams)

    def drawn(self, model: str, block: range) -> OperatingModel:
        columns = np.array(block)
        return self.operating_model(model, columns, Streams(self.scenario.seed, columns))[0]

    def scores(
        self, model: str, block: range, truth: OperatingModel, variants: Sequence[Variant]
    ) -> dict[str, list[Scores]]:
        """For each procedure, the scores of each variant of the truth."""
        plan = copy.copy(self)  # the threads of a cluster's worker share this one
        if len(variants) == 1:
            plan.truth = truth.replace(variants[0])
        else:
            plan.truth = side_by_side(truth, variants)
            if not batch_size(truth):
                plan.truth = take(plan.truth, np.repeat(np.arange(len(variants)), len(block)))
        trials = run_block(plan, model, np.tile(block, len(variants)), keep="statistics").trials
        return {name: apart(trial.scores, len(variants)) for name, trial in trials.items()}


def _has_noise(plan: Plan) -> bool:
    """Whether the first replicates differ, under any procedure in any model."""
    columns = np.arange(min(plan.scenario.replicates, 3))
    draws = np.arange(3)  # so that luck shows in a scenario of one replicate too
    for model in plan.models:
        block = run_block(plan, model, np.resize(columns, 3), draws=draws, keep="statistics")
        for trial in block.trials.values():
            for values in trial.scores.values():
                if not np.allclose(values, values[:, :1], rtol=1e-12, atol=0, equal_nan=True):
                    return True
    return False


def _paths(plan: Plan, asked: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """The parameters to move in each model. One that a model lacks is left out there."""
    paths: dict[str, tuple[str, ...]] = dict.fromkeys(plan.models, ())
    for name in asked:
        found = {}
        for model, truth in plan.models.items():
            start = f"{full_path(truth, name)}."
            found[model] = [path for path in movable_paths(truth) if f"{path}.".startswith(start)]
        if not any(found.values()):
            truth = next(iter(plan.models.values()))
            parameter_paths(truth, [full_path(truth, name)])  # says what is wrong with it
        paths = {model: tuple(dict.fromkeys([*paths[model], *found[model]])) for model in paths}
    return {model: some for model, some in paths.items() if some}


def _slopes(
    plan: _Moved, model: str, paths: Sequence[str], step: float, **how: Any
) -> dict[str, Reader]:
    """For each parameter, a tally whose "models" are y, x·∂y/∂x and ∂y/∂x."""
    replicates, procedures = plan.scenario.replicates, list(plan.procedures)
    tallies = {path: Tally(["y", "scaled", "slope"], procedures, replicates) for path in paths}
    width = at_once(plan, plan.procedures)
    one_slow_piece = replicates <= width < STREAM  # then only the parameters can be shared out
    fewest = PER_SLOW_TASK if one_slow_piece else PER_TASK
    groups = in_groups(paths, max(fewest, (abreast(plan) - 1) // 2))
    cells = list(itertools.product(blocks(replicates), groups))
    jobs = [
        (block, width, names, group)
        for block, group in cells
        for names, width in teams(plan, len(cells))
    ]
    results = run_in_pieces(partial(_differences, plan, model, step), jobs, **how)
    for (block, *_), result in zip(jobs, results, strict=True):
        for (path, procedure), layers in result.items():
            for layer, scores in enumerate(layers):
                tallies[path].add(layer, procedures.index(procedure), scores, before=block.start)
    return {path: Reader(tally.dataset()) for path, tally in tallies.items()}


def _differences(
    plan: _Moved, model: str, step: float, block: range, names: Sequence[str], paths: Sequence[str]
) -> dict[tuple[str, str], list[Scores]]:
    """By parameter and procedure: each replicate's y, x·∂y/∂x and ∂y/∂x."""
    plan = copy.copy(plan)
    plan.procedures = {name: plan.procedures[name] for name in names}
    truth = plan.drawn(model, block)
    moves = Perturbations.of(truth, paths, step=step, points=1)
    batches = in_groups(moves.variants(), abreast(plan))
    runs = [plan.scores(model, block, truth, variants) for variants in tracked(batches)]
    found, quantiles = {}, quantiles_among(plan.statistics)
    for procedure in plan.procedures:
        scores = [_as_means(each, quantiles) for run in runs for each in run[procedure]]
        slopes = {
            key: moves.slopes(np.stack([each[key] for each in scores], axis=1))[0]
            for key in scores[0]
        }
        for number, path in enumerate(moves.paths):
            slope = {key: values[:, number] for key, values in slopes.items()}
            scaled = {key: values * moves.values[number] for key, values in slope.items()}
            if np.ptp(moves.values[number]):  # a quantile has no slope in steps of unequal size
                slope |= {key: slope[key] * np.nan for key in slope if key[1] in quantiles}
            found[path, procedure] = [scores[0], scaled, slope]
    return found


def _as_means(scores: Scores, quantiles: Mapping[str, float]) -> Scores:
    """Each quantile as a number for each replicate, whose mean has its value and its error."""
    return {
        key: np.add(*quantile(values, quantiles[key[1]]))[None] if key[1] in quantiles else values
        for key, values in scores.items()
    }


def _rows(
    plan: _Moved, model: str, readers: dict[str, Reader], keys: list[Key]
) -> Iterator[tuple[Any, ...]]:
    stock = _typical(plan, model)
    held = plan.conditioned(model)
    for procedure in plan.procedures:
        f = next(iter(readers.values())).estimate("y", procedure, (keys[0][0], "f")).value
        at_rest = _at_equilibrium(stock, held and median(held), f, readers)
        for key, (path, reader) in itertools.product(keys, readers.items()):
            row = reader.greatest_row("y", procedure, key)
            y, scaled, slope = (reader.estimate(n, procedure, key, row) for n in reader.models)
            # Less is rounding, such as the change in a constant quota, and has no elasticity.
            inverse = 1 / y.value if abs(y.value) > 1e-9 else np.nan
            elasticity = scaled.value * inverse + 0.0
            se = ((scaled - y * elasticity) * inverse).se  # the delta method for a ratio
            name = path.removeprefix("stock.")
            own = key[1] in users_own(plan.scenario.statistics)
            equilibrium = np.nan if own else at_rest.get((key[1], name), np.nan)
            figures = (y.value, elasticity, se, equilibrium, slope.value, slope.se)
            yield model, procedure, *key, name, *figures


def _typical(plan: _Moved, model: str) -> Stock:
    """The median stock. Curves that are drawn whole have no median, so the stock's own stands."""
    stock = median(plan.drawn(model, blocks(plan.scenario.replicates)[0]).stock)
    own = median(plan.models[model].stock.recruitment)
    return stock if type(stock.recruitment) is type(own) else stock.replace({"recruitment": own})


def _at_equilibrium(
    stock: Stock, held: Stock | None, f: float, paths: Iterable[str]
) -> dict[tuple[str, str], float]:
    """The elasticities at a fixed F, by statistic and parameter.

    The curve stays as it was conditioned on the biology of `held`, if any.
    """
    own = [path.removeprefix("stock.") for path in paths if path.startswith("stock.")]
    if not own:
        return {}

    def outputs(batch: Stock) -> dict[str, Array]:
        biology = Biology(batch, spr0=Biology(held).spr0 if held else None)
        found = steady_state(biology).at(f + biology.zero)
        return {name: found[name] for name in AT_EQUILIBRIUM}

    table = elasticity_of(outputs, stock, parameters=own)
    return table.set_index(["output", "parameter"])["elasticity"].to_dict()
