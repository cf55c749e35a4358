"""What the levels of data take for granted: the gear, M, the age classes and the correlations."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import attrs

from mse.analysis.levels.stock_data import Correlation, require_possible
from mse.component import Bounds, Component, FieldError, batch_size
from mse.errors import nearest
from mse.population.age_classes import AgeClasses, ShareOfYear
from mse.population.life_history import GEAR
from mse.processes import Charnov, Gislason, NaturalMortality

CHARNOV_SE = {"m1": 0.07, "m2": 0.06}  # García-Carreras et al. (2016), eq. 6
LOCATIONS = {"1/6": 1 / 6, "1/4": 1 / 4, "1/3": 1 / 3, "1/2": 1 / 2, "2/3": 2 / 3}
SCALES = (0.01, 0.03, 0.06)


@attrs.frozen(kw_only=True)
class LevelAssumptions(Component):
    """The settings of `data_levels` that no stock's data supply.

    Attributes:
        gear: An "active" gear is a logistic ogive in length, and a "passive" one a bell.
        gear_location: Its midpoint, as a share of each draw's L∞.
        gear_scale: The scale of its logistic distribution, as a share of L∞.
        mortality: The model of M.
        mortality_se: Standard errors of its parameters by name, drawn independently. By default
            the published ones for `Charnov`, and none for another model.
        classes_per_year: 12 for months, 1 for years.
        spawning_season: Its start and end, as shares of the year.
        max_age: The last whole age, whose classes repeat for ever.
        max_f: The greatest F at which a reference point is sought.
        growth_correlations: Of (L∞, K), (L∞, t0) and (K, t0), where a stock gives none.
        maturity_correlation: Of the ogive's slope and intercept, where a stock gives none.
        scatter: Whether to add the scatter of real stocks about each relationship.
    """

    _role: ClassVar[str] = "assumptions"

    gear: Literal["active", "passive"] = "active"
    gear_location: Annotated[float, Bounds(above=0, at_most=1)] = GEAR[0]
    gear_scale: Annotated[float, Bounds(above=0, at_most=1)] = GEAR[1]
    mortality: NaturalMortality = attrs.field(factory=Charnov)
    mortality_se: Mapping[str, Annotated[float, Bounds(at_least=0)]] | None = None
    classes_per_year: Annotated[int, Bounds(at_least=1, at_most=52)] = 12
    spawning_season: tuple[ShareOfYear, ShareOfYear] = (0.0, 0.25)
    max_age: Annotated[int, Bounds(at_least=2, at_most=300)] = 29
    max_f: Annotated[float, Bounds(above=0)] = 3.0
    growth_correlations: tuple[Correlation, Correlation, Correlation] = (-0.9, -0.6, 0.8)
    maturity_correlation: Correlation = -0.97
    scatter: bool = False

    def validate(self) -> None:
        AgeClasses(spawning_season=self.spawning_season)
        require_possible("growth_correlations", self.growth_correlations)
        if batch_size(self.mortality):
            raise FieldError("mortality", "must hold single values. Give their mortality_se.")
        known = self.mortality.parameters()
        for name in self.mortality_errors().keys() - known.keys():
            raise FieldError("mortality_se", f"M has no parameter '{name}'. {nearest(name, known)}")

    def mortality_errors(self) -> Mapping[str, float]:
        """The standard errors of M's parameters that are in force."""
        published = CHARNOV_SE if type(self.mortality) is Charnov else {}
        return published if self.mortality_se is None else self.mortality_se

    def gears(self) -> dict[str, Self]:
        """These assumptions with each of the 30 gears: 2 kinds, 5 locations and 3 scales."""
        return {
            f"{gear} {name} {scale}": attrs.evolve(
                self, gear=gear, gear_location=location, gear_scale=scale
            )
            for gear in ("active", "passive")
            for name, location in LOCATIONS.items()
            for scale in SCALES
        }

    def structures(self) -> dict[str, Self]:
        """These assumptions as they are, and with another M, spawning season or class width."""
        changes: dict[str, dict[str, Any]] = {
            "as given": {},
            "Gislason M": {"mortality": Gislason(), "mortality_se": None},
            "spawning in July to September": {"spawning_season": (0.5, 0.75)},
            "spawning all year": {"spawning_season": (0.0, 1.0)},
            "quarterly classes": {"classes_per_year": 4},
            "yearly classes": {"classes_per_year": 1},
        }
        return {name: attrs.evolve(self, **change) for name, change in changes.items()}
