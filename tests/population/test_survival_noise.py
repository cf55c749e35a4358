import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse

SD = np.array([9, 0.1, 0.2, 0.3, 0.2])  # recruits have none
PARTS = {
    "groups": {"female": mse.Group(recruits=0.6), "male": mse.Group(recruits=0.4, spawns=False)},
    "areas": {"north": mse.Area(recruits=0.7), "south": mse.Area(recruits=0.3)},
    "movement": mse.Diffusion(leave=0.1),
    "seasons": 2,
}


def numbers(noise, seed=1, **options):
    stock = mse.Stock.from_life_history(linf=50, max_age=5, survival_noise=noise, **options)
    return stock.project(f=0.2, years=2, seed=seed, replicates=4000).numbers.sel(year=2)


@pytest.mark.parametrize("bias_correct", [True, False])
def test_survivors_get_lognormal_factors_by_age(bias_correct):
    logs = np.log(numbers(mse.Noise(sd=SD, bias_correct=bias_correct)) / numbers(None))
    assert_allclose(logs.std("replicate"), [0, *SD[1:]], rtol=0.04)
    assert_allclose(logs.mean("replicate")[1:], -(SD[1:] ** 2) / 2 * bias_correct, atol=0.012)


def test_groups_and_areas_share_an_ages_factor():
    noise = mse.Noise(sd=0.2)
    parts, plain = numbers(noise, **PARTS) / numbers(None, **PARTS), numbers(noise) / numbers(None)
    assert abs(parts / plain - 1).max() < 1e-12


def test_without_a_seed_there_is_none():
    assert numbers(mse.Noise(sd=0.2), seed=None).equals(numbers(None, seed=None))


def test_it_can_vary_and_every_procedure_meets_the_same():
    stock = mse.Stock.from_life_history(linf=50, max_age=5, survival_noise={"sd": 0.1})
    results = mse.simulate(
        stock,
        {"a": mse.ConstantF(f=0.1), "b": mse.ConstantF(f=0.1)},
        variation={"survival_noise.sd": mse.RegimeShift(year=2, factor=4)},
        years=2,
        keep="numbers",
    )
    logs = np.log(results.series.numbers.isel(model=0).sel(age=2, year=[1, 2]))
    assert_allclose(logs.sel(procedure="a").std("replicate"), [0.1, 0.4], rtol=0.15)
    assert_allclose(logs.sel(procedure="a"), logs.sel(procedure="b"))


def test_it_needs_one_sd_or_one_for_each_age():
    with pytest.raises(mse.InputError, match=r"survival_noise\.sd: needs one value, or one for"):
        numbers(mse.Noise(sd=[0.1, 0.2]))
