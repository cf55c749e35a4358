"""Which files make up an assessment. A folder may mix the formats."""

from collections.abc import Callable
from pathlib import Path

from mse.errors import InputError
from mse.io.assessments import flr, taf
from mse.io.assessments.file_set import FileSet
from mse.io.assessments.lowestoft import file_sets
from mse.io.assessments.lowestoft.names import TABLE_NAMES
from mse.io.assessments.lowestoft.one_file import LowestoftFile
from mse.io.assessments.stock_synthesis.report_file import find_report
from mse.io.files.text import no_such_file


def read_path(path: Path) -> FileSet:
    if not path.exists():
        raise InputError(no_such_file(path))
    if path.is_dir():
        return _read_folder(path)
    if path.suffix.lower() in taf.SUFFIXES:
        if path.stem.lower() not in (*taf.TABLES, "summary"):
            return _read_flr(path)
    elif (role := LowestoftFile(path).role) == "index":
        found = file_sets.read_index(path)
        # With a second index in the folder, its tables may belong to another stock or run.
        if file_sets.indexes_in(path.parent) == [path]:
            _add(found, taf.read_folder, path.parent)
            _add_named_tables(found, path.parent)
        return found
    elif not role:
        return _read_flr(path)
    raise InputError(f"{path} is one table of an assessment. Give its folder or its index file.")


def _read_folder(folder: Path) -> FileSet:
    if taf.table_files(folder).keys() & taf.TABLES:
        found = taf.read_folder(folder)
        _add(found, _read_lowestoft, folder)
    else:
        found = _read_lowestoft(folder)
        if found.tables:
            _add(found, taf.read_folder, folder)
    _add_named_tables(found, folder)
    if "stock_weight" in found.tables:
        return found
    tables = taf.tables_in(folder)
    stocks = [path for path in tables if path.stem.lower() == "stock"]
    stocks = stocks or ([] if found.tables else tables)
    if len(stocks) == 1:
        stock = _read_flr(stocks[0])
        _merge(stock, found)
        return stock
    if found.tables or found.indices:
        return found
    if any(find_report(each) for each in folder.iterdir()):
        raise InputError(
            f"{folder} holds Stock Synthesis reports. Read one of them, or name the folder as a "
            "scenario file's stock.assessment to make a model of each."
        )
    held = f", such as one of: {', '.join(path.name for path in stocks[:5])}" if stocks else ""
    raise InputError(
        f"{folder} has no Lowestoft files and no TAF tables (natage.csv, fatage.csv and so "
        f"on), and no Report.sso. Give the folder that has them, or the file of an FLR stock{held}."
    )


def _read_lowestoft(folder: Path) -> FileSet:
    found = file_sets.read_folder(folder)
    if not found.tables and (folder / "data").is_dir():
        _merge(found, file_sets.read_folder(folder / "data"))
    return found


def _read_flr(path: Path) -> FileSet:
    found = flr.read_file(path)
    summary = path.with_stem("summary")
    if path.stem.lower() == "stock" and summary.is_file():
        _add(found, taf.read_summary, summary)
    return found


def _add_named_tables(files: FileSet, folder: Path) -> None:
    """Tables laid out as TAF's, under the names of SAM or FLR: `N.csv`, `stock.n.csv`."""
    for path in taf.tables_in(folder):
        name = path.stem.lower().replace(".", "_")
        kind = flr.SLOTS.get(name) or TABLE_NAMES.get(name)
        if kind and name not in taf.TABLES:
            try:
                _merge(files, FileSet(str(path), tables={kind: taf.read_taf(path)}))
            except InputError as error:
                files.doubts.append(f"{path.name} was not read. {error}")


def _add(files: FileSet, read: Callable[[Path], FileSet], path: Path) -> None:
    """Files of a second format. They cannot spoil a stock that is whole without them."""
    try:
        _merge(files, read(path))
    except InputError as error:
        if "stock_weight" not in files.tables:
            raise
        files.doubts.append(f"Files in another format were not read. {error}")


def _merge(files: FileSet, other: FileSet) -> None:
    for kind, table in other.tables.items():
        kept = files.tables.setdefault(kind, table)
        if kept is not table:
            notes = files.notes if kept.values.equals(table.values) else files.doubts
            notes.append(f"{table.source} is not used: {kind} is read from {kept.source}.")
    files.totals |= {name: other.totals[name] for name in other.totals if name not in files.totals}
    files.indices = other.indices | files.indices
    files.notes += other.notes
    files.doubts += other.doubts
