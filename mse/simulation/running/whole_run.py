"""A whole run, block by block."""

import itertools
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import FieldError, argument
from mse.errors import InputError, Notice
from mse.parallel import processes, run_tasks
from mse.simulation import results_file
from mse.simulation.block import Block, Keep, run_block
from mse.simulation.plan import Plan
from mse.simulation.results import Results
from mse.simulation.running.checkpoint import Checkpoint
from mse.simulation.running.collector import Collector, Memory, from_memory, record
from mse.simulation.running.fingerprint import fingerprint
from mse.simulation.running.memory_needed import require_room
from mse.streams import blocks

OPTIONS = ("workers", "keep", "file", "resume", "progress")

Task = tuple[str, range]
Compute = Callable[..., Iterator[Block]]


def run(
    plan: Plan,
    *,
    workers: int,
    keep: Keep,
    file: str | os.PathLike[str] | None,
    resume: bool,
    progress: bool,
) -> Results:
    keep, workers = argument("keep", keep, Keep), argument("workers", workers, int)
    _require_runnable(plan, keep)
    if resume and file is None:
        raise InputError("resume needs the file= of the run that was interrupted")
    path = None if file is None else Path(file).expanduser()
    columns = blocks(plan.scenario.replicates)
    busy = min(processes(workers), len(plan.models) * len(columns))
    require_room(plan, keep, folder=path and _existing_folder(path), workers=busy, resume=resume)
    tasks = list(itertools.product(plan.models, columns))
    label = "Simulating" if progress else None
    compute = partial(run_tasks, partial(_work, plan, keep), workers=workers, progress=label)
    if path is None:
        return _in_memory(plan, tasks, compute)
    checkpoint = Checkpoint(path, fingerprint(plan.contents(), keep))
    _save_blocks(checkpoint, tasks, compute, resume)
    return _assemble(plan, tasks, checkpoint, path)


def _require_runnable(plan: Plan, keep: Keep) -> None:
    if not plan.procedures:
        raise FieldError("procedures", "a run needs at least one")
    stocks = [plan.scenario.stock, *(model.stock for model in plan.models.values())]
    if keep == "numbers" and len({(stock.min_age, stock.max_age) for stock in stocks}) > 1:
        raise FieldError("keep", "numbers at age can be kept only if all models have the same ages")


def _existing_folder(file: Path) -> Path:
    return next(folder for folder in file.absolute().parents if folder.exists())


def _work(plan: Plan, keep: Keep, model: str, columns: range) -> Block:
    block = run_block(plan, model, np.arange(columns.start, columns.stop), keep=keep)
    for trial in block.trials.values():
        trial.scores.update({key: _compact(rows) for key, rows in trial.scores.items()})
    return block


def _compact(rows: Array) -> Array:
    """Yes-or-no rows by year, such as prob3's, are most of the scores that a worker sends home."""
    if len(rows) > 1 and np.array_equal(flags := rows == 1, rows):
        return flags
    return rows


def _in_memory(plan: Plan, tasks: list[Task], compute: Compute) -> Results:
    memory = Memory()
    collector = Collector(plan, memory)
    for task, block in zip(tasks, compute(tasks), strict=True):
        collector.add(*task, block)
    return from_memory(plan, memory, collector.tally)


def _save_blocks(checkpoint: Checkpoint, tasks: list[Task], compute: Compute, resume: bool) -> None:
    left = [number for number in range(len(tasks)) if not (resume and checkpoint.has(number))]
    if resume and len(left) == len(tasks):
        changed = "The saved blocks are from another scenario or other code"
        reason = changed if checkpoint.others() else "No blocks were saved"
        warnings.warn(f"{reason}, so the run starts from the beginning.", Notice, stacklevel=4)

    def save(place: int, block: Block) -> None:
        checkpoint.save(left[place], block)

    for _ in compute([tasks[number] for number in left], finished=save):
        pass


def _assemble(plan: Plan, tasks: list[Task], checkpoint: Checkpoint, path: Path) -> Results:
    with results_file.writing(path) as writer:
        collector = Collector(plan, writer)
        for number, task in enumerate(tasks):
            collector.add(*task, checkpoint.load(number))
        writer.finish(collector.tally.dataset(), record(plan))
    checkpoint.clear()
    return attrs.evolve(Results.load(path), scenario=plan.scenario)
