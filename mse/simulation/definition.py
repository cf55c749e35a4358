"""The fields of a scenario, which are all that a run reads."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

import attrs
import numpy as np

from mse.component import Bounds, Component, Whole, added, setting
from mse.management import ManagementProcedure
from mse.management.advice_years import Quotas, years_as_text
from mse.observation.observation_model import ObservationModel
from mse.operating_model.histories.history import MOST_YEARS, History
from mse.operating_model.implementation import ImplementationModel
from mse.operating_model.uncertainty import Distribution
from mse.operating_model.variation import Variation
from mse.performance.objectives import Objective
from mse.performance.statistics import Statistic
from mse.population import Stock
from mse.population.catch import MAX_F

MOST_REPLICATES = 100_000_000

if TYPE_CHECKING:
    Replicates = Any  # a whole number once the scenario is made
else:
    Replicates = Annotated[int, Bounds(at_least=1, at_most=MOST_REPLICATES)] | None


def _or_default(default: Any) -> Any:
    return attrs.field(default=None, converter=attrs.converters.default_if_none(factory=default))


def _by_name(statistics: Any) -> Any:
    """A list of names asks for ours."""
    if isinstance(statistics, list | tuple) and all(isinstance(name, str) for name in statistics):
        return {name: name for name in statistics}
    return {} if statistics is None else statistics


@attrs.frozen(kw_only=True)
class _ScenarioDefinition(Component):
    """`Scenario` says what each means."""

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
    statistics: Mapping[str, Statistic | str] = attrs.field(default=None, converter=_by_name)
    objectives: Mapping[str, Objective] = _or_default(dict)
    quotas: Quotas | None = added()

    def _read_years(self) -> None:
        if (quotas := setting(self, "quotas")) is not None:
            object.__setattr__(self, "quotas", years_as_text(quotas))


ScenarioDefinition = _ScenarioDefinition  # the underscore hides it from scenario files
