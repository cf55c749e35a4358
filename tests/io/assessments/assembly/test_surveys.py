import attrs
import pytest

import mse
from mse.io.assessments.writing import write_assessment
from tests.fitting.state_space.simulated import as_tables, small_stock


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    tables, folder = as_tables(small_stock(years=8)[1]), tmp_path_factory.mktemp("stock")
    spring = tables.indices["spring"]
    late = attrs.evolve(spring, numbers=spring.numbers[-2:], timing=None)
    write_assessment(attrs.evolve(tables, indices={"spring": spring, "late": late}), folder)
    return folder


def test_surveys_are_chosen_and_timed(folder):
    assert mse.read_assessment(folder).indices["late"].timing is None
    found = mse.read_assessment(folder, surveys=["late"], survey_times={"late": 0.8}).indices
    assert {name: survey.timing for name, survey in found.items()} == {"late": (0.8, 0.8)}


def test_surveys_are_cut_to_the_years_asked_for(folder):
    found = mse.read_assessment(folder, years=(2001, 2005)).indices
    assert list(found) == ["spring"]
    assert list(found["spring"].index.index) == [2001, 2002, 2003, 2004, 2005]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"surveys": ["sprung"]}, "surveys: there is no survey 'sprung'. Did you mean"),
        ({"survey_times": {"lat": 0.5}}, "survey_times: there is no survey 'lat'"),
        ({"survey_times": {"late": 9}}, "survey_times.late: must be"),
    ],
)
def test_a_mistake_gets_its_cause(folder, options, cause):
    with pytest.raises(mse.InputError, match=cause):
        mse.read_assessment(folder, **options)
