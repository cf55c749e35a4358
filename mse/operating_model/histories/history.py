"""The years of fishing before management begins."""

import warnings
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import attrs

from mse.component import Bounds, ByAge, ByYear, Component, FieldError, dated
from mse.component.labels import BY_POSITION, span
from mse.errors import Notice
from mse.population.biology import Biology
from mse.population.dynamics.population import Population
from mse.population.dynamics.projection import start_numbers
from mse.population.dynamics.yearly_biology import Changes
from mse.streams import Streams

MOST_YEARS = 5_000  # of a history, or of management


@attrs.frozen(kw_only=True)
class History(Component):
    """F or catch (t) in each year up to `last_year`, from the unfished equilibrium.

    With `numbers`, thousands at age on the first 1 January, it starts from those. A series
    that is labelled by year is read by its labels, which give `last_year` if that is left out.
    """

    _role: ClassVar[str] = "history"
    _by_year: ClassVar[tuple[str, ...]] = ("f", "catch")

    f: Annotated[ByYear, Bounds(at_least=0)] | None = None
    catch: Annotated[ByYear, Bounds(at_least=0)] | None = None
    last_year: int = 0
    numbers: Annotated[ByAge, Bounds(at_least=0)] | None = None

    @classmethod
    def _convert(cls, value: Any) -> Self:
        """A table with a depletion or a shape needs no type."""
        if isinstance(value, Mapping) and value.keys() & {"depletion", "shape"}:
            for name in value.keys() & {"f", "catch"}:
                raise FieldError(name, "is a history of its own. Leave out depletion and shape.")
            value = {"type": "ShapedHistory", **value}
        return super()._convert(value)

    def _read_years(self) -> None:
        for name in self._by_year:
            values, years = dated(name, getattr(self, name), self.last_year)
            object.__setattr__(self, name, values)
            if years is None:
                continue
            if self.last_year not in (0, years[-1]):
                raise FieldError(
                    name,
                    f"is labelled {span(years)}, but last_year is {self.last_year}. "
                    f"Make them end in the same year. {BY_POSITION}",
                )
            object.__setattr__(self, "last_year", int(years[-1]))

    def validate(self) -> None:
        if (self.f is None) == (self.catch is None):
            raise FieldError("", "needs either f or catch, a value for each year, and not both")

    def span(self) -> range:
        """Its years."""
        count = len(self.catch if self.f is None else self.f)  # type: ignore[arg-type]
        return range(self.last_year - count + 1, self.last_year + 1)

    def replay(
        self,
        biology: Biology,
        streams: Streams,
        changes: Changes | None,
        *,
        max_f: float,
        fished: bool = True,
    ) -> Population:
        """The population on the first 1 January of management, with these years as its past."""
        numbers = None if self.numbers is None else start_numbers(biology.stock, self.numbers)
        population = Population(
            biology, self.span()[0], numbers=numbers, streams=streams, changes=changes
        )
        kind = "catch" if self.f is None else "f"
        for target in getattr(self, kind):
            population.fish(**{kind: target * fished}, max_f=max_f)
        if any(year.capped.any() for year in population.past):
            message = (  # the same in every block, so that it is shown once
                "history.catch: the stock cannot always give it. Such years are fished at max_f, "
                "and flagged in the history's `capped`. Is the stock too small?"
            )
            warnings.warn(message, Notice, stacklevel=2)
        return population
