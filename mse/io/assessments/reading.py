"""One way to read an assessment, whatever its format."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from mse.component import FieldError, argument
from mse.errors import InputError, Notice
from mse.io.assessments import taf
from mse.io.assessments.assembly.assemble import Options, assemble
from mse.io.assessments.file_set import FileSet
from mse.io.assessments.folders import read_path
from mse.io.assessments.from_r import saved
from mse.io.assessments.from_r.contents import Contents
from mse.io.assessments.lowestoft.one_file import LowestoftFile
from mse.io.assessments.stock_synthesis.assemble import read_report
from mse.io.assessments.stock_synthesis.report_file import find_report
from mse.io.files.text import FilePath, as_path
from mse.population.assessment import Survey
from mse.population.structured_assessment import GroupedAssessment


def read_assessment(
    path: FilePath,
    *,
    name: str | None = None,
    indices: str | None = None,
    fbar_ages: Sequence[int] | None = None,
    m: float | Sequence[float] | None = None,
    maturity_at_age: Sequence[float] | None = None,
    plus_group: bool | None = None,
    spawning_time: float | None = None,
    weight_unit: str | None = None,
    number_unit: str | None = None,
    years: Sequence[int] | None = None,
    surveys: Sequence[str] | None = None,
    survey_times: Mapping[str, float] | None = None,
) -> Any:
    """Read an assessment as its owners keep it.

    That is a Lowestoft set (its index file or folder), a folder of TAF tables, an FLR table, an
    .RData, .rda or .rds file with an FLStock, FLIndices or a fit of SAM, or a Stock Synthesis
    Report.sso (gzipped or not, or its folder), which takes no options.

    The result is an `Assessment`. That of a report has a stock for each year in place of tables,
    and that of an FLStock with two sexes has an `Assessment` for each in `groups`.

    The options give what the files do not store. One that is left out is inferred where the
    files prove it, and otherwise assumed or asked for; the result's `notes` say which.

    Args:
        path: The file or folder.
        name: Which object of an R file, if it has several: "codNS", or "stocks/codNS".
        indices: The surveys to go with it: their name in that file, or an R file beside it.
        fbar_ages: The first and last age of Fbar.
        m: Natural mortality per year: one rate, or one for each age. Replaces any table.
        maturity_at_age: The share mature at each age. Replaces any table.
        plus_group: Whether the last age holds all older fish.
        spawning_time: The share of the year's F and M before spawning. Replaces any tables.
        weight_unit: "kg" or "g".
        number_unit: "thousands", "millions" or "ones".
        years: The first and last year to read.
        surveys: The names of the surveys to keep.
        survey_times: By name, the middle of a survey as a fraction of the year.
    """
    options = Options(
        fbar_ages=fbar_ages,
        m=m,
        maturity_at_age=maturity_at_age,
        plus_group=plus_group,
        spawning_time=spawning_time,
        weight_unit=weight_unit,
        number_unit=number_unit,
        years=years,
        surveys=surveys,
        survey_times=survey_times,
    )
    return _read(path, name, indices, options)


def _read(path: FilePath, name: str | None, indices: str | None, options: Options) -> Any:
    """By the reader of its format."""
    file = as_path(path)
    name, indices = argument("name", name, str | None), argument("indices", indices, str | None)
    try:
        if saved.is_from_r(file):
            found = saved.read_file(file, name, indices, options)
        elif (name, indices) != (None, None):
            raise InputError(f"name and indices choose among R's objects, and {path} is no R file.")
        elif report := report_at(file):
            _require_no_options(options)
            return read_report(report)
        else:
            found = read_path(file)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if saved.is_from_r(file) and not (found.tables or found.groups):
        return saved.of_surveys_alone(found)
    assessment = _grouped(found, options) if found.groups else assemble(found, options)
    for doubt in found.doubts:
        warnings.warn(doubt, Notice, stacklevel=3)
    return assessment


def report_at(path: Path) -> Path | None:
    """A Stock Synthesis report, unless it only lies beside the tables of TAF."""
    report = find_report(path) if path.exists() else None
    return (
        None if report and path.is_dir() and taf.table_files(path).keys() & taf.TABLES else report
    )


def _require_no_options(options: Options) -> None:
    for name, value in attrs.asdict(options).items():
        if value is not None:
            cure = "Give it to condition." if name == "fbar_ages" else "Leave it out."
            raise FieldError(name, f"is not an option for a Stock Synthesis report. {cure}")


def _grouped(found: FileSet, options: Options) -> GroupedAssessment:
    groups = {name: assemble(own, options) for name, own in found.groups.items()}
    for name, own in found.groups.items():
        found.doubts += [f"{name}: {doubt}" for doubt in own.doubts]
        found.notes += [f"{name}: {note}" for note in own.notes]
    notes = (*found.doubts, *found.notes)
    return GroupedAssessment(groups=groups, indices=found.indices, source=found.source, notes=notes)


def read_surveys(file: FilePath, *, name: str | None = None) -> dict[str, Survey]:
    """The fleets of a Lowestoft survey (tuning) file, or FLIndices saved in R, by name.

    `name` chooses among several sets of surveys in an R file.
    """
    if not saved.is_from_r(as_path(file)):
        if name is not None:
            raise InputError(f"name chooses among R's objects, and {file} is no R file.")
        lowestoft = LowestoftFile(file)
        fleets = lowestoft.surveys()
        lowestoft.give_notice()
        return fleets
    notes: list[str] = []
    surveys = saved.surveys(Contents.of(as_path(file)), argument("name", name, str | None), notes)
    for note in notes:
        warnings.warn(note, Notice, stacklevel=2)
    return surveys
