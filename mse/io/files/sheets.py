"""A file as rows of cells, before anything is known of what they mean."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from mse.errors import InputError
from mse.io.files.numerals import Stored, is_number
from mse.io.files.text import FilePath, decode, read_bytes

MAX_CELLS = 20_000_000
MAX_UNPACKED_BYTES = 200_000_000

# On a tie the first wins: a comma may be a decimal comma, and a space part of a name.
_SEPARATORS = "\t;|,"
_COMMENT = re.compile(r"\s*#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|#+\s*[,;\t])")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class Sheet(NamedTuple):
    """The rows that hold something. `name` and `separator` are empty where they do not apply."""

    source: str
    rows: list[Row]
    separator: str = ""
    name: str = ""


def read_sheets(path: FilePath) -> list[Sheet]:
    """The one sheet of a text file, or those of a workbook or a zip of tables. None is empty."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked Excel file. Save it as .xlsx or .csv.")
    is_zip = data.startswith(b"PK\x03\x04")
    sheets = _zipped(data, str(path)) if is_zip else [_delimited(data, str(path))]
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path} is empty. It needs a header and at least one row.")
    return [sheet for sheet in sheets if sheet.rows]


def _delimited(data: bytes, source: str, name: str = "") -> Sheet:
    text = decode(data, source)
    lines = text.split("\n")
    separator = _separator(lines)
    if text.count(separator) + len(lines) > MAX_CELLS:
        raise _too_many_cells(source)
    if separator == " ":
        lines = [line.strip() for line in lines]
    return Sheet(source, list(_rows(lines, separator, source)), separator, name)


def _separator(lines: list[str]) -> str:
    """The character that cuts the most lines into the same number of cells."""
    written = (line for line in lines if line.strip() and not _COMMENT.match(line))
    sample = list(islice(written, 200))

    def agreement(separator: str) -> int:
        rows = (next(_reader([line[:10_000].strip(" ")], separator)) for line in sample)
        widths = Counter(len(row) for row in rows if sum(map(bool, row)) > 1)
        return max(widths.values(), default=0)

    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    spaced = sum(
        len(line.split()) > 1 and all(map(is_number, line.split()[-2:])) for line in sample
    )
    if 2 * scores[best] < len(sample) <= 2 * spaced and agreement(" ") > spaced:
        return " "
    if scores[best]:
        return best
    return next((mark for mark in _SEPARATORS if any(mark in line for line in sample)), ",")


def _reader(lines: Any, separator: str, *, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(lines: list[str], separator: str, source: str) -> Iterator[Row]:
    start = 0
    while start < len(lines):
        if not lines[start] or _COMMENT.match(lines[start]):
            start += 1
            continue
        try:
            cells, length = _record(lines, start, separator)
        except csv.Error:
            raise InputError(
                f"{source}, line {start + 1}: a quotation mark is not closed, or a cell is far "
                "too long. Correct the line, and check that the file is not cut short."
            ) from None
        if row := _row(start + 1, cells):
            yield row
        start += length


def _record(lines: list[str], start: int, separator: str) -> tuple[list[str], int]:
    """The cells that begin on line `start`, and the number of lines that they take."""
    cells = next(_reader([lines[start] + "\n"], separator))
    if not (cells and cells[-1].endswith("\n")):
        return cells, 1
    # A quoted cell runs on. Be strict, or a stray mark would swallow the rows below it.
    reader = _reader((lines[i] + "\n" for i in range(start, len(lines))), separator, strict=True)
    return next(reader), reader.line_num


def _row(line: int, cells: list[str]) -> Row | None:
    """The row, unless it is empty or a comment that a spreadsheet has put in a cell."""
    row = Row(line, [c if isinstance(c, Stored) else c.strip().strip("\u200b") for c in cells])
    is_comment = row.filled == 1 and re.match(r"#(\s|[A-Za-z][a-z])", row.cells[0])
    return row if row.filled and not is_comment else None


def _zipped(data: bytes, source: str) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
                raise InputError(f"{source} unpacks to over {limit}. Save the table as .csv.")
            if names := _tables_in(archive.namelist()):
                return [_delimited(archive.read(n), f"{source} ({n:.80})", n) for n in names]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _worksheets(data, source)
    except (InputError, Warning):  # a notice may have been made an error
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{source} is damaged or is not an Excel workbook, nor a zip of .csv files. "
            "Save it again as .xlsx or .csv."
        ) from error


def _tables_in(names: list[str]) -> list[str]:
    """The text tables of a zip that is no workbook. Beside a .csv file, a .txt is a read-me."""
    if "[Content_Types].xml" in names:
        return []
    shown = [name for name in names if not name.rpartition("/")[2].startswith(".")]
    tables = [name for name in shown if name.lower().endswith((".csv", ".tsv"))]
    return tables or [name for name in shown if name.lower().endswith(".txt")]


def _worksheets(data: bytes, source: str) -> list[Sheet]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
        for data_only in (True, False)
    )
    sheets, count = [], 0
    for sheet, typed in zip(values.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # some programs state them wrongly
        typed.reset_dimensions()
        rows = []
        for line, pair in enumerate(zip(sheet.rows, typed.values, strict=True), start=1):
            count += max(len(pair[0]), 1)
            if count > MAX_CELLS:
                raise _too_many_cells(source)
            if row := _row(line, list(map(_cell_text, *pair))):
                rows.append(row)
        width = max((len(row.cells) for row in rows), default=0)
        if width * len(rows) > MAX_CELLS:
            raise _too_many_cells(source)
        rows = [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]
        sheets.append(Sheet(source, rows, name=sheet.title))
    return sheets


def _cell_text(cell: Any, typed: object) -> str:
    if cell.value is None:
        # A formula that was never calculated must not pass for a missing value.
        return "" if typed is None or cell.data_type == "str" else str(typed)
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        return Stored(repr(cell.value).removesuffix(".0"))
    return str(cell.value)


def _too_many_cells(source: str) -> InputError:
    return InputError(f"{source} is over the limit of {MAX_CELLS:,} cells. Split the table.")
