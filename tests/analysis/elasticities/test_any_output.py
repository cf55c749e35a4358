import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.elasticities import KELL
from tests.stocks import flat_stock

GROWTH = mse.VonBertalanffy(linf=80, k=0.2, t0=-0.5)
CURVE = ["linf", "k", "t0"]


def of_length(age, k=0.2, t0=-0.5):
    """The elasticities of length to linf, k and t0."""
    rise = k / np.expm1(k * (age - t0))
    return [1, rise * (age - t0), -rise * t0]


@pytest.mark.parametrize(
    "length",
    [
        lambda growth: growth.length(3.0),
        lambda growth: growth.linf * (1 - math.exp(-growth.k * (3 - growth.t0))),  # takes no arrays
        lambda growth: np.mean(growth.length(3.0)),  # would mix the columns of a batch
    ],
)
def test_a_function_of_any_component_has_its_closed_form(length):
    table = mse.elasticity_of(length, GROWTH, parameters=CURVE)
    assert_allclose(table.elasticity, of_length(3), rtol=1e-9)
    assert_allclose(table.sensitivity, table.elasticity * table.value / [80, 0.2, -0.5])
    assert set(table.process) == {"growth"}


def test_all_perturbations_go_through_as_one_batch():
    sizes = []
    mse.elasticity_of(lambda g: sizes.append(np.size(g.k)) or g.length(3), GROWTH, parameters=CURVE)
    assert max(sizes) == 1 + 6 * len(CURVE) and len(sizes) < 8


def test_several_outputs_are_labelled_and_replicates_kept_apart():
    growth = GROWTH.replace({"k": [0.2, 0.4]})
    table = mse.elasticity_of(
        lambda g: {"young": g.length(1.0), "old": g.length(9.0)}, growth, parameters="k"
    )
    assert list(table.output) == ["young", "young", "old", "old"]
    assert list(table.replicate) == [0, 1, 0, 1]
    assert_allclose(table.elasticity, [of_length(a, k)[1] for a in (1, 9) for k in (0.2, 0.4)])


def test_the_reference_points_own_values():
    paths = ["recruitment.virgin_biomass", "mortality.m1"]
    table = mse.elasticity_of(mse.reference_points, KELL, parameters=paths)
    found = table.set_index(["output", "reference", "parameter"]).sort_index()
    assert found.elasticity["catch", "msy", paths[0]] == pytest.approx(1)
    assert found.value["f", "msy", paths[0]] == pytest.approx(mse.reference_points(KELL).f["msy"])
    relative = mse.elasticity(KELL, 0.1, references="msy", parameters=paths[1]).iloc[-1]
    assert found.elasticity["f", "msy", paths[1]] == pytest.approx(-relative.elasticity)
    assert found.note["ssb", "crash", paths[1]] == "the output is 0"


def test_an_output_that_is_missing_is_said_to_be():
    table = mse.elasticity_of(lambda s: mse.reference_points(s, "fmax").f, flat_stock())
    assert table.elasticity.isna().all()
    assert set(table.note) == {"the output does not exist"}


def test_a_projection():
    """The first year's catch is Baranov's, from a stock in proportion to its virgin biomass."""
    table = mse.elasticity_of(
        lambda s: s.project(f=0.3, years=2).catch, flat_stock(), parameters="selectivity"
    )
    assert list(table.year) == [1, 2]
    assert table.elasticity[0] == pytest.approx(1 - 0.3 / 0.5 + 0.3 / np.expm1(0.5))


def test_a_kink_has_no_derivative():
    table = mse.elasticity_of(lambda g: np.maximum(g.k, 0.2), GROWTH, parameters=["k", "linf"])
    assert np.isnan(table.elasticity[0]) and "kink" in table.note[0]
    assert table.elasticity[1] == 0


@pytest.mark.parametrize(
    ("function", "component", "message"),
    [
        (GROWTH, lambda g: g.k, "must be a function"),
        (lambda g: g.k, {"k": 0.2}, "must be a Component"),
        (lambda g: None, GROWTH, "must return numbers"),
        (lambda g: "long", GROWTH, "must return numbers"),
    ],
)
def test_a_mistake_is_named(function, component, message):
    with pytest.raises(mse.InputError, match=message):
        mse.elasticity_of(function, component)
