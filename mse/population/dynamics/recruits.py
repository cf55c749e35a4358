"""A year's recruits: those of the curve, times their luck."""

import attrs
import numpy as np
from scipy.special import ndtri

from mse.arrays import Array, ratio
from mse.component import FieldError
from mse.processes import SRR
from mse.streams import Streams, autocorrelate


@attrs.frozen(eq=False)
class RecruitmentLuck:
    """A year's `deviation` from the curve, and the standard normal `anomaly` behind it.

    Without `streams`, recruitment follows the curve.
    """

    streams: Streams | None
    anomaly: Array | None = None
    deviation: Array | float = 1.0

    def in_year(self, year: int, curve: SRR, multiplier: Array | float) -> "RecruitmentLuck":
        """The luck of the year that follows this one."""
        if not self.streams:
            return RecruitmentLuck(None, self.anomaly, multiplier)
        anomaly = autocorrelate(self.anomaly, self.streams.normal("recruitment", year), curve.rho)
        return RecruitmentLuck(self.streams, anomaly, multiplier * curve.deviation(anomaly))


def anomaly_behind(curve: SRR, deviation: Array) -> Array:
    """The standard normal number behind a deviation of recruitment, and 0 where there is none."""
    known = deviation > 0
    deviation = np.where(known, deviation, 1)
    if curve.residuals:  # they are picked by rank
        middles = ndtri((np.arange(len(curve.residuals)) + 0.5) / len(curve.residuals))
        factors = curve.deviation(middles[:, None])
        return known * middles[abs(np.log(factors / deviation)).argmin(axis=0)]
    centre, one_up = (np.log(curve.deviation(np.full(deviation.shape, x))) for x in (0.0, 1.0))
    return known * ratio(np.log(deviation) - centre, one_up - centre)


def expected_recruits(curve: SRR, spawners: Array, spr0: Array) -> Array:
    """The curve's recruits, checked. A curve that is undefined without spawners gives none."""
    with np.errstate(all="ignore"):
        recruits = curve.recruits(spawners, spr0) + np.zeros_like(spawners)
    if recruits.min() >= 0 and recruits.max() < np.inf:
        return recruits
    recruits = np.where(np.isnan(recruits) & (spawners < 1e-30), 0, recruits)
    wrong = ~(np.isfinite(recruits) & (recruits >= 0))
    if wrong.any():
        problem = f"gives {recruits[wrong][0]:.6g} recruits from {spawners[wrong][0]:.6g} t"
        raise FieldError("recruitment", f"{type(curve).__name__} {problem}")
    return recruits
