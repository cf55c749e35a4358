"""The memory and disk that a run needs, and refusal of one that cannot fit."""

import math
import shutil
from collections.abc import Sequence
from pathlib import Path

from mse.errors import InputError
from mse.memory import require_memory, size_in_words
from mse.performance.on_request import quantiles_among
from mse.performance.quantiles import held
from mse.population.parts.structure import Structure
from mse.simulation.plan import Plan
from mse.simulation.running.pieces import MOST_PROCEDURES, is_light
from mse.streams import STREAM

_NUMBER = 8  # bytes
_MOST_BLOCKS, _TASK = 5, 320_000_000  # in one task, and the bytes that they may need
_FUTURE_SERIES, _PAST_SERIES = 13, 7  # with room for a few details
_OF_EACH = {"fleet": 4, "area": 3, "group": 1}  # series


def _needs(plans: Sequence[Plan], keep: str, more: int) -> tuple[int, int, int]:
    """Bytes for one replicate of one model: what is kept, its scores, and the work in hand."""
    plan, count = plans[0], len(plans[0].procedures)
    shared = _NUMBER * more * len(plan.years)
    kept = sum(_kept(each, keep) for each in plans) + count * shared * (keep != "statistics")
    scores = count * _NUMBER * (sum(map(_score_rows, plans)) + 2 * more * len(plan.periods))
    in_hand = (kept + scores) * min(MOST_PROCEDURES, count) // count
    return kept, scores, sum(map(_working, plans)) + 4 * shared + in_hand


def task_width(plans: Sequence[Plan], keep: str, *, more: int) -> int:
    """Light work goes several blocks at a time, which saves a third. Two tasks always remain."""
    plan = plans[0]
    if more or plan.has_users_statistics() or not is_light(plan.procedures):
        return STREAM
    fit = _TASK // (STREAM * _needs(plans, keep, more)[2])
    return STREAM * max(min(_MOST_BLOCKS, plan.scenario.replicates // (2 * STREAM), fit), 1)


def require_room(
    plans: Sequence[Plan], keep: str, *, more: int, folder: Path | None, workers: int, resume: bool
) -> None:
    """Refuse at once a run that would fill the memory, or the disk that holds `folder`.

    There is a plan for each stock, and `more` series than theirs.
    """
    replicates, models = plans[0].scenario.replicates, len(plans[0].models)
    kept, scores, in_hand = _needs(plans, keep, more)
    width = min(replicates, task_width(plans, keep, more=more))
    working = width * in_hand * workers + sum(map(_tally, plans))
    parts = "".join(f" {kind}s," for kind in plans[0].parts.labels)
    cure = f"Use fewer workers, years,{parts} ages or procedures."
    require_memory(working, "The work in hand", cure)
    if folder is None:
        require_memory(
            working + kept * replicates * models,
            "Keeping these results",
            'Keep less with keep="statistics", or write them to disk with file="results.nc".',
        )
        return
    blocks = 0 if resume else kept + scores  # on resuming, they may all be there
    needed, free = (kept + blocks) * replicates * models, shutil.disk_usage(folder).free
    if needed > free:
        raise InputError(
            f"The results and their blocks need about {size_in_words(needed)} in {folder}, "
            f"which has {size_in_words(free)} free. Use another disk, fewer replicates, or "
            "--keep statistics."
        )


def _ages(plan: Plan) -> int:
    return max(model.stock.max_age - model.stock.min_age + 1 for model in plan.models.values())


def _numbers(plan: Plan) -> int:
    """By age, and again by area and group."""
    sizes = [len(parts) for kind, parts in plan.parts.labels.items() if kind != "fleet"]
    return _ages(plan) * (1 + math.prod(sizes) * bool(sizes))


def _of_parts(plan: Plan) -> int:
    return sum(_OF_EACH[kind] * len(parts) for kind, parts in plan.parts.labels.items())


def _indices(plan: Plan) -> int:
    """At most. An index by age is a series for each."""
    by_age = {
        (name, survey.by_age)
        for model in plan.models.values()
        for name, survey in model.observation.indices.items()
    }
    return sum(_ages(plan) if each else 1 for _, each in by_age)


def _kept(plan: Plan, keep: str) -> int:
    """Bytes for one replicate of one model."""
    if keep == "statistics":
        return 0
    more = _numbers(plan) if keep == "numbers" else _indices(plan) if keep == "indices" else 0
    more += _of_parts(plan)
    future = len(plan.procedures) * len(plan.years) * (_FUTURE_SERIES + more)
    return _NUMBER * (future + len(plan.scenario.history.span()) * (_PAST_SERIES + more))


def _score_rows(plan: Plan) -> int:
    """Of one procedure, before the years of its quantiles are pooled."""
    yearly = 1 + len(quantiles_among(plan.statistics))
    spans = plan.periods.values()
    return sum(len(plan.statistics) + yearly * (last - first) for first, last in spans)


def _tally(plan: Plan) -> int:
    """Bytes for the sums of all models, and for the values that wait in one model's pools."""
    replicates, rows, waiting = plan.scenario.replicates, 0, 0
    for first, last in plan.periods.values():
        rows += len(plan.statistics) + last - first
        waiting += len(quantiles_among(plan.statistics)) * held(last - first + 1, replicates)
    sums = rows * min(replicates, STREAM) * len(plan.models)
    return _NUMBER * len(plan.procedures) * (sums + waiting)


def _working(plan: Plan) -> int:
    """Bytes for one replicate while it runs: its past, with the biology too if that varies."""
    years, most = len(plan.scenario.history.span()) + len(plan.years), 0
    for model in plan.models.values():
        layout = Structure(model.stock).layout
        rows, seasons = layout.ages * layout.cells, len(layout.durations)
        # There is a schedule for the year and each season, and within those for each fleet.
        schedules = (seasons + (seasons > 1)) * (1 + len(layout.fleets) / 3)
        yearly = rows * (1 + 15 * schedules * bool(model.variation)) + 30 + 2 * _of_parts(plan)
        most = max(most, round(years * yearly + 40 * rows * schedules))
    return _NUMBER * most
