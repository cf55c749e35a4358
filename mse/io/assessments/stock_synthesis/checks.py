"""An import compared with what its report prints."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mse.analysis.equilibria.references import reference_points
from mse.arrays import Array, ratio
from mse.io.assessments.stock_synthesis import benchmarks, curves
from mse.io.assessments.stock_synthesis.outline import BYCATCH, Fleet, derived
from mse.io.assessments.stock_synthesis.stocks import BENCHMARK, Stocks
from mse.population.dynamics.replay import from_first_numbers
from mse.population.structured_assessment import StructuredAssessment

DOUBTFUL = 0.01  # a greater relative difference is a notice
FAR = 0.2  # the same, for what the assessors chose to differ
SLIGHT = 1e-4  # a smaller one is agreement
TRACE = 1e-6  # a fleet's catch is judged against at least this share of the greatest total
PADDING = 0.1  # Stock Synthesis adds it to SSB in the history's curve


class Note(NamedTuple):
    text: str
    is_doubt: bool = False


def percent(share: float) -> str:
    return np.format_float_positional(100 * share, 2, fractional=False, trim="-") + "%"


def replay_errors(stocks: Stocks, found: StructuredAssessment) -> dict[str, Array]:
    """By year, the relative errors of SSB and of the worst fleet's dead and retained catch."""
    years = list(from_first_numbers(found.stocks, list(found.years), found.numbers, found.f))
    errors = {
        "SSB": abs(
            np.array([year.ssb[0] for year in years]) / found.published["ssb"].to_numpy() - 1
        )
    }
    least = TRACE * found.published["catch"].max() or 1
    for what, name, column in (("dead", "catch", "dead(b)"), ("retained", "landings", "retain(b)")):
        ours = np.array([year.parts[f"{name}_by_fleet"][:, 0] for year in years]).T
        printed = np.array(
            [stocks.series.of(f, column).sum(axis=1) for f in stocks.outline.fisheries]
        )
        errors[f"a fleet's {what} catch"] = (abs(ours - printed) / np.maximum(printed, least)).max(
            axis=0
        )
    return errors


def replay_notes(stocks: Stocks, found: StructuredAssessment) -> Iterator[Note]:
    errors = replay_errors(stocks, found)
    worst = ", ".join(
        f"{percent(error.max())} in {name} ({found.years[error.argmax()]})"
        for name, error in errors.items()
    )
    text = f"Replayed from its first numbers, its recruits and F, it differs by at most {worst}."
    doubt = not all((error <= DOUBTFUL).all() for error in errors.values())
    if doubt:
        text += (
            " The history keeps the report's numbers, but catches and the future may be as far off."
        )
    yield Note(text, doubt)
    if stocks.series.is_pope:
        yield _pope_note(stocks)


def _pope_note(stocks: Stocks) -> Note:
    pairs = zip(stocks.printed, stocks.gears, strict=True)
    most = max(ratio(old.dead_weight, new.dead_weight).max() for old, new in pairs) - 1
    return Note(
        "Pope's harvest rates are replaced by the F at each age that takes the same catch and "
        f"leaves the same survivors. It catches up to {percent(most)} more fish of an age, which "
        "are that much lighter. In future the two agree exactly only at the F of the report's MSY.",
        is_doubt=most > DOUBTFUL,
    )


def benchmark_notes(
    stocks: Stocks, found: StructuredAssessment, mix: benchmarks.Mix
) -> Iterator[Note]:
    report, years, miss = stocks.report, mix.years, mix.miss
    span = f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0])
    if not stocks.outline.has_benchmarks:
        yield Note(
            f"It has no benchmarks, so the future takes its last year's biology and selectivity, "
            f"and the fleets' shares of F in {span}.",
            is_doubt=True,
        )
        return
    ours = reference_points(found.benchmark, ["virgin", "msy_catch"])
    off = abs(ours["ssb"].iloc[0] / derived(report, "ssb_unfished") - 1)
    yield Note(f"Unfished SSB differs from the report's by {percent(off)}.", not off <= DOUBTFUL)
    shares = f"Unless selectivity_years says otherwise, the fleets' shares of F are those of {span}"
    if miss is None:
        yield Note(f"{shares}. That is a guess, as no benchmark of the report bears it out.", True)
    else:
        fit = f"At a benchmark's F, SSB and catch are then within {percent(miss)} of the report's."
        yield Note(f"{shares}. {fit}", not miss <= DOUBTFUL)
    if mix.holds_bycatch:
        yield _bycatch_note(stocks)
    yield from _age_0_note(stocks)
    yield from _msy_notes(stocks, mix, ours["catch"].iloc[1], ours["ssb"].iloc[1])


def _bycatch_note(stocks: Stocks) -> Note:
    fleets = zip(stocks.outline.fisheries, stocks.f[:, BENCHMARK].sum(axis=1), strict=True)
    held = ", ".join(f"{fleet.name} at F = {f:.3g}" for fleet, f in fleets if fleet.kind == BYCATCH)
    return Note(
        f"The report's benchmarks hold bycatch fixed: {held}. Here it has the share of F that this "
        "gives at the report's MSY, and rises and falls with F. To hold it, advise F by fleet.",
        is_doubt=True,
    )


def _age_0_note(stocks: Stocks) -> Iterator[Note]:
    report, output = stocks.report, stocks.tables.fecundity()[BENCHMARK, :, 0]
    each = (stocks.benchmark_recruits() * output).sum() * (stocks.outline.min_age == 0)
    share = each * derived(report, "recr_unfished") / derived(report, "ssb_unfished")
    if share > SLIGHT:
        yield Note(
            f"Fish of age 0 are mature, and would add {percent(share)} to unfished SSB. The "
            "report's benchmarks may count them, but here they do not spawn."
        )


def _msy_notes(stocks: Stocks, mix: benchmarks.Mix, catch: float, ssb: float) -> Iterator[Note]:
    points = benchmarks.printed_points(stocks.report)
    if not (msy := points.get(benchmarks.MSY)):
        return
    if benchmarks.msy_is_proxy(stocks.report):
        yield Note("The report's MSY is a proxy, so it is not the msy or msy_catch found here.")
    elif np.isnan(catch):
        yield Note("The report has an MSY, but here dead catch has no greatest value.", True)
    else:
        off = [ours / printed - 1 for ours, printed in ((catch, msy.catch), (ssb, msy.ssb))]
        doubt = bool(max(map(abs, off)) > DOUBTFUL)
        yield Note(
            f"At msy_catch, dead catch differs from the report's MSY by {percent(off[0])}, and SSB "
            f"by {percent(off[1])}.{_why_not_msy(stocks, mix) * doubt}",
            doubt,
        )


def _why_not_msy(stocks: Stocks, mix: benchmarks.Mix) -> str:
    if mix.holds_bycatch:
        return " That is because bycatch is not held fixed."
    if stocks.series.is_pope:
        return " That is what replacing Pope's harvest rates costs."
    if mix.miss is not None and mix.miss < SLIGHT:
        return " The two agree at the report's F, so that is not the F of the greatest dead catch."
    if curves.curve_kind(stocks.report) == curves.SURVIVAL:
        return " Before 2026, Stock Synthesis' equilibrium of this curve held only for a Beta of 1."
    return ""


def other_notes(stocks: Stocks) -> Iterator[Note]:
    if "ssb" in stocks.units:
        yield Note(
            "SSB is in the report's units of spawning output, which may be eggs and not tonnes. "
            "Give blim and triggers in those units.",
            is_doubt=not 0.5 < stocks.per_kg < 2,
        )
    if "weight" in stocks.units:
        yield Note(
            f"Fish weigh up to {stocks.weight.max():,.0f}, so weights seem to be grams. Numbers "
            "are then millions, if catches are tonnes. All stay in the report's units."
        )
    if sparing := [fleet.name for fleet in stocks.outline.fisheries if _spares(stocks, fleet)]:
        yield Note(
            f"Some discards of {', '.join(sparing)} live, and are left out of selectivity. Fish "
            "that a size limit puts back all die, unless it has a discard_survival."
        )
    if stocks.length is None and stocks.tables.has_lengths():
        yield Note(
            "It has no table MEAN_SIZE_TIMESERIES, so the stock has no lengths. For a rule or a "
            "size limit by length, run it again with that table switched on."
        )
    if not stocks.has_weights:
        yield Note(
            "It has neither MEAN_BODY_WT(Begin) nor BIOMASS_AT_AGE, so total biomass is at the "
            "weights of the catch. SSB is not affected.",
            is_doubt=True,
        )


def _spares(stocks: Stocks, fleet: Fleet) -> bool:
    caught, dead = (stocks.series.of(fleet, name).sum() for name in ("sel(b)", "dead(b)"))
    return bool(caught > dead * (1 + SLIGHT))


def curve_notes(stocks: Stocks) -> Iterator[Note]:
    report, year = stocks.report, str(stocks.outline.years[-1])
    (curve, spr0), kind = curves.first_curve(report), curves.curve_kind(report)
    if curves.changes_in_time(report):
        yield Note(
            "Its stock-recruit curve changes in time. The future has that of the benchmarks, or "
            "the first if there are none.",
            is_doubt=True,
        )
    if kind == curves.FLAT_TOP:
        more = curve.recruits(np.array([1, 2]) * spr0 * derived(report, "recr_virgin"), spr0)
        yield Note(
            "Its Beverton-Holt curve is flat above unfished SSB. Here it rises on, by "
            f"{percent(more[1] / more[0] - 1)} at twice that SSB.",
            is_doubt=True,
        )
    for row in (row for row in report.rows("SPAWN_RECRUIT", "exp_recr") if row["yr"] == year):
        expected = float(row["exp_recr"])
        ssb = stocks.series.column("spawnbio")[:, -1].sum() + PADDING
        off = abs(curve.recruits(ssb, spr0).item() / expected - 1)
        # Some versions print the survival-based curve with its deviation.
        if not (off <= DOUBTFUL or curves.changes_in_time(report) or kind == curves.SURVIVAL):
            yield Note(f"In {year}, the curve's recruits differ by {percent(off)}.", True)


def future_notes(stocks: Stocks) -> Iterator[Note]:
    """Where the future does not go on as the history ends, or as the report's forecast does."""
    year, rows = stocks.outline.years[-1], stocks.report.rows("SPAWN_RECRUIT", "exp_recr")
    regimes = {
        row["yr"]: float(row.get("with_regime", row["exp_recr"])) / float(row["exp_recr"])
        for row in rows
        if row["yr"] in (str(year), str(year + 1))
    }
    last, forecast = (regimes.get(str(each), 1) for each in (year, year + 1))
    follows = "times the curve's recruits. The future follows the curve."
    if abs(last - 1) > DOUBTFUL:
        yield Note(f"Its last year is in a regime of {last:.2f} {follows}", is_doubt=True)
    elif abs(forecast - 1) > DOUBTFUL:
        yield Note(f"Its forecast has {forecast:.2f} {follows}", abs(forecast - 1) > FAR)
    spawners = stocks.numbers[-1].sum(axis=0) * (stocks.maturity * stocks.weight)[-2:]
    own, future = spawners.sum(axis=(1, 2))
    if abs(step := future / own - 1) > DOUBTFUL:
        yield Note(
            f"The future has the benchmarks' weights and maturity, by which SSB in {year} would "
            f"differ by {percent(step)}.",
            is_doubt=bool(abs(step) > FAR),
        )
