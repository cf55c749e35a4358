"""Single files in the format of the Lowestoft VPA suite: a table, or the fleets of a survey."""

import re
import warnings
from collections import deque
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.errors import InputError, Notice
from mse.io.assessments.file_set import MAX_AGES, MAX_YEARS, Table, by_year_and_age
from mse.io.files.numerals import MISSING_NUMBER, Notation, is_number
from mse.io.files.text import FilePath, read_text
from mse.population.assessment import Survey

_WHOLE = re.compile(r"(-?\d{1,9})(\.0*|\+)?", re.ASCII)


def read_lowestoft(file: FilePath) -> pd.DataFrame:
    """One Lowestoft data file as a table of years by ages, with NaN for NA and negative cells.

    A file of annual totals has the one column "all". For a survey file, see `read_surveys`.
    """
    lowestoft = LowestoftFile(file)
    if lowestoft.role != "table" and lowestoft.role:
        reader = "read_surveys" if lowestoft.role == "survey" else "read_assessment"
        raise InputError(f"{file} is a Lowestoft {lowestoft.role} file. Read it with {reader}.")
    table = lowestoft.table()
    lowestoft.give_notice()
    return table.values


class Line(NamedTuple):
    number: int
    text: str
    fields: list[str]
    comment: str

    @property
    def is_numeric(self) -> bool:
        return is_number(self.fields[0]) or self.fields[0].lower() in MISSING_NUMBER


class LowestoftFile:
    """A title, then lines that are taken from the top. `notes` and `doubts` say what was left."""

    def __init__(self, path: FilePath) -> None:
        self.source = str(path)
        self.notes: list[str] = []
        self.doubts: list[str] = []
        text = read_text(path).split("\n")
        self.title, self.lines = text[0], deque(_lines(text))
        while self.lines and not _WHOLE.fullmatch(self.lines[0].fields[0]):
            self.title += " " + self.lines.popleft().text
        self._last = len(text) - (not text[-1])
        self._notation = Notation([field for line in self.lines for field in line.fields])

    @property
    def role(self) -> str:
        """'table', 'survey' or 'index', by the first lines; empty if it is none of them."""
        if len(self.lines) < 2:
            return ""
        first, second = self.lines[0], self.lines[1]
        if len(first.fields) == 1 and float(first.fields[0].rstrip("+")) > 100:
            return "survey"
        if second.is_numeric:
            return "table"
        return "index" if len(first.fields) == 1 else ""

    @property
    def code(self) -> int | None:
        """The file-type code."""
        found = _WHOLE.fullmatch("".join(self.lines[0].fields[1:2]))
        return int(found[1]) if found else None

    def give_notice(self) -> None:
        for note in self.notes + self.doubts:
            warnings.warn(note, Notice, stacklevel=3)

    @property
    def unit(self) -> str:
        """The unit in the title: FLCore's "(units : kg )", or a word such as "millions"."""
        title = self.title[:500].lower()
        stated = re.search(r"\(units ?:([^)]*)", title)
        stated = stated or re.search(r"\b((?:thousand|million)s?(?: t(?:on\w*)?)?|kt)\b", title)
        return stated[1].strip() if stated else ""

    def table(self, *, spread: bool = False) -> Table:
        """With `spread`, one value for a year holds at every age."""
        self._take("the sex and file-type codes")
        years, ages = self._range("year", MAX_YEARS), self._range("age", MAX_AGES)
        line = self._take("the data format identifier")
        (form,) = self._integers(line, 1, "the data format identifier")
        shapes = {
            1: (years, len(ages)),
            2: (years[:1], len(ages)),
            3: (years[:1], 1),
            5: (years, 1),
        }
        if form not in shapes or any(map(is_number, line.fields[1:])):
            raise self._error(line, "the data format identifier must be one of 1, 2, 3 and 5.")
        if form == 5:
            self._unwrap(len(years))
        values, lines = self._rows(*shapes[form], exact=form in (3, 5))
        # Surveys often leave out old ages on purpose; in a table, they would be lost fish.
        self.doubts, self.notes = self.notes, []
        self._leave_rows()
        if any(line.is_numeric for line in self.lines):
            raise self._error(self.lines[0], "text lies among the numbers. Start it with #.")
        columns = ["all"] if form == 5 and not spread else ages
        values = np.broadcast_to(values, (len(years), len(columns))).copy()
        places = pd.Series(np.broadcast_to(lines, len(years)), index=years)
        return Table(by_year_and_age(values, years, columns), self.source, places, unit=self.unit)

    def _unwrap(self, count: int) -> None:
        """Annual totals that stand side by side, as older FLCore wrote them, get a line each."""
        fields = [line._replace(fields=[field]) for line in self.lines for field in line.fields]
        if len(fields) == count and len(self.lines) * 2 < count:
            self.lines = deque(fields)

    def surveys(self) -> dict[str, Survey]:
        line = self._take("the number of fleets")
        (stated,) = self._integers(line, 1, "100 plus the number of fleets")
        if stated <= 100:
            raise self._error(line, "a survey file has 100 plus the number of fleets here.")
        fleets: dict[str, Survey] = {}
        while self.lines or not fleets:
            name = self._take("a fleet's name").text
            fleets[f"{name} ({len(fleets) + 1})" if name in fleets else name] = self._fleet()
        if len(fleets) < stated - 100 < 100:  # larger counts are placeholders
            raise self._error(
                line,
                f"{stated - 100} fleets are announced and {len(fleets)} follow. "
                "The file may be cut short; if not, correct the count.",
            )
        return fleets

    def _fleet(self) -> Survey:
        years = self._range("year", MAX_YEARS)
        line = self._take("the fleet's timing")
        timing = [self._number(line, field) for field in line.fields[2:4]]
        if timing and not (len(timing) == 2 and 0 <= min(timing) <= max(timing) <= 1):
            raise self._error(line, "the start and end of fishing must lie between 0 and 1.")
        ages = self._range("age", MAX_AGES)
        values, _ = self._rows(years, 1 + len(ages))
        self._leave_rows()
        return Survey(
            numbers=by_year_and_age(values[:, 1:], years, ages),
            effort=by_year_and_age(values[:, :1], years, ["effort"])["effort"],
            timing=(timing[0], timing[1]) if timing else None,
        )

    def _rows(
        self, years: range, width: int, *, exact: bool = False
    ) -> tuple[np.ndarray, list[int]]:
        """A row of `width` numbers for each year, and the line on which each starts."""
        rows = [self._row(year, width) for year in years]
        shapes = [[len(line.fields) for line in row] for row in rows]
        usual = max(shapes, key=shapes.count)
        for row, shape in zip(rows, shapes, strict=True):
            if shape != usual or (len(shape) > 1 and sum(shape) != width):
                expected = sum(usual) if shape != usual else width
                raise self._error(
                    row[0],
                    f"this row has {shape[0]} values, where {expected} are expected. "
                    "Correct it, with NA for what is missing.",
                )
        values = np.array(
            [[self._number(line, field) for line in row for field in line.fields] for row in rows]
        )
        if values.shape[1] > width and list(values[:, 0]) == list(years):
            values = values[:, 1:]  # somebody has labelled the rows
        elif values.shape[1] > width and (exact or np.median(abs(values[:, 0] - years)) <= 1):
            raise self._error(rows[0][0], f"expected rows of {width} values, one for each year.")
        if values.shape[1] > width:
            self.notes[:] = [f"{self.source}: columns beyond the header's last age are not read."]
        return values[:, :width], [row[0].number for row in rows]

    def _row(self, year: int, width: int) -> list[Line]:
        """The line that holds a year, or the lines if the row is wrapped."""
        row = [self._take(f"the row for {year}")]
        if not any(map(is_number, row[0].fields)) and not row[0].is_numeric:
            raise self._error(row[0], f"expected the row for {year}, not '{row[0].text:.40}'.")
        if re.fullmatch(r"(19|20)\d\d", row[0].comment) and row[0].comment != str(year):
            raise self._error(
                row[0],
                f"this row is marked {row[0].comment}, but by the header it is {year}. "
                "Look above it for a row that is missing or repeated.",
            )
        while sum(len(line.fields) for line in row) < width:
            if not self.lines or sum(len(line.fields) for line in [*row, self.lines[0]]) > width:
                raise self._error(
                    row[0],
                    f"the row for {year} is cut short: it needs {width} values. "
                    "Complete it, with NA for what is missing.",
                )
            row.append(self.lines.popleft())
        return row

    def _leave_rows(self) -> None:
        left = []
        while self.lines and all(is_number(f) or f.upper() == "NA" for f in self.lines[0].fields):
            left.append(self.lines.popleft())
        if left:
            self.doubts.append(
                f"{self.source}, line {left[0].number}: the header calls for no more rows, so "
                "those from here on are not read. Check that no row above is repeated."
            )

    def _range(self, what: str, longest: int) -> range:
        line = self._take(f"the first and last {what}")
        first, last = self._integers(line, 2, f"the first and last {what}")
        if not 0 <= last - first < longest or first < -1 or last > 9999:
            raise self._error(line, f"the {what}s cannot run from {first} to {last}. Correct them.")
        return range(first, last + 1)

    def _integers(self, line: Line, count: int, what: str) -> list[int]:
        found = [int(match[1]) for match in map(_WHOLE.fullmatch, line.fields[:count]) if match]
        if len(found) < count:
            raise self._error(line, f"expected {what}, not '{line.text:.40}'.")
        return found

    def _number(self, line: Line, field: str) -> float:
        try:
            return self._notation.number(
                re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", field)
            )  # Fortran
        except ValueError as error:
            raise self._error(line, f"'{field:.40}' {error}.") from None

    def _take(self, what: str) -> Line:
        if not self.lines:
            raise InputError(
                f"{self.source}, line {max(self._last, 1)}: the file ends before {what}. "
                "It is cut short, its header is wrong, or it is not a Lowestoft file."
            )
        return self.lines.popleft()

    def _error(self, line: Line, text: str) -> InputError:
        return InputError(f"{self.source}, line {line.number}: {text}")


def _lines(text: list[str]) -> list[Line]:
    """The lines below the title that hold something, split into fields."""
    bare = [(number, line.partition("#")[0]) for number, line in enumerate(text[1:], start=2)]
    bare = [(number, line.strip().strip(',;\t "')) for number, line in bare]
    # A header has no fractions, so a comma between its numbers shows that commas are separators.
    header = [line for _, line in bare if line[:1].isdigit()][:2]
    commas = any(re.match(r'\d+"?\s*,\s*"?\d', line) for line in header)
    separator = re.compile(r'[\s;,"]+' if commas else r'(?:[\s;"]|,(?=\s))+')
    return [
        Line(number, line, separator.split(line), text[number - 1].partition("#")[2].strip())
        for number, line in bare
        if line
    ]
