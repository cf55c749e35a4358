"""Against SAM. `python -m tests.benchmarks state_space` fits all the sets, and prints the gaps."""

import pytest

import mse
from tests.fitting.state_space.reference import SETS, Reference


@pytest.mark.parametrize("name", SETS)
def test_the_objective_and_its_gradient_are_sams(shared, name):
    errors = Reference(shared, name).objective_errors()
    assert errors["objective"] < 1e-6
    assert errors["gradient"] < 1e-6


def assert_is_sams(reference, fit):
    for what, error in reference.fit_errors(fit).items():
        assert error < (0.01 if what.endswith("_se") else 1e-4), what
    assert fit.converged


def test_a_cold_fit_and_its_retrospective_are_sams(shared):
    cod = Reference(shared, "cod_realistic")
    assert_is_sams(cod, fit := cod.fit())
    errors = cod.retrospective_errors(fit)
    assert errors["peels"] < 1e-4
    assert errors["mohn"] < 1e-3


def test_the_default_settings_are_sams(shared):
    cod = Reference(shared, "cod_default")
    assert_is_sams(cod, mse.assess(cod.data, config=mse.StateSpace(fbar_ages=(4, 6))))
