"""A whole run, piece by piece."""

import itertools
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import FieldError, argument
from mse.errors import InputError, Notice
from mse.parallel import processes, run_tasks
from mse.simulation import results_file
from mse.simulation.block import Block, Keep, run_block, start_block
from mse.simulation.plan import Plan
from mse.simulation.results import Results
from mse.simulation.results_file import Writer
from mse.simulation.running.checkpoint import Checkpoint
from mse.simulation.running.collector import Collector, Memory
from mse.simulation.running.fingerprint import fingerprint
from mse.simulation.running.memory_needed import require_room, task_width
from mse.simulation.running.pieces import in_blocks, pieces, teams
from mse.streams import STREAM, blocks

OPTIONS = ("workers", "keep", "file", "resume", "progress")

Task = tuple[str, range, tuple[str, ...]]
"""A model, some of its replicates, and the procedures to run on them."""
Compute = Callable[..., Iterator[Block]]


class Job:
    """A scenario, as a run needs it. A mixed fishery has a subclass, with a plan for each stock."""

    more_series = 0  # than those of the stocks

    def __init__(self, *plans: Plan) -> None:
        self.plans = plans

    def start(self, model: str, columns: Array) -> Any:
        """What a block's procedures share."""
        return start_block(self.plans[0], model, columns)

    def block(
        self, model: str, columns: Array, names: tuple[str, ...], start: Any, keep: Keep
    ) -> Block:
        (plan,) = self.plans
        plan = plan.trying({name: plan.procedures[name] for name in names})
        return run_block(plan, model, columns, keep=keep, start=start)

    def contents(self) -> Any:
        """All that decides the results."""
        return self.plans[0].contents()

    def collector(self, store: Memory | Writer) -> Any:
        """What can `add` blocks to the store, and `finish`."""
        return Collector(self.plans[0], store)

    def load(self, path: Path) -> Any:
        return attrs.evolve(Results.load(path), scenario=self.plans[0].scenario)


class Layout:
    """The `tasks` of a run. Several make a block where a slow procedure cuts it in pieces."""

    def __init__(self, plan: Plan, *others: Plan, widest: int = STREAM) -> None:
        cells = list(itertools.product(plan.models, blocks(plan.scenario.replicates, widest)))
        self._jobs = list(itertools.product(cells, teams(plan, len(cells), *others)))
        self._cuts = [
            pieces(block, width if width < STREAM else widest)
            for (_, block), (_, width) in self._jobs
        ]
        self.tasks: list[Task] = [
            (model, piece, names)
            for ((model, _), (names, _)), cut in zip(self._jobs, self._cuts, strict=True)
            for piece in cut
        ]

    def collect(self, results: Iterator[Block], collector: Collector) -> Any:
        for (cell, _), block in zip(self._jobs, in_blocks(results, self._cuts), strict=True):
            collector.add(*cell, block)
        return collector.finish()


def run(
    job: Job,
    *,
    workers: int,
    keep: Keep,
    file: str | os.PathLike[str] | None,
    resume: bool,
    progress: bool,
) -> Any:
    keep, workers = argument("keep", keep, Keep), argument("workers", workers, int)
    for plan in job.plans:
        _require_runnable(plan, keep)
    if resume and file is None:
        raise InputError("resume needs the file= of the run that was interrupted")
    path = None if file is None else Path(file).expanduser()
    layout = Layout(*job.plans, widest=task_width(job.plans, keep, more=job.more_series))
    busy = min(processes(workers), len(layout.tasks))
    folder, more = path and _existing_folder(path), job.more_series
    require_room(job.plans, keep, more=more, folder=folder, workers=busy, resume=resume)
    label = "Simulating" if progress else None
    compute = partial(run_tasks, _Work(job, keep), workers=workers, progress=label)
    if path is None:
        return layout.collect(compute(layout.tasks), job.collector(Memory()))
    checkpoint = Checkpoint(path, fingerprint(job.contents(), keep))
    _save_blocks(checkpoint, layout.tasks, compute, resume)
    return _assemble(job, layout, checkpoint, path)


def _require_runnable(plan: Plan, keep: Keep) -> None:
    if not plan.procedures:
        raise FieldError("procedures", "a run needs at least one")
    stocks = [plan.scenario.stock, *(model.stock for model in plan.models.values())]
    if keep == "numbers" and len({(stock.min_age, stock.max_age) for stock in stocks}) > 1:
        raise FieldError("keep", "numbers at age can be kept only if all models have the same ages")


def _existing_folder(file: Path) -> Path:
    return next(folder for folder in file.absolute().parents if folder.exists())


class _Work:
    """Does tasks. It keeps the last one's history, as the next is likely to need the same."""

    def __init__(self, job: Job, keep: Keep) -> None:
        self._job, self._keep = job, keep
        self._last: dict[tuple[str, range], Any] = {}

    def __call__(self, model: str, piece: range, names: tuple[str, ...]) -> Block:
        columns, procedures = np.arange(piece.start, piece.stop), self._job.plans[0].procedures
        if (model, piece) not in self._last:
            self._last.clear()
            self._last[model, piece] = self._job.start(model, columns)
        block = self._job.block(model, columns, names, self._last[model, piece], self._keep)
        for trial in block.trials.values():
            trial.scores.update({key: _compact(rows) for key, rows in trial.scores.items()})
        return block if names[0] == next(iter(procedures)) else Block(trials=block.trials)


def _compact(rows: Array) -> Array:
    """Yes-or-no rows by year, such as prob3's, are most of the scores that a worker sends home."""
    if len(rows) > 1 and np.array_equal(flags := rows == 1, rows):
        return flags
    return rows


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


def _assemble(job: Job, layout: Layout, checkpoint: Checkpoint, path: Path) -> Any:
    with results_file.writing(path) as writer:
        layout.collect(map(checkpoint.load, range(len(layout.tasks))), job.collector(writer))
    checkpoint.clear()
    return job.load(path)
