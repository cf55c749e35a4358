import pytest
from numpy.testing import assert_allclose

from tests.flasher import by_fleet, stock_and_numbers, table


@pytest.mark.parametrize("case", ["a", "b"])
def test_two_fleets_on_plaice_match_flasher(shared, case):
    stock, numbers = stock_and_numbers(shared, "plaice")
    if case == "a":
        target = {"f": by_fleet(table(shared, "efforts"), "effort")}
    else:
        target = {"catch": by_fleet(table(shared, "quotas", case=case), "quota")}
    run = stock.project(**target, numbers=numbers).squeeze("replicate")
    expected = table(shared, "expected_fleets", case=case)
    for ours, theirs in {"f": "effort", "catch": "catch", "landings": "landings"}.items():
        for fleet, values in by_fleet(expected, theirs).items():
            assert_allclose(run[f"{ours}_by_fleet"].sel(fleet=fleet), values, rtol=1e-6)
    expected = table(shared, "expected_stocks", case=case)
    assert_allclose(run.ssb, expected.ssb, rtol=1e-6)
    assert_allclose(run.recruits, expected.recruits, rtol=1e-6)
