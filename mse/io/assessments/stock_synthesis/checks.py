"""An import compared with what its report prints."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mse.analysis.equilibria.references import reference_points
from mse.arrays import Array, ratio
from mse.io.assessments.stock_synthesis import benchmarks
from mse.io.assessments.stock_synthesis.outline import BYCATCH, derived
from mse.io.assessments.stock_synthesis.stocks import BENCHMARK, Stocks
from mse.population.dynamics.replay import from_first_numbers
from mse.population.structured_assessment import StructuredAssessment

DOUBTFUL = 0.01  # a greater relative difference is a notice
TRACE = 1e-6  # a fleet's catch is judged against at least this share of the greatest total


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
        yield Note(f"{shares}. That is a guess, as it prints no benchmark's F to test it by.", True)
    else:
        fit = f"At a benchmark's F, SSB and catch are then within {percent(miss)} of the report's."
        yield Note(f"{shares}. {fit}", not miss <= DOUBTFUL)
    if mix.holds_bycatch:
        yield _bycatch_note(stocks)
    yield from _msy_notes(stocks, ours["catch"].iloc[1], ours["ssb"].iloc[1])


def _bycatch_note(stocks: Stocks) -> Note:
    fleets = zip(stocks.outline.fisheries, stocks.f[:, BENCHMARK].sum(axis=1), strict=True)
    held = ", ".join(f"{fleet.name} at F = {f:.3g}" for fleet, f in fleets if fleet.kind == BYCATCH)
    return Note(
        f"The report's benchmarks hold bycatch fixed: {held}. Here it has the share of F that this "
        "gives at the report's MSY, and rises and falls with F. To hold it, advise F by fleet.",
        is_doubt=True,
    )


def _msy_notes(stocks: Stocks, catch: float, ssb: float) -> Iterator[Note]:
    points = benchmarks.printed_points(stocks.report)
    if not (msy := points.get(benchmarks.MSY)):
        return
    if benchmarks.msy_is_proxy(stocks.report):
        yield Note("The report's MSY is a proxy, so it is not the msy or msy_catch found here.")
    elif np.isnan(catch):
        yield Note("The report has an MSY, but here dead catch has no greatest value.", True)
    else:
        off = [ours / printed - 1 for ours, printed in ((catch, msy.catch), (ssb, msy.ssb))]
        yield Note(
            f"At msy_catch, dead catch differs from the report's MSY by {percent(off[0])}, and SSB "
            f"by {percent(off[1])}.",
            is_doubt=max(map(abs, off)) > DOUBTFUL,
        )


def other_notes(stocks: Stocks) -> Iterator[Note]:
    report, outline = stocks.report, stocks.outline
    option = report.values("DEFINITIONS").get("fecundity", ["1"])[0]
    if option != "1" or not 0.5 < stocks.per_kg < 2:
        yield Note(
            "SSB is in the report's units of spawning output, which may be eggs and not tonnes. "
            "Give blim and triggers in those units.",
            is_doubt=not 0.5 < stocks.per_kg < 2,
        )
    if stocks.weight.max() > 2000:
        yield Note(
            f"Fish weigh up to {stocks.weight.max():,.0f}, so weights seem to be grams. Numbers "
            "are then millions, if catches are tonnes. All stay in the report's units."
        )
    if not stocks.has_weights:
        yield Note(
            "It has neither MEAN_BODY_WT(Begin) nor BIOMASS_AT_AGE, so total biomass is at the "
            "weights of the catch. SSB is not affected.",
            is_doubt=True,
        )
    rows = (
        row
        for row in report.rows("SPAWN_RECRUIT", "exp_recr")
        if row["yr"] == str(outline.years[-1])
    )
    for row in rows:
        regime = float(row.get("with_regime", row["exp_recr"])) / float(row["exp_recr"])
        if abs(regime - 1) > DOUBTFUL:
            yield Note(
                f"Its last year is in a regime of {regime:.2f} times the curve's recruits. The "
                "future follows the curve.",
                is_doubt=True,
            )
