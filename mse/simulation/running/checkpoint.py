"""Finished blocks on disk, from which an interrupted run is completed."""

import contextlib
import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np

from mse.arrays import Array
from mse.atomic import whole_file
from mse.errors import InputError
from mse.simulation.block import Block, Trial

_SHARED = ("history", "reference_points", "truth")


class CannotResume(InputError):
    """The saved blocks are those of other work."""


class Checkpoint:
    """The blocks of one run. Each fingerprint has its own folder, so none can mix."""

    def __init__(self, file: Path, fingerprint: str, *, suffix: str = ".blocks") -> None:
        self._root = file.with_name(file.name + suffix)
        self.folder = self._root / fingerprint

    def has(self, number: int | str) -> bool:
        """Whether the block is there, and undamaged."""
        try:
            with zipfile.ZipFile(self._path(number)) as archive:
                return archive.testzip() is None
        except (OSError, EOFError, ValueError, NotImplementedError, zipfile.BadZipFile):
            return False

    def others(self) -> list[Path]:
        """The folders of runs with another scenario or other code."""
        found = (path for path in self._root.glob("*") if re.fullmatch("[0-9a-f]{20}", path.name))
        return [path for path in found if path != self.folder]

    def save(self, number: int | str, block: Block) -> None:
        entries: list[tuple[tuple[str, ...], Array]] = [
            ((part, name), a) for part in _SHARED for name, a in getattr(block, part).items()
        ]
        for procedure, trial in block.trials.items():
            for part in ("series", "details"):
                entries += [
                    ((part, name, procedure), a) for name, a in getattr(trial, part).items()
                ]
        keys = [
            [(key, len(a)) for key, a in trial.scores.items()] for trial in block.trials.values()
        ]
        scores = [a for trial in block.trials.values() for a in trial.scores.values()]
        index = {
            "arrays": [key for key, _ in entries],
            "scores": dict(zip(block.trials, keys, strict=True)),
        }
        with whole_file(self._path(number)) as temporary:
            arrays = (array for _, array in entries)
            np.savez(temporary, *arrays, scores=np.concatenate(scores), index=json.dumps(index))

    def load(self, number: int | str) -> Block:
        with np.load(self._path(number)) as saved:
            index, rows = json.loads(saved["index"].item()), saved["scores"]
            block = Block(trials={name: Trial(scores={}) for name in index["scores"]})
            for position, (part, name, *procedure) in enumerate(index["arrays"]):
                owner = block.trials[procedure[0]] if procedure else block
                getattr(owner, part)[name] = saved[f"arr_{position}"]
        for procedure, keys in index["scores"].items():
            for (period, statistic), count in keys:
                block.trials[procedure].scores[period, statistic], rows = rows[:count], rows[count:]
        return block

    def clear(self) -> None:
        """Once the results are whole, no blocks for that file are of use."""
        for folder in (self.folder, *self.others()):
            shutil.rmtree(folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            self._root.rmdir()

    def _path(self, number: int | str) -> Path:
        return self.folder / f"{number}.npz"
