"""An invented stock as an FLStock and as a fit of SAM. F is 0.1, 0.3, 0.3 at age, and M is 0.2."""

import numpy as np

from tests.io.r.writing import fl_stock, item

YEARS, AGES = range(2001, 2005), range(1, 4)
F, WEIGHT, MATURITY = np.array([0.1, 0.3, 0.3]), np.array([0.5, 1, 2]), np.array([0, 0.5, 1])
N = 1000 * np.exp([0, -0.3, -0.8]) / [1, 1, 1 - np.exp(-0.5)]  # at equilibrium
CATCH = N * F / (F + 0.2) * (1 - np.exp(-F - 0.2))
SSB = (N * WEIGHT * MATURITY).sum()


def yearly(values):
    return np.zeros((len(YEARS), len(AGES))) + values


def stock(changes=None, **options):
    by_age = {"stock.n": N, "harvest": F, "m": 0.2, "mat": MATURITY, "stock.wt": WEIGHT}
    by_age |= {"catch.n": CATCH, "catch.wt": WEIGHT, "harvest.spwn": 0, "m.spwn": 0}
    tables = {slot: yearly(values) for slot, values in by_age.items()}
    return fl_stock(tables | (changes or {}), YEARS, AGES, **options)


def fit(shares=(1.0,), **changes):
    """Each catch fleet takes a share of F, in two states. Then come a survey and an SSB index."""
    fleets = len(shares)
    seen = [*(share * CATCH for share in shares), N / 10]
    rows = [
        (year, fleet, age, np.log(value))
        for year in YEARS
        for fleet, values in enumerate(seen, 1)
        for age, value in zip(AGES, values, strict=True)
    ]
    rows = np.array(rows + [(year, fleets + 2, -1, np.log(SSB / 100)) for year in YEARS])
    keys = [[2 * fleet, 2 * fleet + 1, 2 * fleet + 1] for fleet in range(fleets)] + [[-1] * 3] * 2
    data = {"natMor": 0.2, "propMat": MATURITY, "propF": 0, "propM": 0, "landFrac": 1}
    data |= {f"{part}MeanWeight": WEIGHT for part in ("stock", "catch", "land", "dis")}
    data = {name: yearly(values) for name, values in data.items()}
    data |= {"years": list(YEARS), "fleetTypes": [0] * fleets + [2, 3]}
    data |= {"sampleTimes": [0] * fleets + [0.5, 0], "aux": rows[:, :3], "logobs": rows[:, 3]}
    log_f = np.log(np.outer(shares, F[:2])).reshape(-1, 1).repeat(len(YEARS), axis=1)
    covariance = np.diag(np.arange(1, 4 + 2 * fleets) / 100)
    parts = {
        "pl": {"logN": np.log(yearly(N)).T, "logF": log_f},
        "data": data,
        "conf": {"minAge": 1, "keyLogFsta": keys, "fbarRange": [2, 3], "maxAgePlusGroup": 1},
        "opt": {"convergence": 0},
        "sdrep": {"covY": covariance, "covYm1": 2 * covariance},
    }
    parts = {name: part | changes.get(name, {}) for name, part in parts.items()}
    parts["data"] = item(parts["data"], {"fleetNames": [*["catch"] * fleets, "trawl", "eggs"]})
    return item(parts, {"class": "sam"})
