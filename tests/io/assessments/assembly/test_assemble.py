import numpy as np
import pandas as pd
import pytest

import mse
from mse.errors import InputError, Notice
from mse.io.assessments import read_assessment


def test_an_assumption_that_moves_results_is_a_notice_and_a_note(tables, save):
    del tables["f_before_spawning"]
    with pytest.warns(Notice) as notices:
        assessment = read_assessment(save(tables))
    messages = [str(notice.message) for notice in notices]
    assert "give spawning_time" in messages[0]
    assert "Give fbar_ages" in messages[1]
    assert set(messages) <= set(assessment.notes)


def test_options_replace_tables(tables, save):
    assessment = read_assessment(save(tables), m=0.4, spawning_time=0.5, fbar_ages=range(2, 5))
    survival = np.exp(-0.5 * (np.array([0.1, 0.2, 0.24, 0.16]) + 0.4))
    assert assessment.summary().ssb[2001] == pytest.approx(survival @ [140, 360, 300, 375])
    assert assessment.fbar_ages == (2, 4)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("fbar_ages", (4, 2)),
        ("fbar_ages", (2, 9)),
        ("fbar_ages", "2-4"),
        ("m", [0.2, 0.3]),
        ("m", -1),
        ("maturity_at_age", [0, 50, 100, 100, 100]),
        ("maturity_at_age", pd.Series([0, 0.5, 1, 1, 1])),
        ("plus_group", "no"),
        ("spawning_time", 3),
        ("weight_unit", "lb"),
        ("years", (1990, 1995)),
    ],
)
def test_a_wrong_option_is_named(tables, save, name, value):
    with pytest.raises(InputError, match=rf"\b{name}\b"):
        read_assessment(save(tables), **{name: value})


def test_maturity_at_age_goes_by_its_labels(tables, save):
    shuffled = pd.Series({"5+": 1, "1": 0, "3": 0.6, "2": 0.2, "4": 0.9})
    assessment = read_assessment(save(tables), maturity_at_age=shuffled, fbar_ages=(2, 4))
    assert list(assessment.maturity.loc[2004]) == [0, 0.2, 0.6, 0.9, 1]


@pytest.mark.filterwarnings("ignore::mse.errors.Notice")
def test_a_scenario_file_can_give_the_maturity(tables, save):
    del tables["maturity"]
    path = save(tables) / "scenario.toml"
    path.write_text(
        '[stock]\nassessment = { path = ".", maturity_at_age = [0, 0.25, 1, 1, 1] }\n'
        'recruitment = { type = "ConstantRecruitment", r0 = 1000 }\n'
    )
    assert list(mse.load_scenario(path).stock.at_age().maturity) == [0, 0.25, 1, 1, 1]
