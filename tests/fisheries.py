"""Invented mixed fisheries."""

import mse
from tests.structured import reef_fish, two_fleets

HISTORY = mse.History(f=[0.2] * 4, last_year=2025)
NOISY = mse.BevertonHolt(steepness=0.7, virgin_biomass=10_000, sigma=0.5)


def scenario(advice=None, stock=None, **options):
    """`advice` is a procedure, or else a quota in tonnes."""
    rule = advice if isinstance(advice, mse.Component | None) else mse.ConstantCatch(catch=advice)
    usual = {"history": HISTORY, "years": 3, "replicates": 4}
    usual["procedures"] = {"p": rule} if rule else {}
    stock = stock or reef_fish(fleets=two_fleets(), recruitment=NOISY)
    return mse.Scenario(stock=stock, **usual | options)


def other_stock(*fleets, **parts):
    """Caught mostly by the gillnet, which is listed first."""
    gear = {
        "gillnet": mse.Fleet(selectivity=mse.LogisticSelectivity(a50=3), share=0.8),
        "trawl": mse.Fleet(selectivity=mse.LogisticSelectivity(a50=5), share=0.2),
    }
    gear = {name: gear[name] for name in fleets or gear}
    return reef_fish(fleets=gear, max_age=8, recruitment=NOISY, **parts)


def fishery(bream=900, wrasse=500, *, each=None, **options):
    """`each` has options for both scenarios."""
    stocks = {"bream": scenario(bream, **each or {})}
    stocks["wrasse"] = scenario(wrasse, other_stock(), **each or {})
    return mse.MixedFishery(stocks=stocks, **options)
