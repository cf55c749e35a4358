"""Invented data, drawn from the state-space model by its equations."""

import numpy as np
import pandas as pd

from mse.fitting.state_space.data import Data
from mse.fitting.state_space.from_settings import lay_out
from mse.fitting.state_space.model import SurveyDesign
from mse.fitting.state_space.settings import Settings
from mse.population.assessment import Assessment, Survey

AGES = range(1, 6)
SURVEY = {"spring": SurveyDesign(ages=(1, 2, 3, 4), timing=0.25)}
TRUTH = {"catchability": -3, "f_sd": -2.3, "n_sd": -1.9, "catch_sd": -1.9, "survey_sd": -1.5}
TRUTH |= {"f_correlation": 1.0, "error_correlation": 0.0}


def carry_on(model, parameters, first, m, rng, *, pull=0.0):
    """States in the years of `m` from those of the first, which `pull` draws the walks back to."""
    values, ages = model.values(parameters), len(model.ages)
    steps, gaps = model.sources[0], np.arange(model.states - ages)
    gaps = np.abs(gaps[:, None] - gaps)
    root = np.linalg.cholesky(
        values.f_correlation[0] ** (gaps > 0 if steps.equal_correlation else gaps)
    )
    years = [first]
    for natural in m[:-1]:
        last = years[-1] + pull * (first - years[-1])
        alive = years[-1][:ages] - natural - model.f(years[-1][:, None])[0]
        n = np.vstack([last[:1], alive[:-2], np.logaddexp(alive[-2], alive[-1])[None]])
        n += values.n_sd * rng.normal(size=n.shape)
        step = np.exp(parameters[list(steps.sd)]) * (root @ rng.normal(size=last[ages:].shape))
        years.append(np.vstack([n, last[ages:] + step]))
    return np.stack(years, axis=1)


def observe(model, parameters, states, m, rng):
    values, n, f = model.values(parameters), model.numbers(states), model.f(states)
    z = f + m

    def error(sd):
        return np.exp(sd * rng.normal(size=n.shape))

    surveys = {
        name: values.catchability[name]
        * n
        * np.exp(-one.timing * z)
        * error(values.survey_sd[name])
        for one in model.sources[3:]
        for name in [one.name]
    }
    return Data(catch=n * f / z * (1 - np.exp(-z)) * error(values.catch_sd), surveys=surveys, m=m)


def small_stock(years=20, replicates=1, seed=1, pull=0.0):
    """A model with the default settings, its data, and the true states."""
    model, rng = lay_out(Settings(), ages=AGES, surveys=SURVEY), np.random.default_rng(seed)
    first = np.log([1e5, 6e4, 3e4, 1.5e4, 1e4, 0.1, 0.3, 0.4, 0.4])[:, None].repeat(replicates, 1)
    m, parameters = np.full((years, 5, 1), 0.25), true_parameters(model)
    states = carry_on(model, parameters, first, m, rng, pull=pull)
    return model, observe(model, parameters, states, m, rng), states


def true_parameters(model):
    return np.array([[-0.7 if x == "n_sd 1" else TRUTH[x.split()[0]]] for x in model.names], float)


def first_years(data, years):
    surveys = {name: index[:years] for name, index in data.surveys.items()}
    return Data(catch=data.catch[:years], surveys=surveys, m=data.m[:years])


def as_tables(data):
    """The first replicate of a small stock."""

    def table(values):
        values = np.broadcast_to(values, data.catch.shape)[..., 0]
        return pd.DataFrame(values, range(2000, 2000 + data.years), AGES)

    index, weight = table(data.surveys["spring"]).iloc[:, :4], table(np.c_[[0.2, 0.6, 1, 2, 3]])
    return Assessment(
        m=table(data.m),
        maturity=table(np.c_[[0, 0.5, 1, 1, 1]]),
        stock_weight=weight,
        catch_weight=weight,
        f_before_spawning=table(0.2),
        m_before_spawning=table(0.2),
        catch_numbers=table(data.catch),
        fbar_ages=(2, 4),
        indices={"spring": Survey(numbers=index, effort=weight[1] * 0 + 1, timing=(0.2, 0.3))},
        source="an invented stock",
    )


def with_future(fit, years, replicates, seed=1):
    """A fit's data, and `years` more that are drawn from it. The last real year gets a catch."""
    rng, parameters, past = np.random.default_rng(seed), fit.batch.parameters, fit.observed
    m = past.m[-1:].repeat(years + 1, axis=0)
    last = fit.batch.states[:, -1].repeat(replicates, axis=-1)
    new = observe(fit.model, parameters, carry_on(fit.model, parameters, last, m, rng), m, rng)

    def joined(old, new):
        old = old.repeat(replicates, axis=-1)
        return np.concatenate([old[:-1], np.where(np.isnan(old[-1:]), new[:1], old[-1:]), new[1:]])

    surveys = {name: joined(index, new.surveys[name]) for name, index in past.surveys.items()}
    return Data(catch=joined(past.catch, new.catch), surveys=surveys, m=np.vstack([past.m, m[1:]]))


CONFIG = """# Settings for the invented stock
$minAge
 1
$maxAge
 5
$maxAgePlusGroup
 1 0
$keyLogFsta
  0  1  2  3  3
 -1 -1 -1 -1 -1
$corFlag
 1
$keyLogFpar
 -1 -1 -1 -1 -1
  0  0  1  1 -1
$keyVarF
  0  0  0  0  0
 -1 -1 -1 -1 -1
$keyVarLogN
 0 1 1 1 1
$keyVarObs
  0  0  0  0  0
  1  1  1  1 -1
$obsCorStruct
 "ID" "ID"
$keyCorObs
 NA NA NA NA
 NA NA NA -1
$fbarRange
 2 3
"""
