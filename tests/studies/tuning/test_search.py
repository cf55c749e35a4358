import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mse.studies.tuning.search import Search
from mse.studies.tuning.settings import Setting


def search(function, count=1, *, guessed=False):
    ends = {"start": 0.5, "low": 0, "high": 1, "guessed": (False, guessed)}
    settings = [Setting(procedure="p", path="x", whole=False, by_replicate=True, **ends)] * count

    def measure(points):
        return [(point, np.atleast_1d(function(*point))) for point in points]

    return Search(settings, measure, scan=8, precision=1e-5)


@given(st.floats(0.01, 100))
def test_a_minimum_is_found_beyond_a_range_that_was_a_guess(place):
    (found,) = search(lambda x: (x - place) ** 2, guessed=True).minimum()
    assert found == pytest.approx(place, rel=1e-4)


@given(st.floats(0.05, 0.95))
def test_a_limit_is_met_from_inside(edge):
    (found,) = search(lambda x: (-x, x - edge)).minimum()
    assert edge * (1 - 1e-4) <= found <= edge


def test_two_settings_follow_a_curved_limit_to_its_best_point():
    found = search(lambda x, y: (-3 * x - 4 * y, x**2 + y**2 - 1), 2).minimum()
    assert found == pytest.approx((0.6, 0.8), abs=0.02)


def test_both_zeros_of_a_peak_between_two_points_of_the_scan_are_found():
    found = search(lambda x: 1e-4 - (x - 0.31) ** 2).zeros(lambda point: 1e-9)
    assert sorted(x for (x,) in found) == pytest.approx([0.30, 0.32], abs=1e-4)
