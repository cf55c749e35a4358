"""What a procedure is told of each fleet."""

from collections.abc import Iterator, Mapping

import attrs

from mse.arrays import Array
from mse.errors import nearest
from mse.management.data.sources import NotCollected, Source


class NoSuchFleet(NotCollected, KeyError):
    """Also a `KeyError`, so that `data.fleets.get` works as it does on any mapping."""

    __str__ = NotCollected.__str__


@attrs.frozen
class FleetData:
    """One fleet's part of the `Observations` of the same names, in their years and classes."""

    name: str
    _source: Source = attrs.field(repr=False)

    @property
    def catch(self) -> Array:
        """Its reported catch, in tonnes."""
        return self._source.of_fleet(self.name, "catch")

    @property
    def landings(self) -> Array:
        """Its reported landings, in tonnes."""
        return self._source.of_fleet(self.name, "landings")

    @property
    def mean_length(self) -> Array:
        """Of the fish in its catch that are `lc` or longer, in cm."""
        return self._source.of_fleet(self.name, "mean_length")

    @property
    def length_frequency(self) -> Array:
        """The fish measured from its catch, by year, length class and replicate."""
        return self._source.of_fleet(self.name, "length_frequency")

    @property
    def catch_at_age(self) -> Array:
        """Thousands of fish, by year, age and replicate."""
        return self._source.of_fleet(self.name, "catch_at_age")


@attrs.frozen
class Fleets(Mapping[str, FleetData]):
    _source: Source

    def __getitem__(self, name: str) -> FleetData:
        if name not in self._source.fleet_names():
            hint = nearest(name, self) if self else "The data are not by fleet."
            raise NoSuchFleet(
                f"there is no fleet '{name}'. {hint} Fleets are those of the stock, and in a table "
                f"of data those of columns such as fleet_{name}_catch."
            )
        return FleetData(name, self._source)

    def __iter__(self) -> Iterator[str]:
        return iter(self._source.fleet_names())

    def __len__(self) -> int:
        return len(self._source.fleet_names())
