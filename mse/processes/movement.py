"""Movement between areas, which follows each season."""

import abc
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from mse.component import Component, Count, FieldError, Proportion, Whole
from mse.component.annotations import BY_NAME
from mse.component.fixed_arrays import Table
from mse.errors import nearest
from mse.processes.fish import Fish


@attrs.frozen(kw_only=True)
class Movement(Component):
    """Write `shares(fish)`, which may read `fish.areas`, `group`, `season` and `duration`."""

    _role: ClassVar[str] = "movement"

    @abc.abstractmethod
    def shares(self, fish: Fish) -> Any:
        """For each area, the share of its fish that is in each area after the season.

        A row adds up to 1. Each entry is a number, or an array by age and replicate.
        """


@attrs.frozen(kw_only=True)
class _OfSomeFish(Movement):
    ages: tuple[Whole, Whole] | None = None
    groups: tuple[str, ...] | None = None

    def validate(self) -> None:
        if self.ages and self.ages[0] > self.ages[1]:
            raise FieldError("ages", "must be the first age and then the last")

    def _rows(self, fish: Fish, leaving: Any) -> list[list[Any]]:
        """The rows, from the shares that leave. Fish of other ages and groups stay."""
        moving: Any = self.groups is None or fish.group in self.groups
        if self.ages:
            moving = moving * (fish.age_class >= self.ages[0]) * (fish.age_class <= self.ages[1])
        rows = [[share * moving for share in row] for row in leaving]
        for home, row in enumerate(rows):
            row[home] = np.maximum(1 - sum(row[:home] + row[home + 1 :]), 0)
        return rows


@attrs.frozen(kw_only=True)
class Diffusion(_OfSomeFish):
    """Each year the share `leave` of an area's fish leaves, spread evenly over the others.

    In a season of length d it is 1 − (1 − leave)^d. With `ages`, a first and a last, or with
    `groups`, only those fish move.
    """

    leave: Proportion

    def shares(self, fish: Fish) -> Any:
        count = len(fish.areas)
        to_each = (1 - (1 - self.leave) ** fish.duration) / (count - 1)
        return self._rows(fish, [[to_each] * count] * count)


@attrs.frozen(kw_only=True)
class MovementMatrix(_OfSomeFish):
    """The shares that move from area to area, as a `matrix` or as named `moves`.

    Attributes:
        matrix: A row for each area, in the stock's order, that adds up to 1.
        moves: The share that leaves one area for another: `{"north": {"south": 0.1}}`. The rest
            stay. These are parameters, so they have draws and elasticities.
        seasons: Those after which the fish move, counted from 1. By default only the last.
        ages: The first and last age that moves. By default all.
        groups: Those that move. By default all.
    """

    matrix: Table | None = None
    moves: Annotated[Proportion, BY_NAME] | None = None
    seasons: tuple[Count, ...] | None = None

    def validate(self) -> None:
        super().validate()
        if (self.matrix is None) == (self.moves is None):
            raise FieldError("", "needs either matrix or moves, and not both")
        for number, row in enumerate(() if self.matrix is None else self.matrix, start=1):
            if row.min() < 0 or abs(row.sum() - 1) > 1e-6:
                listed = ", ".join(f"{share:g}" for share in row)
                raise FieldError("matrix", f"row {number} must add up to 1, but is {listed}")
        if self.moves is not None and not _two_levels(self.moves):
            raise FieldError("moves", "must name from and to, as {north = {south = 0.1}} does")
        for home, row in (self.moves or {}).items():
            gap = sum(row.values()) - 1
            if np.any(abs(gap) > 1e-6 if home in row else gap > 1e-9):
                problem = "must add up to 1 with those that stay, which can be left out"
                raise FieldError(f"moves.{home}", problem)

    def shares(self, fish: Fish) -> Any:
        due = fish.season in self.seasons if self.seasons else fish.last_season
        return self._rows(fish, [[x * due for x in row] for row in self._leaving(fish.areas)])

    def _leaving(self, areas: tuple[str, ...]) -> Any:
        if self.matrix is not None:
            if self.matrix.shape != (len(areas),) * 2:
                size = f"{len(areas)} rows of {len(areas)}"
                raise FieldError("matrix", f"needs {size}, one for each area")
            return self.matrix
        moves = self.moves or {}
        for name in (name for home, row in moves.items() for name in (home, *row)):
            if name not in areas:
                raise FieldError("moves", f"there is no area '{name}'. {nearest(name, areas)}")
        return [[moves.get(home, {}).get(other, 0.0) for other in areas] for home in areas]


def _two_levels(moves: Any) -> bool:
    return isinstance(moves, dict) and all(
        isinstance(row, dict) and not any(isinstance(share, dict) for share in row.values())
        for row in moves.values()
    )
