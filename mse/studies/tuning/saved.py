"""The candidates' scores on disk, from which an interrupted tuning is completed.

A search asks for the same candidates again when it is told the same scores. So it starts from
the beginning, and only what is not on disk is simulated.
"""

import hashlib
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from mse.errors import InputError, Notice
from mse.parallel import run_tasks
from mse.performance.tally import Scores
from mse.simulation.block import Block, Trial
from mse.simulation.running.checkpoint import CannotResume, Checkpoint
from mse.simulation.running.fingerprint import fingerprint

Task = tuple[range, str, Sequence[Any]]
"""Some replicates, a model, and the batches of candidates to run there."""


class SavedScores:
    """Kept by batch and not by task, as the tasks depend on the number of workers.

    `parts` are all that decides a candidate's scores.
    """

    def __init__(self, folder: str | os.PathLike[str], *parts: Any, resume: bool) -> None:
        root, self._resume = Path(folder).expanduser().resolve(), resume
        if root.exists() and not root.is_dir():
            raise InputError(f"checkpoint: {folder} is a file. Give the name of a folder.")
        self._checkpoint = Checkpoint(root, fingerprint(*parts), suffix="")
        if not resume or self._checkpoint.folder.exists():
            return
        if self._checkpoint.others():
            raise CannotResume(
                f"cannot resume: the candidates in {folder} are from another scenario, other "
                "settings or statistics, or other code. Undo the change, or tune without resuming."
            )
        message = "No candidates were saved, so the tuning starts from the beginning."
        warnings.warn(message, Notice, stacklevel=4)

    def run_tasks(
        self, seed: int, trial: Callable[..., list[Scores]], tasks: Sequence[Task], **how: Any
    ) -> Iterator[list[Scores]]:
        """As `run_tasks` would give them, for draws from this `seed`."""

        def name(*batch: Any) -> str:
            return hashlib.sha256(repr((seed, *batch)).encode()).hexdigest()[:20]

        def missing(*batch: Any) -> bool:
            return not (self._resume and self._checkpoint.has(name(*batch)))

        def save(number: int, scores: list[Scores]) -> None:
            *where, batches = left[number]
            each = iter(scores)
            for batch in batches:
                trials = {str(place): Trial(scores=next(each)) for place in range(len(batch))}
                self._checkpoint.save(name(*where, batch), Block(trials=trials))

        left = [(*at, [each for each in batches if missing(*at, each)]) for *at, batches in tasks]
        left = [task for task in left if task[-1]]
        for _ in run_tasks(trial, left, finished=save, **how):
            pass
        for *where, batches in tasks:
            blocks = (self._checkpoint.load(name(*where, batch)) for batch in batches)
            yield [each.scores for block in blocks for each in block.trials.values()]

    def clear(self) -> None:
        self._checkpoint.clear()
