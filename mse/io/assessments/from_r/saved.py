"""An assessment, or its surveys, from a file that R saved."""

import os
from pathlib import Path

import attrs
import numpy as np
import pandas as pd

from mse.errors import InputError
from mse.io.assessments.assembly import units
from mse.io.assessments.assembly.assemble import Options
from mse.io.assessments.file_set import BIOLOGY, FileSet, by_year_and_age, draft
from mse.io.assessments.from_r.contents import Contents, is_stock, listed
from mse.io.assessments.from_r.flr_objects import read_index, read_stock
from mse.io.assessments.from_r.sam_fit import read_fit
from mse.io.r.unpacking import beginning
from mse.population.assessment import Assessment, Survey

SUFFIXES = (".rdata", ".rda", ".rds")
_BEGINNINGS = (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0")


def is_from_r(path: Path) -> bool:
    """By its name, which for R's own workspace is just ".RData", or else by how it begins."""
    if path.name.lower().endswith(SUFFIXES):
        return not path.is_dir()
    is_file = os.path.isfile(path)  # noqa: PTH113 (never raises)
    return is_file and beginning(path, 6).startswith(_BEGINNINGS)


def read_file(path: Path, name: str | None, indices: str | None, options: Options) -> FileSet:
    """A stock or a fit, with its surveys; or surveys alone, which have no tables."""
    contents = Contents.of(path)
    chosen = contents.assessment(name)
    if chosen is None:
        files = FileSet(str(path))
        files.indices = surveys(contents, indices or name, files.notes)
        return files
    found, source = contents.assessments[chosen], contents.source(chosen)
    if is_stock(found):
        files = read_stock(found, source)
    else:
        files = read_fit(found, source)
        _convert_totals(files, options)
    if indices is not None:
        is_file = is_from_r(path.parent / indices) and not contents.indices(indices)
        holder = Contents.of(path.parent / indices) if is_file else contents
        files.indices = surveys(holder, None if is_file else indices, files.notes)
    elif contents.surveys and not files.indices:
        _add_own_surveys(files, contents)
    return files


def _convert_totals(files: FileSet, options: Options) -> None:
    """SAM knows no units, so its totals are in whichever its tables are."""
    numbers = units.PER_THOUSAND[options.number_unit or "thousands"]
    mass = numbers * units.PER_KG[options.weight_unit or "kg"]
    divisors = {"ssb": mass, "biomass": mass, "recruits": numbers}
    files.totals = {name: total / divisors.get(name, 1) for name, total in files.totals.items()}


def _add_own_surveys(files: FileSet, contents: Contents) -> None:
    """Only where the file leaves no doubt that they are this stock's."""
    stocks = [path for path in contents.assessments if "/observations/" not in f"/{path}"]
    if len(stocks) > 1 or len(contents.surveys) > 1:
        sets = listed(_names(contents))
        files.notes.append(f"No surveys were read. Choose them with indices=: {sets}.")
        return
    try:
        files.indices = surveys(contents, None, files.notes)
    except InputError as error:
        files.doubts.append(f"The surveys were not read. {error}")


def _names(contents: Contents) -> list[str]:
    return [name for path, each in contents.surveys.items() for name in ([path] if path else each)]


def surveys(contents: Contents, name: str | None, notes: list[str]) -> dict[str, Survey]:
    sets = contents.indices(name)
    if not contents.surveys:
        raise InputError(f"{contents.path} holds no FLIndices.")
    if len(sets) != 1:
        problem = "several sets of surveys" if sets else f"no surveys called {name!r:.60}"
        raise InputError(f"{contents.path} has {problem}. Name one of {listed(_names(contents))}.")
    (members,) = sets.values()
    return {key: read_index(each, contents.source(key), notes) for key, each in members.items()}


def of_surveys_alone(files: FileSet) -> Assessment:
    """Nothing is known of the stock but its `indices`."""
    tables = [survey.numbers for survey in files.indices.values()]
    years = [year for table in tables for year in table.index]
    ages = [age for table in tables for age in table.columns if age >= 0] or [0]
    blank = by_year_and_age(np.nan, _covering(years), _covering(ages))
    note = "The file holds surveys and no stock: only `indices` has anything in it."
    return attrs.evolve(
        draft(dict.fromkeys(BIOLOGY, blank)),
        indices=files.indices,
        source=files.source,
        notes=(note, *files.notes),
    )


def _covering(labels: list[int]) -> pd.Index:
    return pd.RangeIndex(min(labels), max(labels) + 1)
