import numpy as np
import pandas as pd
import pytest

from mse.fitting.compositions.growth_types import GrowthTypes, logistic


def stock(lengths, linf=100.0, cv=0.1, m_over_k=1.5):
    life = {"linf": linf, "cv": cv, "m_over_k": m_over_k}
    width = lengths[1] - lengths[0]
    return GrowthTypes.of(lengths, width, **{name: np.array([v]) for name, v in life.items()})


@pytest.mark.parametrize("case", ["base", "unfished", "heavy", "low_mk", "high_mk", "fine_bins"])
def test_the_r_package_differs_only_in_taking_deaths_a_class_lower(shared, case):
    folder = shared / "reference/lbspr"
    row = pd.read_csv(folder / "simulations.csv", index_col=[0, 1]).loc[case, "gtg"]
    peer = pd.read_csv(folder / "compositions.csv").query("set == @case and model == 'gtg'")
    groups = stock(peer.length.to_numpy(), row.l_inf, row.cv_l_inf, row.m_over_k)
    selected, lower = (
        logistic(groups.lengths - shift, row.sl50, row.sl95 - row.sl50)
        for shift in (0, row.bin_width)
    )
    catch = groups.catch(row.f_over_m * lower, selected)
    np.testing.assert_allclose(catch[:, 0], peer.proportion, atol=1e-11)
    spr = groups.spr(row.f_over_m * lower, l50=row.l50, l95=row.l95, exponent=row.fec_b)
    assert spr.item() == pytest.approx(row.spr, rel=1e-10)


def test_one_group_under_even_fishing_follows_beverton_and_holt():
    groups = stock(np.arange(2.5, 100, 5), cv=0.0)
    survivors = (1 - np.arange(0, 101, 5) / 100) ** (1.5 * (1 + 0.8))
    everything = np.ones((20, 1))
    np.testing.assert_allclose(
        groups.catch(0.8 * everything, everything)[:, 0], -np.diff(survivors)
    )


def test_slopes_are_those_of_the_numbers():
    groups = stock(np.arange(2.5, 130, 5))
    fishing, direction = np.random.default_rng(1).uniform(size=(2, 26, 1))
    numbers, slopes = groups.numbers_and_slopes(fishing, direction[:, None])
    up, down = (groups.standing(fishing + h * direction).sum(axis=1) for h in (1e-5, -1e-5))
    np.testing.assert_allclose(numbers, groups.standing(fishing).sum(axis=1))
    np.testing.assert_allclose(slopes[:, 0], (up - down) / 2e-5, rtol=1e-6)
