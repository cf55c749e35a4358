"""The files that a run leaves beside its results."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from mse.atomic import whole_file
from mse.errors import Notice
from mse.fitting.state_space.assessed import StateSpaceFit
from mse.io.output import safe_name, write_table
from mse.report.assessment.files import usual_retrospective, write_fit
from mse.report.findings import Findings
from mse.report.mixed.findings import MixedFindings
from mse.simulation import MixedResults, Results

_OCCASIONAL = ("by_part", "by_fleet", "weighted_performance", "differences", "pareto")  # tables


def write_report(
    results: Results | MixedResults | StateSpaceFit, folder: str | os.PathLike[str]
) -> list[Path]:
    """Write report.html, each table as CSV, and all of them as the sheets of tables.xlsx.

    Of a fit from `assess`, write assessment.html and the tables that `mse assess` does. Of a
    mixed fishery, write its own report and tables, and each stock's in a folder under stocks/.

    Returns:
        The files written.
    """
    if isinstance(results, StateSpaceFit):
        return write_fit(results, usual_retrospective(results), Path(folder))
    if isinstance(results, MixedResults):
        return write_mixed(MixedFindings(results), Path(folder))
    return write_findings(Findings(results), Path(folder))


def write_findings(found: Findings, folder: Path) -> list[Path]:
    """As `write_report`, for a caller that has worked out some of the tables already."""
    from mse.report.page.report_html import page

    return _write(page(found), tables(found), folder)


def write_mixed(found: MixedFindings, folder: Path) -> list[Path]:
    """The same for a mixed fishery. Of each stock's files, only its report is listed."""
    from mse.report.mixed.page import page

    places, pages = _folders(found.results), {}
    for name, own in found.stocks():
        pages[name] = write_findings(own, folder / "stocks" / places[name])[0]
    for stale in sorted({*folder.glob("stocks/*/report.html")} - {*pages.values()}):
        warnings.warn(f"{stale.parent} is from an earlier run.", Notice, stacklevel=3)
    links = {name: path.relative_to(folder).as_posix() for name, path in pages.items()}
    return [*_write(page(found, links), found.tables(), folder), *pages.values()]


def _folders(stocks: Iterable[str]) -> dict[str, str]:
    """A name for each. Some systems ignore case, so no two differ only in that."""
    found: dict[str, str] = {}
    for stock in stocks:
        name, copy = safe_name(stock), 1
        while name.lower() in map(str.lower, found.values()):
            copy += 1
            name = f"{safe_name(stock)}_{copy}"
        found[stock] = name
    return found


def _write(html: str, sheets: Mapping[str, pd.DataFrame], folder: Path) -> list[Path]:
    with whole_file(folder / "report.html") as draft:
        draft.write_text(html, encoding="utf-8", errors="replace")
    written = [write_table(table, folder / f"{name}.csv") for name, table in sheets.items()]
    for name in _OCCASIONAL:
        if name not in sheets and (stale := folder / f"{name}.csv").exists():
            warnings.warn(f"{stale} is from an earlier run.", Notice, stacklevel=4)
    return [folder / "report.html", *written, write_table(sheets, folder / "tables.xlsx")]


def tables(found: Findings) -> dict[str, pd.DataFrame]:
    """By name. An empty one is still written, so that none is left over from an earlier run."""
    best = found.ranking["procedure"].iloc[0]
    verdicts = [found.verdicts.assign(robustness=False), found.robustness.assign(robustness=True)]
    gaps = found.results.differences(best)
    gaps.insert(2, "baseline", best)
    return {
        "performance": found.performance,
        "weighted_performance": found.weighted,
        "verdicts": pd.concat([each for each in verdicts if len(each)] or verdicts[:1]),
        "ranking": found.ranking,
        "differences": gaps,
        "pareto": found.pareto.assign(period=found.risk[0]),
        **({} if found.by_part.empty else {"by_part": found.by_part}),
    }
