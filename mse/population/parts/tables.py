"""Processes that are tables by group, season and age, as an assessment gives them.

A group's table has a column for each age, and a row for each season or one for them all. The
table named "all" serves every group that has none of its own.
"""

from collections.abc import Mapping
from typing import ClassVar

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Positive
from mse.component.fixed_arrays import Table
from mse.errors import InputError
from mse.population.parts.components import Fleet
from mse.processes import Fecundity, Fish, Movement, NaturalMortality, Selectivity

ALL = "all"


def _rows(tables: Mapping[str, Array], fish: Fish, each: int = 1) -> Array:
    """The `each` rows of these fish in their season, as columns."""
    table = tables.get(fish.group or ALL, tables.get(ALL))
    if table is None:
        raise InputError(f"has no table for the group '{fish.group or ALL}'")
    if table.shape[1] != len(fish.age):
        raise InputError(f"has {table.shape[1]} columns for {len(fish.age)} ages")
    if len(table) == each:
        return table.T
    if len(table) < each * fish.season or (fish.last_season and len(table) > each * fish.season):
        raise InputError(f"has {len(table)} rows, and needs {each} in all or for each season")
    return table[each * (fish.season - 1) : each * fish.season].T


@attrs.frozen(kw_only=True)
class MortalityTable(NaturalMortality):
    """M per year: `scale` × a table of seasons by ages for each group, or for "all"."""

    values: Mapping[str, Table]
    scale: Positive = 1.0

    def rate(self, fish: Fish) -> Array:
        return _rows(self.values, fish) * self.scale


@attrs.frozen(kw_only=True)
class SelectivityTable(Selectivity):
    """Selectivity or retention: a table of seasons by ages for each group, or for "all"."""

    values: Mapping[str, Table]

    def proportion(self, fish: Fish) -> Array:
        return _rows(self.values, fish)


@attrs.frozen(kw_only=True)
class MovementTable(Movement):
    """For each group, or for "all", the shares that move: a row for each season, from and to.

    `scale` multiplies those that leave.
    """

    values: Mapping[str, Table]
    scale: Positive = 1.0

    def shares(self, fish: Fish) -> list[list[Array]]:
        count = len(fish.areas)
        table = _rows(self.values, fish, count**2).T.reshape(count, count, -1, 1)
        rows = [[share * self.scale for share in row] for row in table]
        for home, row in enumerate(rows):
            leaving = sum(row[:home] + row[home + 1 :])
            rows[home] = [share / np.maximum(leaving, 1) for share in row]
            rows[home][home] = np.maximum(1 - leaving, 0)
        return rows


@attrs.frozen(kw_only=True)
class SpawningOutput(Fecundity):
    """`per_kg` for each kg of mature fish. SSB is then in this output's units, such as eggs."""

    _counts_as_ssb: ClassVar[bool] = True

    per_kg: Positive

    def eggs(self, fish: Fish) -> Array:
        return fish.weight * self.per_kg


@attrs.frozen(kw_only=True)
class TabledFleet(Fleet):
    """A fleet whose fish have `landed` and `discarded` weights by group, season and age.

    Those go with its table of retention. Under another curve, all have the mean weight, `caught`.
    """

    landed: Mapping[str, Table]
    discarded: Mapping[str, Table] | None = None
    caught: Mapping[str, Table] | None = None

    def _weights(self, fish: Fish) -> tuple[Array | None, Array | None]:
        landed, discarded = self.landings_weight, self.discard_weight
        if self.caught and not isinstance(self.retention, SelectivityTable):
            return _rows(self.caught, fish) if landed is None else landed, discarded
        if discarded is None and self.discarded:
            discarded = _rows(self.discarded, fish)
        return _rows(self.landed, fish) if landed is None else landed, discarded
