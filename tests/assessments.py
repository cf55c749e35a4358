"""An invented assessment, and runs of what is conditioned on one."""

import attrs
import numpy as np
import pandas as pd

import mse

YEARS = pd.RangeIndex(2001, 2021)


def invented(*, min_age=1, spawning=0.0, closed=(), discards=False, plus_group=True, **tables):
    """Five ages whose cohorts die at F + M. Weights, M and selectivity differ between years."""
    ages, step = pd.RangeIndex(min_age, min_age + 5), np.arange(len(YEARS))[:, None]

    def table(values):
        return pd.DataFrame(values + np.zeros((len(YEARS), 5)), index=YEARS, columns=ages)

    f = (0.15 + 0.03 * step) * ([0.1, 0.5, 1, 1, 0.8] + step * np.array([0.01, 0.01, 0, 0, 0]))
    f[YEARS.isin(closed)] = 0
    m = 0.2 + 0.002 * step
    numbers = np.tile([1000.0, 700, 500, 300, 600], (len(YEARS), 1))
    numbers[:, 0] *= np.exp(0.4 * np.sin(2.0 * step[:, 0]) - 0.01 * step[:, 0])
    for row in range(1, len(YEARS)):
        alive = numbers[row - 1] * np.exp(-f[row - 1] - m[row - 1])
        numbers[row, 1:] = alive[:-1]
        numbers[row, -1] += alive[-1] * plus_group
    weight = np.array([0.1, 0.4, 0.9, 1.5, 2.5]) * (1 + 0.01 * step)
    caught = numbers * f / (f + m) * (1 - np.exp(-f - m))
    values = {
        "numbers": numbers,
        "f": f,
        "m": m,
        "maturity": np.array([0, 0.5, 1, 1, 1]),
        "stock_weight": weight,
        "f_before_spawning": spawning,
        "m_before_spawning": spawning,
        "catch_numbers": caught,
        "catch_weight": 1.1 * weight,
    }
    if discards:
        kept = np.array([0.1, 0.6, 0.9, 1, 1])
        values |= {
            "landings_numbers": caught * kept,
            "discard_numbers": caught * (1 - kept),
            "landings_weight": 1.1 * weight,
            "discard_weight": 0.7 * weight,
            "catch_weight": (1.1 * kept + 0.7 * (1 - kept)) * weight,
        }
    frames = {name: None if new is None else table(new) for name, new in (values | tables).items()}
    return mse.Assessment(**frames, fbar_ages=(min_age + 2, min_age + 3), plus_group=plus_group)


def fished(conditioned, f=0.3, *, workers=1, **options):
    """The results of a constant F, with numbers at age."""
    options = {"years": 2, "replicates": 2, "procedures": {"f": mse.ConstantF(f=f)}} | options
    return conditioned.scenario(**options).run(keep="numbers", workers=workers)


def first(values):
    """The only model and procedure of a result."""
    return values.isel(model=0, procedure=0, missing_dims="ignore")


def with_iterations(assessment, count=7, names=("numbers", "f"), spread=0.2):
    """The assessment with invented iterations, in which each cell has an error of its own."""
    luck, drawn = np.random.default_rng(1), {}
    for name in names:
        table = getattr(assessment, name).to_numpy()[..., None]
        drawn[name] = table * np.exp(spread * luck.normal(size=(*table.shape[:2], count)))
    medians = {
        name: pd.DataFrame(np.median(values, axis=2), assessment.years, assessment.ages)
        for name, values in drawn.items()
    }
    return attrs.evolve(assessment, iterations=drawn, **medians)
