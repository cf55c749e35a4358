"""The one way in for tables: CSV, tab-separated text and Excel workbooks, as people save them."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import pairwise
from typing import Any

import attrs
import pandas as pd

from mse.errors import InputError, nearest
from mse.io.files.numerals import MISSING_TEXT, Notation, is_number
from mse.io.files.sheets import Row, Sheet, read_sheets
from mse.io.files.text import FilePath

_TITLE_ROWS = 50
_PLUS_AGE = re.compile(r"(\d+) ?\+", re.ASCII)
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_GUARDED = re.compile(r"'+[=+\-@]")  # how write_table keeps text from becoming a formula


def read_table(path: FilePath, *, sheet: str | None = None, **expected: Any) -> pd.DataFrame:
    """A table with lower-case headers, indexed by the line of the file that each row came from.

    `expected` are the fields of `Columns`. `sheet` chooses among those of a workbook.

    `attrs["source"]` is the file. `attrs["plus_ages"]` lists ages that were written as "10+",
    and `attrs["plus_lines"]` their lines, by column.
    """
    columns = Columns(**expected)
    return table_of(choose_sheet(read_sheets(path), columns, sheet), columns)


def where(frame: pd.DataFrame, line: object) -> str:
    """The start of a message about a row of a table from `read_table`."""
    return f"{frame.attrs['source']}, line {line}"


@attrs.frozen(kw_only=True)
class Columns:
    """What a reader expects of a table.

    Columns in `numbers` (names, or a test of a name) are floats and those in `text` are strings;
    any other is floats if it can be. Missing cells are NaN. Only `required` columns must exist.
    `aliases` maps other headers to these names; the header "" is an unnamed first column.
    """

    numbers: Collection[str] | Callable[[str], bool] = ()
    text: Collection[str] = ()
    required: Collection[str] = ()
    aliases: Mapping[str, str] = attrs.field(factory=dict)
    ages: Collection[str] = ()  # columns that may hold "10+", though not called age

    @property
    def known(self) -> set[str]:
        numbers = () if callable(self.numbers) else self.numbers
        return {*numbers, *self.text, *self.required, *self.aliases.values()}

    def is_age(self, name: str) -> bool:
        return name in self.ages or bool(re.search(r"(?<![a-z])ages?(?![a-z])", name))

    def is_numeric(self, name: str) -> bool:
        return self.numbers(name) if callable(self.numbers) else name in self.numbers

    def names(self, row: Row) -> list[str]:
        """The names of the columns, were `row` the header."""
        known = self.known
        spelled = {_letters(name): name for name in sorted(known)}
        spelled |= {_letters(alias): name for alias, name in self.aliases.items() if alias}
        headers = [" ".join(_unguarded(cell).lower().split()) for cell in row.cells]
        names = [h if h in known else spelled.get(_letters(h), h) for h in headers]
        if names[0] in ("", "unnamed: 0"):
            alias = self.aliases.get("", "")
            names[0] = "" if alias in names else alias
        return names

    def matches(self, row: Row) -> int:
        unwritten = "" if row.cells[0] else self.aliases.get("")
        return len(self.known & set(self.names(row)) - {unwritten})


def choose_sheet(sheets: list[Sheet], columns: Columns, name: str | None = None) -> Sheet:
    """The sheet called `name`, or else the only one that has the required columns."""
    source, titles = sheets[0].source, [sheet.name for sheet in sheets if sheet.name]
    if name is not None:
        sheets = [sheet for sheet in sheets if sheet.name.lower() == name.lower()]
        if not sheets:
            raise InputError(f"{source} has no sheet '{name}'. {nearest(name, titles)}")
    if len(sheets) == 1:
        return sheets[0]
    headers = [set(header_of(sheet, columns)) for sheet in sheets]
    fitting = [
        sheet
        for sheet, header in zip(sheets, headers, strict=True)
        if header & columns.known and header >= set(columns.required)
    ]
    if len(fitting) != 1:
        raise InputError(
            f"{source} has the sheets {', '.join(titles)}, and their headers do not show which "
            "one to read. Save that sheet as a file of its own."
        )
    return fitting[0]


def header_of(sheet: Sheet, columns: Columns) -> list[str]:
    """The names of the columns in `sheet`."""
    return columns.names(sheet.rows[_header_position(sheet.rows, columns)])


def table_of(sheet: Sheet, columns: Columns) -> pd.DataFrame:
    """The table that lies in `sheet`, below any title."""
    start = _header_position(sheet.rows, columns)
    header, rows = sheet.rows[start], sheet.rows[start + 1 :]
    names = columns.names(header)
    _check_header(sheet, start, names, columns.required)
    _check_rows(sheet.source, header, rows, names)
    cells = {name: {row.line: row.cells[i] for row in rows} for i, name in enumerate(names) if name}
    evidence = (cell for name in cells if name not in columns.text for cell in cells[name].values())
    notation = Notation(evidence, point=sheet.separator != ";")
    read = {name: _column(name, cells[name], notation, columns, sheet.source) for name in cells}
    frame = pd.DataFrame(read, index=pd.Index([row.line for row in rows], name="line"))
    frame.attrs.update(source=sheet.source, plus_ages=[], plus_lines={})
    for name in filter(columns.is_age, cells):
        plus = {line: cell for line, cell in cells[name].items() if _PLUS_AGE.fullmatch(cell)}
        frame.attrs["plus_ages"] += sorted({float(cell[:-1]) for cell in plus.values()})
        frame.attrs["plus_lines"][name] = list(plus)
    _refuse_totals(frame, rows[-1])
    return frame


def _refuse_totals(frame: pd.DataFrame, last: Row) -> None:
    """A last row that is called a total, and is one, would pass for a stock or a fish."""
    if len(frame) > 2 and any(_TOTAL.fullmatch(cell) for cell in last.cells):
        for _, values in frame.select_dtypes(float).items():
            *parts, total = values.fillna(0)
            if total and math.isclose(sum(parts), total, rel_tol=1e-3):
                raise InputError(f"{where(frame, last.line)}: this row is a total. Remove it.")


def _header_position(rows: list[Row], columns: Columns) -> int:
    """The row with the most expected names, or else the first that is as wide as a table."""
    top = rows[:_TITLE_ROWS]
    scores = [(columns.matches(row), row.filled) for row in top]
    if max(scores)[0]:
        return scores.index(max(scores))
    widest = max(row.filled for row in top)
    for position, (row, below) in enumerate(pairwise(top)):
        is_title = below.filled > row.filled and not any(map(is_number, below.cells))
        if 2 * row.filled > widest and not is_title:
            return position
    return 0


def _check_header(sheet: Sheet, start: int, names: list[str], required: Iterable[str]) -> None:
    header = sheet.rows[start]
    place, seen = f"{sheet.source}, line {header.line}", set()
    for name in filter(None, names):
        if name in seen:
            raise InputError(f"{place}: two columns are headed '{name}'. Rename or remove one.")
        seen.add(name)
    for name in required:
        if name not in names:
            hint = nearest(name, [other[:40] for other in names[:30] if other])
            hint = hint.replace("Did you mean", "Is it").replace("Choose from", "The header has")
            raise InputError(f"{place}: there is no column '{name}'. {hint} Add or rename one.")
    for row in sheet.rows[:start]:
        if row.filled >= header.filled > 1 and 2 * sum(map(is_number, row.cells)) > row.filled:
            raise InputError(
                f"{sheet.source}, line {row.line}: there are data above the header, which is on "
                f"line {header.line}. Move them below it, or start the line with #."
            )


def _check_rows(source: str, header: Row, rows: list[Row], names: list[str]) -> None:
    if not rows or not any(names):
        raise InputError(f"{source} has no rows below its header on line {header.line}. Add them.")
    width = max(i for i, name in enumerate(names) if name) + 1
    unnamed = [i for i in range(1, width) if not names[i]]  # the first may hold R's row names
    for line, cells in rows:
        if len(cells) < width:
            raise InputError(
                f"{source}, line {line}: the row is cut short, with {len(cells)} of the header's "
                f"{width} cells. Complete it, or start the line with # if it is a note."
            )
        if stray := next(filter(None, [*(cells[i] for i in unnamed), *cells[width:]]), None):
            raise InputError(
                f"{source}, line {line}: '{stray:.40}' is in a column with no header. Name the "
                "column, or look for a separator too many, such as a decimal comma."
            )
        if cells == header.cells:
            raise InputError(f"{source}, line {line}: the header is repeated. Remove this line.")


def _column(
    name: str, cells: dict[int, str], notation: Notation, columns: Columns, source: str
) -> list[float] | pd.Series:
    """Floats where they are asked for or possible, else text."""
    if name in columns.text:
        return _text(cells)
    values, is_age = {}, columns.is_age(name)
    for cell in dict.fromkeys(cells.values()):
        plus = _PLUS_AGE.fullmatch(cell) if is_age else None
        try:
            values[cell] = notation.number(plus[1] if plus else cell)
        except ValueError as error:
            if not columns.is_numeric(name):
                return _text(cells)
            place = f"{source}, line {next(line for line in cells if cells[line] == cell)}"
            raise InputError(f"{place}: '{cell:.40}' in column '{name}' {error}.") from None
    return [values[cell] for cell in cells.values()]


def _text(cells: dict[int, str]) -> pd.Series:
    words = [math.nan if c.lower() in MISSING_TEXT else str(_unguarded(c)) for c in cells.values()]
    return pd.Series(words, index=list(cells), dtype=object)


def _letters(header: str) -> str:
    """A header without the marks that people put between its words."""
    return re.sub(r"(?<=[a-z0-9])[ _.\-]+(?=[a-z])", "", header.lower())


def _unguarded(cell: str) -> str:
    return cell[1:] if _GUARDED.match(cell) else cell
