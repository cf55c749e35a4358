"""The Laplace approximation to the likelihood of the parameters, and its exact gradient.

L = g + ½ log det H − ½ D log 2π, at the D states that minimise g, where H is its Hessian.
"""

from typing import NamedTuple

import numpy as np

from mse.arrays import Array
from mse.fitting.state_space import banded
from mse.fitting.state_space.data import chosen
from mse.fitting.state_space.likelihood import Errors, Joint, Likelihood, Term
from mse.fitting.state_space.series import Covariance, combined, times, total
from mse.fitting.state_space.weights import weights

MOST_STEPS = 50
MOST_HALVINGS = 12
LONGEST_STEP = 3.0


class Laplace(NamedTuple):
    """`nll` is NaN where no mode was found. `covariance` is the band of H⁻¹."""

    nll: Array
    gradient: Array
    states: Array
    factors: list[Array]
    covariance: Array


@np.errstate(all="ignore")
def laplace(
    likelihood: Likelihood, start: Array, tolerance: float, factors: banded.Factors | None = None
) -> Laplace:
    """L and its gradient, from a `start` for the states and any `factors` of an H nearby."""
    joint, factors, step = _mode(likelihood, start, tolerance, factors)
    covariance, log_det = banded.inverse(factors, len(start))
    tilt = _log_det_slope(joint, covariance)
    shift = banded.solve(factors, tilt)
    gradient = np.zeros_like(likelihood.parameters)
    for term in joint.terms:
        _add_gradient(gradient, term, likelihood.parameters, covariance, shift)
    nll = joint.value + (log_det - start[..., 0].size * np.log(2 * np.pi)) / 2
    nll += _dot(tilt + joint.gradient / 2, step)  # what the last, small step would change
    return Laplace(nll, gradient, joint.states + step, factors, covariance)


def _mode(
    likelihood: Likelihood, start: Array, tolerance: float, nearby: banded.Factors | None
) -> tuple[Joint, list[Array], Array]:
    """Newton's method, until its next step is within the tolerance. That step comes back too."""
    joint = Joint(likelihood, start)
    if nearby is not None:
        joint = _descend(_descend(joint, nearby), nearby)
    states, steps = joint.states.copy(), np.full_like(start, np.nan)
    active = np.arange(start.shape[-1])
    factors: dict[int, Array] = {}
    for _ in range(MOST_STEPS):
        found, exact = _factorise(joint)
        factors.update(zip(active, found, strict=True))
        step = -banded.solve(found, joint.gradient)
        size = np.abs(step).max(axis=(0, 1))
        states[..., active] = joint.states
        steps[..., active] = np.where(exact & (size < tolerance), step, np.nan)
        if not (moving := chosen(size >= tolerance)).size:
            break
        if moving.size < active.size or moving[0] == moving[1]:
            active, found = active[moving], [found[i] for i in moving]
            joint = Joint(likelihood.take(active), joint.states.take(moving, axis=-1))
        # A second step costs far less than a new factor.
        joint = _descend(_descend(joint, found, step.take(moving, axis=-1)), found)
    if joint.likelihood is not likelihood:
        joint = Joint(likelihood, states)
    return joint, list(factors.values()), steps


def _factorise(joint: Joint) -> tuple[list[Array], Array]:
    """Of H where that is positive definite, and elsewhere of a matrix that leads downhill."""
    factors, exact = banded.factorise(joint.hessian())
    if (others := chosen(~exact & np.isfinite(joint.value))).size:
        part = Joint(joint.likelihood.take(others), joint.states.take(others, axis=-1))
        for i, factor in zip(others, banded.factorise(part.hessian(exact=False))[0], strict=True):
            factors[i] = factor
    return factors, exact


def _descend(joint: Joint, factors: banded.Factors, step: Array | None = None) -> Joint:
    """Take a step, halved until g falls by a fair share of what its slope promises."""
    if step is None:
        step = np.nan_to_num(-banded.solve(factors, joint.gradient))
    length = np.minimum(1, LONGEST_STEP / np.abs(step).max(axis=(0, 1)))
    slope, rounding = _dot(joint.gradient, step), 1e-12 * (1e3 + np.abs(joint.value))
    for halvings in range(MOST_HALVINGS + 1):
        trial = Joint(joint.likelihood, joint.states + length * step)
        enough = trial.value <= joint.value + 0.1 * length * slope + rounding
        if not (short := ~enough & np.isfinite(joint.value)).any():
            break
        length = np.where(short, length / 2 if halvings < MOST_HALVINGS - 1 else 0, length)
    return trial


def _dot(one: Array, other: Array) -> Array:
    return (one * other).sum(axis=0).sum(axis=0)


def _between(errors: Errors, band: Array) -> Covariance:
    return lambda p, q: errors.at(band[:, abs(p - q)], min(p, q))


def _log_det_slope(joint: Joint, band: Array) -> Array:
    """The gradient of ½ log det H in the states."""
    found = np.zeros_like(joint.states)
    for errors, residuals, pulls in joint.terms:
        covariance, parts = _between(errors, band), []
        for (i, j), weight in errors.weights.pairs.items():
            if residuals[i].second:
                parts.append((weight, residuals[i].bent(residuals[j], covariance)))
                parts.append((weight * residuals[i].curvature(covariance) / 2, residuals[j].first))
        for residual, pull in zip(residuals, pulls, strict=True):
            parts.append((pull / 2, residual.third(covariance)))
        for place, slope in combined(parts).items():
            errors.at(found, place)[...] += slope
    return found


def _add_gradient(
    gradient: Array, term: Term, parameters: Array, band: Array, shift: Array
) -> None:
    """Add a source's part of dL/dθ. `shift` is H⁻¹ times the gradient of ½ log det H.

    It has the form of dg/dθ, with each product of residuals replaced by its expectation.
    """
    errors, residuals, _ = term
    source, covariance = errors.source, _between(errors, band)
    bias = [
        one.curvature(covariance) / 2
        - total(times(slope, errors.at(shift, place)) for place, slope in one.first.items())
        for one in residuals
    ]
    means = [one.value + extra for one, extra in zip(residuals, bias, strict=True)]
    products: dict[tuple[int, int], Array] = {}
    for (i, j), weight in errors.weights.pairs.items():
        if (j, i) in products:
            products[i, j] = products[j, i]
        else:
            products[i, j] = residuals[i].value * means[j] + residuals[j].value * bias[i]
            products[i, j] += residuals[i].covariance_with(residuals[j], covariance)
        count = errors.seen[i] if i == j else 0
        gradient[source.sd[i]] += (count - weight * products[i, j]).sum(axis=0)
        if source.catchability:
            gradient[source.catchability[i]] += (weight * means[j]).sum(axis=0)
    for place in set(source.correlation):
        # A tiny imaginary step gives the weights' derivative to full precision.
        nudged = parameters.astype(complex)
        nudged[place] += 1e-30j
        pairs, constant = weights(source, nudged, errors.seen)
        squares = total(weight.imag * products[pair] for pair, weight in pairs.items())
        gradient[place] += (squares / 2 + constant.imag).sum(axis=0) / 1e-30
