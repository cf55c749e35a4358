import pandas as pd

import mse
from mse.report import data_level_files
from mse.report.figures import data_level_figures
from tests.north_sea import COD


def test_every_stock_gets_a_page_and_no_name_leaves_the_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(data_level_figures, "PAGE", 1)
    monkeypatch.setattr(data_level_files, "save_figure", lambda figure, path: None)
    rows = [COD, *({"stock": "../a", "lmax_global": 60, "year": year} for year in (2000, 2001))]
    study = mse.data_levels(pd.DataFrame(rows), levels=["I", "V"], draws=3)
    written = data_level_files.write_study(study, tmp_path)
    assert {path.parent for path in written} == {tmp_path}
    pictures = {path.stem for path in written if path.suffix == ".png"}
    assert pictures == {
        *["intervals", "widths", "intervals_2", "widths_2", "rmse", "risk", "years_1_a_I"]
    }
    assert "too narrow" in (tmp_path / "caveats.txt").read_text(encoding="utf-8")
