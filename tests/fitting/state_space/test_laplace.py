import attrs
import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from mse.fitting.state_space.from_settings import lay_out
from mse.fitting.state_space.laplace import laplace
from mse.fitting.state_space.likelihood import Joint, Likelihood
from mse.fitting.state_space.settings import Settings
from tests.fitting.state_space.simulated import AGES, SURVEY, small_stock

YEARS = 8
SETTINGS = {
    "default": Settings(),
    "equal": Settings(f_correlation="equal", shared_f=(), plus_group=False),
    "one F": Settings(shared_f="all", survey_plus_groups=("spring",)),
    "unfished": Settings(unfished_ages=(1,), f_correlation="none", shared_catch_sd=((3, 4, 5),)),
    "correlated": Settings(correlated_errors={"spring": ((1, 2),), "catch": "all"}),
    "tied": Settings(tied=(("catch_sd 1-5", "survey_sd spring 1-4"),)),
}


def case(settings, closed=False):
    """A model, data with gaps, some parameters, and states near the mode."""
    (usual, data, states), rng = small_stock(YEARS), np.random.default_rng(2)
    model = lay_out(settings, ages=AGES, surveys=SURVEY)
    data.catch[-1], data.catch[2, 1], data.surveys["spring"][3, 1:3] = np.nan, 0, -1
    data.fished[4] = not closed
    f = np.log(usual.f(states)).swapaxes(0, 1)[list(model.sources[0].ages)]
    parameters = np.where(model.of_kind("catchability"), -3, np.where(model.of_kind("sd"), -1, 0.6))
    parameters = parameters + rng.normal(0, 0.2, len(parameters))
    return model, data, parameters[:, None], np.concatenate([states[:5], f])


@pytest.mark.parametrize("name", [*SETTINGS, "closed"])
def test_the_gradient_is_the_slope_of_the_objective(name):
    model, data, parameters, states = case(SETTINGS.get(name, Settings()), name == "closed")
    size = len(parameters)
    nudged = parameters + 1e-5 * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
    found = laplace(Likelihood(model, data, nudged), states.repeat(2 * size + 1, axis=-1), 1e-9)
    slopes = (found.nll[1 : size + 1] - found.nll[size + 1 :]) / 2e-5
    np.testing.assert_allclose(found.gradient[:, 0], slopes, atol=1e-6, equal_nan=False)


def test_the_joint_density_is_that_of_the_equations_with_gaps_in_correlated_errors():
    settings = attrs.evolve(SETTINGS["correlated"], shared_f=())
    model, data, parameters, states = case(settings)
    values, n, log_f = model.values(parameters), states[:5, :, 0].T, states[5:, :, 0].T
    z = np.exp(log_f) + 0.25

    def normal(errors, sd, neighbours):
        distance = np.append(0, np.cumsum(-np.log(neighbours)))
        covariance = np.exp(-abs(distance[:, None] - distance)) * np.outer(sd, sd)
        pairs = ((x[k], covariance[np.ix_(k, k)]) for x in errors for k in [np.isfinite(x)])
        return sum(multivariate_normal(cov=cov).logpdf(x) for x, cov in pairs if x.size)

    alive = (n - z)[:-1]
    expected = np.column_stack([n[:-1, 0], alive[:, :3], np.logaddexp(alive[:, 3], alive[:, 4])])
    total = norm.logpdf(n[1:], expected, values.n_sd[:, 0]).sum()
    total += normal(np.diff(log_f, axis=0), values.f_sd[:, 0], values.f_correlation.repeat(4))
    with np.errstate(all="ignore"):
        catch = np.log(data.catch[..., 0]) - n - log_f - np.log((1 - np.exp(-z)) / z)
        index = np.log(data.surveys["spring"] / values.catchability["spring"])[..., 0]
    total += normal(catch, values.catch_sd[:, 0], values.error_correlation["catch"][1:, 0])
    sd, neighbours = values.survey_sd["spring"], values.error_correlation["spring"]
    total += normal((index - n + 0.25 * z)[:, :4], sd[:4, 0], neighbours[1:4, 0])
    assert Joint(Likelihood(model, data, parameters), states).value[0] == pytest.approx(-total)
