"""One way to read an assessment, whatever its format."""

import warnings
from collections.abc import Sequence

from mse.errors import InputError, Notice
from mse.io.assessments.assembly.assemble import Options, assemble
from mse.io.assessments.folders import read_path
from mse.io.files.text import FilePath, as_path
from mse.population.assessment import Assessment


def read_assessment(
    path: FilePath,
    *,
    fbar_ages: Sequence[int] | None = None,
    m: float | Sequence[float] | None = None,
    maturity_at_age: Sequence[float] | None = None,
    plus_group: bool | None = None,
    spawning_time: float | None = None,
    weight_unit: str | None = None,
    number_unit: str | None = None,
    years: Sequence[int] | None = None,
) -> Assessment:
    """Read a Lowestoft set (its index file or folder), a folder of TAF tables, or an FLR table.

    The options give what the files do not store. One that is left out is inferred where the
    files prove it, and otherwise assumed or asked for; the result's `notes` say which.

    Args:
        path: The file or folder.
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
    try:
        found = read_path(as_path(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    assessment = assemble(found, options)
    for doubt in found.doubts:
        warnings.warn(doubt, Notice, stacklevel=2)
    return assessment
