"""A scenario: everything that a closed-loop run needs."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import attrs
import numpy as np

from mse.component import (
    Bounds,
    Component,
    Whole,
    build,
    require_ages,
)
from mse.management import ManagementProcedure
from mse.observation.observation_model import ObservationModel
from mse.operating_model.histories.history import MOST_YEARS, History
from mse.operating_model.implementation import ImplementationModel, note_catch_bias
from mse.operating_model.timeline import full_path
from mse.operating_model.uncertainty import Distribution
from mse.operating_model.variation import Variation
from mse.performance.objectives import Objective
from mse.performance.statistics import Statistic
from mse.population import Stock
from mse.population.dynamics.population import MAX_F
from mse.simulation.models.other_curve import held, is_assessed
from mse.simulation.models.truth import changed
from mse.simulation.plan import Plan
from mse.simulation.results import Results
from mse.simulation.running import whole_run

MOST_REPLICATES = 100_000_000

if TYPE_CHECKING:
    Replicates = Any  # a whole number once the scenario is made
else:
    Replicates = Annotated[int, Bounds(at_least=1, at_most=MOST_REPLICATES)] | None


def _or_default(default: Any) -> Any:
    return attrs.field(default=None, converter=attrs.converters.default_if_none(factory=default))


@attrs.frozen(kw_only=True)
class Scenario(Component):
    """A stock, the procedures to try on it, and the conditions of the trial.

    Paths in `uncertainty`, `variation` and `models` start in the stock, as "growth.k" does, or
    in `history`, `observation`, `implementation` or `variation`.

    Attributes:
        procedures: The management procedures, by name.
        history: The fishing before management. By default, ten years without any.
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

    name: str = ""
    description: str = ""
    years: Annotated[int, Bounds(at_least=1, at_most=MOST_YEARS)] = 30
    replicates: Replicates = None
    seed: Annotated[Whole, Bounds(at_least=0, below=2.0**63)] = 1
    max_f: Annotated[float, Bounds(above=0)] = MAX_F
    blim: Annotated[float, Bounds(at_least=0)] | str = "0.2 * virgin"
    reference: Literal["fixed", "yearly"] = "fixed"
    robustness: tuple[str, ...] = ()
    stock: Stock
    history: History = _or_default(lambda: History(f=np.zeros(10)))
    observation: ObservationModel = _or_default(ObservationModel)
    implementation: ImplementationModel = _or_default(ImplementationModel)
    uncertainty: Mapping[str, Distribution] = _or_default(dict)
    variation: Mapping[str, Variation] = _or_default(dict)
    models: Mapping[str, Mapping[str, Any]] = _or_default(dict)
    model_grid: Mapping[str, tuple[Any, ...]] = _or_default(dict)
    weights: Mapping[str, Annotated[float, Bounds(at_least=0)]] = _or_default(dict)
    belief: Any = None
    procedures: Mapping[str, ManagementProcedure] = _or_default(dict)
    procedure_grid: Mapping[str, Mapping[str, tuple[Any, ...]]] = _or_default(dict)
    periods: Mapping[str, tuple[int, int]] = _or_default(dict)
    statistics: Mapping[str, Statistic] = _or_default(dict)
    objectives: Mapping[str, Objective] = _or_default(dict)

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
            keep: The "statistics" alone, the "series" too, or also the "numbers" at age.
            file: Write the results there as they come, and not to memory. Until the run is
                complete, its finished blocks lie in a folder beside the file.
            resume: Use the finished blocks of an interrupted run of the same scenario and code.
            progress: Show a progress bar.
        """
        return whole_run.run(
            self.plan(), workers=workers, keep=keep, file=file, resume=resume, progress=progress
        )

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with new values at these paths. Those in the stock may leave out "stock."."""
        new = changed(self, changes)
        anew = {full_path(self, path) for path in changes} & {"stock", "stock.recruitment"}
        if anew or new.stock is self.stock or not is_assessed(self.history):
            return new
        stock = held(new.stock, self.stock)
        return new if stock is new.stock else changed(new, {"stock": stock})

    def plan(self) -> Plan:
        """The scenario laid out for running: its grids, years, periods and weights."""
        return Plan(self)

    def validate(self) -> None:
        plan = self.plan()
        for model in plan.models.values():
            require_ages(model, model.stock.ages().start)
        object.__setattr__(self, "replicates", plan.check())
        for model in plan.models.values():
            varied = {*self.uncertainty, *model.variation}
            note_catch_bias(model.observation.catch_bias, model.implementation.bias, varied)


def simulate(
    stock: Stock, procedures: Mapping[str, ManagementProcedure], **options: Any
) -> Results:
    """Try the procedures on the stock in closed loop.

    The options are the fields of `Scenario` and the arguments of `Scenario.run`.
    """
    how = {name: options.pop(name) for name in whole_run.OPTIONS if name in options}
    return build(Scenario, {"stock": stock, "procedures": procedures, **options}).run(**how)
