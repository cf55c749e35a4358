"""Tables on their way out: exact numbers, and text that stays text."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mse.atomic import whole_file
from mse.errors import InputError
from mse.io.files.text import FilePath
from mse.io.files.workbook import Value, write_workbook

_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384
_FORMULA = re.compile(r"\s*'*[=+\-@]")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def write_table(frame: pd.DataFrame | Mapping[str, pd.DataFrame], path: FilePath) -> Path:
    """Write a table as .csv, .tsv or .xlsx, or several tables as the named sheets of one .xlsx.

    A named index is written as columns, but for the line numbers of `read_table`. In a text file,
    text that a spreadsheet would run as a formula gets a leading `'`, which `read_table` removes.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"Cannot write a table to {path}. End the name in .csv, .tsv or .xlsx.")
    if isinstance(frame, Mapping) and (suffix != ".xlsx" or not frame):
        raise InputError(f"Cannot write {len(frame)} sheets to {path}. Sheets need an .xlsx file.")
    with whole_file(path) as draft:
        if suffix == ".xlsx":
            _write_workbook(frame if isinstance(frame, Mapping) else {"table": frame}, draft, path)
        else:
            _write_text(frame, draft, "," if suffix == ".csv" else "\t")
    return Path(path)


def safe_name(text: object) -> str:
    """`text` as one part of a file name on any system. Different texts may give the same name."""
    name = re.sub(r"[^\w.\-]+", "_", unicodedata.normalize("NFC", str(text)))
    name = name.encode()[:100].decode(errors="ignore").strip("._-") or "unnamed"
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


def _rows(frame: pd.DataFrame, written: Callable[[Any], Any]) -> Iterator[Sequence[Any]]:
    """The header and rows, with each value as it is `written`."""
    levels = [name for name in frame.index.names if name not in (None, "line", *frame.columns)]
    frame = frame.reset_index(levels) if levels else frame
    yield [written(_value(" ".join(map(str, c)) if isinstance(c, tuple) else c)) for c in frame]
    yield from zip(*(_column(cells, written) for _, cells in frame.items()), strict=True)


def _column(column: pd.Series, written: Callable[[Any], Any]) -> list[Any]:
    """A long table repeats its few names, so each is checked once."""
    cells = column.tolist()
    if column.dtype == float:
        return [written(cell if cell == cell else None) for cell in cells]
    names = {text: written(_value(text)) for text in {c for c in cells if type(c) is str}}
    return [names[cell] if type(cell) is str else written(_value(cell)) for cell in cells]


def _value(cell: Any) -> Value:
    """As one of Python's own numbers, a string or None."""
    if pd.isna(cell) is True:
        return None
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return cell if isinstance(cell, int | float) else _UNPRINTABLE.sub("\ufffd", str(cell))


def _write_text(frame: pd.DataFrame, file: Path, separator: str) -> None:
    """Excel needs a byte-order mark to read accents. Plain text has none to trip other readers."""
    try:
        _write_lines(frame, file, separator, "ascii")
    except UnicodeEncodeError:
        _write_lines(frame, file, separator, "utf-8-sig")


def _write_lines(frame: pd.DataFrame, file: Path, separator: str, encoding: str) -> None:
    with file.open("w", encoding=encoding, newline="") as stream:
        for cells in _rows(frame, _field):
            # A row with nothing in it would be skipped on reading.
            stream.write(separator.join(cells if any(cells) else ["NA"] * len(cells)) + "\n")


def _field(cell: float | str | None) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else repr(cell)
    cell = "'" + cell.lstrip() if _FORMULA.match(cell) else cell
    # Quote whatever could pass for a separator or a comment, which the csv module does not.
    return '"' + cell.replace('"', '""') + '"' if re.search(r'[",;|#\t\r\n]', cell) else cell


def _write_workbook(frames: Mapping[str, pd.DataFrame], file: Path, path: FilePath) -> None:
    sheets: dict[str, Iterator[Sequence[Value]]] = {}
    for name, frame in frames.items():
        if len(frame) >= _EXCEL_ROWS or frame.shape[1] + frame.index.nlevels > _EXCEL_COLUMNS:
            raise InputError(f"The table is too large for {path}. Write it as .csv.")
        sheets[_sheet_title(name, list(sheets))] = _rows(frame, _cell)
    write_workbook(sheets, file)


def _sheet_title(name: str, taken: list[str]) -> str:
    """Excel allows 31 characters, bars some, ignores case, and keeps "History" for itself."""
    stem = re.sub(r"[\\/*?:\[\]\x00-\x1f]", "_", str(name))[:31].strip("' ")
    stem = _UNPRINTABLE.sub("_", stem) or "table"
    title, copy = stem, 1
    while title.lower() in ("history", *map(str.lower, taken)):
        copy += 1
        title = f"{stem[:26]} {copy}"
    return title


def _cell(value: Value) -> Value:
    """`read_table` takes a leading `'` off what looks like a formula, so it needs another."""
    quoted = isinstance(value, str) and value.startswith("'") and _FORMULA.match(value)
    return f"'{value}" if quoted else value
