"""The other iterations of a stock, treated as its first one was."""

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.errors import InputError
from mse.io.assessments.assembly import landings_and_discards
from mse.io.assessments.assembly.years_and_ages import LIMITS
from mse.io.assessments.file_set import LARGEST, NUMBERS, WEIGHTS, FileSet, Table, differs
from mse.population.assessment import Assessment

_CATCH_TABLES = (*NUMBERS[1:], *WEIGHTS[1:])


def varying(files: FileSet) -> dict[str, Array]:
    tables = files.tables.items()
    return {kind: table.iterations for kind, table in tables if table.iterations is not None}


def with_iterations(files: FileSet, first: Assessment) -> Assessment:
    """`first` has been checked, and its units are known. Its tables become the medians."""
    kinds = [kind for kind in varying(files) if kind in files.divisors]
    if not kinds:
        return first
    counts = sorted({values.shape[-1] for values in varying(files).values()})
    if len(counts) > 1:
        raise InputError(
            f"{files.source}: some tables have {counts[0]} iterations and some {counts[-1]}. Give "
            "each table one iteration, or all of them."
        )
    cubes = {kind: _cube(files, kind, first) for kind in kinds}
    for kind in cubes.keys() - _CATCH_TABLES:
        cubes[kind] = _completed(files.tables[kind], kind, cubes[kind], first)
    if cubes.keys() & _CATCH_TABLES:
        cubes = {kind: cubes[kind] for kind in kinds if kind not in _CATCH_TABLES}
        cubes |= _catches(files, first, counts[0])
    files.notes.append(
        f"There are {counts[0]:,} iterations. Tables and totals are their medians; the checks, and "
        "the published totals, are those of the first."
    )
    medians = {
        kind: pd.DataFrame(np.median(values, axis=-1), first.years, first.ages)
        for kind, values in cubes.items()
    }
    return attrs.evolve(first, iterations=cubes or None, **medians)


def _cube(files: FileSet, kind: str, first: Assessment) -> Array:
    """By year, age and iteration, in thousands and kg."""
    table = files.tables[kind]
    given = table.values.to_numpy()[..., None] if table.iterations is None else table.iterations
    rows = table.values.index.get_indexer(first.years)
    cube = given[rows] / files.divisors[kind]
    cube[rows < 0] = np.nan
    _refuse(table, cube > LIMITS.get(kind, LARGEST), f"{kind} is impossibly large", first)
    return np.where(cube >= 0, cube, np.nan)


def _completed(table: Table, kind: str, cube: Array, first: Assessment) -> Array:
    """A cell that was filled in the first iteration is filled alike. No other may be blank."""
    blank = np.isnan(cube)
    assessed = first.years.isin(first.history_years)[:, None, None]
    _refuse(table, blank & ~blank[..., :1] & assessed, f"{kind} has no value", first)
    return np.where(blank & blank[..., :1], getattr(first, kind).to_numpy()[..., None], cube)


def _refuse(table: Table, wrong: Array, problem: str, first: Assessment) -> None:
    if wrong.any():
        year, age, iteration = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(
            f"{table.source}: {problem} at age {first.ages[age]} in {first.years[year]}, in "
            f"iteration {iteration + 1}. Correct that iteration, or save the stock without it."
        )


def _catches(files: FileSet, first: Assessment, count: int) -> dict[str, Array]:
    """Catch, landings and discards follow from one another, with the iterations end to end."""
    shape, years = (count, *first.m.shape), pd.Index(np.tile(first.years, count))

    def end_to_end(cube: Array) -> pd.DataFrame:
        rows = np.broadcast_to(cube.transpose(2, 0, 1), shape).reshape(len(years), -1)
        return pd.DataFrame(rows, years, first.ages, copy=False)

    frames = {"stock_weight": first.stock_weight}
    for kind in (kind for kind in _CATCH_TABLES if kind in files.divisors):
        cube = _cube(files, kind, first)
        if kind in NUMBERS:  # the youngest ages, where they were never recorded
            unrecorded = np.isnan(cube).all(axis=(0, 2), keepdims=True)
            cube = np.where(unrecorded, getattr(first, kind).to_numpy()[..., None], cube)
        frames[kind] = end_to_end(cube)
    quiet = attrs.evolve(files, notes=[], doubts=[])  # these were made for the first iteration
    frames = landings_and_discards.with_all_numbers(quiet, frames)
    frames = landings_and_discards.with_all_weights(quiet, frames)
    cubes = {
        kind: frames[kind].to_numpy().reshape(shape).transpose(1, 2, 0)
        for kind in _CATCH_TABLES
        if kind in frames
    }
    return {kind: cube for kind, cube in cubes.items() if differs(cube)}
