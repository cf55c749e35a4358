"""A scenario laid out for running, and checked as a whole."""

import copy
import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mse.analysis.equilibria.references import multiple_of_reference
from mse.arrays import Array
from mse.component import FieldError, argument, batch_size, fields, median, setting
from mse.component.registry import is_built_in
from mse.errors import InputError, nearest
from mse.management import ManagementProcedure
from mse.management.advice_years import decision_years, open_years, set_quotas
from mse.operating_model.timeline import Timeline
from mse.performance.objectives import checked_objectives
from mse.performance.on_request import resolved, statistic_called, users_own
from mse.population import Stock
from mse.simulation import grids
from mse.simulation.conditioning.refit import beyond_the_data
from mse.simulation.definition import ScenarioDefinition
from mse.simulation.grids import MOST_COMBINATIONS
from mse.simulation.models.model import Model, at, flat
from mse.simulation.models.other_curve import is_assessed
from mse.simulation.models.parts import Parts
from mse.simulation.models.truth import OperatingModel
from mse.streams import STREAM, Streams

DEFAULT_REPLICATES = 1000
_OF_EVERY_MODEL = {"quotas", "blim", "max_f", "years", "replicates", "seed", "procedures"}


class Plan:
    """What a run of the scenario covers.

    Attributes:
        years: The years of management.
        quotas: Those that are set already, by year.
        changes: Each model's changes by path, with the grid laid out.
        procedures: With their grids laid out.
        periods: First and last year by name, "all" included.
        statistics: The usual ones, those that are asked for by name, and the user's.
        beliefs: In each model, the stock that procedures see.
        parts: The fleets, areas and groups of all the models.
    """

    def __init__(self, scenario: ScenarioDefinition) -> None:
        self.scenario, start = scenario, scenario.history.last_year + 1
        self.years = range(start, start + scenario.years)
        self.quotas = set_quotas(setting(scenario, "quotas"))
        self.periods = {"all": (start, self.years[-1]), **(scenario.periods or _thirds(self.years))}
        self.statistics = resolved(scenario.statistics)
        self.include(objective.statistic for objective in scenario.objectives.values())
        self.procedures = _procedures(scenario)
        self.changes: dict[str, dict[str, Any]] = {}
        self._parents: dict[str, str] = {}
        for parent, changes in (scenario.models or {"base": {}}).items():
            for name, point in grids.expand(parent, scenario.model_grid, "model_grid").items():
                self.changes[name], self._parents[name] = {**flat(changes), **point}, parent
        size = len(self.changes) * max(len(self.procedures), 1)
        if size > MOST_COMBINATIONS:
            raise InputError(
                f"models × procedures make {size:,} combinations, and the limit is "
                f"{MOST_COMBINATIONS:,}. Shorten the grids, or split the scenario."
            )
        parts = ("stock", "history", "observation", "implementation", "variation")
        written = OperatingModel(**{part: getattr(scenario, part) for part in parts})
        uncertainty = {}
        for name, distribution in scenario.uncertainty.items():
            with at(f"uncertainty.{name}"):
                uncertainty[name] = distribution.about(scenario.stock)
        self._models = {
            name: Model(name, written, self._true_changes(name), uncertainty)
            for name in self.changes
        }
        self.models = {name: model.whole for name, model in self._models.items()}
        self.parts = Parts(self.models)
        self.beliefs = {name: self._belief(name) for name in self.changes}

    def include(self, names: Iterable[str]) -> None:
        """Work out these statistics too. A name that means nothing is left for the checks."""
        for name in names:
            if (statistic := statistic_called(name)) and name not in self.statistics:
                self.statistics = {**self.statistics, name: statistic}

    def require_parts(self, path: str, statistic: str) -> None:
        """Refuse to judge by the statistic of a part that some model lacks."""
        self.parts.require(path, self.statistics.get(statistic), self.weights())

    def has_users_statistics(self) -> bool:
        """Whether any is scored by the user's own code."""
        return not all(is_built_in(type(each)) for each in self.statistics.values())

    def _true_changes(self, model: str) -> dict[str, Any]:
        changes = {p: new for p, new in self.changes[model].items() if p.split(".")[0] != "belief"}
        shared = _OF_EVERY_MODEL - fields(type(self.scenario.stock)).keys()
        for key in {path.split(".")[0] for path in changes} & shared:
            raise FieldError(
                f"models.{model}.{key}",
                "is the same in every model. Run a scenario for each value.",
            )
        return changes

    def _belief(self, model: str) -> Stock:
        changes = self.changes[model]
        given = changes.get("belief", self.scenario.belief)
        amended = {
            p[len("belief.") :]: new for p, new in changes.items() if p.startswith("belief.")
        }
        with at(f"models.{model}.belief" if amended or "belief" in changes else "belief"):
            stock = _believed(given, self.scenario.stock, self._models[model])
            return stock.replace(amended) if amended else stock

    def contents(self) -> dict[str, Any]:
        """Every component of the run, with those that models and grids only describe."""
        parts = ("scenario", "models", "beliefs", "procedures")
        return {part: getattr(self, part) for part in parts}

    def weights(self) -> dict[str, float]:
        """Each model's share in a mean over models. Those in `robustness` are left out."""
        given, apart = self.scenario.weights, set(self.scenario.robustness)
        weights = {
            name: given.get(name, given.get(parent, 1.0))
            for name, parent in self._parents.items()
            if not apart & {name, parent}
        }
        total = sum(weights.values())
        if not total:
            raise FieldError("weights", "at least one model outside robustness needs a weight")
        return {name: weight / total for name, weight in weights.items()}

    def trying(self, procedures: dict[str, ManagementProcedure]) -> "Plan":
        """A copy that runs these procedures in place of its own."""
        plan = copy.copy(self)
        plan.procedures = procedures
        return plan

    def operating_model(
        self, model: str, columns: Array, streams: Streams
    ) -> tuple[OperatingModel, dict[str, Array]]:
        """The truth of these replicates in a model, and its values at the paths that are drawn."""
        return self._models[model].truth(columns, streams)

    def conditioned(self, model: str) -> Stock | None:
        """After an assessed history, the stock on whose biology the model's curve stands."""
        return self._models[model].conditioned if is_assessed(self.models[model].history) else None

    def cautions(self) -> list[str]:
        """What the reader of the answer must know about the models, in plain sentences."""
        found: dict[str, list[str]] = {}
        for name, model in self._models.items():
            for each in model.distributions():
                if caution := beyond_the_data(each, model.whole.history, model.conditioned):
                    found.setdefault(caution, []).append(name)
        return [
            caution if len(names) == len(self.models) else f"{_in_models(names)}: {caution}"
            for caution, names in found.items()
        ]

    def check(self) -> int:
        """Refuse what would fail later or mislead, and return the number of replicates."""
        self._check_names()
        self._check_periods()
        self._check_advice_years()
        if isinstance(self.scenario.blim, str):
            with at("blim"):
                _check_blim(self.scenario.blim)
        replicates = self._replicates()
        columns = np.arange(min(replicates, 2 if len(self.changes) > 20 else STREAM))
        streams = Streams(self.scenario.seed, columns)
        for name in self.changes:
            truth, _ = self.operating_model(name, columns, streams)
            Timeline(truth, range(truth.history.span()[0], self.years.stop), streams)
            self._models[name].note_losses(streams)
        return replicates

    def _replicates(self) -> int:
        stated = self.scenario.replicates
        arrays = batch_size(
            {"models": self.models, "belief": self.beliefs, "procedures": self.procedures}
        )
        arrays = arrays or batch_size(self.scenario)
        if stated and arrays and stated != arrays:
            raise FieldError("replicates", f"is {stated}, but the arrays have {arrays} values")
        return stated or arrays or DEFAULT_REPLICATES

    def _check_names(self) -> None:
        scenario, models = self.scenario, [*self._parents.values(), *self._parents]
        _require_names("weights", "model", scenario.weights, models)
        _require_names("robustness", "model", scenario.robustness, models)
        self.weights()
        keys = itertools.product(self.periods, self.statistics)
        checked_objectives(scenario.objectives, keys, users_own(scenario.statistics))
        for name, objective in scenario.objectives.items():
            self.require_parts(f"objectives.{name}.statistic", objective.statistic)
        for name, statistic in self.statistics.items():
            self.parts.require(f"statistics.{name}", statistic)

    def _check_advice_years(self) -> None:
        years = open_years(self.years, self.quotas)
        for name, procedure in self.procedures.items():
            decisions, path = decision_years(procedure, years), f"procedures.{name}.advice_years"
            if not decisions:
                raise FieldError(
                    path, f"has none of the years open to advice, {years[0]} to {years[-1]}"
                )
            if decisions[0] > years[0] and not self.quotas:
                raise FieldError(
                    path, f"leave {years[0]} without advice. Add it, or give its quota in quotas."
                )

    def _check_periods(self) -> None:
        for name, (first, last) in self.periods.items():
            if not self.years[0] <= first <= last <= self.years[-1]:
                raise FieldError(
                    f"periods.{name}",
                    f"is {first} to {last}, but the years of management are "
                    f"{self.years[0]} to {self.years[-1]}",
                )


def _in_models(names: list[str]) -> str:
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return f"In the model “{names[0]}”{others}"


def _thirds(years: range) -> dict[str, tuple[int, int]]:
    first, second = -(-len(years) // 3), -(-2 * len(years) // 3)
    parts = {"short": years[:first], "medium": years[first:second], "long": years[second:]}
    return {name: (part[0], part[-1]) if part else (years[-1],) * 2 for name, part in parts.items()}


def _procedures(scenario: ScenarioDefinition) -> dict[str, ManagementProcedure]:
    _require_names("procedure_grid", "procedure", scenario.procedure_grid, scenario.procedures)
    procedures = {}
    for parent, procedure in scenario.procedures.items():
        key = f"procedure_grid.{parent}"
        for name, point in grids.expand(
            parent, scenario.procedure_grid.get(parent, {}), key
        ).items():
            with at(key):
                procedures[name] = procedure.replace(point) if point else procedure
    return procedures


def _believed(given: Any, written: Stock, model: Model) -> Stock:
    if given is None or given == "model":
        return median(written if given is None else model.believed())
    if isinstance(given, Mapping) and "type" not in given:
        return median(written).replace(given)
    if isinstance(given, str):
        raise InputError(f'must be a stock, a table of changes by path, or "model", not "{given}"')
    return argument("", given, Stock)


def _check_blim(blim: str) -> None:
    if multiple_of_reference(blim)[1] == "crash":
        raise InputError("SSB at crash is zero, so no stock could fall below it")


def _require_names(path: str, what: str, names: Iterable[str], valid: Iterable[str]) -> None:
    for name in names:
        if name not in valid:
            raise FieldError(path, f"there is no {what} '{name}'. {nearest(name, valid)}")
