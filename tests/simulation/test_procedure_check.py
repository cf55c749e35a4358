import itertools
import math
from collections.abc import Callable

import attrs
import pytest

import mse
from mse.component.registry import registered
from tests.management.cases import assessed

SPR = mse.FortyTen(f_reference="spr40")
NEEDED = {
    "ConstantF": {"f": 0.1},
    "ConstantCatch": {"catch": 20},
    "SizeLimit": {"length": 40},
    "Closure": {"seasons": 1, "open": 0.5},
    "GearChange": {"gear": {"selectivity.a1": 5}},
    "AssessedProcedure": {"estimator": mse.Shortcut(), "rule": mse.HockeyStick()},
}
BUILT_IN = [
    *(
        cls(**NEEDED.get(name, {}))
        for name, cls in registered(mse.ManagementProcedure).items()
        if name in mse.management.__all__
    ),
    assessed(mse.Shortcut(), mse.Escapement(), limits={"max_increase": 0.2, "lapse_below": 1}),
    assessed(mse.Shortcut(), mse.ConstantHarvestRate(rate=0.1)),
    assessed(mse.SurplusProduction(), mse.ICESAdviceRule()),
    assessed(mse.CatchCurve(), SPR),
]


@pytest.mark.parametrize("procedure", BUILT_IN, ids=lambda each: type(each).__name__)
def test_every_built_in_procedure_passes(procedure):
    assert mse.check_procedure(procedure) is None


def test_lbspr_passes():
    assert mse.check_procedure(assessed(mse.LBSPR(), SPR), years=1) is None


@attrs.frozen(kw_only=True)
class _Faulty(mse.ManagementProcedure):
    catch: Callable
    gain: mse.Parameter = 1.0

    def advise(self, data):
        return mse.Advice(catch=self.catch(data, self.gain))


@pytest.mark.parametrize(
    ("catch", "message"),
    [
        (lambda data, gain: data.catch, r"not shape \(30, 7\)"),
        (lambda data, gain: -data.last_advice, "advises a catch of -"),
        (lambda data, gain: data.catch[-3:].mean(), "replicates affect each other"),
        (lambda data, gain: data.catch[-1, 0], "replicates affect each other"),
        (lambda data, gain, calls=itertools.count(): next(calls), "when it is run again"),  # noqa: B008
        (lambda data, gain: math.exp(gain), "must let a Parameter be an array"),
        (lambda data, gain: data.survey, "AttributeError"),
    ],
)
def test_faults_are_named(catch, message):
    with pytest.raises(mse.InputError, match=message):
        mse.check_procedure(_Faulty(catch=catch))
