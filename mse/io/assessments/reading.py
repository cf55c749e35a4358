"""One way to read an assessment, whatever its format."""

import warnings
from collections.abc import Sequence

from mse.component import argument
from mse.errors import InputError, Notice
from mse.io.assessments.assembly.assemble import Options, assemble
from mse.io.assessments.folders import read_path
from mse.io.assessments.from_r import saved
from mse.io.assessments.from_r.contents import Contents
from mse.io.assessments.lowestoft.one_file import LowestoftFile
from mse.io.files.text import FilePath, as_path
from mse.population.assessment import Assessment, Survey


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
) -> Assessment:
    """Read an assessment as its owners keep it.

    That is a Lowestoft set (its index file or folder), a folder of TAF tables, an FLR table, or an
    .RData, .rda or .rds file with an FLStock, FLIndices or a fit of SAM.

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
    )
    file = as_path(path)
    name, indices = argument("name", name, str | None), argument("indices", indices, str | None)
    try:
        if saved.is_from_r(file):
            found = saved.read_file(file, name, indices, options)
        elif (name, indices) == (None, None):
            found = read_path(file)
        else:
            raise InputError(f"name and indices choose among R's objects, and {path} is no R file.")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if saved.is_from_r(file) and not found.tables:
        return saved.of_surveys_alone(found)
    assessment = assemble(found, options)
    for doubt in found.doubts:
        warnings.warn(doubt, Notice, stacklevel=2)
    return assessment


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
