import numpy as np
import pytest

from mse.errors import InputError, Notice
from mse.io.fish.reading import read_samples


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text)
    return read_samples(tmp_path / "a.csv", **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("length,age\n120,1\n450,3\n", {}, "line 3: a length of 450 looks like mm"),
        ("length,weight\n60,2\n", {}, "length_unit .* and weight_unit"),
        ("length (cm),weight\n60,2\n", {}, "Give weight_unit"),
        ("length (cm)\n60\n", {"length_unit": "mm"}, "the header says cm"),
        ("length (cm),age (days)\n6,90\n", {}, "age cannot be in days"),
        ("length (cm)\n6\n1e308\n", {}, "line 3: .* cannot be right"),
        ("length (kg)\n60\n", {}, "length cannot be in kg"),
        ("length (cm),maturity\n60,1\n70,3\n", {}, "immature="),
    ],
)
def test_what_the_file_does_not_say_is_asked(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **options)


def test_an_unconfirmed_unit_is_pointed_out(tmp_path):
    with pytest.warns(Notice, match="taken to be in cm"):
        read(tmp_path, "length,age\n30,1\n")


def test_codes_for_missing_are_not_data(tmp_path):
    with pytest.warns(Notice, match="999 in column 'age'"):
        fish = read(tmp_path, "length (cm),age\n99,999\n0,0\n70,-9\n")
    np.testing.assert_equal(
        fish[["length", "age"]].to_numpy().T, [[99, np.nan, 70], [np.nan, 0, np.nan]]
    )


def test_stages_of_a_scale(tmp_path):
    fish = read(tmp_path, "length (cm),stage\n9,1\n9,2\n9,3\n9,-9\n", immature=[1, 2])
    np.testing.assert_equal(list(fish.mature), [0, 0, 1, np.nan])
