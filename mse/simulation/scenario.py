"""A scenario: everything that a closed-loop run needs."""

import os
from collections.abc import Mapping
from typing import Any, Self

import attrs

from mse.component import build, require_ages
from mse.management import ManagementProcedure
from mse.operating_model.implementation import allocated, note_catch_bias
from mse.operating_model.timeline import full_path
from mse.population import Stock
from mse.simulation.definition import ScenarioDefinition
from mse.simulation.idle_errors import note_idle_errors
from mse.simulation.models.other_curve import held, is_assessed
from mse.simulation.models.stated_values import with_stated
from mse.simulation.models.truth import changed
from mse.simulation.plan import Plan
from mse.simulation.results import Results, refuse_several_stocks
from mse.simulation.running import whole_run


@attrs.frozen(kw_only=True)
class Scenario(ScenarioDefinition):
    """A stock, the procedures to try on it, and the conditions of the trial.

    Paths in `uncertainty`, `variation` and `models` start in the stock, as "growth.k" does, or
    in `history`, `observation`, `implementation` or `variation`.

    Attributes:
        procedures: The management procedures, by name.
        history: The fishing before management. By default, ten years without any.
        quotas: Those that are set already, in tonnes by year. Advice begins after them.
        uncertainty: By path, the distribution from which each replicate draws its truth.
        variation: By path, how a parameter changes in time.
        models: Other truths by name, each a table of paths and values.
        model_grid: By path, lists of values. Each model is run at every combination.
        procedure_grid: By procedure and path, lists of values. Each combination is run.
        weights: The weights of models in a mean over them. Each is 1 unless given.
        robustness: The models that are reported apart, and left out of means and verdicts.
        belief: The stock as the manager sees it, or changes by path to the stock as written, or
            "model" for each model's own stock. A model may change it by paths in "belief.".
        blim: In tonnes, or as a multiple of SSB at a reference point, such as "0.5 * msy".
        reference: Whether performance is judged against the "fixed" reference points of the
            baseline, or "yearly" ones that follow the biology.
        periods: First and last year by name. By default short, medium and long, a third each.
        statistics: Your own performance statistics, by name.
        objectives: What a procedure must achieve, by name and in order of importance.
        years: Years of management.
        replicates: By default the length of any arrays over replicates, or else 1,000.
        max_f: A quota that needs more is fished at this F, and flagged in `capped`.
    """

    def run(
        self,
        *,
        workers: int = 1,
        keep: whole_run.Keep = "series",
        file: str | os.PathLike[str] | None = None,
        resume: bool = False,
        progress: bool = False,
    ) -> Results:
        """Run every procedure in every model.

        Args:
            workers: Processes to use, or -1 for every core. It never changes the results.
            keep: The "statistics" alone, the "series" too, or the series with the "numbers" at
                age or with the simulated "indices".
            file: Write the results there as they come, and not to memory. Until the run is
                complete, its finished blocks lie in a folder beside the file.
            resume: Use the finished blocks of an interrupted run of the same scenario and code.
            progress: Show a progress bar.
        """
        job = whole_run.Job(self.plan())
        return whole_run.run(
            job, workers=workers, keep=keep, file=file, resume=resume, progress=progress
        )

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with new values at these paths. Those in the stock may leave out "stock."."""
        new = with_stated(self, changes)
        anew = {full_path(self, path) for path in changes} & {"stock", "stock.recruitment"}
        if anew or new.stock is self.stock or not is_assessed(self.history):
            return new
        stock = held(new.stock, self.stock)
        return new if stock is new.stock else changed(new, {"stock": stock})

    def plan(self) -> Plan:
        """The scenario laid out for running: its grids, years, periods and weights."""
        return Plan(self)

    @classmethod
    def _convert(cls, value: Any) -> Self:
        refuse_several_stocks(value)
        return super()._convert(value)

    def validate(self) -> None:
        plan = self.plan()
        for model in plan.models.values():
            require_ages(model, model.stock.ages().start)
        object.__setattr__(self, "replicates", plan.check())
        for model in plan.models.values():
            allocated(model.implementation, model.stock)
            varied = {*self.uncertainty, *model.variation}
            note_catch_bias(model.observation.catch_bias, model.implementation.bias, varied)
            note_idle_errors(model.observation, plan.procedures.values(), varied)


def simulate(
    stock: Stock, procedures: Mapping[str, ManagementProcedure], **options: Any
) -> Results:
    """Try the procedures on the stock in closed loop.

    The options are the fields of `Scenario` and the arguments of `Scenario.run`.
    """
    how = {name: options.pop(name) for name in whole_run.OPTIONS if name in options}
    return build(Scenario, {"stock": stock, "procedures": procedures, **options}).run(**how)
