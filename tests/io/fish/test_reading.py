import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mse.errors import InputError, Notice
from mse.io.fish.reading import read_samples
from mse.io.output import write_table

pytestmark = pytest.mark.filterwarnings("ignore::mse.errors.Notice")

FISH = """Species,Date,Sex,OtoAge,TL (mm),Wt_kg,Maturity
Cod,2001-02-03,female,0,205,0.08,Immature
cod,2001-08-03,M,6+,800,-9,mature
Cod,3/8/2002,?,-9,500,1.25,NA
"""


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text)
    return read_samples(tmp_path / "a.csv", **options)


def test_a_plain_table_is_made_tidy(tmp_path):
    expected = {
        "species": ["Cod"] * 3,
        "year": [2001, 2001, 2002],
        "quarter": [1, 3, np.nan],
        "sex": ["F", "M", "U"],
        "age": [0, 6, np.nan],
        "plus_group": [False, True, False],
        "length": [20.5, 80, 50],
        "weight": [80, np.nan, 1250],
        "mature": [0, 1, np.nan],
        "count": [1, 1, 1],
    }
    fish = read(tmp_path, "Invented fish\n" + FISH)
    np.testing.assert_equal(fish.to_dict("list"), expected)
    again = read_samples(write_table(fish, tmp_path / "b.xlsx"))
    np.testing.assert_equal(again.to_dict("list"), expected)


@pytest.mark.parametrize(
    "header", ["length_mm", "Length [mm]", "LengthMM", "Total length (mm)", "tl.mm"]
)
def test_a_unit_in_the_header_is_used(tmp_path, header):
    assert list(read(tmp_path, f"{header},age\n150,1\n").length) == [15]


def test_several_species_need_a_choice(tmp_path):
    text = FISH.replace("cod", "Hake")
    with pytest.raises(InputError, match="one of: Cod, Hake"):
        read(tmp_path, text)
    assert list(read(tmp_path, text, species="hake").length) == [80]
    with pytest.raises(InputError, match="Did you mean 'Hake'"):
        read(tmp_path, text, species="hak")


def test_two_lengths_need_a_choice(tmp_path):
    with pytest.raises(InputError, match="'tl' or 'fl'"):
        read(tmp_path, "tl,fl\n20,19\n")
    assert list(read(tmp_path, "tl,fl\n20,19\n", columns={"length": "FL"}).length) == [19]


def test_real_tables(shared):
    folder = shared / "files/samples"
    drum = read_samples(folder / "BlackDrum2001.csv", length_unit="mm", weight_unit="lb")
    assert len(drum.query("sex == 'M' and age < 50")) == 74
    ruffe = read_samples(folder / "RuffeSLRH.csv", length_unit="mm")
    assert list(ruffe.loc[2, ["year", "quarter", "length", "weight"]]) == [1988, 2, 7.1, 6]
    assert read_samples(folder / "YERockfish.csv").mature.count() == 148
    for name in ("BlackDrum2001.csv", "RuffeSLRH.csv"):
        with pytest.raises(InputError, match="length_unit"):
            read_samples(folder / name)


@settings(max_examples=60)
@given(data=st.data())
def test_a_damaged_table_gives_a_result_or_an_input_error(tmp_path, damage, data):
    (tmp_path / "a.csv").write_bytes(damage(data, FISH.encode()))
    try:
        assert not (read_samples(tmp_path / "a.csv").length <= 0).any()
    except InputError as error:
        assert "a.csv" in str(error)


def test_every_column_that_is_not_used_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("length (cm),wieght,boat\n30,270,Ann\n")
    with pytest.warns(Notice, match="'wieght', 'boat' are not used. Did you mean 'weight'"):
        read_samples(tmp_path / "a.csv")
