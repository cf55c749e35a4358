"""The stock of a report's reference points: its curve, and its fleets' shares of F."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mse.analysis.equilibria.steady_state import steady_state
from mse.arrays import Array
from mse.component.paths import unchecked
from mse.io.assessments.stock_synthesis.curves import benchmark_curve
from mse.io.assessments.stock_synthesis.outline import BYCATCH, derived
from mse.io.assessments.stock_synthesis.report_file import PROFILE, Report
from mse.io.assessments.stock_synthesis.stocks import BENCHMARK, Stocks
from mse.population import Stock
from mse.population.biology import Biology

SPR_TARGET, BIOMASS_TARGET, MSY = "4", "5", "6"  # loops of the profile
RECENT_YEARS = 3
LONGEST = 15  # the most years of relative F that are tried
SAME = 3e-5  # six printed digits allow no closer
UNLIKE = 0.1  # benchmarks that are missed by more say nothing of the mix


class Point(NamedTuple):
    """An equilibrium that the report prints, at its multiplier of F."""

    multiplier: float
    ssb: float
    catch: float


def benchmark_stock(stocks: Stocks) -> Stock:
    """The benchmarks' biology, with their curve."""
    stock = stocks.stock(BENCHMARK)
    spr = Biology(stock).spr0.item() * stocks.benchmark_recruits().sum()
    curve = benchmark_curve(stocks.report, spr, stocks.outline.has_benchmarks)
    return stock.replace({"recruitment": curve, "units": stocks.units or None})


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

    `miss` is the greater relative error of SSB and catch there, unless the mix is a guess.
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
    best = min(tried, key=lambda mix: mix.miss or 0, default=None)
    if best and (best.miss or 0) < UNLIKE:
        return best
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
    loops = defaultdict(list)
    for row in report.rows(PROFILE, "sprloop") if PROFILE in report.tables else ():
        if "fmult" in row:  # versions without the column Bycatch count their loops from one less
            loops[str(int(row["sprloop"]) + ("bycatch" not in row))].append(row)
    # A benchmark's loop has one step. With bycatch it comes twice, and the second counts.
    single = {loop: rows[-1] for loop, rows in loops.items() if rows[-1].get("iter", "1") == "1"}
    return {loop: float(row["fmult"]) for loop, row in single.items()}
