"""A Report.sso, read in one pass into the lines of the tables that are needed."""

import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import attrs
import numpy as np

from mse.arrays import Array
from mse.errors import InputError
from mse.io.files.text import marked_encoding

# In the order in which Stock Synthesis prints them. Those with a star are kept.
_TITLES = """
    *DEFINITIONS LIKELIHOOD *PARAMETERS *DERIVED_QUANTITIES MGparm_By_Year_after_adjustments
    *RECRUITMENT_DIST *RECRUITMENT_DIST_Bmark RECRUITMENT_DIST_endyr MORPH_INDEXING *MOVEMENT
    EXPLOITATION *TIME_SERIES SPR_SERIES Kobe_Plot *SPAWN_RECRUIT SPAWN_RECR_CURVE *INDEX_2 INDEX_1
    INDEX_3 DISCARD_SPECIFICATION *LEN_SELEX *AGE_SELEX ENVIRONMENTAL_DATA TAG_Recapture
    *NUMBERS_AT_AGE *BIOMASS_AT_AGE NUMBERS_AT_LENGTH BIOMASS_AT_LENGTH F_AT_AGE CATCH_AT_AGE
    DISCARD_AT_AGE *BIOLOGY *Natural_Mortality *Natural_Mortality_Bmark Natural_Mortality_endyr
    Growth_Parameters Seas_Effects Biology_at_age_in_endyr *MEAN_BODY_WT(Begin)
    *MEAN_SIZE_TIMESERIES *AGE_LENGTH_KEY AGE_AGE_KEY SELEX_database *SPR/YPR_Profile GLOBAL_MSY
    Dynamic_Bzero"""
TITLES = {title.lstrip("*").lower(): title.lstrip("*") for title in _TITLES.split()}
KEPT = {title[1:] for title in _TITLES.split() if title.startswith("*")}
PROFILE = "SPR/YPR_Profile"
NAMES = ("report.sso", "report.sso.gz")

_VERSION = re.compile(r"V(\d+\.\d+)([.\w]*)")
_NUMBERED = re.compile(r"report:\d+")
_RENAMED = {"year": "yr", "gender": "sex", "supr_per": "suprper"}  # columns of older versions
_RERUN = "Run Stock Synthesis again"

Row = dict[str, str]


def find_report(path: Path) -> Path | None:
    """The report that a path names, or that lies in its folder."""
    if not path.is_dir():
        return path if re.search(r"\.sso(\.gz)?$", path.name.lower()) else None
    found = sorted(file for file in path.iterdir() if file.name.lower() in NAMES)
    return found[0] if found else None


def is_report(path: Path) -> bool:
    """By its name, which may go on as in Report_2.sso."""
    return bool(re.fullmatch(r"report.*\.sso(\.gz)?", path.name.lower())) and path.is_file()


@attrs.define
class Report:
    """The kept tables by title. The first line of each is its title's."""

    path: Path
    version: str = ""
    tables: dict[str, list[str]] = attrs.Factory(dict)
    listed: dict[str, bool] = attrs.Factory(dict)  # the table of contents, from version 3.30.16
    seen: set[str] = attrs.Factory(set)
    last: str = "the heading"  # the table in which the file ends
    in_use: str = ""  # the one that was last asked for

    @classmethod
    def read(cls, path: Path) -> "Report":
        report = cls(path)
        with path.open("rb") as file:
            try:
                lines = _lines(file)
                report._read_version(lines)
                report._read_tables(lines)
            except (EOFError, zlib.error, gzip.BadGzipFile):
                raise report.cut_short() from None
        if not (report.seen & KEPT or report.listed):
            raise InputError(
                f"{path} has no table DEFINITIONS. Give the Report.sso of a run that has finished."
            )
        if report.last in KEPT - {PROFILE} and not report._is_listed_last():
            raise report.cut_short()
        return report

    def _read_version(self, lines: Iterator[str]) -> None:
        found = _VERSION.search(next((line for line in lines if line.strip()), "")[:80])
        if not found:
            raise InputError(
                f"{self.path} does not begin with a version of Stock Synthesis, such as #V3.30.22. "
                "Give the Report.sso that it wrote."
            )
        self.version = found[1] + found[2]
        if found[1] != "3.30":
            raise InputError(
                f"{self.path} is from Stock Synthesis {self.version}, whose DEFINITIONS and other "
                "tables are laid out differently. Convert the model with ss_trans, and run it "
                "again in version 3.30."
            )

    def _read_tables(self, lines: Iterable[str]) -> None:
        kept: list[str] | None = None
        for line in lines:
            if not line[:1].isdigit() and (title := self._title(line)):
                self.last, kept = title, None
                self.seen.add(title)
                if title in KEPT and title not in self.tables:
                    kept = self.tables[title] = []
            if kept is not None and not line.isspace():
                kept.append(line)
                if line.startswith("Finish"):  # the profile, whose next table may have no title
                    kept = None

    def _title(self, line: str) -> str | None:
        first, second, *_ = *line.split(None, 2), "", ""
        if first in ("Y", "N") and not self.tables and second.lower() in TITLES:
            self.listed[TITLES[second.lower()]] = first == "Y"
        first = re.sub("_(uses|with_CV).*", "", first)  # before 3.30.16, these run on into remarks
        return TITLES.get(first.lower()) or (first if _NUMBERED.fullmatch(second) else None)

    def _is_listed_last(self) -> bool:
        """Whether the tables that would follow the last one were all switched off."""
        later = list(TITLES.values())[list(TITLES.values()).index(self.last) + 1 :]
        return bool(self.listed) and not any(self.listed.get(title) for title in later)

    def cut_short(self, before: str = "") -> InputError:
        return InputError(
            f"{self.path} is cut short in {self.last}{before and f', before the table {before}'}. "
            f"Copy it again, or {_RERUN[0].lower()}{_RERUN[1:]} and let it finish."
        )

    def damaged(self, title: str, problem: str) -> InputError:
        return InputError(f"{self.path}: the table {title} {problem}. {_RERUN}, in full detail.")

    def lacks(self, feature: str) -> InputError:
        return InputError(f"{self.path} has {feature}, which mse does not model.")

    def require_profile(self) -> None:
        """It is printed last of what is read, so the file is whole if it is."""
        if PROFILE not in self.tables and self._ends_before(PROFILE):
            raise self.cut_short(before=PROFILE)
        if self.last == PROFILE and not any("Finish" in line for line in self.tables[PROFILE]):
            raise self.cut_short()

    def _ends_before(self, title: str) -> bool:
        order = list(TITLES.values())
        later = set(order[order.index(title) :]) - ({"Dynamic_Bzero"} if self.listed else set())
        return self.listed.get(title, True) and not later & self.seen

    def lines(self, title: str) -> list[str]:
        if title in self.tables:
            self.in_use = title
            return self.tables[title]
        if self._ends_before(title):
            raise self.cut_short(before=title)
        raise InputError(
            f"{self.path} has no table {title}, as it was switched off. Set the detailed output in "
            f"starter.ss to 1. {_RERUN}: -nohess -stopph 0 from the .par file takes seconds."
        )

    def rows(self, title: str, column: str) -> Iterator[Row]:
        """The rows below the first header that has this column, by names in lower case."""
        lines = iter(self.lines(title)[1:])
        header = next((row for line in lines if column in (row := _names(line))), None)
        if header is None:
            raise self.damaged(title, f"has no column {column}")
        for line in lines:
            if line.lstrip()[0].isdigit():
                yield dict(zip(header, line.split(), strict=False))

    def amounts(self, words: list[str]) -> Array:
        """Numbers from the table in use."""
        values = np.array(words, dtype=float)
        if not 0 <= values.min() <= values.max() < np.inf:
            raise InputError(
                f"{self.path}: the table {self.in_use} has a value that is negative or no number. "
                "The run has failed: see its warning.sso."
            )
        return values

    def parameter(self, label: str) -> float | None:
        """The value of the first parameter whose whole label fits this pattern."""
        before, rows = self.in_use, (line.split() for line in self.lines("PARAMETERS"))
        fitting = (row for row in rows if len(row) > 2 and re.fullmatch(label, row[1]))
        value, self.in_use = next((float(row[2]) for row in fitting), None), before
        return value

    def values(self, title: str) -> dict[str, list[str]]:
        """The words of each line by its first, in lower case and without a colon."""
        rows = (line.split() for line in reversed(self.lines(title)))
        return {row[0].lower().rstrip(":"): row[1:] for row in rows}


def _names(line: str) -> list[str]:
    return [_RENAMED.get(name, name) for name in line.lower().split()]


def _lines(file: IO[bytes]) -> Iterator[str]:
    packed = file.read(2) == b"\x1f\x8b"
    file.seek(0)
    stream = gzip.GzipFile(fileobj=file) if packed else file
    encoding = marked_encoding(stream.read(2000)) or "utf-8"
    stream.seek(0)
    # Only names can be more than ASCII, and `name` mends those.
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return iter(io.TextIOWrapper(stream, encoding, errors))


def name(word: str) -> str:
    """A name that may have been written in Windows-1252."""
    return re.sub(
        "[\udc80-\udcff]", lambda x: bytes([ord(x[0]) & 255]).decode("cp1252", "replace"), word
    )
