"""g, the negative log density of states and data together, and its derivatives.

States are arrays by place in the year, year and replicate. A residual is expected less found.
"""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mse.arrays import Array
from mse.fitting.state_space.data import Data
from mse.fitting.state_space.model import Model, Source
from mse.fitting.state_space.series import Series, caught, log_sum, survivors, times, total
from mse.fitting.state_space.weights import Weights, weights


class Errors(NamedTuple):
    """A source in the years that it covers. `found` is a fleet's log data over catchability."""

    source: Source
    years: slice
    seen: list[Array]
    found: list[Array]
    weights: Weights

    def at(self, states: Array, place: int) -> Array:
        """A view of one state in these years, in an array laid out as the states are."""
        ahead, place = divmod(place, len(states))
        return states[place, self.years.start + ahead : self.years.stop + ahead]


class Likelihood:
    """The model with its data and parameters, as a function of the states."""

    def __init__(self, model: Model, data: Data, parameters: Array) -> None:
        self.model, self.data, self.parameters = model, data, parameters
        self.closures = not data.fished.all()
        self.errors = [self._errors(source) for source in model.sources]

    def take(self, replicates: Array) -> "Likelihood":
        if np.array_equal(replicates, np.arange(self.parameters.shape[1])):
            return self
        parameters = self.parameters.take(replicates, axis=-1)
        return Likelihood(self.model, self.data.take(replicates), parameters)

    def _errors(self, source: Source) -> Errors:
        if source.kind in ("f", "n"):
            years, seen, found = slice(0, self.data.years - 1), [np.ones(1)] * len(source.ages), []
        else:
            logs = self.data.logs(source.name).swapaxes(0, 1)[list(source.ages)]
            known = ~np.isnan(logs)
            covered = np.flatnonzero(known.any(axis=(0, 2)))
            years = slice(covered[0], covered[-1] + 1) if covered.size else slice(0, 1)
            seen = list(known[:, years].astype(float))
            found = list(np.where(known, logs, 0)[:, years])
            for age, place in enumerate(source.catchability):
                found[age] = found[age] - self.parameters[place]
        return Errors(source, years, seen, found, weights(source, self.parameters, seen))


class Term(NamedTuple):
    """A source's residuals at some states. `pulls` are the weights times the residuals."""

    errors: Errors
    residuals: list[Series]
    pulls: list[Array]


class Joint:
    """The likelihood at some states."""

    def __init__(self, likelihood: Likelihood, states: Array) -> None:
        self.likelihood, self.states = likelihood, states
        self._f = {k: np.exp(states[k]) for k in likelihood.model.f_state if k is not None}
        self.terms = [self._term(errors) for errors in likelihood.errors]

    @functools.cached_property
    def value(self) -> Array:
        found = np.zeros(self.states.shape[-1])
        for errors, residuals, pulls in self.terms:
            squares = total(one.value * pull for one, pull in zip(residuals, pulls, strict=True))
            found += (squares / 2 + errors.weights.constant).sum(axis=0)
        return found

    @functools.cached_property
    def gradient(self) -> Array:
        found = np.zeros_like(self.states)
        for errors, residuals, pulls in self.terms:
            for residual, pull in zip(residuals, pulls, strict=True):
                for place, slope in residual.first.items():
                    errors.at(found, place)[...] += times(pull, slope)
        return found

    def hessian(self, *, exact: bool = True) -> Array:
        """By column's place, rows below the diagonal, year and replicate.

        Unless `exact` it is Gauss and Newton's, which is positive definite anywhere.
        """
        band = np.zeros((len(self.states), self.likelihood.model.band, *self.states.shape[1:]))
        for term in self.terms:
            for row, column, entry in _hessian_entries(term, exact):
                term.errors.at(band[:, row - column], column)[...] += entry
        return band

    def _term(self, errors: Errors) -> Term:
        residuals = [self._residual(errors, series) for series in range(len(errors.seen))]
        pulls: list[list[Array]] = [[] for _ in residuals]
        for (i, j), weight in errors.weights.pairs.items():
            pulls[i].append(weight * residuals[j].value)
        return Term(errors, residuals, [total(parts) for parts in pulls])

    def _residual(self, errors: Errors, series: int) -> Series:
        source, model = errors.source, self.likelihood.model
        age, oldest = source.ages[series], len(model.ages) - 1
        if source.kind in ("f", "n"):
            place = age if source.kind == "n" else len(model.ages) + series
            if source.kind == "f" or age == 0:  # a random walk
                expected = Series(errors.at(self.states, place), {place: 1}, {})
            else:
                ages = [age - 1, age] if source.plus_group and age == oldest else [age - 1]
                expected = log_sum([survivors(*self._fish(errors, one), 1) for one in ages])
            later = place + model.states
            value = expected.value - errors.at(self.states, later)
            return Series(value, expected.first | {later: -1}, *expected[2:])
        if source.kind == "catch":
            expected = caught(*self._fish(errors, age))
        else:
            last = oldest if source.plus_group and age == source.ages[-1] else age
            fish = (self._fish(errors, one) for one in range(age, last + 1))
            expected = log_sum([survivors(*one, source.timing) for one in fish])
        return Series(expected.value - errors.found[series], *expected[1:])

    def _fish(self, errors: Errors, age: int) -> tuple[Array, int, Any, Any, Array]:
        """Log N and its place, F and its place, and M."""
        state, years = self.likelihood.model.f_state[age], errors.years
        f = None if state is None else self._f[state][years]
        if f is not None and self.likelihood.closures and errors.source.kind != "catch":
            f = f * self.likelihood.data.fished[years]
        return self.states[age, years], age, f, state, self.likelihood.data.m[years, age]


def _hessian_entries(term: Term, exact: bool) -> Iterator[tuple[int, int, Array]]:
    for (i, j), weight in term.errors.weights.pairs.items():
        for row, slope in term.residuals[i].first.items():
            weighted = times(weight, slope)
            for column, other in term.residuals[j].first.items():
                if row >= column:
                    yield row, column, times(weighted, other)
    for residual, pull in zip(term.residuals, term.pulls, strict=True):
        for (row, column), bend in residual.second.items():
            if exact and row >= column:
                yield row, column, pull * bend
