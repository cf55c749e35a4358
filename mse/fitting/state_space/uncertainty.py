"""How well one fit knows its parameters and states."""

from collections.abc import Iterator

import attrs
import numpy as np

from mse.arrays import Array
from mse.errors import InputError
from mse.fitting.state_space import banded
from mse.fitting.state_space.batch import BatchFit, Precision, fit_batch
from mse.fitting.state_space.data import Data
from mse.fitting.state_space.laplace import Laplace, laplace
from mse.fitting.state_space.likelihood import Likelihood
from mse.fitting.state_space.series import total

EXACT = Precision(gain=1e-8, step=1e-7, evaluations=60)
NUDGE = 1e-3
COLLAPSED_SD = 0.01
FLAT = 6.0
"""Beyond this a fitted sd or correlation hardly matters, but rounding spoils differences."""
WIDEST_ERROR = 3.0
"""A standard error on the fitted scale beyond which the data say nothing of a parameter."""
_CURES = {
    "catch_sd": "Check that the catches are observed, not a model's, or share it with more ages.",
    "n_sd": "The cohorts then follow F and M exactly.",
}


def polished(fit: BatchFit, data: Data) -> BatchFit:
    """One replicate's fit, taken to full precision with the help of its Hessian."""
    hessian = _differences(fit, data)[0]
    if np.isfinite(hessian).all():
        sizes, axes = np.linalg.eigh(hessian)
        inverse = (axes / np.maximum(np.abs(sizes), 1e-6)) @ axes.T
        fit = attrs.evolve(fit, inverse_hessian=inverse[..., None], converged=np.ones(1, bool))
    exact = fit_batch(fit.model, data, fit, precision=EXACT)
    # Rounding can stall the search short of so small a gain, as when an sd nears 0.
    return exact if exact.converged[0] else fit_batch(fit.model, data, _either(exact, fit))


def _either(fit: BatchFit, otherwise: BatchFit) -> BatchFit:
    found = fit if np.isfinite(fit.nll[0]) else otherwise
    return attrs.evolve(found, converged=np.ones(1, bool))


def _differences(fit: BatchFit, data: Data) -> tuple[Array, Array, Laplace]:
    """L's Hessian and the states' derivatives in the parameters, and L with the fit first."""
    size = len(fit.parameters)
    nudges = NUDGE * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
    free = fit.model.of_kind("catchability")[:, None]
    centre = np.where(free, fit.parameters, fit.parameters.clip(-FLAT, FLAT))
    likelihood = Likelihood(fit.model, data, centre + nudges)
    found = laplace(likelihood, fit.states.repeat(2 * size + 1, axis=-1), EXACT.step)
    hessian, slopes = (
        (x[..., 1 : size + 1] - x[..., size + 1 :]) / (2 * NUDGE)
        for x in (found.gradient, found.states)
    )
    return (hessian + hessian.T) / 2, slopes, found


@attrs.frozen(kw_only=True, eq=False)
class Uncertainty:
    """The states' covariance is H⁻¹ + G V G', where V is the parameters' and G is `slopes`.

    Attributes:
        held: Parameters of which the data say too little for a normal to describe it. They have
            no standard error, and count as known.
        root: V is this times its transpose.
        by_year: The covariance of each year's states.
    """

    definite: bool
    held: Array
    root: Array
    slopes: Array
    factor: Array
    by_year: Array

    @classmethod
    def at(cls, fit: BatchFit, data: Data) -> "Uncertainty":
        hessian, slopes, found = _differences(fit, data)
        definite = bool(np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0)
        # Only a variance or a correlation can be at a limit. Any other is simply not known.
        limited = ~fit.model.of_kind("catchability")
        held = has_collapsed(fit) | limited & (np.abs(np.diag(hessian)) < WIDEST_ERROR**-2)
        root, free = np.zeros_like(hessian), np.ix_(~held, ~held)
        try:
            root[free] = np.linalg.inv(np.linalg.cholesky(hessian[free])).T
        except np.linalg.LinAlgError:
            root[:] = np.nan
        given = banded.within_years(found.covariance[..., 0])
        spread = (slopes @ root).swapaxes(0, 1)
        by_year = given.transpose(2, 0, 1) + spread @ spread.swapaxes(1, 2)
        factor = found.factors[0].copy()
        return cls(
            definite=definite, held=held, root=root, slopes=slopes, factor=factor, by_year=by_year
        )

    @property
    def standard_errors(self) -> Array:
        return np.where(self.held, np.nan, np.linalg.norm(self.root, axis=1))

    @property
    def state_sd(self) -> Array:
        """By year and place."""
        return np.sqrt(self.by_year.diagonal(axis1=1, axis2=2))

    def sd_of(self, slopes: Array) -> Array:
        """Of a quantity in each year, given its derivatives in that year's states."""
        return np.sqrt(np.einsum("ti,tij,tj->t", slopes, self.by_year, slopes))

    def deviations(self, normal: Array) -> tuple[Array, Array]:
        """Of parameters and of states from their estimates, for each column of standard normals."""
        if not np.isfinite(self.root).all():
            raise InputError(
                "Nothing can be drawn from this fit, as its Hessian is not positive definite. "
                "Let more ages share their parameters, and fit again."
            )
        size, (places, years, _) = len(self.root), self.slopes.shape
        own = banded.correlate(self.factor, normal[size:])
        states = own.reshape(years, places, -1).swapaxes(0, 1).copy()
        # Summed in turn, since a matrix product's last digits depend on how many draws there are.
        parameters = total(self.root[:, [k]] * normal[k] for k in range(size))
        for slope, change in zip(np.moveaxis(self.slopes, -1, 0), parameters, strict=True):
            states += slope[..., None] * change
        return parameters, states

    def doubts(self, fit: BatchFit) -> Iterator[str]:
        """What a user should know before relying on the estimates."""
        names, collapsed = np.array(fit.model.names), has_collapsed(fit)
        if not fit.converged[0]:
            yield "The fit did not converge. Its estimates are the best that were found."
        for name in names[collapsed]:
            cure = _CURES.get(name.split()[0], "Let it be shared with more ages.")
            yield (
                f"The variance '{name}' has collapsed: its sd is under {COLLAPSED_SD}. Intervals "
                f"take it as known, and may be too narrow. {cure}"
            )
        for name in names[self.held & ~collapsed]:
            yield f"The data do not settle '{name}'. Intervals take it as known."
        for name in names[self.standard_errors > WIDEST_ERROR]:
            yield f"The data say next to nothing of '{name}'. See its interval."
        if not np.isfinite(self.root).all():
            yield (
                "The Hessian is not positive definite, so there are no intervals. The data cannot "
                "tell some parameters apart: let more ages share them."
            )
        elif not self.definite:
            yield "The Hessian is not positive definite, unless those are taken as known."


def has_collapsed(fit: BatchFit) -> Array:
    """Which parameters of the first replicate are an sd of next to nothing."""
    return fit.model.of_kind("sd") & (fit.parameters[:, 0] < np.log(COLLAPSED_SD))
