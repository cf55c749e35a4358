"""The years of fishing before management begins."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, ClassVar, Self

import attrs
import numpy as np

from mse.analysis.equilibria.steady_state import steady_state
from mse.arrays import Array
from mse.component import (
    Bounds,
    ByAge,
    ByYear,
    Component,
    FieldError,
    NonNegative,
    added,
    dated,
    setting,
)
from mse.component.annotations import BY_NAME
from mse.component.labels import BY_POSITION, span
from mse.errors import Notice
from mse.population.biology import Biology
from mse.population.dynamics.population import Population
from mse.population.dynamics.projection import by_fleet, stacked, start_numbers
from mse.population.dynamics.recruits import RecruitmentLuck
from mse.population.dynamics.yearly_biology import Changes
from mse.population.schedule import Schedule
from mse.streams import Streams

MOST_YEARS = 5_000  # of a history, or of management


@attrs.frozen(kw_only=True)
class History(Component):
    """F or catch (t) in each year up to `last_year`, from the unfished equilibrium.

    With `numbers`, thousands at age on the first 1 January, it starts from those. A series
    that is labelled by year is read by its labels, which give `last_year` if that is left out.
    For a stock with fleets, `f` or `catch` may be a dict with a series for each.

    Attributes:
        start_f: It starts from the equilibrium at this F.
        start_noise: Whether the year classes of that equilibrium have the noise of recruitment.
    """

    _role: ClassVar[str] = "history"
    _by_year: ClassVar[tuple[str, ...]] = ("f", "catch")

    f: Annotated[ByYear, Bounds(at_least=0), BY_NAME] | None = None
    catch: Annotated[ByYear, Bounds(at_least=0), BY_NAME] | None = None
    last_year: int = 0
    numbers: Annotated[ByAge, Bounds(at_least=0)] | None = None
    start_f: NonNegative | None = added()
    start_noise: bool = added(False)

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
            given = getattr(self, name)
            if isinstance(given, Mapping):
                values = {key: _dated(self, f"{name}.{key}", own) for key, own in given.items()}
            else:
                values = _dated(self, name, given)
            object.__setattr__(self, name, values)

    def validate(self) -> None:
        if (self.f is None) == (self.catch is None):
            raise FieldError("", "needs either f or catch, a value for each year, and not both")
        kind, series = _series(self)
        counts = {fleet: len(own) for fleet, own in series.items()}
        if len(set(counts.values())) != 1:
            listed = ", ".join(f"{count} for {fleet}" for fleet, count in counts.items())
            raise FieldError(kind, f"needs the same years for each fleet, and has {listed or 0}")
        if self.numbers is not None and _starts_otherwise(self):
            raise FieldError("numbers", "are a start of their own. Leave out start_f, start_noise.")

    def span(self) -> range:
        """Its years."""
        count = max(map(len, _series(self)[1].values()))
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
        population = first_population(self, biology, streams, changes, fished=fished)
        kind = "catch" if self.f is None else "f"
        given = getattr(self, kind)
        series = by_fleet(f"history.{kind}", given, biology.schedule.layout)
        for target in stacked(list(series.values()), isinstance(given, Mapping)):
            population.fish(**{kind: target * fished}, max_f=max_f)
        if any(year.capped.any() for year in population.past):
            message = (  # the same in every block, so that it is shown once
                "history.catch: the stock cannot always give it. Such years are fished at max_f, "
                "and flagged in the history's `capped`. Is the stock too small?"
            )
            warnings.warn(message, Notice, stacklevel=2)
        return population


def _series(history: History) -> tuple[str, Mapping[str, Array]]:
    """Whether it is of F or of catch, and each fleet's values or else the total."""
    kind = "catch" if history.f is None else "f"
    given = getattr(history, kind)
    return kind, given if isinstance(given, Mapping) else {"total": given}


def _dated(history: History, path: str, series: Any) -> Any:
    """The values of a series. Its labels, if it has any, give the history its last year."""
    values, years = dated(path, series, history.last_year)
    if years is not None:
        if history.last_year not in (0, years[-1]):
            raise FieldError(
                path,
                f"is labelled {span(years)}, but last_year is {history.last_year}. "
                f"Make them end in the same year. {BY_POSITION}",
            )
        object.__setattr__(history, "last_year", int(years[-1]))
    return values


def first_population(
    history: History,
    biology: Biology,
    streams: Streams | None,
    changes: Changes | None,
    *,
    fished: bool,
) -> Population:
    """The population on the history's first 1 January."""
    start = partial(Population, biology, history.span()[0], streams=streams, changes=changes)
    if history.numbers is not None:
        return start(numbers=start_numbers(biology.stock, history.numbers))
    if not _starts_otherwise(history):
        return start()
    numbers, schedule = _equilibrium(biology, setting(history, "start_f") if fished else None)
    luck = RecruitmentLuck(streams)
    if setting(history, "start_noise"):
        numbers, luck = _with_noise(numbers, biology, history.span()[0], luck)
    population = start(numbers=numbers)
    population.luck = luck
    if biology.density_dependent:  # its fish bring the lengths that they have at that density
        grown = attrs.evolve(population.now, schedule=schedule)
        population.now = grown.settled(population.year, population.numbers, first=False)
    return population


def _starts_otherwise(history: History) -> bool:
    return setting(history, "start_f") is not None or setting(history, "start_noise")


def _equilibrium(biology: Biology, start_f: Array | float | None) -> tuple[Array, Schedule]:
    f = biology.zero + (0 if start_f is None else start_f)
    numbers, schedule = steady_state(biology).fish_at(f)
    if (gone := ~numbers.any(axis=0)).any():
        raise FieldError("history.start_f", f"the stock dies out at an F of {f[gone][0]:.4g}")
    return numbers, schedule


def _with_noise(
    numbers: Array, biology: Biology, year: int, luck: RecruitmentLuck
) -> tuple[Array, RecruitmentLuck]:
    """Each age has the luck of the year in which it recruited. A plus group is of many years."""
    stock = biology.stock
    factors = np.ones((stock.max_age - stock.min_age + 1, biology.columns))
    for age in reversed(range(len(factors) - stock.plus_group)):
        luck = luck.in_year(year - age, stock.recruitment, 1.0)
        factors[age] = luck.deviation
    return numbers * factors.repeat(len(numbers) // len(factors), axis=0), luck
