import numpy as np
import pandas as pd
import pytest

import mse
from tests.management.cases import HISTORY, advise, assessed, loop, series, table, watch
from tests.stocks import cod

PERFECT = mse.ObservationModel.perfect()


@pytest.mark.parametrize("quotas", [{2026: 50, 2027: 40}, pd.Series({2027: 40, 2026: 50})])
def test_the_first_limits_refer_to_the_last_quota_that_is_set(quotas):
    procedure = mse.ConstantCatch(catch=10, limits=mse.QuotaLimits(max_decrease=0.5), interval=2)
    results = loop(procedure, quotas=quotas, years=6)
    for name in ("advised_catch", "catch"):
        assert series(results, name)[:, 0] == pytest.approx([50, 40, 20, 20, 10, 10])


def test_the_first_advice_knows_the_quotas_and_that_it_is_the_first():
    def look(data):
        past = {year: quota[0] for year, quota in data.past_advice.items()}
        return data.year, data.first_advice_year, data.has_advice, past

    seen, results = watch(look, quotas={2025: 60, 2026: 50})
    assert seen[0] == (2027, 2027, True, {2025: 60, 2026: 50})
    assert series(results, "f")[1:] == pytest.approx(0.1)


@pytest.mark.parametrize(("lag", "quotas"), [(2, {2026: 70}), (3, {2025: None, 2026: 70})])
def test_a_forecast_through_set_quotas_is_exact_without_error(lag, quotas):
    rule = mse.HockeyStick(f_target=0.2, trigger=0, f_reference="absolute")
    stock = cod().replace({"recruitment.sigma": 0})
    last = stock.project(f=HISTORY.f[:, 0]).catch.values.ravel()[-1]
    quotas = {year: tonnes or last for year, tonnes in quotas.items()}
    procedure = assessed(mse.Shortcut(), rule, lag=lag)
    results = loop(procedure, stock, quotas=quotas, observation=PERFECT)
    assert series(results, "f")[1:] == pytest.approx(0.2, rel=1e-6)


def test_advice_is_given_in_the_listed_years_and_a_failure_counts_until_the_next():
    class Dated(mse.ManagementProcedure):
        def advise(self, data):
            return mse.Advice(catch=np.nan if data.year == 2028 else data.year - 2000)

    results = loop(Dated(advice_years=[2027, 2028, 2031, 2090]), quotas={2025: 5}, years=7)
    assert series(results, "advised_catch")[:, 0].tolist() == [5, 27, 27, 27, 27, 31, 31]
    assert series(results, "failed")[:, 0].tolist() == [0, 0, 1, 1, 1, 0, 0]


@pytest.mark.parametrize("timing", [{"interval": 2}, {"advice_years": (2027, 2028, 2031)}])
def test_real_advice_repeats_the_loop(timing):
    procedure, quotas = mse.IndexSlope(lag=2, **timing), {2025: 60, 2026: 50}

    class Kept(mse.ManagementProcedure):
        def advise(self, data):
            tables[data.year] = data.to_table()
            return procedure.advise(data)

    tables = {}
    advised = series(loop(Kept(lag=2, **timing), quotas=quotas, years=6, replicates=1), "catch")
    assert len(tables) == 3
    for year, frame in tables.items():
        real = advise(procedure, frame, quotas=quotas, year=year)
        assert real.catch == pytest.approx(advised[year - 2026])


def test_real_advice_says_when_no_decision_is_due():
    with pytest.raises(mse.InputError, match="2021, whose quota is set already"):
        advise(mse.Rb(), table(), quotas={2021: 90})
    with pytest.warns(mse.Notice, match="advice_years, the advice for 2019 would stand in 2021"):
        advise(mse.Rb(advice_years=(2019, 2022)), table(advice=90.0))


@pytest.mark.parametrize(
    ("quotas", "years", "words"),
    [
        ([50], None, "tonnes by year"),
        ({"next": 50}, None, "'next' is not a year"),
        ({2026: -1}, None, "quotas.2026: must be at least 0"),
        ({2026: 1, 2028: 1}, None, "in a row"),
        ({2027: 1}, None, "must cover 2026"),
        ({1: 1}, None, "must cover 2026"),
        (dict.fromkeys(range(2026, 2031), 1), None, "no year for advice"),
        (None, (1, 3), "none of the years open to advice, 2026 to 2030"),
        (None, (), "none of the years"),
        (None, (2027,), "leave 2026 without advice"),
    ],
)
def test_a_calendar_that_does_not_fit_is_refused(quotas, years, words):
    with pytest.raises(mse.InputError, match=words):
        loop(mse.ConstantF(f=0.1, advice_years=years), quotas=quotas)


def test_a_quota_on_landings_counts_as_a_quota_and_is_told_from_a_set_catch():
    class Landed(mse.ManagementProcedure):
        def advise(self, data):
            return mse.Advice(landings=2.0 ** (data.year - 2026))

    stock = cod().replace({"retention": mse.LogisticSelectivity(a50=4)})
    asked = {"statistics": ["median_quota", "median_quota_change"], "periods": {"p": (2027, 2029)}}
    with pytest.warns(mse.Notice, match="quotas are tonnes of catch, .* advises on landings"):
        results = loop(Landed(), stock, quotas={2026: 50}, **asked)
    found = results.performance().set_index(["period", "statistic"]).value
    assert found["all", "median_quota"] == 8  # of 50, 2, 4, 8 and 16
    assert found["p", "median_quota_change"] == 1


@pytest.mark.parametrize("changes", [{"quotas": {2026: 40}}, {"quotas.2026": 40}, {"blim": 40}])
def test_a_model_cannot_have_its_own_quotas(changes):
    with pytest.raises(mse.InputError, match=r"models.low.\w+: is the same in every model"):
        loop(mse.ConstantF(f=0.1), quotas={2026: 50}, models={"base": {}, "low": changes})
