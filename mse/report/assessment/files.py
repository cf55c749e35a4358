"""The files that a fit leaves."""

import warnings
from pathlib import Path

import pandas as pd

from mse.atomic import whole_file
from mse.errors import InputError, Notice
from mse.fitting.state_space.assessed import Retrospective, StateSpaceFit
from mse.io.assessments.writing import write_assessment
from mse.io.output import write_table

USUAL_PEELS = 5


def usual_retrospective(fit: StateSpaceFit) -> Retrospective | None:
    """Five peels, or as many as the data allow."""
    for peels in range(USUAL_PEELS, 0, -1):
        try:
            return fit.retrospective(peels)
        except InputError:
            continue
    warnings.warn("The data are too few for a retrospective.", Notice, stacklevel=2)
    return None


def write_fit(fit: StateSpaceFit, retrospective: Retrospective | None, folder: Path) -> list[Path]:
    from mse.report.assessment.page import page

    written = write_assessment(fit.assessment, folder)
    if not fit.assessment.plus_group:
        message = f"The tables cannot say that there is no plus group. Read {folder} with "
        warnings.warn(message + "plus_group=False.", Notice, stacklevel=2)
    with whole_file(folder / "assessment.html") as draft:
        draft.write_text(page(fit, retrospective), encoding="utf-8", errors="replace")
    # An empty table is still written, so that none is left over from an earlier fit.
    peels, mohn = pd.DataFrame(columns=["peel", "year"]), pd.DataFrame(columns=["quantity", "mohn"])
    if retrospective:
        peels = retrospective.peels.join(retrospective.converged.rename("converged"))
        mohn = retrospective.mohn.rename_axis("quantity").to_frame()
    tables = {
        "summary": fit.summary().assign(catch=fit.assessment.summary()["catch"]),
        "parameters": fit.parameters,
        "intervals_at_age": fit.at_age(),
        "residuals": fit.residuals(),
        "retrospective": peels,
        "mohn": mohn,
    }
    results = [write_table(table, folder / f"{name}.csv") for name, table in tables.items()]
    return [folder / "assessment.html", *results, *written]
