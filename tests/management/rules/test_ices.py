import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mse
from tests.management.cases import advise, loop, series, table, watch
from tests.stocks import cod, flat_stock

RULES = {"rfb": mse.Rfb, "rb": mse.Rb, "chr": mse.Chr, "two_over_three": mse.TwoOverThree}
RENAMED = {"l_ref": "target_length", "trigger_given": "trigger", "i_trigger": "trigger"}
SETTINGS = "n_recent n_earlier index_lag index_years l_ref trigger_given trigger_factor"


def test_every_row_of_the_reference(shared):
    folder = shared / "reference" / "rules"
    data, rows = (pd.read_csv(folder / f"ices_{name}.csv") for name in ("series", "advice"))
    assert len(rows) == 54
    for _, row in rows.iterrows():
        given = row[[*SETTINGS.split(), "max_increase", "max_decrease"]].dropna().rename(RENAMED)
        by_k = pd.notna(row.growth_k) and row.m == (0.95 if row.growth_k < 0.2 else 0.9)
        rule = RULES[row.rule](**given, **({} if by_k else {"multiplier": row.m}))
        stock = cod(k=row.growth_k) if by_k else None
        frame = data[data.case == row.case].drop(columns="case")
        advice = advise(rule, frame, last_advice=row.last_advice, stock=stock)
        assert advice.catch == pytest.approx(row.advice, rel=1e-9), row
        factors = row[["r", "f", "index_now", "harvest_rate", "i_trigger", "b", "m"]]
        for name, value in factors.dropna().rename(RENAMED).items():
            assert advice.details[name] == pytest.approx(value, rel=1e-9), (name, row)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (mse.Rfb(target_length=50, multiplier=0.95), 200 * 1.1 * 0.8 * 0.95),
        (mse.Rb(), 200 * 0.7),
        (mse.Rb(max_decrease=1), 200 * 1.1 * 0.5),
        (mse.Rb(trigger=9.2), 200 * 1.1 * 0.5 * 0.5),
        (mse.Chr(harvest_rate=80), 4.6 * 80 * 0.5),
        (mse.TwoOverThree(), 200 * 1.1),
        (mse.TwoOverThree(max_increase=0.05, multiplier=0.8), 200 * 1.05 * 0.8),
    ],
)
def test_by_hand(rule, expected):
    assert advise(rule, table(), last_advice=200).catch == pytest.approx(expected, rel=1e-12)


def test_the_usual_intervals():
    assert [rule().interval for rule in RULES.values()] == [2, 2, 1, 1]


def test_the_trigger_and_harvest_rate_are_set_once():
    frame = table(index=[2.0] * 8 + [1, 0.5])
    details = advise(mse.Chr(target_length=40), frame, first_advice_year=2019).details
    assert (details["trigger"], details["harvest_rate"]) == (2.8, 50)
    assert advise(mse.Rb(), frame).details["trigger"] == 0.7


def test_the_target_length_is_that_at_f_equal_to_m():
    known = {"stock": cod(), "observation": mse.ObservationModel(lc=32)}
    assert advise(mse.Rfb(), table(), **known).details["target_length"] == 0.75 * 32 + 25


@given(st.floats(1e-6, 1e6))
def test_the_unit_of_the_index_does_not_matter(unit):
    for rule in (mse.Rb(), mse.Chr(target_length=30), mse.TwoOverThree()):
        scaled = advise(rule, table(index=table()["index"] * unit))
        assert scaled.catch == pytest.approx(advise(rule, table()).catch, rel=1e-12)


@pytest.mark.parametrize(
    ("rule", "frame", "options", "message"),
    [
        (mse.TwoOverThree(), table().drop([6, 7]), {}, "missing in 2017 to 2018"),
        (mse.Rb(), table(index=[1] * 9 + [None]), {}, "missing in 2020"),
        (mse.Rb(), table(index=[1, 0] + [1] * 8), {}, "zero in 2012.*Give trigger"),
        (mse.Rb(trigger=1), table(index=[0] * 8 + [1, 1]), {}, "zero in 2016 to 2018"),
        (mse.Rb(), table()[-4:], {}, "5 years of index, and has 4: 2017 to 2020"),
        (mse.Rb(), table(index=[None] * 7 + [1] * 3), {}, "has it for 2018 to 2020"),
        (mse.Chr(target_length=400), table(), {}, "no year of 2011 to 2020"),
        (mse.Rfb(multiplier=1), table(), {}, "needs target_length"),
        (mse.Rfb(target_length=40), table(), {}, "needs multiplier"),
        (mse.Rfb(target_length=40), table(), {"stock": cod(k=0.32)}, "no multiplier for a k"),
        (mse.Rfb(multiplier=1), table(), {"stock": flat_stock()}, "not von Bertalanffy"),
    ],
)
def test_real_data_that_cannot_serve_are_refused(rule, frame, options, message):
    with pytest.raises(mse.InputError, match=message):
        advise(rule, frame, **options)


def test_in_the_loop_a_gap_is_a_counted_failure():
    observation = mse.ObservationModel(indices={"survey": mse.Survey(missing_years=[2026])})
    results = loop(mse.TwoOverThree(), observation=observation, years=7)
    assert series(results, "failed").mean(axis=1).tolist() == [0, 1, 1, 1, 1, 1, 0]
    assert np.ptp(series(results, "advised_catch")[:6], axis=0).max() == 0


def test_a_rule_can_name_its_index():
    observation = mse.ObservationModel(indices={"survey": mse.Survey(), "cpue": mse.CPUE()})
    rule = mse.TwoOverThree(index="cpue")
    (index,), results = watch(
        lambda data: data.indices["cpue"].values, rule, observation=observation, years=1
    )
    r = index[-2:].mean(axis=0) / index[-5:-2].mean(axis=0)
    np.testing.assert_allclose(results.details["p"].r[0, 0], r)
