import pandas as pd
import pytest

import mse


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        return mse.read_stocks(tmp_path / "s.csv", **options)

    return read


def test_the_bundled_stocks_are_the_published_ones(shared):
    published = pd.read_csv(shared / "reference/north_sea/stocks.csv")
    assert mse.read_stocks("north_sea_stocks")[[*published]].to_dict("list") == published.to_dict(
        "list"
    )


@pytest.mark.parametrize("header", ["lmax_global (mm)", "Lmax_mm", "Global Lmax [mm]"])
def test_a_unit_in_the_header_is_converted(read, header):
    assert list(read(f"stock,{header}\ncod,2000\n")["lmax_global"]) == [200]


def test_the_error_of_linf_has_the_unit_of_linf(read):
    for table in (
        read("stock,linf (mm),linf_se\ncod,1267,18\n"),
        read("stock,linf,linf_se\ncod,1267,18\n", length_unit="mm"),
    ):
        assert list(table.iloc[0]) == ["cod", 126.7, 1.8]


def test_codes_for_missing_are_never_data(read):
    with pytest.warns(mse.Notice, match="-9, -999 is taken to mean missing"):
        table = read("stock,lmax_global,lmax_local,t0,maturity_intercept\ncod,200,-9,-9,-999\n")
    assert table.iloc[0].dropna().to_dict() == {"stock": "cod", "lmax_global": 200}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stock,lmax\nherring,450", "Is it mm"),
        ("stock,lmax,lmax_local\nsprat,16,180", "line 2 differ more than fivefold"),
        ("stock,linf,linf_sd\ncod,120,2", "'linf_sd' is not used. Did you mean 'linf_se'"),
        ("stock,linf,maturity_slope,maturity_intercept\ncod,120,3,-9", "taken as a value"),
    ],
)
def test_what_is_doubtful_is_questioned(read, text, message):
    with pytest.warns(mse.Notice, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stock,lmax\nsprat,16\ncod,2000", "line 3: '2000' .* looks like mm"),
        ("stock,lmax\nsprat,16\ncod,", "line 3: cod has no length"),
        ("stock,lmax\ncod,-3", "line 2: lmax_global"),
        ("stock,lmax\ncod,big", "line 2: 'big'"),
        ("stock,k\ncod,0.2", "no column of lengths"),
        ("name,lmax\ncod,200", "no column 'stock'"),
        ("stock,linf,k,maturity_slope,maturity_intercept\ncod,120,-9,3,-9", "may mean missing"),
    ],
)
def test_a_bad_table_is_refused_by_line(read, text, message):
    with pytest.raises(mse.InputError, match=message):
        read(text)


@pytest.mark.parametrize(("column", "cell"), [("l50", 40), ("k_value", "about 0.2")])
def test_any_column_that_no_level_reads_is_named(read, column, cell):
    with pytest.warns(mse.Notice, match=f"'{column}' is not used"):
        read(f"stock,linf,{column}\ncod,120,{cell}")
    with pytest.warns(mse.Notice, match=f"'{column}' is not used"):
        mse.data_levels(pd.DataFrame([{"stock": "cod", "linf": 120, column: cell}]), draws=2)
