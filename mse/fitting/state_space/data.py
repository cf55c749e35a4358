"""What the model is fitted to."""

from collections.abc import Mapping

import attrs
import numpy as np

from mse.arrays import Array

CATCH = "catch"


@attrs.frozen(kw_only=True, eq=False)
class Data:
    """Arrays by year, age and replicate, over all the model's years and ages.

    An observation that is NaN, zero or negative is missing. An array that is the same in all
    replicates may hold just one. `fished` is by year and replicate: 0 where the fishery was closed,
    so that F is known to be 0, and otherwise 1.
    """

    catch: Array
    surveys: Mapping[str, Array]
    m: Array
    fished: Array = attrs.field(
        default=attrs.Factory(lambda self: np.ones((self.years, 1)), takes_self=True)
    )

    @property
    def years(self) -> int:
        return len(self.catch)

    @property
    def replicates(self) -> int:
        tables = (self.catch, self.m, self.fished, *self.surveys.values())
        return max(table.shape[-1] for table in tables)

    def take(self, replicates: Array) -> "Data":
        def part(table: Array) -> Array:
            return table if table.shape[-1] == 1 else table.take(replicates, axis=-1)

        surveys = {name: part(index) for name, index in self.surveys.items()}
        catch, m, fished = map(part, (self.catch, self.m, self.fished))
        return Data(catch=catch, surveys=surveys, m=m, fished=fished)

    def logs(self, fleet: str) -> Array:
        """A fleet's observations on the log scale, and NaN where they are missing."""
        values = self.catch * self.fished[:, None] if fleet == CATCH else self.surveys[fleet]
        return np.log(np.where((values > 0) & (values < np.inf), values, np.nan))


def chosen(where: Array) -> Array:
    """The numbers of the replicates where this holds, and a lone one twice.

    NumPy sums a single column in another order than several. A replicate's last digits would
    then depend on whether its neighbours had finished.
    """
    found = np.flatnonzero(where)
    return found.repeat(2) if found.size == 1 else found
