"""Where a fit starts: from the data alone, or from an earlier fit."""

import numpy as np

from mse.arrays import Array, ratio
from mse.fitting.state_space.data import CATCH, Data
from mse.fitting.state_space.model import Model

MIDDLING_F, HEAVY_F = 0.3, 2.0


def from_data(
    model: Model, data: Data, replicates: int, f: float = MIDDLING_F
) -> tuple[Array, Array]:
    """Parameters and states, from the numbers that would give the catches at this F."""
    z = f + data.m
    log_n = data.logs(CATCH) - np.log(f / z * -np.expm1(-z))
    log_n = np.broadcast_to(log_n, (data.years, len(model.ages), replicates)).copy()
    log_n[:, [k is None for k in model.f_state]] = np.nan
    usual = _mean(log_n)
    for ages in (range(1, len(usual)), range(len(usual) - 2, -1, -1)):
        for age in ages:  # an age that is never caught starts as its neighbour
            usual[age] = np.where(np.isnan(usual[age]), usual[age - ages.step], usual[age])
    log_n = np.where(np.isnan(log_n), usual, log_n)
    states = np.full((model.states, data.years, replicates), np.log(f))
    states[: len(model.ages)] = log_n.swapaxes(0, 1)

    parameters = np.zeros((len(model.names), replicates))
    parameters[model.of_kind("sd")] = -0.7
    parameters[list(model.sources[0].correlation)] = 0.5
    for survey in model.sources[3:]:
        ratios = data.logs(survey.name) - log_n + survey.timing * z
        for place in set(survey.catchability):
            sharing = np.array(survey.ages)[np.equal(survey.catchability, place)]
            found = _mean(np.concatenate([ratios[:, age] for age in sharing]))
            parameters[place] = np.nan_to_num(found)
    return parameters, states


def first_inverse_hessian(model: Model, years: int) -> Array:
    """A parameter is known the better, the more errors it bears on."""
    series = np.zeros(len(model.names))
    for source in model.sources:
        np.add.at(series, [*source.sd, *source.catchability, *source.correlation], 1)
    return np.diag(np.where(model.of_kind("correlation"), 4, 1) / (series * years))


def carried_on(model: Model, data: Data, states: Array) -> Array:
    """Earlier states, cut or projected to the years of the data at the last F and recruitment."""
    ages, years = len(model.ages), list(states.swapaxes(0, 1)[: data.years])
    while len(years) < data.years:
        last = years[-1]
        f = model.f(last[:, None])[0] * data.fished[len(years) - 1]
        alive = last[:ages] - f - data.m[len(years) - 1]
        following = np.concatenate([last[:1], alive[:-1], last[ages:]])
        if model.sources[1].plus_group:
            following[ages - 1] = np.logaddexp(alive[-2], alive[-1])
        years.append(following)
    return np.stack(years, axis=1)


def _mean(values: Array) -> Array:
    """Over the first axis, of what is not NaN."""
    known = ~np.isnan(values)
    return ratio(np.where(known, values, 0).sum(axis=0), known.sum(axis=0), otherwise=np.nan)
