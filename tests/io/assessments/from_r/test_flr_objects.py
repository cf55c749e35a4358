import gzip

import numpy as np
import pytest

import mse
from tests.io.r.invented import AGES, CATCH, SSB, WEIGHT, YEARS, N, stock, yearly
from tests.io.r.writing import fl_index, rdata, rds, s4

SURVEYS = {"trawl": fl_index(yearly([5, -1, 2]), YEARS, AGES)}
DOUBLE = stock({"stock.wt": yearly(2 * WEIGHT)})


@pytest.fixture
def read(tmp_path):
    def read(data, file="stock.RData", **options):
        (tmp_path / file).write_bytes(data)
        return mse.read_assessment(tmp_path / file, **options)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("file", ["a.RData", "a.rda", "A.RDS"])
def test_a_stock_with_its_range(read, file):
    found = read(rds(stock()), file)
    expected = [SSB, 0.3, CATCH @ WEIGHT, 1000]
    np.testing.assert_allclose(found.summary().iloc[:, :4], [expected] * 4, rtol=1e-12)
    assert (found.fbar_ages, found.plus_group, list(found.years)) == ((2, 3), True, list(YEARS))


@pytest.mark.parametrize("file", [".RData", "stock.rda.gz", "stock.Robj", "stock"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_is_known_by_its_contents_under_any_name(read, file, pack):
    for saved in (rds(stock()), rdata({"cod": stock()})):
        np.testing.assert_allclose(read(pack(saved), file).summary()["ssb"], SSB)


def test_stated_units_are_converted(read):
    tables = {"stock.n": yearly(N / 1000), "catch.n": yearly(CATCH)}
    found = read(rds(stock(tables, units={"stock.n": "10^6", "catch.n": "thousands"})))
    np.testing.assert_allclose(found.summary().ssb, SSB)


def test_iterations_are_kept_and_the_summary_is_their_median(read):
    scales = np.array([1, 4, 2])
    tables = {
        "stock.n": yearly(N)[..., None] * scales,
        "catch.n": yearly(CATCH)[..., None] * scales,
    }
    found = read(rds(stock(tables)))
    assert found.iteration_count == 3
    np.testing.assert_allclose(found.summary().ssb, 2 * SSB)
    np.testing.assert_allclose(found.iteration(1).summary().catch, 4 * CATCH @ WEIGHT)


@pytest.mark.parametrize(
    ("name", "scale"), [("cod", 1), ("stocks/cod", 1), ("had", 2), ("om", 2), ("om/stock", 2)]
)
def test_a_name_chooses_in_lists_and_slots(read, name, scale):
    saved = rdata({"stocks": {"cod": stock(), "had": DOUBLE}, "om": s4("FLom", {"stock": DOUBLE})})
    np.testing.assert_allclose(read(saved, name=name).summary().ssb, scale * SSB)


def test_surveys_go_with_a_stock_only_where_there_is_no_doubt(read, tmp_path):
    survey = read(rdata({"cod": stock(), "tun": SURVEYS})).indices["trawl"]
    np.testing.assert_array_equal(survey.index, yearly([5, np.nan, 2]))
    assert survey.timing == (0.25, 0.5)
    two = rdata({"cod": stock(), "had": DOUBLE, "tun": SURVEYS})
    assert "Choose them with indices=: 'tun'" in " ".join(read(two, name="cod").notes)
    assert list(read(two, name="cod", indices="tun").indices) == ["trawl"]
    assert read(rds(SURVEYS), "idx.rds").numbers is None
    assert list(read(rds(stock()), indices="idx.rds").indices) == ["trawl"]
    assert list(mse.read_surveys(tmp_path / "idx.rds")) == ["trawl"]


def test_an_empty_index_is_catch_over_effort(read):
    effort = [[2], [2], [4], [4]], YEARS, ["all"]
    index = fl_index(yearly(np.nan), YEARS, AGES, catch_n=(yearly(8), YEARS, AGES), effort=effort)
    assert read(rds({"a": index})).indices["a"].index[1].tolist() == [4, 4, 2, 2]


@pytest.mark.parametrize(
    ("objects", "options", "message"),
    [
        ({"cod": stock(), "had": stock()}, {}, "Choose one with name=: 'cod', 'had'"),
        ({"plaice": stock()}, {"name": "place"}, "Did you mean 'plaice'"),
        ({"a": s4("FLBiols", {})}, {}, "no FLStock, FLIndices or SAM fit, only 'FLBiols'"),
        ({"a": stock()}, {"indices": "tun"}, "holds no FLIndices"),
        ({"a": stock(units={"harvest": "hr"})}, {}, "harvest rate"),
        ({"a": stock(seasons=4)}, {}, "4 seasons"),
        ({"a": stock({"m": np.ones((3, 3))})}, {}, "slot m: this is not a whole FLQuant"),
        (
            {"a": stock({"m": yearly(0.2)[..., None] * [1, np.nan]})},
            {},
            "m has no value at age 1 in 2001, in iteration 2",
        ),
    ],
)
def test_refusals(read, objects, options, message):
    with pytest.raises(mse.InputError, match=message):
        read(rdata(objects), **options)
