"""A Stock Synthesis report as a checked assessment."""

import warnings
from pathlib import Path

import attrs
import numpy as np
import pandas as pd

from mse.errors import InputError, Notice
from mse.io.assessments.stock_synthesis import benchmarks, checks, curves
from mse.io.assessments.stock_synthesis.indices import read_indices
from mse.io.assessments.stock_synthesis.outline import read_outline
from mse.io.assessments.stock_synthesis.report_file import Report
from mse.io.assessments.stock_synthesis.stocks import BENCHMARK, Stocks
from mse.population.structured_assessment import StructuredAssessment


def read_report(path: Path) -> StructuredAssessment:
    report = Report.read(path)
    try:
        found, notes = _assembled(report)
    except InputError as error:
        raise error if str(path) in str(error) else InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, IndexError) as error:  # a row or a number is not where it belongs
        raise report.damaged(report.in_use, f"cannot be read ({error!s:.80})") from error
    for note in notes:
        if note.is_doubt:
            warnings.warn(f"{path}: {note.text}", Notice, stacklevel=4)
    return attrs.evolve(found, notes=tuple(note.text for note in notes))


def _assembled(report: Report) -> tuple[StructuredAssessment, list[checks.Note]]:
    outline = read_outline(report)
    curves.curve_kind(report)
    stocks = Stocks(report, outline)
    if not stocks.rates.any():
        raise report.damaged("TIME_SERIES", "has no fishing in any year")
    if outline.has_benchmarks:
        report.require_profile()
    benchmark = benchmarks.benchmark_stock(stocks)
    mix = benchmarks.benchmark_mix(stocks, benchmark)
    stocks = stocks.with_benchmark(mix.rates)
    indices, left_out = read_indices(stocks)
    found = StructuredAssessment(
        first_year=outline.years[0],
        stocks=tuple(stocks.stock(row) for row in range(len(outline.years))),
        numbers=np.moveaxis(stocks.numbers, 3, 1),
        f=stocks.f[:, :BENCHMARK].sum(axis=(0, 2)),
        published=_published(stocks),
        benchmark=attrs.evolve(benchmark, fleets=stocks.fleets(BENCHMARK)),
        indices=indices,
        source=f"{report.path} (Stock Synthesis {report.version})",
    )
    return found, [
        *checks.replay_notes(stocks, found),
        *checks.benchmark_notes(stocks, found, mix),
        *checks.curve_notes(stocks),
        *checks.future_notes(stocks),
        *checks.other_notes(stocks),
        checks.Note(f"Its fleets are {', '.join(fleet.name for fleet in outline.fisheries)}."),
        *map(checks.Note, left_out),
    ]


def _published(stocks: Stocks) -> pd.DataFrame:
    series, outline = stocks.series, stocks.outline
    columns = {
        name: series.column(column).sum(axis=(0, 2))
        for name, column in (("ssb", "spawnbio"), ("recruits", "recruit_0"))
    }
    for name, column in (("catch", "dead(b)"), ("landings", "retain(b)")):
        columns[name] = np.sum(
            [series.of(fleet, column) for fleet in outline.fisheries], axis=(0, 2)
        )
    return pd.DataFrame(columns, index=pd.Index(outline.years, name="year"))
