"""A stock's Lowestoft files, found through their index file or by looking through the folder."""

import re
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from mse.errors import InputError
from mse.io.assessments.assembly.units import in_tonnes
from mse.io.assessments.file_set import BIOLOGY, FileSet
from mse.io.assessments.lowestoft.names import TOTALS, kind_by_name, kind_of
from mse.io.assessments.lowestoft.one_file import LowestoftFile

_OTHER_FORMATS = {".csv", ".xlsx", ".md", ".r", ".py", ".toml", ".bak", ".old", ".pdf", ".rdata"}
_LARGEST_BYTES = 5_000_000
# An index lists what a VPA reads, so its results may lie unlisted beside it.
_WANTED_IF_UNLISTED = (*BIOLOGY, "numbers", "f", "survey")
_SAME_AT_ALL_AGES = ("m", "f_before_spawning", "m_before_spawning", "landed_fraction")


def indexes_in(folder: Path) -> list[Path]:
    return [path for path, file in _files_in(folder).items() if file.role == "index"]


def read_folder(folder: Path) -> FileSet:
    indexes = indexes_in(folder)
    if len(indexes) > 1:
        names = ", ".join(path.name for path in indexes)
        raise InputError(f"{folder} has several index files: {names}. Give the path of one.")
    if indexes:
        return read_index(indexes[0])
    file_set = FileSet(str(folder))
    _add(file_set, _by_kind(_files_in(folder), file_set))
    return file_set


def read_index(index: Path) -> FileSet:
    file_set = FileSet(str(index))
    listed = {path: LowestoftFile(path) for path in _listed(index, file_set)}
    kinds = _by_kind(listed, file_set)
    others = {path: file for path, file in _files_in(index.parent).items() if path not in listed}
    # With a second index in the folder, an unlisted file may belong to another stock or run.
    if set(indexes_in(index.parent)) <= {index}:
        for kind, files in _by_kind(others, FileSet("")).items():
            if kind in _WANTED_IF_UNLISTED and kind not in kinds:
                kinds[kind] = files
                names = ", ".join(Path(file.source).name for file in files)
                file_set.notes.append(f"{names} is not in the index, and was read as {kind}.")
    _add(file_set, kinds)
    return file_set


def _files_in(folder: Path) -> dict[Path, LowestoftFile]:
    """The files that look like Lowestoft files, or are named like them."""
    files = {}
    for path in sorted(folder.iterdir()):
        is_other = path.suffix.lower() in _OTHER_FORMATS or re.search(r"^\.|~", path.name)
        if is_other or not path.is_file() or path.stat().st_size > _LARGEST_BYTES:
            continue
        if kind_by_name(path):
            files[path] = LowestoftFile(path)
            continue
        with suppress(InputError):
            file = LowestoftFile(path)
            names = (_locate(folder, line.text) for line in list(file.lines)[1:100])
            if file.role and (file.role != "index" or any(names)):
                files[path] = file
    return files


def _listed(index: Path, file_set: FileSet) -> list[Path]:
    paths = []
    for line in list(LowestoftFile(index).lines)[1:]:
        absent = f"{index}, line {line.number}: {line.text:.80} does not exist"
        if path := _locate(index.parent, line.text):
            paths.append(path)
        elif re.search("control|ctrl", line.text, re.IGNORECASE):
            file_set.notes.append(f"{absent}; it is not needed.")
        elif line.text.strip("* "):
            raise InputError(f"{absent}. Restore the file, or put **** in its place.")
    return paths


def _locate(folder: Path, name: str) -> Path | None:
    """The file that an index names, though it was written on Windows or another computer."""
    written = PureWindowsPath(name)
    for path in (folder / written.as_posix(), folder / written.name):
        with suppress(OSError):
            siblings = [other for other in path.parent.iterdir() if other.is_file()]
            alike = [other for other in siblings if other.name.lower() == path.name.lower()]
            if path in alike or len(alike) == 1:
                return path if path in alike else alike[0]
    return None


def _by_kind(files: dict[Path, LowestoftFile], file_set: FileSet) -> dict[str, list[LowestoftFile]]:
    kinds: dict[str, list[LowestoftFile]] = {}
    for path, file in files.items():
        if file.role == "table":
            kind = kind_of(path, file.title, file.code)
        else:
            kind = "survey" if file.role == "survey" else kind_by_name(path)
        if kind is None:
            file_set.doubts.append(f"{path} was not read: nothing shows which table it holds.")
        elif kind != "starting_f":
            kinds.setdefault(kind, []).append(file)
    return kinds


def _annual(table: pd.DataFrame) -> pd.Series | None:
    """The one total of each year. Older FLCore repeats the series to fill a table by age."""
    repeats = table.to_numpy().reshape(-1, len(table))
    if np.allclose(repeats, repeats[0], equal_nan=True):
        return pd.Series(repeats[0], table.index)
    return table.max(axis=1) if table.where(table > 0).nunique(axis=1).max() <= 1 else None


def _one_of(files: list[LowestoftFile], kind: str, file_set: FileSet) -> LowestoftFile:
    """The file that is named as this table. The others may only have copied its title."""
    named = [file for file in files if kind_by_name(Path(file.source)) == kind]
    file, *rivals = named or files
    if rivals:
        raise InputError(
            f"{file.source} and {rivals[0].source} both seem to hold {kind}. "
            "Move one away, or correct its name, title and file-type code."
        )
    file_set.doubts += [
        f"{other.source} is not used: {kind} is read from {file.source}."
        for other in files
        if other is not file
    ]
    return file


def _add(file_set: FileSet, kinds: dict[str, list[LowestoftFile]]) -> None:
    if {"catch_numbers", "discard_numbers"} <= kinds.keys() and "landings_numbers" not in kinds:
        catch = kinds["catch_numbers"][0]
        if catch.code == 2:
            file_set.doubts.append(
                f"{catch.source} has the code of landings but is called catch, and is taken to "
                "include the discards. If it does not, call it landings in its name and title."
            )
    for file in kinds.pop("survey", []):
        for name, survey in file.surveys().items():
            file_set.indices[f"{name} ({file.source})" if name in file_set.indices else name] = (
                survey
            )
        file_set.notes += file.notes
        file_set.doubts += file.doubts
    for kind, files in kinds.items():
        file = _one_of(files, kind, file_set)
        table = file.table(spread=kind in _SAME_AT_ALL_AGES)
        file_set.notes += file.notes
        file_set.doubts += file.doubts
        if kind in TOTALS:
            if (total := _annual(table.values)) is None:
                file_set.doubts.append(f"{file.source} is not used: it has several totals a year.")
            else:
                file_set.totals[kind] = in_tonnes(total, table.unit)
        elif "all" in table.values:
            raise InputError(f"{file.source} has one value a year. Give {kind} by age.")
        else:
            file_set.tables[kind] = table
