"""The stock of a report's reference points: its curve, and its fleets' shares of F."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mse.analysis.equilibria.steady_state import steady_state
from mse.arrays import Array
from mse.component.paths import unchecked
from mse.io.assessments.stock_synthesis.outline import BYCATCH, derived
from mse.io.assessments.stock_synthesis.report_file import PROFILE, Report
from mse.io.assessments.stock_synthesis.stocks import BENCHMARK, Stocks
from mse.population import Stock
from mse.population.biology import Biology
from mse.processes import SRR, BevertonHolt, Ricker

RICKER, BEVERTON_HOLT, CONSTANT = 2, 3, 4
OTHER_CURVES = {
    5: "the hockey stick",
    6: "Beverton-Holt with a flat top",
    7: "the survival-based curve",
    8: "Shepherd's curve",
    9: "the Ricker-power curve",
}
SPR_TARGET, BIOMASS_TARGET, MSY = "4", "5", "6"  # loops of the profile
RECENT_YEARS = 3
LONGEST = 15  # the most years of relative F that are tried
SAME = 3e-5  # six printed digits allow no closer


class Point(NamedTuple):
    """An equilibrium that the report prints, at its multiplier of F."""

    multiplier: float
    ssb: float
    catch: float


def curve_kind(report: Report) -> int:
    found = re.search(
        r"Function:\s*(\d+)|(\d+)\s*#\sSR_Function", "".join(report.lines("SPAWN_RECRUIT"))
    )
    if not found:
        raise report.damaged("SPAWN_RECRUIT", "does not name its stock-recruit function")
    kind = int(found[1] or found[2])
    if kind not in (RICKER, BEVERTON_HOLT, CONSTANT):
        name = OTHER_CURVES.get(kind, "unknown")
        raise report.lacks(f"stock-recruit function {kind} ({name})")
    return kind


def benchmark_stock(stocks: Stocks) -> Stock:
    """The benchmarks' biology, with the curve anchored as the report anchors it."""
    report, stock = stocks.report, stocks.stock(BENCHMARK)
    spr = Biology(stock).spr0.item() * stocks.benchmark_recruits().sum()
    r0, virgin = derived(report, "recr_virgin"), derived(report, "ssb_virgin")
    kept = re.search(r"^\s*1\s*#\stimevary_bio_4SRR", "".join(report.lines("SPAWN_RECRUIT")), re.M)
    if stocks.outline.has_benchmarks and not kept:
        curve = _curve(report, (derived(report, "recr_unfished") or r0) * spr)
        return stock.replace({"recruitment": curve})
    # The first curve stands, restated for the unfished state of this biology.
    curve, spr0 = _curve(report, virgin), np.array([virgin / r0])
    recruits = curve.equilibrium(np.array([spr]), spr0)
    steepness = curve.recruits(0.2 * recruits * spr, spr0) / recruits
    new = {"steepness": steepness.round(14).item(), "virgin_biomass": (recruits * spr).item()}
    return stock.replace({"recruitment": curve.replace(new)})


def _curve(report: Report, unfished: float) -> SRR:
    kind = curve_kind(report)
    if any(
        re.match(r"\s*\d+\s+SR_(BH_steep|Ricker)\S*_(BLK|DEV|ENV|Trend)", line)
        for line in report.lines("PARAMETERS")
    ):
        raise report.lacks("a steepness that changes in time")
    shared: dict[str, Any] = {
        "virgin_biomass": unfished,
        "sigma": report.parameter("SR_sigmaR") or 0.0,
        "rho": report.parameter("SR_autocorr") or 0.0,
    }
    shape = 1.0 if kind == CONSTANT else report.parameter("SR_(BH_steep|Ricker).*")
    if shape is None:
        raise report.damaged("PARAMETERS", "has no steepness")
    if kind == RICKER:
        return Ricker(steepness=np.exp(shape / 1.25) / 5, **shared)
    return BevertonHolt(steepness=shape, **shared)


def printed_points(report: Report) -> dict[str, Point]:
    """By loop of the profile, whose own SSB and catch cannot be trusted before 3.30.24."""
    multipliers = _multipliers(report)
    labels = {
        SPR_TARGET: (("ssb_spr", "ssb_sprtgt"), ("dead_catch_spr", "totyield_sprtgt")),
        MSY: (("ssb_msy",), ("dead_catch_msy", "totyield_msy")),
    }
    points = {
        loop: Point(multipliers[loop], derived(report, *ssb), derived(report, *catch))
        for loop, (ssb, catch) in labels.items()
        if loop in multipliers
    }
    return {loop: point for loop, point in points.items() if min(point) > 0}


class Mix(NamedTuple):
    """The fleets' `rates` at a benchmark, by fleet and season, in the proportions of `years`.

    `miss` is the greater relative error of SSB and catch there, if the report prints them.
    """

    years: range
    rates: Array
    miss: float | None = None
    holds_bycatch: bool = False


def benchmark_mix(stocks: Stocks, stock: Stock) -> Mix:
    """The mix of fleets that best gives the report's benchmarks. It does not say which it used."""
    points, years = printed_points(stocks.report), stocks.outline.years
    point, tried = points.get(MSY) or points.get(SPR_TARGET), []
    if point and stocks.outline.has_benchmarks:
        for mix in _candidates(stocks, point.multiplier):
            tried.append(mix._replace(miss=_miss(stocks.with_benchmark(mix.rates), stock, point)))
            if (tried[-1].miss or 0) < SAME:
                break
    if tried:
        return min(tried, key=lambda mix: mix.miss or 0)
    fished = np.flatnonzero(stocks.rates.any(axis=(0, 2)))[-RECENT_YEARS:]
    return Mix(years[fished[0] : fished[-1] + 1], stocks.rates[:, fished].mean(axis=1))


def _candidates(stocks: Stocks, multiplier: float) -> Iterator[Mix]:
    """Relative F add up to 1, whatever the seasons' lengths. Bycatch may be held outside them."""
    years, fleets = stocks.outline.years, stocks.outline.fisheries
    directed = np.array([[fleet.kind != BYCATCH] for fleet in fleets])
    forecast = np.array([stocks.series.forecast_rate(fleet) for fleet in fleets])
    for stop in range(len(years), 0, -1)[:RECENT_YEARS]:
        for start in range(stop - 1, -1, -1)[:LONGEST]:
            mean = stocks.rates[:, start:stop].mean(axis=1)
            if not (directed * mean).any():
                continue
            if not directed.all():
                scaled = multiplier * mean / (directed * mean).sum()
                held = np.where(directed, scaled, forecast if forecast.size else mean)
                yield Mix(years[start:stop], held, holds_bycatch=True)
            yield Mix(years[start:stop], multiplier * mean / mean.sum())


def _miss(stocks: Stocks, stock: Stock, point: Point) -> float:
    fished = Biology(unchecked(stock, fleets=stocks.fleets(BENCHMARK)))
    state = steady_state(fished).at(np.array([stocks.f[:, BENCHMARK].sum()]))
    return max(
        abs(state["ssb"].item() / point.ssb - 1), abs(state["catch"].item() / point.catch - 1)
    )


def msy_is_proxy(report: Report) -> bool:
    """No line says so, but its multiplier is then that of the SPR or the biomass target."""
    found = _multipliers(report)
    return found[MSY] in (found.get(SPR_TARGET), found.get(BIOMASS_TARGET))


def _multipliers(report: Report) -> dict[str, float]:
    """Of F, by loop of the profile."""
    rows = report.rows(PROFILE, "sprloop") if PROFILE in report.tables else ()
    return {row["sprloop"]: float(row["fmult"]) for row in rows if "fmult" in row}
