import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from mse.roots import find_root, root_after

TARGETS = np.array([1e-12, 0.001, 2.0, 999.0])
ZERO = np.zeros(4)


@given(st.floats(0.2, 9))
@example(1.09375)  # a step lands on the root itself
def test_roots_of_any_size_are_found_to_full_precision(power):
    found = find_root(lambda x: TARGETS**power - x**power, ZERO, ZERO + 1000, True)
    assert found == pytest.approx(TARGETS, rel=3e-14, abs=0)


def test_at_a_jump_the_root_is_on_the_near_side():
    found = find_root(lambda x: np.where(x < TARGETS, 5.0, -1e-9), ZERO, ZERO + 1000, True)
    assert (found < TARGETS).all()
    assert found == pytest.approx(TARGETS, rel=2e-14, abs=0)


def test_a_column_gets_what_it_would_get_alone_and_the_unwanted_get_nan():
    def solve(targets, wanted):
        return find_root(lambda x: targets - x * x * x, 0 * targets, 0 * targets + 11, wanted)

    together = solve(TARGETS, TARGETS != 2)
    assert np.isnan(together[2])
    assert [solve(TARGETS[[n]], True)[0] for n in (0, 1, 3)] == list(together[[0, 1, 3]])


def test_without_a_change_of_sign_the_nearer_end_is_taken():
    shift = np.array([-1e-17, 0, 1, 1 + 1e-15])
    assert list(find_root(lambda x: shift - x, ZERO, ZERO + 1, True)) == [0, 0, 1, 1]


def test_an_infinite_end_or_a_function_that_fails_does_not_hold_up_the_rest():
    calls = []

    def function(x):
        calls.append(x)
        return np.array([np.inf if x[0] == 0 else -np.log(x[0]), np.nan])

    assert find_root(function, np.zeros(2), np.full(2, 3.0), True)[0] == pytest.approx(1, 1e-13)
    assert len(calls) < 15


def test_the_nodes_of_a_scan_are_not_asked_for_again():
    nodes, asked = np.array([[0.0], [1.0], [2.0]]), []

    def function(x):
        asked.append(x.item())
        return np.cos(x)

    found = root_after(function, nodes, np.cos(nodes), np.array([1]), True)
    assert found == pytest.approx(np.pi / 2, rel=1e-14)
    assert len(asked) <= 7
    assert not {1.0, 2.0} & set(asked)
