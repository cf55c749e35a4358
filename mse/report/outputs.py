"""The files that a run leaves beside its results."""

import os
import warnings
from pathlib import Path

import pandas as pd

from mse.atomic import whole_file
from mse.errors import Notice
from mse.fitting.state_space.assessed import StateSpaceFit
from mse.io.output import write_table
from mse.report.assessment.files import usual_retrospective, write_fit
from mse.report.findings import Findings
from mse.simulation.results import Results


def write_report(results: Results | StateSpaceFit, folder: str | os.PathLike[str]) -> list[Path]:
    """Write report.html, each table as CSV, and all of them as the sheets of tables.xlsx.

    Of a fit from `assess`, write assessment.html and the tables that `mse assess` does.

    Returns:
        The files written.
    """
    if isinstance(results, StateSpaceFit):
        return write_fit(results, usual_retrospective(results), Path(folder))
    return write_findings(Findings(results), Path(folder))


def write_findings(found: Findings, folder: Path) -> list[Path]:
    """As `write_report`, for a caller that has worked out some of the tables already."""
    from mse.report.page.report_html import page

    html = page(found)
    with whole_file(folder / "report.html") as draft:
        draft.write_text(html, encoding="utf-8", errors="replace")
    sheets = tables(found)
    written = [write_table(table, folder / f"{name}.csv") for name, table in sheets.items()]
    if "by_part" not in sheets and (stale := folder / "by_part.csv").exists():
        warnings.warn(f"{stale} is from an earlier run.", Notice, stacklevel=3)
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
