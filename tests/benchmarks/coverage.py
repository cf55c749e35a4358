"""How often the state-space model's intervals hold the truth, on data drawn from the model."""

import time
import warnings

import attrs
import numpy as np
import pandas as pd

import mse
from tests.benchmarks.timing import PEERS, Timing
from tests.fitting.state_space.reference import SERIES, Reference
from tests.fitting.state_space.simulated import as_tables, carry_on, observe, small_stock

STOCKS = 300


def _invented():
    model, data, states = small_stock(years=30, replicates=STOCKS)
    for one in np.arange(STOCKS)[:, None]:
        yield as_tables(data.take(one)), None, model, states[..., one]


def _like_cod():
    """Cod's estimated parameters and first year, and data wherever cod has them."""
    fit, rng = Reference(PEERS.parent, "cod_realistic").fit(), np.random.default_rng(1)
    model, parameters, real = fit.model, fit.batch.parameters, fit.assessment

    def like(table, values):
        return pd.DataFrame(values[..., 0], real.years, real.ages).reindex_like(table) + 0 * table

    for _ in range(STOCKS):
        states = carry_on(model, parameters, fit.batch.states[:, 0], fit.observed.m, rng)
        data = observe(model, parameters, states, fit.observed.m, rng)
        surveys = {
            name: attrs.evolve(one, numbers=like(one.numbers, data.surveys[name]))
            for name, one in real.indices.items()
        }
        catch = like(real.catch_numbers, data.catch)
        yield attrs.evolve(real, catch_numbers=catch, indices=surveys), fit.settings, model, states


def _coverage(what, stocks):
    start, low, high, failed = time.process_time(), [], [], 0
    for tables, settings, model, states in stocks:
        fit = mse.assess(tables, config=settings)
        numbers, f = (fit._table(x(states)[..., 0]) for x in (model.numbers, model.f))
        truth = attrs.evolve(fit.assessment, numbers=numbers, f=f).summary().iloc[-1]
        found = fit.summary().iloc[-1]
        low.append([truth[name] < found[f"{name}_lower"] for name in SERIES])
        high.append([truth[name] > found[f"{name}_upper"] for name in SERIES])
        failed += not fit.converged or found.isna().any()
    shares = zip(SERIES, np.mean(low, axis=0), np.mean(high, axis=0), strict=True)
    held = ", ".join(f"{x} {1 - a - b:.1%} ({a:.1%} below, {b:.1%} above)" for x, a, b in shares)
    what = f"{STOCKS} {what}, {failed} failing; the last year's intervals hold {held}"
    return Timing(what, time.process_time() - start, target="about 95%")


def measure():
    with warnings.catch_warnings(action="ignore", category=mse.Notice):
        yield _coverage("invented stocks of 30 years", _invented())
        if (PEERS.parent / "reference" / "sam").is_dir():
            yield _coverage("stocks like cod_realistic", _like_cod())
