"""A report's stock-recruit curve, as one of ours."""

import re
from typing import Any

import numpy as np

from mse.arrays import Array
from mse.io.assessments.stock_synthesis.outline import derived
from mse.io.assessments.stock_synthesis.report_file import Report
from mse.processes import SRR, BevertonHolt, Ricker, Shepherd, SurvivalBased

RICKER, BEVERTON_HOLT, CONSTANT, FLAT_TOP, SURVIVAL, SHEPHERD, ALPHA_BETA = 2, 3, 4, 6, 7, 8, 10
OTHER_CURVES = {5: "the hockey stick", 9: "the Ricker-power curve"}
_SHAPES = "BH_|Ricker|surv_|steepness|Shepherd"


def curve_kind(report: Report) -> int:
    found = re.search(
        r"Function:\s*(\d+)|(\d+)\s*#\sSR_Function", "".join(report.lines("SPAWN_RECRUIT"))
    )
    if not found:
        raise report.damaged("SPAWN_RECRUIT", "does not name its stock-recruit function")
    kind = int(found[1] or found[2])
    if kind not in (RICKER, BEVERTON_HOLT, CONSTANT, FLAT_TOP, SURVIVAL, SHEPHERD, ALPHA_BETA):
        raise report.lacks(f"stock-recruit function {kind} ({OTHER_CURVES.get(kind, 'unknown')})")
    return kind


def changes_in_time(report: Report, label: str = rf"LN\(R0\)|{_SHAPES}") -> bool:
    """Whether one of the curve's parameters has blocks, deviations, a trend or a covariate."""
    return report.parameter(rf"SR_({label})\S*_(BLK|DEV|ENV|Trend).*") is not None


def first_curve(report: Report) -> tuple[SRR, Array]:
    """That of the virgin stock, and its spawners per recruit."""
    ssb, recruits = derived(report, "ssb_virgin", "spb_virgin"), derived(report, "recr_virgin")
    if not (ssb > 0 and recruits > 0):
        raise report.damaged("DERIVED_QUANTITIES", "lacks SSB_Virgin or Recr_Virgin")
    return _curve(report, ssb, recruits), np.array([ssb / recruits])


def benchmark_curve(report: Report, spr: float, has_benchmarks: bool) -> SRR:
    """Anchored as the report anchors it, for a biology with `spr` unfished spawners per recruit."""
    kept = curve_kind(report) == ALPHA_BETA or re.search(
        r"^\s*1\s*#\stimevary_bio_4SRR", "".join(report.lines("SPAWN_RECRUIT")), re.M
    )
    anew = has_benchmarks and not kept
    if changes_in_time(report, _SHAPES) and not (anew and _benchmark_steepness(report)):
        raise report.lacks("a steepness that changes in time")
    if anew:
        r0 = derived(report, "recr_unfished") or derived(report, "recr_virgin")
        curve = _curve(report, r0 * spr, r0)
        if changes_in_time(report, _SHAPES):
            return curve.replace({"steepness": _benchmark_steepness(report)})
        return curve
    # The first curve stands, restated for the unfished state of this biology.
    curve, spr0 = first_curve(report)
    recruits = curve.equilibrium(np.array([spr]), spr0)
    steepness = curve.recruits(0.2 * recruits * spr, spr0) / recruits
    return curve.replace(
        {"steepness": steepness.round(14).item(), "virgin_biomass": (recruits * spr).item()}
    )


def _benchmark_steepness(report: Report) -> float | None:
    """It is a mean over years that is not printed, but Beverton-Holt's follows from a target."""
    spr, ssb = derived(report, "spr_btgt"), derived(report, "ssb_btgt")
    if curve_kind(report) not in (BEVERTON_HOLT, FLAT_TOP) or not (spr and ssb):
        return None
    depletion = ssb / derived(report, "ssb_unfished")
    return min((1 - depletion) / (1 + 4 * spr - 5 * depletion), 1)


def _curve(report: Report, ssb: float, recruits: float) -> SRR:
    """The one whose unfished state is this."""

    def value(label: str) -> float:
        if (found := report.parameter(f"SR_{label}")) is None:
            raise report.damaged("PARAMETERS", "lacks a parameter of the stock-recruit curve")
        return found

    kind, spr0 = curve_kind(report), ssb / recruits
    shared: dict[str, Any] = {
        "virgin_biomass": ssb,
        "sigma": report.parameter("SR_sigmaR") or 0.0,
        "rho": report.parameter("SR_autocorr") or 0.0,
    }
    if kind == RICKER:
        return Ricker(steepness=np.exp(0.8 * value("Ricker.*")) / 5, **shared)
    if kind == SURVIVAL:  # zfrac is the share of the young's mortality that density causes
        zfrac, shape = value("surv_[zS]frac"), value("surv_Beta")
        return SurvivalBased(
            steepness=spr0 ** (zfrac * (1 - 0.2**shape)) / 5, shape=shape, **shared
        )
    if kind == SHEPHERD:  # its steepness is scaled so that 1 is the greatest possible
        shape = value("Shepherd_c")
        steepness = 0.2 + (value("steepness") - 0.2) / 0.8 * (0.2 ** (1 - shape) - 0.2)
        return Shepherd(steepness=steepness, shape=shape, **shared)
    if kind == ALPHA_BETA:
        slope = np.exp(value(r"BH_ln\(alpha\)")) * spr0
        return BevertonHolt(steepness=slope / (4 + slope), **shared)
    steepness = 1.0 if kind == CONSTANT else value("BH_(flat_)?steep.*")
    return BevertonHolt(steepness=steepness, **shared)
