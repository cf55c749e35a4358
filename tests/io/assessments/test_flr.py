import pandas as pd
import pytest

from mse.errors import InputError, Notice
from mse.io.assessments import read_assessment


@pytest.mark.parametrize(
    ("path", "options"),
    [("files/flr/ple4_full.csv", {"fbar_ages": (2, 6)}), ("reference/plaice", {})],
)
def test_plaice_matches_its_published_summary(shared, path, options):
    summary = read_assessment(shared / path, **options).summary()
    published = pd.read_csv(shared / "reference/plaice/summary.csv", index_col="year")
    pd.testing.assert_frame_equal(
        summary[list(published)], published, rtol=1e-12, check_dtype=False
    )


def test_catches_alone_are_no_stock(shared):
    with pytest.raises(InputError, match="too little for a stock"):
        read_assessment(shared / "files/flr/ple4_catch_only.csv")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.assign(iter=[1] * (len(d) - 1) + [2]), "line 361: a second iter"),
        (lambda d: pd.concat([d, d[:1]]), "line 362: year 2001, age 1 is repeated"),
        (lambda d: d.drop(3), "numbers has no value for age 1 in 2004"),
        (lambda d: d.replace("mat", "matt"), "'matt' is not a slot"),
        (lambda d: d.assign(units="hr"), "harvest rate"),
    ],
)
def test_what_is_not_one_whole_stock_is_refused(tables, save, change, message):
    path = save(tables, "long") / "stock.csv"
    change(pd.read_csv(path)).to_csv(path, index=False)
    with pytest.raises(InputError, match=message):
        read_assessment(path)


def test_stated_units_are_converted(tables, save):
    path = save(tables, "long") / "stock.csv"
    cells = pd.read_csv(path)
    cells.assign(units=cells.slot.str[-2:].map({"wt": "g", ".n": "1e+06"})).to_csv(path)
    assessment = read_assessment(path, fbar_ages=(2, 4))
    assert (assessment.numbers.at[2001, 1], assessment.stock_weight.at[2001, 5]) == (1e6, 0.0025)


def test_a_column_that_is_ignored_is_named(tables, save):
    path = save(tables | {"m_before_spawning": tables["m"]}, "wide") / "stock.csv"
    path.write_text(path.read_text().replace("harvest.spwn", "harvest.spawn"))
    with pytest.warns(Notice) as notices:
        read_assessment(path, fbar_ages=(2, 4))
    said = " ".join(str(notice.message) for notice in notices)
    assert "'harvest.spawn'" in said
    assert "none of F is taken to come before spawning" in said
