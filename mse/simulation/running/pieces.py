"""How a block's work is cut into tasks: by procedure, and by replicate where fits are slow.

The cut never depends on the number of workers, and so no result does.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from mse.component.paths import children, is_component
from mse.management import Estimator, PerReplicate, Shortcut
from mse.parallel import run_tasks
from mse.simulation.plan import Plan
from mse.streams import STREAM

FEWEST_PROCEDURES, MOST_PROCEDURES = 10, 100  # of the quick kind, in one task


def at_once(plan: Plan, procedure: Any) -> int:
    """The most replicates in a task. A slow component says so in `_replicates_at_once`."""
    if isinstance(procedure, PerReplicate) and plan.has_users_statistics():
        return STREAM  # a user's statistic may look across the replicates of its block
    own = getattr(procedure, "_replicates_at_once", STREAM) if is_component(procedure) else STREAM
    return min([own, *(at_once(plan, part) for part in children(procedure).values())])


def is_light(procedure: Any) -> bool:
    """Whether it fits nothing, so that much of its time is Python's own and not arithmetic."""
    if isinstance(procedure, PerReplicate | Estimator) and type(procedure) is not Shortcut:
        return False
    return all(is_light(part) for part in children(procedure).values())


def teams(plan: Plan, blocks: int, *others: Plan) -> list[tuple[tuple[str, ...], int]]:
    """The procedures that share a task, in order, and how many replicates it takes.

    A worker runs a block's history once, so the more `blocks` there are to share out, the
    fewer workers should meet each. `others` are those of stocks that are fished with this one.
    """

    def slowest(name: str) -> int:
        return min(at_once(each, each.procedures[name]) for each in (plan, *others))

    found = []
    for width, run in itertools.groupby(plan.procedures, slowest):
        names = tuple(run)
        size = min(FEWEST_PROCEDURES * blocks, MOST_PROCEDURES) if width == STREAM else 1
        found += [(names[start : start + size], width) for start in range(0, len(names), size)]
    return found


def pieces(block: range, width: int) -> list[range]:
    """A block in nearly equal pieces of at most `width` replicates."""
    count = -(-len(block) // width)
    ends = [len(block) * number // count for number in range(count + 1)]
    return [block[start:stop] for start, stop in itertools.pairwise(ends)]


def joined(parts: Sequence[Any], columns: Sequence[range]) -> Any:
    """The results of a block's pieces as one. They are arrays, held in lists, dicts or classes."""
    first = next(part for part in parts if part is not None)
    if len(parts) == 1:
        return first
    if isinstance(first, Mapping):
        keys = dict.fromkeys(key for part in parts for key in part)
        return {key: joined([part.get(key) for part in parts], columns) for key in keys}
    if isinstance(first, list):
        return [joined(each, columns) for each in zip(*parts, strict=True)]
    if attrs.has(type(first)):
        return type(first)(**joined([attrs.asdict(part, recurse=False) for part in parts], columns))
    filled = (  # a detail of the advice may be missing from a piece
        np.broadcast_to(np.nan if part is None else part, (*np.shape(first)[:-1], len(piece)))
        for part, piece in zip(parts, columns, strict=True)
    )
    return np.concatenate(list(filled), axis=-1)


def run_in_pieces(
    function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]], **how: Any
) -> Iterator[Any]:
    """For each job (block, width, ...), `function(piece, ...)` of its pieces, joined."""
    cuts = [pieces(block, width) for block, width, *_ in jobs]
    tasks = [(piece, *job[2:]) for job, cut in zip(jobs, cuts, strict=True) for piece in cut]
    return in_blocks(run_tasks(function, tasks, **how), cuts)


def in_blocks(results: Iterator[Any], cuts: Sequence[Sequence[range]]) -> Iterator[Any]:
    """The results of pieces, in order, joined block by block."""
    for cut in cuts:
        yield joined(list(itertools.islice(results, len(cut))), cut)
    next(results, None)  # lets the workers and the bar end in good order
