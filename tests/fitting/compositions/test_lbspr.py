import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.special import beta

from mse import InputError
from mse.fitting import FitError, fit_lbspr, simulate_lbspr

LENGTHS = np.arange(2.5, 130, 5)
LIFE = {"linf": 100, "m_over_k": 1.5, "l50": 66, "l95": 70}


def invent(replicates):
    shares, _ = simulate_lbspr(LENGTHS, f_over_m=1, sl50=50, sl95=65, **LIFE)
    return np.random.default_rng(1).multinomial(500, shares, replicates).T.astype(float)


@pytest.mark.parametrize("sample", ["package_2010", "low_mk_n1000", "heavy_n300"])
def test_fits_lie_beside_the_r_package(shared, sample):
    folder = shared / "reference/lbspr"
    data = pd.read_csv(folder / "samples.csv").query("sample == @sample")
    peer = pd.read_csv(folder / "fits.csv", index_col=[0, 1, 2]).loc[sample, "gtg", "converged"]
    life = {"linf": peer.l_inf, "cv_linf": peer.cv_l_inf, **peer[["m_over_k", "l50", "l95"]]}
    fit = fit_lbspr(data["count"], data.length, **life)
    assert fit.f_over_m == pytest.approx(peer.f_over_m, rel=0.03)
    assert 0 < peer.spr - fit.spr < 0.05


def test_spr_has_its_closed_form_when_all_fish_are_alike_mature_and_fished():
    life = {"linf": 100, "cv_linf": 0, "m_over_k": 1.5, "l50": 1e-3, "l95": 2e-3}
    _, spr = simulate_lbspr(np.arange(0.1, 100, 0.2), f_over_m=1, sl50=1e-3, sl95=2e-3, **life)
    assert spr == pytest.approx(beta(4, 3) / beta(4, 1.5), rel=1e-4)


@given(
    f_over_m=st.floats(0, 5),
    sl50=st.floats(15, 70),
    spread=st.floats(3, 20),
    m_over_k=st.floats(0.5, 3),
)
def test_exact_data_give_the_truth(f_over_m, sl50, spread, m_over_k):
    life = LIFE | {"m_over_k": m_over_k}
    shares, spr = simulate_lbspr(LENGTHS, f_over_m=f_over_m, sl50=sl50, sl95=sl50 + spread, **life)
    fit = fit_lbspr(shares, LENGTHS, **life)
    truth = spr, f_over_m, sl50, sl50 + spread
    assert (fit.spr, fit.f_over_m, fit.sl50, fit.sl95) == pytest.approx(truth, abs=1e-6)


def test_the_unit_and_empty_classes_at_the_ends_change_nothing():
    counts = invent(1)[:, 0]
    assert not counts[:3].any() and not counts[-4:].any()
    in_mm = {"linf": 1000, "m_over_k": 1.5, "l50": 660, "l95": 700}
    trimmed = fit_lbspr(counts[3:-4], 10 * LENGTHS[3:-4], **in_mm)
    assert trimmed.spr == pytest.approx(fit_lbspr(counts, LENGTHS, **LIFE).spr, rel=1e-6)


def test_a_replicate_owes_nothing_to_its_neighbours():
    counts, linf = invent(5), np.array([100, 100, 100, 95, 170])
    counts[:, 1], counts[3, 2] = 0, np.nan
    batch = fit_lbspr(counts, LENGTHS, **LIFE | {"linf": linf})
    assert batch.converged.tolist() == [True, False, False, True, True]
    for i in (0, 3, 4):
        assert fit_lbspr(counts[:, i], LENGTHS, **LIFE | {"linf": linf[i]}).spr == batch.spr[i]


def test_a_warm_start_leads_to_the_same_fit():
    counts = invent(20)
    earlier = fit_lbspr(counts[:, ::-1] * (np.arange(20) > 0), LENGTHS, **LIFE)
    warm, cold = (fit_lbspr(counts, LENGTHS, start=start, **LIFE) for start in (earlier, None))
    np.testing.assert_allclose(warm.spr, cold.spr, rtol=1e-5, equal_nan=False)


def test_a_warm_start_can_leave_a_knife_edge():
    sharp, spr = simulate_lbspr(LENGTHS, f_over_m=1, sl50=[40, 45], sl95=[40.01, 48], **LIFE)
    start = fit_lbspr(sharp[:, 0], LENGTHS, **LIFE)
    assert fit_lbspr(sharp[:, 1], LENGTHS, start=start, **LIFE).spr == pytest.approx(spr[1])


def test_more_large_fish_than_an_unfished_stock_give_an_spr_of_one():
    shares, _ = simulate_lbspr(LENGTHS, f_over_m=0, sl50=40, sl95=50, **LIFE | {"m_over_k": 1})
    fit = fit_lbspr(shares, LENGTHS, **LIFE)
    assert (fit.f_over_m, fit.spr) == (0, 1)


def test_a_knife_edge_still_gives_the_fishing_pressure():
    shares, spr = simulate_lbspr(LENGTHS, f_over_m=2, sl50=40, sl95=40.01, **LIFE)
    assert fit_lbspr(shares, LENGTHS, **LIFE).spr == pytest.approx(spr, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"counts": np.zeros(26)}, FitError, "no fish"),
        ({"counts": np.eye(26)[8]}, FitError, "fewer than 4"),
        ({"lengths": 10 * LENGTHS}, FitError, "longer than linf"),
        ({"linf": 1000}, FitError, "F/M runs beyond"),
        ({"lengths": LENGTHS**1.1}, InputError, "evenly spaced"),
        ({"l95": 60}, InputError, "l95 must be greater than l50"),
        ({"m_over_k": 0}, InputError, "m_over_k must be"),
        ({"cv_linf": 10}, InputError, "below 0.5"),
        ({"start": (1, 2)}, InputError, "start must be"),
    ],
)
def test_refusals_say_why(change, error, message):
    with pytest.raises(error, match=message):
        fit_lbspr(**{"counts": invent(1)[:, 0], "lengths": LENGTHS} | LIFE | change)


@given(arrays(float, (10, 3), elements=st.floats(0, 100) | st.floats()))
def test_a_batch_flags_whatever_it_cannot_fit(counts):
    fit = fit_lbspr(counts, np.arange(5, 100, 10), **LIFE)
    assert (((fit.spr > 0) & (fit.spr <= 1)) == fit.converged).all()
