"""The model of one stock: its states, its parameters, and the errors that use them."""

from collections.abc import Iterable
from typing import Literal

import attrs
import numpy as np

from mse.arrays import Array


@attrs.frozen(kw_only=True)
class SurveyDesign:
    """The consecutive ages that a survey counts, and when, as a fraction of the year."""

    ages: tuple[int, ...]
    timing: float


@attrs.frozen(kw_only=True)
class Source:
    """One source of normal errors, with a series of them for each of `ages`.

    Ages count from 0. `sd`, `catchability` and `correlation` are places among the parameters.
    """

    kind: Literal["f", "n", "catch", "survey"]
    name: str
    ages: tuple[int, ...]
    sd: tuple[int, ...]
    catchability: tuple[int, ...] = ()
    correlation: tuple[int, ...] = ()
    equal_correlation: bool = False
    timing: float = 0.0
    plus_group: bool = False

    def correlations(self, parameters: Array) -> Array:
        """Between each series and the next, by replicate. Empty if they are independent."""
        fitted = parameters[list(self.correlation)]
        return np.tanh(fitted) if self.kind == "f" else 0.5 ** np.exp(fitted)


@attrs.frozen(kw_only=True, eq=False)
class Values:
    """Parameters on their own scale, by age and replicate. NaN at an age that has none.

    The first row of `n_sd` is recruitment's. An error's correlation is with the age before, and
    only fleets with correlated errors have one. `f_correlation` is by replicate alone.
    """

    catchability: dict[str, Array]
    survey_sd: dict[str, Array]
    catch_sd: Array
    n_sd: Array
    f_sd: Array
    error_correlation: dict[str, Array]
    f_correlation: Array


@attrs.frozen(kw_only=True)
class Model:
    """A year's states are log N at each age, and then log F for each group of ages.

    Attributes:
        f_state: For each age, the place of its log F among the states, or None if unfished.
        names: Of the parameters. Each begins with its kind.
        sources: Steps in F, noise in N, the catch, and then the surveys.
    """

    ages: tuple[int, ...]
    f_state: tuple[int | None, ...]
    names: tuple[str, ...]
    sources: tuple[Source, ...]

    @property
    def states(self) -> int:
        """How many there are in a year."""
        return len(self.ages) + len(self.sources[0].ages)

    @property
    def band(self) -> int:
        """How many diagonals of the Hessian in the states, from the main one down, are not 0."""
        steps = self.sources[0]
        return self.states + max(len(steps.ages) if steps.equal_correlation else 0, 2)

    def of_kind(self, ending: str) -> Array:
        """Which parameters are an "sd", a "catchability" or a "correlation"."""
        return np.array([name.split()[0].endswith(ending) for name in self.names])

    def numbers(self, states: Array) -> Array:
        """N by year, age and replicate, from states by place, year and replicate."""
        return np.exp(states[: len(self.ages)]).swapaxes(0, 1)

    def f(self, states: Array) -> Array:
        unfished = np.zeros_like(states[0])
        return np.stack([unfished if k is None else np.exp(states[k]) for k in self.f_state], 1)

    def values(self, parameters: Array) -> Values:
        def by_age(ages: Iterable[int], values: Array) -> Array:
            table = np.full((len(self.ages), parameters.shape[1]), np.nan)
            table[list(ages)] = values
            return table

        def exp(source: Source, places: tuple[int, ...]) -> Array:
            return by_age(source.ages, np.exp(parameters[list(places)]))

        steps, noise, catch, *surveys = self.sources
        f_places = [steps.sd[k - len(self.ages)] for k in self.f_state if k is not None]
        uncorrelated = np.zeros(parameters.shape[1])
        return Values(
            catchability={one.name: exp(one, one.catchability) for one in surveys},
            survey_sd={one.name: exp(one, one.sd) for one in surveys},
            catch_sd=exp(catch, catch.sd),
            n_sd=exp(noise, noise.sd),
            f_sd=exp(catch, tuple(f_places)),
            error_correlation={
                fleet.name: by_age(fleet.ages[1:], fleet.correlations(parameters))
                for fleet in (catch, *surveys)
                if fleet.correlation
            },
            f_correlation=steps.correlations(parameters)[0] if steps.correlation else uncorrelated,
        )
