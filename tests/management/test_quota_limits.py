import pickle

import attrs
import cloudpickle
import numpy as np
import pytest

import mse
from tests.management.cases import advise, assessed, loop, series, table

BAND = {"max_increase": 0.1, "max_decrease": 0.2}


@attrs.frozen(kw_only=True)
class _Says(mse.ManagementProcedure):
    catch: object

    def advise(self, data):
        return mse.Advice(catch=self.catch, details={"trigger_ratio": 0.5})


@attrs.frozen(kw_only=True)
class _Doubles(_Says):
    def advise(self, data):
        return mse.Advice(catch=2 * super().advise(data).catch)


class _Undecorated(_Says):
    def advise(self, data):
        return mse.Advice(catch=2 * super().advise(data).catch)


@pytest.mark.parametrize(
    ("wanted", "last", "limits", "expected"),
    [
        (500, 100, BAND, 110),
        (10, 100, BAND, 80),
        (95, 100, BAND, 95),
        (500, 0, BAND, 500),
        (10, 100, BAND | {"lapse_below": 1}, 10),
        (10, 100, BAND | {"lapse_below": 0.5}, 80),
        (10, 100, BAND | {"lapse_below": 5, "indicator": "index"}, 10),
        (0, 100, {"min_catch": 5}, 5),
        (95, 100, BAND | {"max_catch": 50}, 50),
    ],
)
def test_by_hand(wanted, last, limits, expected):
    advice = advise(_Says(catch=wanted, limits=limits), table(), last_advice=last)
    assert advice.catch == pytest.approx(expected)
    assert advice.details["catch_before_limits"] == wanted


@pytest.mark.parametrize("subclass", [_Doubles, _Undecorated])
def test_limits_apply_once_and_last(subclass):
    assert advise(subclass(catch=45, limits=BAND), table(), last_advice=100).catch == 90


def test_they_go_with_a_class_that_is_sent_to_another_process():
    @attrs.frozen(kw_only=True)
    class _Local(mse.ConstantCatch):
        def advise(self, data):
            return super().advise(data)

    sent = cloudpickle.dumps(_Local(catch=500, limits=BAND))
    assert advise(pickle.loads(sent), table()).catch == pytest.approx(110)


def test_in_the_loop():
    results = loop(assessed(mse.Shortcut(), mse.HockeyStick(), limits=BAND), years=12)
    change = np.diff(np.log(series(results, "advised_catch")), axis=0)
    assert np.exp([change.min(), change.max()]) == pytest.approx([0.8, 1.1])


@pytest.mark.parametrize("wanted", [np.nan, np.inf, -1])
def test_a_failure_is_not_hidden(wanted):
    assert series(loop(_Says(catch=wanted, limits=BAND | {"min_catch": 1})), "failed").all()


def test_refusals():
    with pytest.raises(mse.InputError, match="limits apply to a quota"):
        loop(mse.ConstantF(f=0.1, limits=BAND))
    with pytest.raises(mse.InputError, match="has no 'trigger_ratio'"):
        loop(mse.TwoOverThree(limits=BAND | {"lapse_below": 1}))
    with pytest.raises(mse.InputError, match="above max_catch"):
        mse.QuotaLimits(min_catch=2, max_catch=1)
