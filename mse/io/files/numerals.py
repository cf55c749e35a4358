"""Numbers as people write them: a decimal point or comma, with or without thousands marks."""

import math
import re
from collections.abc import Iterable
from functools import cached_property

MISSING_TEXT = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null"})
MISSING_NUMBER = MISSING_TEXT | {"n.a.", "none", "-", "--", "–", "—", "."}

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_TYPOGRAPHY = str.maketrans({"−": "-", "’": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})


class Stored(str):
    """A number that a workbook holds as a number, so that its point is a decimal point."""


def is_number(cell: str) -> bool:
    """Whether `cell` is a number in some notation."""
    cell = cell.translate(_TYPOGRAPHY)
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


class Notation:
    """How one file writes its numbers.

    Most cells can be read in one way only. `1.234` and `1,234` cannot: they are read as the other
    `cells` of the file prove, and refused if those prove nothing. With `point`, a point is
    decimal unless the file shows otherwise.
    """

    def __init__(self, cells: Iterable[str], *, point: bool = True) -> None:
        self._cells = cells
        self._point = point

    def number(self, cell: str) -> float:
        """The value of `cell`, NaN if missing. A `ValueError` says what else it is."""
        if cell.lower() in MISSING_NUMBER:
            return math.nan
        value = float(cell if isinstance(cell, Stored) else self._plain(cell))
        if not math.isfinite(value):
            raise ValueError("is too large a number. Correct it")
        return value

    def _plain(self, cell: str) -> str:
        cell = cell if cell.isascii() else cell.translate(_TYPOGRAPHY)
        if found := _AMBIGUOUS.fullmatch(cell):
            return cell.replace(found[1], "." if self._is_decimal(found[1], cell) else "")
        if _PLAIN.fullmatch(cell):
            return cell.replace(",", ".")
        if found := _GROUPED.fullmatch(cell):
            return cell.replace(found[1], "").replace(",", ".")
        raise ValueError("is not a number. Correct it, or write NA if it is missing")

    def _is_decimal(self, mark: str, cell: str) -> bool:
        decimal, thousands = self._proven
        if mark not in thousands and decimal == {mark}:
            return True
        if mark in thousands and mark not in decimal:
            return False
        if mark == "." and self._point and not decimal and "." not in thousands:
            return True
        whole, fraction = cell.replace(mark, ""), cell.replace(mark, ".")
        raise ValueError(
            f"is ambiguous: it may be {whole} or {fraction}. Write {whole} or {fraction}0"
        )

    @cached_property
    def _proven(self) -> tuple[set[str], set[str]]:
        """The marks that some cell shows to be decimal, and to be thousands marks."""
        decimal: set[str] = set()
        thousands: set[str] = set()
        for cell in {cell for cell in self._cells if not isinstance(cell, Stored)}:
            cell = cell.translate(_TYPOGRAPHY)
            if _AMBIGUOUS.fullmatch(cell):
                continue
            if _PLAIN.fullmatch(cell):
                decimal |= {".", ","} & set(cell)
            elif found := _GROUPED.fullmatch(cell):
                thousands.add(found[1])
                decimal |= {".", ","} & set(cell) - {found[1]}
        return decimal, thousands
