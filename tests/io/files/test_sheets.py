import zipfile

import openpyxl
import pytest

from mse.errors import InputError
from mse.io.files import sheets
from mse.io.files.sheets import read_sheets


def test_lines_are_counted_through_comments_and_cells_that_run_on(tmp_path):
    (tmp_path / "a").write_text('# a "note\na,b\n\n"two\n# lines",1\n#N/A,2\n')
    assert read_sheets(tmp_path / "a")[0].rows == [
        (2, ["a", "b"]),
        (4, ["two\n# lines", "1"]),
        (6, ["#N/A", "2"]),
    ]


def test_a_workbook_that_unpacks_too_far_is_not_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_UNPACKED_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 20_000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_sheets(tmp_path / "a.xlsx")


def test_cells_are_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_CELLS", 100)
    book = openpyxl.Workbook()
    book.active["A500"] = 1
    book.save(tmp_path / "a.xlsx")
    (tmp_path / "a.csv").write_text("1,2\n" * 60)
    for name in ("a.xlsx", "a.csv"):
        with pytest.raises(InputError, match="limit of 100 cells"):
            read_sheets(tmp_path / name)


def test_a_formula_without_a_value_is_not_an_empty_cell(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, "=A1*2"])
    book.save(tmp_path / "a.xlsx")
    assert read_sheets(tmp_path / "a.xlsx")[0].rows == [(1, ["1", "=A1*2"])]
