"""Candidate settings of one procedure, all run on the same draws."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import attrs
import numpy as np

from mse.component import batch_size
from mse.errors import InputError
from mse.management import ManagementProcedure
from mse.parallel import processes, run_tasks
from mse.performance.on_request import quantiles_among
from mse.performance.tally import Reader, Scores, Tally
from mse.simulation.block import run_block
from mse.simulation.plan import Plan
from mse.simulation.procedure_check import is_own, same_but_for_rounding
from mse.simulation.running.pieces import at_once, in_blocks, pieces
from mse.streams import STREAM, blocks
from mse.studies.batches import abreast, apart, in_groups
from mse.studies.tuning.saved import SavedScores
from mse.studies.tuning.settings import Setting

Point = tuple[float, ...]
"""A value for each setting."""
Group = Sequence[Point]

MOST_BATCHES = 16  # in one tally, so that memory does not grow with the number of candidates


class Candidates:
    """Runs candidates in the models outside the robustness set.

    Those of one call share their history and reference points. While replicates are few, they
    also lie side by side in one batch.
    """

    def __init__(
        self,
        plan: Plan,
        settings: Sequence[Setting],
        *,
        workers: int = 1,
        advance: Callable[[float], None] | None = None,
        saved: SavedScores | None = None,
    ) -> None:
        self.plan, self._workers, self._advance = plan, workers, advance
        self._run = partial(saved.run_tasks, plan.scenario.seed) if saved else run_tasks
        self._name, self._paths = settings[0].procedure, [setting.path for setting in settings]
        self._procedure = plan.scenario.procedures[self._name]
        arrays = batch_size(plan.scenario) or batch_size({"a": plan.models, "b": plan.beliefs})
        together = not arrays and all(setting.by_replicate for setting in settings)
        self.abreast = abreast(plan.trying({self._name: self._procedure})) if together else 1
        self._at_once = at_once(plan, self._procedure)
        self._trial = _Trial(plan, self._name, self._paths)
        self._trusted = not is_own(self._procedure)

    def procedure(self, values: Iterable[object]) -> ManagementProcedure:
        return self._trial.procedure(values)

    def is_valid(self, point: Point) -> bool:
        """Whether the procedure takes these values. A limit above its trigger is refused, say."""
        try:
            self.procedure(point)
        except ValueError:
            return False
        return True

    def run(self, points: Sequence[Point]) -> Iterator[tuple[Point, Reader, str]]:
        """Each point, with a tally that holds it and its name there."""
        if not self._trusted and self.abreast > 1 and len(points) > 1:
            pair = [points[len(points) // 2 - 1], points[-1]]
            self.abreast, self._trusted = self.abreast if self._stay_apart(pair) else 1, True
        for some in in_groups(points, MOST_BATCHES * self.abreast):
            reader = self._tally(some)
            yield from zip(some, itertools.repeat(reader), reader.procedures)

    def _stay_apart(self, pair: Group) -> bool:
        """Whether a user's procedure scores the same side by side as alone.

        It would not with `max(self.gain, 0)`, say, or with a mean across replicates.
        """
        model, block = next(iter(self.plan.weights())), range(self.plan.scenario.replicates)
        alone = self._trial(block, model, [[point] for point in pair])
        try:
            together = self._trial(block, model, [pair])
        except InputError:
            return False
        one, other = (
            np.vstack([v for each in s for v in each.values()]) for s in (alone, together)
        )
        return same_but_for_rounding(one, other)

    def _tally(self, points: Group) -> Reader:
        models, replicates = list(self.plan.weights()), self.plan.scenario.replicates
        names = [str(number) for number in range(len(points))]
        tally = Tally(models, names, replicates, quantiles_among(self.plan.statistics))
        cells = list(itertools.product(models, blocks(replicates)))
        width = -(-len(points) // -(-len(points) // self.abreast))
        batches = in_groups([*points, *[points[-1]] * (-len(points) % width)], width)
        busy = processes(self._workers)
        size = -(-len(batches) // max(busy // len(cells), 1)) if self._at_once == STREAM else 1
        jobs = list(itertools.product(cells, in_groups(batches, size)))
        cuts = [pieces(block, self._at_once) for (_, block), _ in jobs]
        tasks = [
            (piece, model, share)
            for ((model, _), share), cut in zip(jobs, cuts, strict=True)
            for piece in cut
        ]
        shown = self._advance and _in_steps(self._advance, len(points))
        done = self._run(self._trial, tasks, workers=self._workers, progress=shown)
        places = itertools.product(cells, range(len(batches) * width))
        found = itertools.chain.from_iterable(in_blocks(done, cuts))
        for ((model, block), number), scores in zip(places, found, strict=True):
            if number < len(points):  # the rest only fill the last batch
                tally.add(models.index(model), number, scores, before=block.start)
        if shown:
            shown(1)  # those that were saved count too
        return Reader(tally.dataset())


def _in_steps(advance: Callable[[float], None], total: int) -> Callable[[float], None]:
    """Turns the share of `total` that is done into the steps by which a counter moves."""
    done = 0.0

    def show(share: float) -> None:
        nonlocal done
        advance((share - done) * total)
        done = share

    return show


@attrs.frozen(eq=False)
class _Trial:
    """Runs groups of candidates, each group as one batch. It is all that a worker is sent."""

    plan: Plan
    name: str
    paths: Sequence[str]

    def procedure(self, values: Iterable[object]) -> ManagementProcedure:
        changes = dict(zip(self.paths, values, strict=True))
        return self.plan.scenario.procedures[self.name].replace(changes)

    def __call__(self, block: range, model: str, groups: Sequence[Group]) -> list[Scores]:
        """The scores of each candidate."""
        width = len(groups[0])
        plan, draws = self.plan.trying(self._batches(groups, block)), np.tile(block, width)
        columns = draws if width == 1 else np.arange(len(draws))
        trials = run_block(plan, model, columns, draws=draws, keep="statistics").trials
        return [scores for trial in trials.values() for scores in apart(trial.scores, width)]

    def _batches(self, groups: Sequence[Group], block: range) -> dict[str, ManagementProcedure]:
        """For each group one procedure that holds it all, under a name fit for a message."""
        batches = {}
        for group in groups:
            values = (f"{path}={value}" for path, value in zip(self.paths, group[0], strict=True))
            name = ", ".join([self.name, *values]) + " and others" * (len(group) > 1)
            columns = np.repeat(np.transpose(group), len(block), axis=1)
            batches[name] = self.procedure(columns if len(group) > 1 else group[0])
        return batches
