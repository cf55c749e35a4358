"""The fields of a stock, which are all that the model below it reads."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import attrs

from mse.component import Bounds, Component, Count, Parameter, Proportion, Whole, added
from mse.population.age_classes import AgeClasses, Ages, fine_ages, yearly_ages
from mse.population.parts.components import Area, Fleet, Group, Share
from mse.processes import (
    SRR,
    Fecundity,
    Growth,
    Maturity,
    Movement,
    NaturalMortality,
    Noise,
    Selectivity,
)

Age = Annotated[int, Bounds(at_least=0, at_most=1000)]
if TYPE_CHECKING:
    LastAge = Any  # a whole number once the stock is made
else:
    LastAge = Age | None


@attrs.frozen(kw_only=True)
class _StockDefinition(Component):
    """`Stock` says what each means."""

    growth: Growth
    maturity: Maturity
    mortality: NaturalMortality
    selectivity: Selectivity | None = None
    recruitment: SRR
    fecundity: Fecundity | None = None
    retention: Selectivity | None = None
    discard_survival: Proportion = 0.0
    min_age: Age = 1
    max_age: LastAge = None
    plus_group: bool = True
    spawning_time: Annotated[Parameter, Bounds(at_least=0, at_most=1)] = 0.0
    f_before_spawning: Proportion | None = None
    fbar_ages: tuple[Whole, Whole] | None = None
    classes: AgeClasses | None = None
    base_year: int | None = None
    source: str = ""
    fleets: Mapping[str, Fleet] | None = added()
    groups: Mapping[str, Group] | None = added()
    areas: Mapping[str, Area] | None = added()
    movement: Movement | None = added()
    seasons: Count | tuple[Annotated[float, Bounds(above=0)], ...] | None = added()
    open_by_season: tuple[Share, ...] | None = added()
    survival_noise: Noise | None = added()
    units: Mapping[str, str] | None = added()

    def ages(self) -> Ages:
        """The age classes, laid out for calculation."""
        if self.classes:
            return fine_ages(self.min_age, self.max_age, self.classes)
        return yearly_ages(self.min_age, self.max_age, self.spawning_time)


StockDefinition = _StockDefinition  # the underscore keeps it out of the classes that users name
