"""The true reference points against which performance is judged.

They are those of mean recruitment, so that equal trajectories get equal scores whether the curve
is written as a mean or as a median.
"""

import attrs
import numpy as np

from mse.analysis.equilibria.references import multiple_of_reference, solve
from mse.analysis.equilibria.steady_state import DensityDependent, SteadyState, steady_state
from mse.arrays import Array
from mse.component import Parameter, setting
from mse.component.paths import unchecked
from mse.population.biology import Biology
from mse.population.catch import fished_at
from mse.population.dynamics.year import Trial, Year, record
from mse.processes import SRR, ConstantRecruitment
from mse.processes.recruitment import mean_factor

REFERENCE_POINTS = ("fmsy", "bmsy", "msy", "ssb0", "blim")
_ANOMALIES = np.linspace(-8, 8, 801)


def fixed_reference_points(biology: Biology, blim: float | str) -> dict[str, Array]:
    """Those of the baseline biology, by replicate."""
    return _reference_points(steady_state(biology), blim)


def yearly_reference_points(
    biology: Biology, years: list[Year], blim: float | str
) -> dict[str, Array]:
    """Those to which each year's biology would lead if it lasted, by year and replicate."""
    found: list[dict[str, Array]] = []
    for row, year in enumerate(years):
        if row and _same_biology(biology, year, years[row - 1]):
            found.append(found[-1])
        elif biology.density_dependent:
            found.append(_reference_points(DensityDependent(biology, year.stock, year.year), blim))
        else:
            found.append(_reference_points(SteadyState(biology, year.stock, year.schedule), blim))
    return {name: np.stack([year[name] for year in found]) for name in found[0]}


def tonnes(biology: Biology, level: float | str) -> Array:
    """An SSB that is given in tonnes, or as a multiple of SSB at a reference point."""
    if not isinstance(level, str):
        return level + biology.zero
    factor, name = multiple_of_reference(level)
    return factor * solve(_at_mean_recruitment(steady_state(biology)), [name])[name]["ssb"]


@attrs.frozen(kw_only=True)
class _Raised(SRR):
    """`factor` times the recruits of a curve, which acts as that factor on spawners per recruit."""

    curve: SRR
    factor: Parameter

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        return self.factor * self.curve.recruits(spawners, spr0)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        return self.factor * self.curve.equilibrium(self.factor * spr, spr0)

    def crash_spr(self, spr0: Array) -> Array:
        return self.curve.crash_spr(spr0) / self.factor

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        return self.curve.log_slope(spawners, spr0)


_RAISED = _Raised(curve=ConstantRecruitment(r0=1), factor=1)


def _at_mean_recruitment(state: SteadyState) -> SteadyState:
    factor = _mean_deviation(state.curve, state.zero)
    if not np.allclose(factor, 1, rtol=1e-9, atol=0):
        # Unchecked, as a year's curve may hold one value for all replicates as an array.
        state.curve = unchecked(_RAISED, curve=state.curve, factor=factor)
    return state


def _mean_deviation(curve: SRR, zero: Array) -> Array:
    if type(curve).deviation is not SRR.deviation:
        density = np.exp(-(_ANOMALIES**2) / 2)
        return np.average([curve.deviation(x + zero) + zero for x in _ANOMALIES], 0, density)
    if curve.bias_correct:
        return 1 + zero
    if not curve.residuals:
        return np.exp(curve.sigma**2 / 2) + zero
    width = setting(curve, "bandwidth")
    smoothing = 1 if width is None else np.exp(width**2 / 2)
    return mean_factor(np.exp(curve._residuals_by_replicate())) * smoothing + zero


def _same_biology(biology: Biology, year: Year, before: Year) -> bool:
    if biology.density_dependent:  # its schedule is found anew, at the density of equilibrium
        return year.stock is before.stock and not biology.changes_by_year
    return year.stock is before.stock and year.schedule is before.schedule


def _reference_points(state: SteadyState, blim: float | str) -> dict[str, Array]:
    factor, name = multiple_of_reference(blim) if isinstance(blim, str) else (blim, "")
    points = solve(_at_mean_recruitment(state), {"virgin", "msy", name or "msy"})
    return {
        "fmsy": points["msy"]["f"],
        "bmsy": points["msy"]["ssb"],
        "msy": points["msy"]["landings"],
        "ssb0": points["virgin"]["ssb"],
        "blim": factor * (points[name]["ssb"] if name else state.zero + 1),
    } | _unfished_by_area(state)


def _unfished_by_area(state: SteadyState) -> dict[str, Array]:
    biology, zero = state.biology, state.zero
    if not biology.schedule.layout.areas:
        return {}
    numbers, schedule = state.fish_at(zero)
    unfished = Trial(schedule, fished_at(schedule, numbers, zero), zero != 0)
    year = record(0, biology.stock, biology, schedule, unfished)
    return {"ssb0_by_area": year.parts["ssb_by_area"]}
