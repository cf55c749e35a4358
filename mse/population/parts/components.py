"""The parts that a stock may have: fleets, groups of fish, and areas."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

import attrs

from mse.arrays import Array
from mse.component import Bounds, ByAge, Component, Count, FieldError, NonNegative, Proportion
from mse.processes import Fecundity, Fish, Growth, Maturity, NaturalMortality, Selectivity

Share = Annotated[float, Bounds(at_least=0)]
Weights = Annotated[ByAge, Bounds(at_least=0)]


@attrs.frozen(kw_only=True)
class Fleet(Component):
    """A fleet's F at age is the stock's F × its `share` × its selectivity.

    Attributes:
        retention: The share of the fish caught that are landed. Without it, all are.
        discard_survival: The share of the discards that live.
        share: Of F. The fleets' shares are scaled to add up to 1.
        area: The area or areas that it fishes, with its full F in each. By default all.
        by_season: The shares of its year's F. By default the seasons' lengths.
        landings_weight: In kg by age, where its fish differ from the stock's.
        discard_weight: The same for discards. By default `landings_weight`.
    """

    _role: ClassVar[str] = "fleet"

    selectivity: Selectivity
    retention: Selectivity | None = None
    discard_survival: Proportion = 0.0
    share: NonNegative = 1.0
    area: str | tuple[str, ...] | None = None
    by_season: tuple[Share, ...] | None = None
    landings_weight: Weights | None = None
    discard_weight: Weights | None = None

    def validate(self) -> None:
        if self.by_season is not None and not any(self.by_season):
            raise FieldError("by_season", "needs a share above zero")
        if self.area == ():
            raise FieldError("area", "needs a name. To fish them all, leave it out.")

    def _areas(self) -> tuple[str, ...] | None:
        return (self.area,) if isinstance(self.area, str) else self.area

    def _weights(self, fish: Fish) -> tuple[Array | None, Array | None]:
        """Those of landed and discarded fish, or None where they are the stock's."""
        return self.landings_weight, self.discard_weight


@attrs.frozen(kw_only=True)
class Group(Component):
    """A sex, or any kind of fish that differs. It has the stock's processes but for those it names.

    Attributes:
        recruits: Its share of them. The groups' shares are scaled to add up to 1.
        spawns: Whether it counts in SSB.
        selectivity: Like `retention`, only for a stock without `fleets`.
        season: That in which its recruits settle, counted from 1. Until then they neither die,
            move nor count in biomass.
        by_area: Its recruits' shares by area, where they are not the areas' own.
    """

    _role: ClassVar[str] = "group"

    recruits: NonNegative = 1.0
    spawns: bool = True
    growth: Growth | None = None
    maturity: Maturity | None = None
    mortality: NaturalMortality | None = None
    fecundity: Fecundity | None = None
    selectivity: Selectivity | None = None
    retention: Selectivity | None = None
    season: Count = 1
    by_area: Mapping[str, Share] | None = None

    def _processes(self) -> dict[str, Component]:
        roles = ("growth", "maturity", "mortality", "fecundity", "selectivity", "retention")
        return {role: getattr(self, role) for role in roles if getattr(self, role) is not None}


@attrs.frozen(kw_only=True)
class Area(Component):
    """A place where fish live and are caught.

    Attributes:
        recruits: Its share of them. The areas' shares are scaled to add up to 1.
        open: The factor on every fleet's F there: 0 closes it.
        open_by_season: A further factor in each season.
    """

    _role: ClassVar[str] = "area"

    recruits: NonNegative = 1.0
    open: NonNegative = 1.0
    open_by_season: tuple[Share, ...] | None = None
