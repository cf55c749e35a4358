"""An assessment as a folder that `read_assessment` reads back."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from mse.atomic import whole_file
from mse.errors import InputError
from mse.io.assessments.taf import TABLES
from mse.io.output import write_table
from mse.population.assessment import Assessment, Survey


def require_apart(assessment: Assessment, folder: Path) -> None:
    """The tables have the names of input files, and must not take the place of the user's own."""
    source = Path(assessment.source).resolve()
    home = source if source.is_dir() else source.parent
    if source.exists() and folder.resolve() in (home, home / "data"):
        raise InputError(f"{folder} holds the data. Write the results to another folder.")


def write_assessment(assessment: Assessment, folder: Path) -> list[Path]:
    """TAF tables, and the surveys as a Lowestoft file, which keeps their timing."""
    require_apart(assessment, folder)
    headers = [*map(str, assessment.ages)]
    headers[-1] += "+" * assessment.plus_group
    written = []
    for name, kind in TABLES.items():
        file, table = folder / f"{name}.csv", getattr(assessment, kind, None)
        if table is not None:
            table = table.set_axis(headers, axis=1).dropna(how="all").rename_axis("Year")
            written.append(write_table(table, file))
        else:  # another stock's would be read back as this one's
            file.unlink(missing_ok=True)
    with whole_file(folder / "survey.dat") as draft:
        draft.write_text("\n".join(_survey_lines(assessment.indices)) + "\n", encoding="utf-8")
    return [*written, folder / "survey.dat"]


def _survey_lines(surveys: Mapping[str, Survey]) -> Iterator[str]:
    yield from ("Surveys", f"{100 + len(surveys)}")
    for name, survey in surveys.items():
        years, ages = (range(min(labels), max(labels) + 1) for labels in survey.numbers.axes)
        yield from (" ".join(name.split()), f"{years[0]} {years[-1]}")
        yield " ".join(["1 1", *map(str, survey.timing or ())])
        yield f"{ages[0]} {ages[-1]}"
        numbers = survey.numbers.reindex(index=years, columns=ages)
        for row in np.column_stack([survey.effort.reindex(years), numbers]).tolist():
            yield " ".join("NA" if np.isnan(value) else repr(value) for value in row)
