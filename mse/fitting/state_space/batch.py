"""The fit of many replicates at once, each by its own BFGS search."""

from collections.abc import Iterator

import attrs
import numpy as np

from mse.arrays import Array
from mse.fitting.state_space import banded
from mse.fitting.state_space.data import Data, chosen
from mse.fitting.state_space.laplace import Laplace, laplace
from mse.fitting.state_space.likelihood import Likelihood
from mse.fitting.state_space.model import Model
from mse.fitting.state_space.start import (
    HEAVY_F,
    MIDDLING_F,
    carried_on,
    first_inverse_hessian,
    from_data,
)

CELLS = 3_200_000
"""Of the Hessian's band, in all the replicates that are worked on together."""
SHORTEST_STEP = 1e-4
WALL, STIFFNESS, STEEPENING = 5.0, 0.05, 6.0
"""On the fitted scale, the wall is at an sd of 0.007 and a correlation in F of 0.9999."""
PLATEAU = 3.0
"""Beyond this the likelihood is nearly flat: at an sd of 0.05, and a correlation of 0.995."""


@attrs.frozen
class Precision:
    """When to stop: at this expected `gain` in log likelihood, and this `step` in the states."""

    gain: float
    step: float
    evaluations: int


WARM = Precision(gain=3e-4, step=1e-3, evaluations=60)
COLD = Precision(gain=1e-5, step=1e-4, evaluations=300)


@attrs.frozen(kw_only=True, eq=False)
class BatchFit:
    """Estimates with replicates last. Where a search did not converge they are its best, or NaN.

    Attributes:
        parameters: On the fitted scale, in the order of the model's names.
        states: By place in the year, year and replicate.
        inverse_hessian: What the search has learnt of the parameters' covariance.
        last_covariance: Of the last year's states, given the parameters.
        evaluations: How often the likelihood was worked out.
    """

    model: Model
    parameters: Array
    states: Array
    inverse_hessian: Array
    last_covariance: Array
    fished: Array
    nll: Array
    converged: Array
    evaluations: Array

    @property
    def numbers(self) -> Array:
        """On 1 January, by year, age and replicate."""
        return self.model.numbers(self.states)

    @property
    def f(self) -> Array:
        return self.model.f(self.states) * self.fished[:, None]

    def take(self, replicates: Array) -> "BatchFit":
        arrays = {name: array.take(replicates, axis=-1) for name, array in self._arrays().items()}
        return BatchFit(model=self.model, **arrays)

    def _put(self, replicates: Array, part: "BatchFit") -> None:
        for name, array in self._arrays().items():
            array[..., replicates] = getattr(part, name)

    def _arrays(self) -> dict[str, Array]:
        return attrs.asdict(self, recurse=False, filter=lambda field, _: field.name != "model")


@np.errstate(all="ignore")
def fit_batch(
    model: Model,
    data: Data,
    start: BatchFit | None = None,
    *,
    precision: Precision | None = None,
    walled: bool = False,
) -> BatchFit:
    """Fit every replicate. None is changed by another, and one that fails raises nothing.

    `start` is an earlier fit with the same first year, of the same replicates or of one for all.
    A replicate that it has no estimates for is fitted from the data alone.

    Refitted year after year, an sd whose best value is zero sinks until the Hessian is lost in
    rounding, and never rises again. If `walled`, a penalty holds it, and correlations too.
    """
    fit = _carried(model, data, start)
    cold = ~np.isfinite(fit.nll)
    size = max(CELLS // (model.states * model.band * data.years), 2)
    for replicates in _batches(~cold, size):
        some = fit.take(replicates)
        _search(some, data.take(replicates), precision or WARM, walled)
        fit._put(replicates, some)
    # From a middling F, the search may lose its way in a stock that was fished very hard.
    for f in (MIDDLING_F, HEAVY_F):
        for replicates in _batches(cold & ~fit.converged, size):
            some, their_data = fit.take(replicates), data.take(replicates)
            some.parameters[:], some.states[:] = from_data(model, their_data, replicates.size, f)
            some.inverse_hessian[:] = first_inverse_hessian(model, data.years)[..., None]
            _search(some, their_data, precision or COLD, walled)
            before = fit.nll[replicates]
            better = np.flatnonzero(~np.isfinite(before) | (some.nll < before))
            fit._put(replicates[better], some.take(better))
    return fit


def _batches(wanted: Array, size: int) -> Iterator[Array]:
    """The numbers of the wanted replicates, in nearly equal parts of at most `size`."""
    todo = np.flatnonzero(wanted)
    for part in np.array_split(todo, -(-todo.size // size)) if todo.size else ():
        yield part.repeat(2) if part.size == 1 else part  # see `chosen`


def _carried(model: Model, data: Data, start: BatchFit | None) -> BatchFit:
    """A fit to fill in, which holds whatever `start` has to offer."""
    fresh = first_inverse_hessian(model, data.years)[..., None]
    if start is None:
        start = BatchFit(
            model=model,
            parameters=np.full((len(model.names), 1), np.nan),
            states=np.full((model.states, data.years, 1), np.nan),
            inverse_hessian=fresh,
            last_covariance=np.full((model.states, model.states, 1), np.nan),
            fished=data.fished[:, :1],
            nll=np.full(1, np.nan),
            converged=np.zeros(1, bool),
            evaluations=np.zeros(1, int),
        )
    start = start.take(np.zeros(data.replicates, int)) if start.nll.size == 1 else start
    # On a plateau the curvature that was learnt is soon out of date, and would stop the search.
    flat = _beyond(model, start.parameters, PLATEAU) != 0
    doubt = np.eye(len(flat))[..., None] * flat
    return BatchFit(
        model=model,
        parameters=start.parameters.copy(),
        states=carried_on(model, data, start.states),
        inverse_hessian=np.where(start.converged, start.inverse_hessian + doubt, fresh),
        last_covariance=start.last_covariance.copy(),
        fished=data.fished * np.ones(data.replicates),
        nll=start.nll.copy(),
        converged=np.zeros_like(start.converged),
        evaluations=np.zeros_like(start.evaluations),
    )


def _search(fit: BatchFit, data: Data, precision: Precision, walled: bool) -> None:
    """Move `fit` to the minimum. Replicates leave the batch as they finish."""
    objective = _with_wall if walled else laplace
    found = objective(Likelihood(fit.model, data, fit.parameters), fit.states, precision.step)
    fit.nll[:], fit.states[:], fit.evaluations[:] = found.nll, found.states, 1
    fit.last_covariance[:] = banded.within_years(found.covariance[:, :, -1])
    gradient, factors, length = found.gradient, found.factors, np.ones_like(fit.nll)
    while True:
        direction = -(fit.inverse_hessian * gradient).sum(axis=1)
        gain = -(direction * gradient).sum(axis=0) / 2
        fit.converged[:] = np.isfinite(fit.nll) & (np.abs(gain) < precision.gain)
        hopeful = (length > SHORTEST_STEP) & (fit.evaluations < precision.evaluations)
        if not (active := chosen(~fit.converged & hopeful & np.isfinite(gain + fit.nll))).size:
            return
        part, before = fit.take(active), gradient.take(active, axis=-1)
        step = (direction * length / np.maximum(np.abs(direction).max(axis=0), 1)).take(active, -1)
        likelihood = Likelihood(fit.model, data.take(active), part.parameters + step)
        found = objective(likelihood, part.states, precision.step, [factors[i] for i in active])
        slack = precision.gain / 100  # L itself is no more exact than the states
        better = found.nll <= part.nll + 1e-4 * (before * step).sum(axis=0) + slack
        better &= np.isfinite(found.gradient).all(axis=0)
        learnt = _updated(part.inverse_hessian, step, found.gradient - before)
        fit.evaluations[active] += 1
        length[active] = np.where(better, 1, length[active] / 4)
        moved = active[better]
        fit.inverse_hessian[..., moved] = learnt[..., better]
        fit.parameters[:, moved] = likelihood.parameters[:, better]
        fit.nll[moved], fit.states[..., moved] = found.nll[better], found.states[..., better]
        fit.last_covariance[..., moved] = banded.within_years(found.covariance[:, :, -1, better])
        gradient[:, moved] = found.gradient[:, better]
        for i in np.flatnonzero(better):
            factors[active[i]] = found.factors[i]


def _with_wall(
    likelihood: Likelihood, start: Array, tolerance: float, factors: banded.Factors | None = None
) -> Laplace:
    found = laplace(likelihood, start, tolerance, factors)
    beyond = _beyond(likelihood.model, likelihood.parameters, WALL)
    # Slight at first, and then steep enough for data that have no error at all.
    penalty = STIFFNESS * (np.cosh(STEEPENING * beyond) - 1).sum(axis=0) / STEEPENING**2
    slope = STIFFNESS * np.sinh(STEEPENING * beyond) / STEEPENING
    return found._replace(nll=found.nll + penalty, gradient=found.gradient + slope)


def _beyond(model: Model, parameters: Array, limit: float) -> Array:
    """How far an sd is below −`limit`, or a correlation outside ±`limit`, on the fitted scale."""
    low = np.where(model.of_kind("catchability"), -np.inf, -limit)[:, None]
    high = np.where(model.of_kind("correlation"), limit, np.inf)[:, None]
    return np.asarray(parameters - np.clip(parameters, low, high))


def _updated(inverse: Array, step: Array, change: Array) -> Array:
    """BFGS's update for a `change` in the gradient, wherever that shows L to curve upwards."""
    curvature = (step * change).sum(axis=0)
    foreseen = (inverse * change).sum(axis=1)
    scale = (1 + (change * foreseen).sum(axis=0) / curvature) / 2
    half = step[:, None] * (scale * step - foreseen) / curvature
    return np.where(curvature > 0, inverse + (half + half.swapaxes(0, 1)), inverse)
