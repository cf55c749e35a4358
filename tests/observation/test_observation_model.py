import numpy as np
import pytest
from scipy import stats

import mse
from mse.observation import catch_sampling
from mse.simulation.block import run_block
from tests.management.cases import HISTORY, _Spy, assessed, loop, series, watch
from tests.stocks import cod, flat_stock

PERFECT = mse.ObservationModel.perfect()
SERIES = ("index", "catch", "mean_length", "length_frequency", "catch_at_age", "numbers")
NOISY = mse.ObservationModel(
    indices={"survey": mse.Survey(rho=0.5)}, catch_cv=0.1, length_sample=80, age_sample=60
)
N0 = 5516.655566126994  # the unfished numbers and biomass of the flat stock


def first(look, observation, stock=None, **options):
    return watch(look, None, stock, observation=observation, years=1, **options)[0][0]


def index_of(survey, history=(0.3, 0.3, 0.3)):
    model = PERFECT.replace({"indices": {"it": survey}})
    past = mse.History(f=history, last_year=2025)
    return first(lambda data: data.indices["it"], model, flat_stock(), history=past)


@pytest.mark.parametrize(
    ("survey", "expected"),
    [
        (mse.Survey(), N0),
        (mse.Survey(timing=0.5), N0 * np.exp(-0.25)),
        (mse.Survey(catchability=3, power=0.5), 3 * N0**0.5),
        (mse.Survey(ages=(1, 1), measure="numbers"), 1000),
        (mse.Survey(selectivity=mse.SelectivityAtAge(values=[0.5] + [0] * 9)), 500),
        (mse.Survey(ages=(1, 2), by_age=True), [1000, 1000 * np.exp(-0.2)]),
        (mse.CPUE(), N0 * (1 - np.exp(-0.5)) / 0.5),
    ],
)
def test_an_index_by_hand(survey, expected):
    assert index_of(survey).values[0, ..., 0] == pytest.approx(expected, rel=1e-12)


def test_creep_gaps_and_own_lag():
    survey = mse.Survey(creep=0.1, first_year=2019, every=2, missing_years=[2021], lag=2)
    index = index_of(survey, [0] * 8)
    assert index.years.tolist() == list(range(2018, 2025))
    gap = np.nan
    np.testing.assert_allclose(index.values[:, 0] / N0, [gap, 1.1, gap, gap, gap, 1.1**5, gap])
    assert np.isnan(index_of(mse.CPUE(), [0.1, 0, 0.1]).values[:, 0]).tolist() == [0, 1, 0]


def test_errors_have_their_mean_spread_and_correlation():
    indices = {"a": mse.Survey(cv=0.4, rho=0.7), "b": mse.Survey()}
    settings = {"catch_cv": 0.1, "catch_bias": -0.2, "assessment_rho": 0.5, "assessment_cv": 0.3}

    def look(data):
        return data.index, data.indices["b"].values, data.catch, data.numbers[:, 0]

    options = {"stock": flat_stock(), "replicates": 1000}
    truth = first(look, PERFECT.replace({"indices": {"a": {}, "b": {}}}), **options)
    seen = first(look, mse.ObservationModel(indices=indices, **settings), **options)
    expected = [(1, 0.4, 0.7), (1, 0.2, 0), (0.8, 0.1, 0), (1, 0.3, 0.5)]
    for errors, law in zip(np.divide(seen, truth), expected, strict=True):
        rho = np.corrcoef(np.log(errors[1:]).ravel(), np.log(errors[:-1]).ravel())[0, 1]
        assert (errors.mean(), errors.std() / errors.mean(), rho) == pytest.approx(law, abs=0.02)


def test_perfect_samples_are_the_catch():
    data = first(lambda data: data, PERFECT.replace({"lc": 40, "length_bin": 0.25}))
    weight = cod().at_age().catch_weight.to_numpy()[:, None]
    np.testing.assert_allclose((data.catch_at_age * weight).sum(axis=1), data.catch)
    long = data.length_frequency * (data.lengths > 40)[:, None]
    mean = (long * data.lengths[:, None]).sum(axis=1) / long.sum(axis=1)
    np.testing.assert_allclose(data.mean_length, mean, rtol=1e-5)


def test_samples_have_their_size_and_the_mean_length_is_theirs():
    data = first(lambda data: data, NOISY.replace({"lc": 0}))
    assert (data.length_frequency.sum(axis=1) == 80).all()
    mean = (data.length_frequency * data.lengths[:, None]).sum(axis=1) / 80
    np.testing.assert_allclose(data.mean_length, mean)


def test_binomial_quantiles_are_scipys():
    random = np.random.default_rng(1)
    u, p = random.random(5000), np.r_[0, 1, random.random(2000) ** 9, 1 - random.random(2998) ** 5]
    n = random.choice([0, 1, 7, 200, 100_000], 5000)
    np.testing.assert_array_equal(
        catch_sampling.binomial_quantile(u, n, p), stats.binom.ppf(u, n, p)
    )


def test_a_sample_is_multinomial():
    shares = np.array([0.1, 0, 0.6, 0.3, 0])
    uniform = np.random.default_rng(1).random((5, 20_000))
    counts = catch_sampling.multinomial(50, np.tile(7 * shares[:, None], 20_000), uniform)
    np.testing.assert_allclose(counts.mean(axis=1), 50 * shares, rtol=0.01)
    covariance = 50 * (np.diag(shares) - np.outer(shares, shares))
    np.testing.assert_allclose(np.cov(counts), covariance, atol=0.3)


@pytest.mark.parametrize("model", [PERFECT, NOISY])
def test_a_closed_fishery_gives_no_samples(model):
    data = first(lambda data: data, model, history=mse.History(f=[0.1, 0]))
    assert np.isnan(data.mean_length[:, 0]).tolist() == [False, True]
    assert not data.length_frequency[1].any()
    assert not data.catch_at_age[1].any()


def read(columns, names=SERIES, *, every_year=True, lag=1):
    seen = {}

    def look(data):
        if every_year or data.year == 2028:
            seen.update({name: getattr(data, name).copy() for name in names})

    spy = _Spy(look=look, inner=mse.ConstantF(f=0.1), lag=lag)
    scenario = mse.Scenario(
        stock=cod(), procedures={"p": spy}, history=HISTORY, observation=NOISY, years=3
    )
    run_block(scenario.plan(), "base", np.array(columns))
    return seen


def test_data_owe_nothing_to_other_replicates_the_lag_or_the_order_of_reading():
    together = read([0, 1, 2, 3])
    alone, unlagged = read([2], SERIES[::-1], every_year=False), read([3, 2], lag=0)
    for name in SERIES:
        np.testing.assert_allclose(alone[name][..., 0], together[name][..., 2], rtol=1e-12)
        np.testing.assert_allclose(unlagged[name][:-1, ..., 1], together[name][..., 2], rtol=1e-12)
    assert np.isnan(unlagged["catch"][-1]).all()
    assert np.isfinite(unlagged["index"][-1]).all()


def test_no_array_is_writable_or_holds_later_data():
    def look(data):
        arrays = [getattr(data, name) for name in (*SERIES, "years", "last_advice", "lc", "ages")]
        for values in (*arrays, *data.past_advice.values()):
            with pytest.raises(ValueError, match="WRITEABLE"):
                values.flags.writeable = True
        return any(values.base[len(values) :].any() for values in arrays[: len(SERIES)])

    assert watch(look, mse.ConstantCatch(catch=9, lag=2), observation=NOISY)[0] == [False] * 5


def test_only_what_is_read_is_generated(monkeypatch):
    for name in ("catch_at_length", "true_mean_length", "multinomial"):
        monkeypatch.delattr(catch_sampling, name)
    assert not series(loop(mse.Rb(), observation=NOISY), "failed").any()


@pytest.mark.parametrize(
    ("procedure", "options", "message"),
    [
        (assessed(mse.LBSPR(), mse.FortyTen()), {}, "observation.length_sample"),
        (assessed(mse.CatchCurve(), mse.FortyTen()), {}, "observation.age_sample"),
        (mse.Rb(), {"observation": {"indices": {}}}, "observation.indices"),
        (mse.Rb(index="cpue"), {}, "observation.indices.cpue"),
        (mse.Rb(), {"observation": {"indices": {"a": {"by_age": True}}}}, "all ages together"),
        (mse.Rb(), {"observation": {"indices": {"a": {"ages": (0, 3)}}}}, "ages 0 to 3"),
        (mse.LengthStep(), {"stock": flat_stock()}, "the stock has none"),
        (mse.Rb(lag=26), {}, "history of at least 26"),
    ],
)
def test_data_that_are_not_collected_are_refused(procedure, options, message):
    with pytest.raises(mse.InputError, match=message):
        loop(procedure, **options)


def test_collapse_closure_gaps_and_failed_fits_together():
    spr = mse.FortyTen(f_reference="spr40")
    procedures = {
        "production": assessed(mse.SurplusProduction(), mse.ICESAdviceRule()),
        "shortcut": assessed(mse.Shortcut(), mse.Escapement()),
        "lbspr": assessed(mse.LBSPR(), spr),
        "catch_curve": assessed(mse.CatchCurve(), spr),
        "cpue": mse.IndexSlope(index="cpue"),
        **{cls.__name__: cls() for cls in (mse.Rfb, mse.Chr, mse.TwoOverThree, mse.LengthStep)},
    }
    f = np.full((15, 6), 0.2)
    f[5:, :2], f[-2:, 2] = [3, 60], 0
    indices = {"survey": mse.Survey(cv=0.6, missing_years=[2027, 2028]), "cpue": mse.CPUE()}
    results = mse.simulate(
        cod(steepness=0.4, sigma=1, sl=20),
        procedures,
        history=mse.History(f=f, last_year=2025),
        observation=NOISY.replace({"indices": indices}),
        years=8,
    )
    run = results.projection.isel(model=0)
    assert run.ssb[:, 0, 1].max() < 1e-9
    assert (run.advised_catch.sel(procedure="shortcut") == 0).any()
    assert np.isfinite(run[["ssb", "catch", "advised_catch"]].to_dataarray()).all()
    assert run.failed.sel(procedure="TwoOverThree", year=slice(2028, 2033)).all()
    counted = results.performance().query("statistic == 'failed' and period == 'all'")
    counted = counted.set_index("procedure").value[list(procedures)]
    np.testing.assert_allclose(counted, run.failed.mean(["year", "replicate"]))
    assert (counted[["production", "lbspr", "catch_curve", "Rfb", "Chr"]] > 0).all()


def test_a_model_can_bring_errors_by_age_that_the_scenario_lacks():
    procedure, noise = assessed(mse.Shortcut(), mse.HockeyStick()), {"sd": 0.3, "correlation": 0.5}
    whole = loop(procedure, observation=mse.ObservationModel(assessment_noise=noise))
    model = loop(procedure, models={"noisy": {"observation.assessment_noise": noise}})
    np.testing.assert_array_equal(series(model, "catch"), series(whole, "catch"))
    assert (series(model, "catch") != series(loop(procedure), "catch")).all()
