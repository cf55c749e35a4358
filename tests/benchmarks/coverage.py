"""How often the state-space model's intervals hold the truth, on data drawn from the model."""

import time
import warnings

import attrs
import numpy as np

import mse
from mse.fitting.state_space.assessed import _with_estimates
from mse.fitting.state_space.batch import fit_batch
from mse.fitting.state_space.uncertainty import Uncertainty
from tests.benchmarks.timing import PEERS, Timing
from tests.fitting.state_space.reference import SERIES, Reference
from tests.fitting.state_space.simulated import as_tables, carry_on, observe, small_stock

STOCKS = 400


def _invented():
    _, data, states = small_stock(years=30, replicates=STOCKS)
    return mse.assess(as_tables(data.take([0]))), data, states


def _like_cod():
    """Cod's estimated parameters and first year, and data wherever cod has them."""
    fit, rng = Reference(PEERS.parent, "cod_realistic").fit(), np.random.default_rng(1)
    real, first = fit.observed, fit.batch.states[:, 0].repeat(STOCKS, axis=-1)
    states = carry_on(fit.model, fit.batch.parameters, first, real.m, rng)
    data = observe(fit.model, fit.batch.parameters, states, real.m, rng)
    surveys = {name: data.surveys[name] + 0 * index for name, index in real.surveys.items()}
    return fit, attrs.evolve(data, catch=data.catch + 0 * real.catch, surveys=surveys), states


def _coverage(what, like, data, states):
    """All are fitted from cold as one batch, and then summarised as the fit `like` is."""
    start, low, high, failed = time.process_time(), [], [], 0
    fits = fit_batch(like.model, data)
    for one in np.arange(STOCKS)[:, None]:
        fit = fits.take(one)
        tables, spread = _with_estimates(like.assessment, fit), Uncertainty.at(fit, data.take(one))
        found = attrs.evolve(like, batch=fit, assessment=tables, uncertainty=spread).summary()
        truth = _with_estimates(tables, attrs.evolve(fit, states=states[..., one])).summary()
        if not fit.converged[0] or found.isna().any(axis=None):
            failed += 1
            continue
        low.append([(truth[x] < found[f"{x}_lower"]).iloc[-1] for x in SERIES])
        high.append([(truth[x] > found[f"{x}_upper"]).iloc[-1] for x in SERIES])
    shares = zip(SERIES, np.mean(low, axis=0), np.mean(high, axis=0), strict=True)
    held = ", ".join(f"{x} {1 - a - b:.1%} ({a:.1%} below, {b:.1%} above)" for x, a, b in shares)
    what = f"{STOCKS} {what}, {failed} failing; the others' last intervals hold {held}"
    return Timing(what, time.process_time() - start, target="about 95%")


def measure():
    with warnings.catch_warnings(action="ignore", category=mse.Notice):
        if (PEERS.parent / "reference" / "sam").is_dir():
            yield _coverage("stocks like cod_realistic", *_like_cod())
        yield _coverage("invented stocks of 30 years", *_invented())
