import attrs
import numpy as np
import pytest

import mse
from tests.management.cases import advise, assessed, series, table, watch
from tests.stocks import cod


@attrs.frozen(kw_only=True)
class _Smoother(mse.ManagementProcedure):
    def advise(self, data):
        wanted = data.last_advice * data.index[-1] / data.index[-2]
        data.memory["mean"] = (data.memory.get("mean", wanted) + wanted) / 2
        return mse.Advice(catch=data.memory["mean"])


SPR = mse.FortyTen(f_reference="spr40", limit=0)
ON_INDEX = (mse.IndexSlope, mse.IndexTarget, mse.IndexRatio, mse.CappedIndexSlope, mse.TwoOverThree)
OTHERS = (mse.AverageCatch, mse.RecentCatch, mse.LengthStep, mse.LengthTarget, mse.Rfb, mse.Rb)
PROCEDURES = [
    *(cls() for cls in (*ON_INDEX, *OTHERS, mse.Chr, mse.AsymmetricIndexSlope)),
    mse.Rfb(lag=2),
    mse.Chr(lag=0),
    mse.IndexSlope(index="early", lag=2, limits={"max_increase": 0.01}),
    _Smoother(lag=2, interval=3),
    assessed(mse.SurplusProduction(), mse.ICESAdviceRule()),
    assessed(mse.SurplusProduction(form="fox", index="early"), mse.HockeyStick(), lag=2),
    assessed(mse.LBSPR(), SPR),
    assessed(mse.CatchCurve(n_years=2), SPR),
]


@pytest.mark.parametrize("procedure", PROCEDURES, ids=lambda each: type(each).__name__)
def test_the_first_and_tenth_advice_equal_those_from_a_file(procedure, tmp_path):
    sampled = isinstance(getattr(procedure, "estimator", None), mse.LBSPR | mse.CatchCurve)
    model = mse.ObservationModel(
        indices={"survey": mse.Survey(), "early": mse.Survey(lag=1)},
        catch_cv=0.1,
        **({"length_sample": 500, "age_sample": 500} if sampled else {}),
    )
    seen, results = watch(
        lambda data: data.to_table(1) if data.year in (2026, tenth(procedure)) else None,
        procedure,
        observation=model,
        implementation=mse.ImplementationModel(cv=0.1),
        years=tenth(procedure) - 2025,
    )
    for decision in (0, 9):
        seen[decision].to_csv(tmp_path / "data.csv", index=False)
        known = {"first_advice_year": 2026, "stock": cod(), "observation": model}
        advice = procedure.advise(mse.read_observations(tmp_path / "data.csv", **known))
        in_loop = series(results, "advised_catch")[decision * procedure.interval, 1]
        assert advice.catch == pytest.approx(in_loop, rel=1e-9)


def tenth(procedure):
    return 2026 + 9 * procedure.interval


def test_a_memory_needs_the_advice_really_given():
    with pytest.raises(mse.InputError, match="quota for 2018 to 2019 in a column 'advice'"):
        advise(_Smoother(), table(), first_advice_year=2018, last_advice=90)


def test_the_last_advice_comes_from_the_argument_then_the_column_then_the_catch():
    def last(frame, **options):
        return mse.Observations.from_table(frame, **options).last_advice

    assert last(table(advice=70), last_advice=np.array([60])) == 60
    assert (last(table(advice=70)), last(table())) == (70, 100)


def test_advice_for_an_earlier_year_sees_no_later_data():
    frame = table(advice=range(10))
    assert advise(mse.Rb(), frame, year=2018).catch == advise(mse.Rb(), frame[:7]).catch


def test_a_decision_out_of_turn_is_noticed():
    with pytest.warns(mse.Notice, match="advice for 2020 would stand in 2021"):
        advise(mse.Rb(), table(), first_advice_year=2018)


@pytest.mark.parametrize(
    ("procedure", "frame", "options", "message"),
    [
        (mse.Rb(), table(advice=[5] * 8 + [None] * 2), {}, "no quota for 2020"),
        (mse.Rb(), table().drop(columns="catch"), {}, "no last advice"),
        (mse.Rb(), table().drop(columns="index"), {}, "a column 'index'"),
        (mse.Chr(), table(), {"first_advice_year": 2030}, "after 2021"),
        (mse.Rb(), table(), {"first_advice_year": 1990}, "none of the data"),
        (mse.Rb(), table(), {"last_advice": -1}, "last_advice: must be at least 0"),
        (_Smoother(), table().drop(8), {}, "no advice.*index is missing in 2019"),
        (_Smoother(), table(index=[1] * 8 + [0, 1]), {}, "index is zero in 2019"),
    ],
)
def test_refusals(procedure, frame, options, message):
    with pytest.raises(mse.InputError, match=message):
        advise(procedure, frame, **options)


def test_a_bare_table_is_refused_with_the_way_to_give_it():
    with pytest.raises(mse.InputError, match="from_table"):
        mse.Rb().advise(table())
