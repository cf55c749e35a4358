"""Reports as they come, and those that cannot be used."""

import gzip
import re

import pytest

import mse
from tests.ss3 import Invented

MODEL = Invented(first=2017, oldest=4)
TEXT = MODEL.text()
NEEDED = ["TIME_SERIES", "AGE_SELEX", "NUMBERS_AT_AGE", "Natural_Mortality", "SPAWN_RECRUIT"]


def read(folder, text):
    return mse.read_assessment(MODEL.write(folder, text))


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("Report.sso.gz", lambda text: gzip.compress(text.encode())),
        ("Report.sso", lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")),
        ("report.SSO", lambda text: text.replace(" ", "\t").encode("utf-16")),
    ],
)
def test_a_report_is_read_however_it_was_saved(tmp_path, name, saved):
    (tmp_path / name).write_bytes(saved(TEXT))
    for path in (tmp_path, tmp_path / name):
        catch = mse.read_assessment(path).summary().loc[2020, "catch"]
        assert catch == pytest.approx(sum(MODEL.catch[2020]), rel=1e-5)


def test_a_report_cut_anywhere_is_refused(tmp_path):
    for end in range(TEXT.index("N_sexes"), TEXT.index("Finish"), 97):
        with pytest.raises(mse.InputError, match=r"cut short in [A-Z].* again"):
            read(tmp_path, TEXT[:end])
    (tmp_path / "cut.sso.gz").write_bytes(gzip.compress(TEXT.encode())[:-200])
    with pytest.raises(mse.InputError, match="cut short"):
        mse.read_assessment(tmp_path / "cut.sso.gz")


@pytest.mark.parametrize("title", NEEDED)
def test_a_table_that_is_switched_off_is_named(tmp_path, title):
    for text in (MODEL.text(off=[title]), MODEL.text(off=[title]).replace("\nN ", "\nY ")):
        with pytest.raises(mse.InputError, match=f"no table {title}.*starter.ss"):
            read(tmp_path, text)


@pytest.mark.parametrize(
    ("title", "lost"),
    [("SPR/YPR_Profile", "a guess"), ("MEAN_BODY_WT(Begin)", "weights of the catch")],
)
def test_the_loss_of_a_lesser_table_is_a_notice(tmp_path, title, lost):
    with pytest.warns(mse.Notice, match=lost):
        read(tmp_path, MODEL.text(off=[title]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("V3.30.22.1", "V3.24Z", "3.24Z.*ss_trans"),
        ("#V3.30.22.1", "year,catch", "does not begin with a version"),
        ("Function: 3", "Function: 9", "Ricker-power curve"),
        ("2 SR_sigmaR", "3 Herm_Infl_age 4\n2 SR_sigmaR", "hermaphroditism"),
        ("2 SR_sigmaR", "3 SR_BH_steep_BLK1repl_2019 0.5\n2 SR_sigmaR", "steepness that changes"),
        ("2 1 1 1 1 0 line", "2 4 1 1 1 0 seals", r"a predator \(seals\)"),
        ("Season_Durations: 1", "Season_Durations: 0.25", "seasons as years"),
        ("1 2019 TIME 1 ", "1 2019 TIME 1 x", "TIME_SERIES cannot be read"),
        ("1 2019 1 B", "1 2019 1 M", "NUMBERS_AT_AGE has 7 of its 8 rows"),
        ("1 2019 1 B ", "1 2019 1 B -", "NUMBERS_AT_AGE has .* negative"),
        (f" {MODEL.catch[2019][1]:.6g} ", " nan ", "TIME_SERIES has .* no number"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(tmp_path, old, new, message):
    assert old in TEXT
    with pytest.raises(mse.InputError, match=message):
        read(tmp_path, TEXT.replace(old, new, 1))


@pytest.mark.filterwarnings("error::mse.Notice")
def test_a_report_from_before_3_30_12_is_read(tmp_path):
    """Its DEFINITIONS have no years, and its profile has other loops and runs on untitled."""
    old = (
        "Season_Durations 1\n1 -1 1 1 0 1 0 # Fleet:_1_ trawl\n1 -1 1 1 0 1 0 # Fleet:_2_ line\n"
        "3 0.5 1 1 0 1 0 # Fleet:_3_ acoustic\n"
    )
    text = re.sub(r"(?s)Season_Durations.*?acoustic\n", old, TEXT, count=1)
    text = text.replace("SSB_Virgin", "SPB_Virgin").replace(" Sex ", " Gender ")
    text = text.replace("Bycatch Fmult\n4 0 0.2\n6 0", "Fmult\n3 0.2\n5") + "5 0.01\n"
    assert "Bycatch" not in text
    found, expected = (read(tmp_path, each) for each in (text, TEXT))
    assert (found.stocks, found.benchmark) == (expected.stocks, expected.benchmark)
    assert found.notes == expected.notes


def test_the_options_of_other_formats_are_refused(tmp_path):
    with pytest.raises(mse.InputError, match="m: is not an option for a Stock Synthesis"):
        mse.read_assessment(MODEL.write(tmp_path), m=0.2)
