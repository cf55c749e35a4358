"""One unit of work: some procedures, in one model, for one block of replicates."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any, Literal, NamedTuple

import attrs
import numpy as np

from mse.arrays import Array, read_only
from mse.component import FieldError, take
from mse.errors import Notice
from mse.management.advice import KINDS
from mse.management.advice_in_force import AdviceInForce
from mse.observation.kept_indices import kept_indices
from mse.operating_model.reference_points import (
    REFERENCE_POINTS,
    fixed_reference_points,
    yearly_reference_points,
)
from mse.operating_model.timeline import Timeline
from mse.performance.part_series import PartSeries, part_series
from mse.performance.statistics import BUILT_IN, Outcome, Statistic
from mse.population import Stock
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import SERIES, Year
from mse.progress import tracked
from mse.simulation.loop import Managed, SharedConditions, close_loop
from mse.simulation.models.truth import OperatingModel
from mse.simulation.plan import Plan
from mse.streams import Streams

Series = dict[str, Array]
Keep = Literal["statistics", "series", "numbers", "indices"]


@attrs.frozen(kw_only=True, eq=False)
class Trial:
    """One procedure's part of a block. `scores` are by period and statistic, in rows."""

    series: Series = attrs.Factory(dict)
    details: Series = attrs.Factory(dict)
    scores: dict[tuple[str, str], Array]


@attrs.frozen(kw_only=True, eq=False)
class Block:
    """The results of a block. Every array has the replicate last."""

    history: Series = attrs.Factory(dict)
    reference_points: Series = attrs.Factory(dict)
    truth: Series = attrs.Factory(dict)
    """The values drawn for the uncertain parameters, by path."""
    trials: dict[str, Trial]


class Start(NamedTuple):
    """What is worked out once for all of a block's procedures."""

    shared: SharedConditions
    reference_points: Series
    drawn: Series


def start_block(plan: Plan, model: str, columns: Array, draws: Array | None = None) -> Start:
    streams = Streams(plan.scenario.seed, columns if draws is None else draws)
    return start_with(streams, plan, model, columns)


def start_with(streams: Streams, plan: Plan, model: str, columns: Array) -> Start:
    truth, drawn = plan.operating_model(model, columns, streams)
    belief = take(plan.beliefs[model], columns)
    shared, reference_points = _shared_conditions(plan, truth, belief, streams)
    return Start(shared, plan.parts.spread(model, reference_points), drawn)


def run_block(
    plan: Plan,
    model: str,
    columns: Array,
    *,
    draws: Array | None = None,
    keep: Keep = "series",
    start: Start | None = None,
) -> Block:
    """Run these `columns` of the scenario's arrays.

    `draws` key each column's luck, and are the columns' own numbers unless given. Columns with
    the same draw meet the same luck, so candidates can lie side by side in one batch.
    """
    start, trials = start or start_block(plan, model, columns, draws), {}
    for name, procedure in tracked(plan.procedures.items()):
        stock = Managed(start.shared, name, take(procedure, columns))
        close_loop([stock], stock.fish_alone)
        trials[name] = trial_of(stock, plan, start, columns, keep)
    return block_of(trials, plan, start, keep)


def trial_of(stock: Managed, plan: Plan, start: Start, columns: Array, keep: Keep) -> Trial:
    """What is kept of a closed loop."""
    advice, years = (list(part) for part in zip(*stock.record, strict=True))
    if plan.quotas and advice[-1].landings is not None:
        _note_discards(stock.name, years[0])
    last = _series(plan, start.shared.population.past[-1:], "series")
    unusual = any(each != BUILT_IN.get(name) for name, each in plan.statistics.items())
    # The usual statistics read neither the parts nor the advice.
    series = _stack(years, SERIES) if keep == "statistics" and not unusual else None
    series = (series or _series(plan, years, keep)) | _stack(advice, ("failed",))
    tables = _tables(advice) if unusual else {}
    scores = _scores(plan, series, tables, start.reference_points, columns, last)
    if keep == "statistics":
        return Trial(scores=scores)
    if keep == "indices":
        series |= {key: rows[-len(years) :] for key, rows in _indices(start.shared, years).items()}
    series |= _advised(plan, advice, years[0].schedule.layout.fleets)
    return Trial(series=series, details=_details(advice), scores=scores)


def _note_discards(procedure: str, year: Year) -> None:
    if (year.landings < year.catch).any():
        message = (
            f"quotas are tonnes of catch, dead discards included, but procedure '{procedure}' "
            "advises on landings. It takes the last of them as its last advice, as do its limits."
        )
        warnings.warn(message, Notice, stacklevel=1)


def block_of(trials: dict[str, Trial], plan: Plan, start: Start, keep: Keep) -> Block:
    """The trials, with what they share."""
    if keep == "statistics":
        return Block(trials=trials)
    shared, reference_points, drawn = start
    history = _series(plan, shared.population.past, keep)
    if keep == "indices":
        history |= _indices(shared, [])
    return Block(history=history, reference_points=reference_points, truth=drawn, trials=trials)


def _shared_conditions(
    plan: Plan, truth: OperatingModel, belief: Stock, streams: Streams
) -> tuple[SharedConditions, Series]:
    """What the procedures share: the history, run once, and the true reference points."""
    scenario, past, years = plan.scenario, truth.history.span(), plan.years
    timeline = Timeline(truth, range(past[0], years.stop), streams)
    biology = truth.biology(len(streams))
    changes = partial(timeline.changes, "stock")
    replay = partial(truth.history.replay, biology, streams, changes, max_f=scenario.max_f)
    shared = SharedConditions(
        population=replay(),
        timeline=timeline,
        streams=streams,
        belief=belief,
        years=years,
        max_f=scenario.max_f,
        quotas=plan.quotas,
    )
    if scenario.reference == "fixed":
        return shared, fixed_reference_points(biology, scenario.blim)
    unfished = _unfished(replay(fished=False), years)[len(past) :]
    dynamic = {"dynamic_ssb0": np.stack([year.ssb for year in unfished])}
    return shared, yearly_reference_points(biology, unfished, scenario.blim) | dynamic


def _unfished(population: Population, years: range) -> list[Year]:
    for _ in years:
        population.fish(f=population.biology.zero)
    return population.past


def _stack(items: list[Year] | list[AdviceInForce], names: tuple[str, ...]) -> Series:
    return {name: np.array([getattr(item, name) for item in items]) for name in names}


def _series(plan: Plan, years: list[Year], keep: Keep) -> Series:
    numbers = plan.parts.numbers(years) if keep == "numbers" else {}
    return _stack(years, SERIES) | numbers | plan.parts.series(years)


def _indices(shared: SharedConditions, future: list[Year]) -> Series:
    luck = shared.streams.of("observation")
    return kept_indices(shared.population, future, shared.timeline, luck, shared.belief)


def _advised(plan: Plan, advice: list[AdviceInForce], fleets: tuple[str, ...]) -> Series:
    """Quotas on landings, and advice by fleet, are series only where there are any."""
    series = _stack(advice, KINDS) | _padded([each.extras() for each in advice])
    for name in [name for name in series if name.endswith("_by_fleet")]:
        own, none = series[name], np.full(series["f"].shape, np.nan)
        every = plan.parts.labels["fleet"]
        series[name] = np.stack(
            [own[:, fleets.index(x)] if x in fleets else none for x in every], 1
        )
    return {f"advised_{name}": values for name, values in series.items()}


def _details(advice: list[AdviceInForce]) -> Series:
    return _padded([each.details for each in advice])


def _padded(years: list[Series]) -> Series:
    """Each series that any year has, with NaN in the others."""
    shapes = {name: values.shape for year in years for name, values in year.items()}
    blank = {name: np.full(shape, np.nan) for name, shape in shapes.items()}
    return {
        name: np.array([year.get(name, none) for year in years]) for name, none in blank.items()
    }


def _tables(advice: list[AdviceInForce]) -> dict[str, Series]:
    landings = _padded([{} if x.landings is None else {"landings": x.landings} for x in advice])
    return {"advice": _stack(advice, KINDS) | landings, "details": _details(advice)}


def _scores(
    plan: Plan,
    series: Series,
    tables: dict[str, Series],
    reference_points: Series,
    columns: Array,
    last: Series,
) -> dict[tuple[str, str], Array]:
    """`last` has the history's last year."""
    years, catch = np.array(plan.years), series["catch"]
    arrays = {name: series[name] for name in (*SERIES, "failed")}
    arrays |= {
        name: np.broadcast_to(reference_points[name], catch.shape) for name in REFERENCE_POINTS
    }
    arrays |= {"years": years}
    parts = part_series(series | reference_points, plan.parts.labels, catch.shape)
    last_parts = part_series(last, plan.parts.labels, last["catch"].shape)
    statistics: Mapping[str, Statistic] = take(plan.statistics, columns)
    scores: dict[tuple[str, str], Array] = {}
    for period, (start, end) in plan.periods.items():
        rows = slice(start - years[0], end - years[0] + 1)
        earlier, earlier_parts = (series, parts) if rows.start else (last, last_parts)
        outcome = Outcome(
            **_during(arrays, rows),
            **{name: _during(table, rows) for name, table in tables.items()},
            parts=PartSeries(_during(parts, rows)),
            _catch_before=earlier["catch"][rows.start - 1] + 0 * catch[0],
            _parts_before={name: values[rows.start - 1] for name, values in earlier_parts.items()},
        )
        scores |= {(period, name): _score(name, each, outcome) for name, each in statistics.items()}
    return scores


def _during(series: Series, rows: slice) -> Any:
    return {name: read_only(values[rows]) for name, values in series.items()}


def _score(name: str, statistic: Statistic, outcome: Outcome) -> Array:
    with np.errstate(all="ignore"):
        values = np.atleast_2d(np.asarray(statistic.values(outcome), dtype=float))
    if values.ndim > 2 or values.shape[1] != outcome.ssb.shape[1]:
        raise FieldError(
            f"statistics.{name}", f"must give a number for each replicate, not shape {values.shape}"
        )
    return values
