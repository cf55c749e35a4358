"""Invented stocks that many tests share."""

import functools

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import mse
from mse.component import registry

FAMILIES = (mse.Growth, mse.Maturity, mse.NaturalMortality, mse.Selectivity, mse.Fecundity, mse.SRR)
BUILT_IN = sorted(
    {
        cls.__name__
        for name, classes in registry._classes.items()
        for cls in classes
        if registry.is_built_in(cls) and name in registry.registered(FAMILIES)
    }
)
"""The name of every built-in process. One that `example` lacks values for fails its tests."""
WITH_PARAMETERS = [name for name in BUILT_IN if name != "SelectivityTable"]


def flat_stock(steepness=0.5, *, sigma=0, rho=0, **options):
    """Ages 1 to 10+, M = 0.2, everything else 1, and R0 = 1000 with a plus group."""
    curve = mse.BevertonHolt(
        steepness=steepness, virgin_biomass=5516.655566126994, sigma=sigma, rho=rho
    )
    return _flat_with(curve, **options) if options else _flat_again(curve)


def _flat_with(curve, **options):
    ones = dict.fromkeys(["weight", "catch_weight", "maturity", "selectivity"], 1.0)
    table = pd.DataFrame({"age": range(1, 11), "m": 0.2, **ones})
    return mse.Stock.from_table(table, **({"recruitment": curve} | options))


_flat_again = functools.cache(_flat_with)


def cod(**known):
    return mse.Stock.from_life_history(**({"linf": 100, "max_age": 15, "sigma": 0.4} | known))


@st.composite
def stocks(draw):
    """Stocks with any first age, spawning time, curve, plus group, Fbar and discards."""
    curve = draw(st.sampled_from([mse.BevertonHolt, mse.Ricker]))
    stock = mse.Stock.from_life_history(
        linf=draw(st.floats(40, 150)),
        t0=draw(st.floats(-1, -0.3)),
        sr=draw(st.sampled_from([8, 5000])),
        recruitment=curve(steepness=draw(st.floats(0.4, 0.9))),
        min_age=draw(st.integers(0, 2)),
        max_age=draw(st.integers(10, 20)),
        plus_group=draw(st.booleans()),
        spawning_time=draw(st.sampled_from([0, 0.3, 0.75])),
        fbar_ages=draw(st.sampled_from([None, (3, 6)])),
    )
    if draw(st.booleans()):
        retention = mse.LogisticSelectivityByLength(l50=0.35 * stock.growth.linf, lto95=8)
        stock = stock.replace({"retention": retention, "discard_survival": draw(st.floats(0, 1))})
    return stock


def example(name, stock):
    """The built-in process of this name, with invented values that suit a life-history stock."""
    linf, k, a50 = stock.growth.linf, stock.growth.k, stock.maturity.a50
    table, virgin = stock.at_age(), mse.equilibrium(stock, 0).iloc[0]
    r0, slope = virgin.recruits, 5 * virgin.recruits / virgin.ssb
    curve = {"linf": linf, "k": k, "t0": stock.growth.t0}
    values = {
        "VonBertalanffy": curve,
        "Gompertz": {"linf": linf, "k": 1.5 * k, "inflection": 0.5 / k},
        "Richards": curve | {"shape": 1.2},
        "GrowthAtAge": {"stock_weight": table.weight, "lengths": table.length},
        "DensityDependentGrowth": curve | {"strength": 0.2},
        "LogisticMaturity": {"a50": a50},
        "LogisticMaturityByLength": {"l50": 0.5 * linf, "lto95": 0.1 * linf},
        "KnifeEdgeMaturity": {"a50": a50},
        "KnifeEdgeMaturityByLength": {"l50": 0.5 * linf},
        "ThreeStepMaturity": {"l50": 0.5 * linf},
        "MaturityAtAge": {"values": table.maturity},
        "DensityDependentMaturity": {"a50": a50, "strength": 0.3},
        "ConstantMortality": {"m": 0.25},
        "ThenMaxAge": {"tmax": 20},
        "MortalityAtAge": {"values": table.m},
        "MortalityTable": {"values": {"all": [table.m.tolist()]}},
        "DensityDependentMortality": {"unfished": mse.Charnov(), "strength": 0.3, "last_age": 4},
        "DoubleNormal": {"a1": a50},
        "DoubleNormalByLength": {"l1": 0.6 * linf, "sl": 0.15 * linf, "sr": 0.4 * linf},
        "BellSelectivityByLength": {"mode": 0.6 * linf, "scale": 0.12 * linf},
        "LogisticSelectivity": {"a50": 0.7 * a50},
        "LogisticSelectivityByLength": {"l50": 0.4 * linf, "lto95": 0.1 * linf},
        "KnifeEdgeSelectivity": {"a50": 2.5},
        "KnifeEdgeSelectivityByLength": {"l50": 0.4 * linf},
        "SelectivityAtAge": {"values": np.linspace(0.2, 1, len(table))},
        "SelectivityTable": {"values": {"all": [np.linspace(0.2, 1, len(table))]}},
        "SpawningOutput": {"per_kg": 1.5},
        "PowerFecundity": {"exponent": 3.8},
        "PowerFecundityByWeight": {"exponent": 1.3},
        "ConstantRecruitment": {"r0": r0},
        "ClassicBevertonHolt": {"a": 1.2 * r0, "b": 200},
        "ClassicRicker": {"a": slope, "b": 0.002},
        "SegmentedRegression": {"a": slope, "b": 200},
        "Shepherd": {"steepness": 0.6, "shape": 1.5},
        "SurvivalBased": {"steepness": 0.5, "shape": 1.5},
        "ClassicShepherd": {"a": slope, "b": 300, "c": 1.3},
        "DepensatoryBevertonHolt": {"steepness": 0.7},
    }
    return getattr(mse, name)(**values.get(name, {}))


def with_process(name, stock):
    """The stock with that example in place of its own process."""
    process = example(name, stock)
    changes = {process._role: process}
    if isinstance(process, mse.Growth):
        changes["mortality"] = mse.Gislason(linf=stock.growth.linf, k=stock.growth.k)
    return stock.replace(changes)
