"""What a process is told about the fish."""

from typing import Any

import attrs

from mse.arrays import Array


@attrs.define
class Conditions:
    """The year and the density, with a record of which of them any process has read."""

    year: int
    density: float | Array
    read: set[str] = attrs.Factory(set)


@attrs.frozen(kw_only=True)
class Fish:
    """The fish at one moment of the year. Arrays are by age and replicate.

    Attributes:
        age: Exact age in years, such as 3.5 at mid-year.
        age_class: The whole age.
        length: Mean length in cm.
        weight: Mean weight in kg.
        growth: The stock's growth model.
        group: The name of their group, if the stock has groups.
        season: Counted from 1, for what is taken at mid-season. `duration` is its length in years.
        areas: The names of the stock's areas.
    """

    age: Array
    age_class: Array
    length: Array
    weight: Array
    growth: Any
    _conditions: Conditions
    group: str | None = None
    season: int = 1
    duration: float = 1.0
    last_season: bool = True
    areas: tuple[str, ...] = ()

    @property
    def year(self) -> int:
        """The calendar year. Reading it makes the process change with time."""
        self._conditions.read.add("year")
        return self._conditions.year

    @property
    def density(self) -> float | Array:
        """Biomass on 1 January over unfished. Reading it makes the stock density dependent."""
        self._conditions.read.add("density")
        return self._conditions.density
