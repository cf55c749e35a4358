"""Data by fleet, and totals that owe nothing to how a stock is split."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mse
from tests.management.cases import series, watch
from tests.structured import every_part, reef_fish, two_fleets

SHORT = {"history": mse.History(f=[0.1, 0.2, 0.3, 0.3], last_year=2025), "years": 1}
NOISE = mse.Noise(sd=0.2)
SUMMED = ("catch", "landings", "length_frequency", "catch_at_age")


def seen(stock, replicates=4, **observation):
    """The data of the first advice, and the results."""
    options = SHORT | {"observation": mse.ObservationModel(**observation)}
    (data,), results = watch(lambda data: data, stock=stock, replicates=replicates, **options)
    return data, results


def everything(data):
    names = (*SUMMED, "mean_length", "numbers", "lc", "lengths", "ages")
    indices = {name: index.values for name, index in data.indices.items()}
    return {name: getattr(data, name) for name in names} | indices


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.sets(st.sampled_from(["fleets", "groups", "areas"]), min_size=1), st.integers(0, 1))
def test_splitting_a_stock_into_identical_parts_changes_no_data(kinds, min_age):
    gear = {
        "selectivity": mse.LogisticSelectivity(a50=2),
        "retention": mse.LogisticSelectivityByLength(l50=30, lto95=6),
    }
    parts = {
        "fleets": {"fleets": {"a": mse.Fleet(share=3, **gear), "b": mse.Fleet(**gear)}},
        "groups": {"groups": {"a": mse.Group(recruits=2), "b": mse.Group()}},
        "areas": {
            "areas": {"a": mse.Area(recruits=4), "b": mse.Area()},
            "movement": mse.Diffusion(leave=0.3),
        },
    }
    split = {} if "fleets" in kinds else dict(gear)
    for kind in kinds:
        split |= parts[kind]
    observation = {
        "indices": {
            "spring": mse.Survey(timing=0.3, by_age=True, ages=(2, 6), plus_group=True),
            "own": mse.Survey(selectivity=mse.LogisticSelectivityByLength(l50=20, lto95=9)),
            "rate": mse.CPUE(power=0.7),
        },
        "catch_cv": 0.1,
        "length_sample": 200,
        "age_sample": 100,
        "catch_at_age_noise": NOISE,
        "assessment_noise": NOISE,
    }
    plain, apart = (
        everything(seen(reef_fish(min_age=min_age, **own), **observation)[0])
        for own in (gear, split)
    )
    for name, values in plain.items():
        np.testing.assert_allclose(apart[name], values, rtol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    "observation",
    [
        {"length_sample": 150, "age_sample": 80, "catch_cv": 0.2, "catch_at_age_noise": NOISE},
        {"length_sample": "exact", "age_sample": "exact"},
        {"length_sample": 9, "catch_at_age_noise": NOISE, "observed_catch": {2024: 900}},
        {"length_sample": 9, "age_sample": 50, "fleets": {"gillnet": {"catch_cv": 0.4}}},
    ],
)
def test_the_fleets_add_up_to_the_total(observation):
    data, _ = seen(every_part(), **observation)
    for name in SUMMED:
        parts = [getattr(fleet, name) for fleet in data.fleets.values()]
        assert min(part.sum() for part in parts) > 0
        np.testing.assert_allclose(sum(parts), getattr(data, name), rtol=1e-12, atol=1e-15)


def test_a_fleet_has_its_own_bias_and_error():
    own = {"gillnet": mse.FleetObservation(catch_bias=0.5, catch_cv=0.3)}
    data, results = seen(every_part(), 500, catch_bias=0.1, fleets=own)
    for name in ("catch", "landings"):
        true = results.history[f"{name}_by_fleet"].squeeze().transpose("fleet", "year", "replicate")
        trawl, gillnet = (getattr(data.fleets[k], name) / true.sel(fleet=k) for k in data.fleets)
        np.testing.assert_allclose(trawl, 1.1, rtol=1e-12)
        assert gillnet.mean().item() == pytest.approx(1.5, rel=0.02)
        assert gillnet.std().item() == pytest.approx(0.45, rel=0.08)


def test_a_sample_of_the_whole_catch_falls_to_the_fleets_as_their_catches_do():
    stock = every_part()
    exact, sampled = (seen(stock, 100, length_sample=n)[0] for n in ("exact", 1000))
    for name in stock.fleets:
        expected, counts = (data.fleets[name].length_frequency[-1] for data in (exact, sampled))
        error = 4 * np.sqrt(expected.mean(axis=1) / 1e5) + 2e-5
        assert (abs(counts.mean(axis=1) / 1000 - expected.mean(axis=1)) < error).all()
    means = [data.fleets["gillnet"].mean_length[-1].mean() for data in (exact, sampled)]
    assert means[0] == pytest.approx(means[1], rel=0.01)
    assert means[0] > exact.fleets["trawl"].mean_length[-1].mean() + 2


def test_fleets_that_are_sampled_apart_are_weighted_by_their_catches():
    sizes = {"length_sample": 900, "age_sample": 900}
    exact = seen(every_part(), 100, length_sample="exact", age_sample="exact")[0]
    data = seen(every_part(), 100, length_sample=300, age_sample=300, fleets={"gillnet": sizes})[0]
    measured = [fleet.length_frequency.sum(axis=1) for fleet in data.fleets.values()]
    assert (measured[0] == 300).all() and (measured[1] == 900).all()
    shares = (data.length_frequency / 1200 - exact.length_frequency).mean(axis=(0, 2))
    assert abs(shares).max() < 0.002
    errors = data.catch_at_age - exact.catch_at_age
    assert (abs(errors.mean(axis=(0, 2))) < 4 * errors.std(axis=(0, 2)) / np.sqrt(400)).all()


def test_a_fleet_without_a_sample_is_named():
    data, _ = seen(every_part(), fleets={"trawl": {"length_sample": 50}})
    assert (data.fleets["trawl"].length_frequency.sum(axis=1) == 50).all()
    assert np.isfinite(data.mean_length).all()
    with pytest.raises(mse.InputError, match=r"observation\.fleets\.gillnet\.length_sample"):
        _ = data.length_frequency


def test_an_unknown_fleet_is_refused():
    with pytest.raises(mse.InputError, match=r"observation\.fleets: there is no fleet 'trwl'"):
        seen(every_part(), fleets={"trwl": {"catch_cv": 0.1}})
    with pytest.raises(mse.InputError, match=r"no fleet 'trwl'\. Did you mean 'trawl'"):
        seen(every_part())[0].fleets["trwl"]
    assert not seen(reef_fish())[0].fleets


def test_data_by_fleet_go_to_a_table_and_back():
    trawl, gillnet = two_fleets().values()
    stock = reef_fish(fleets={"Otter trawl": trawl, "gillnet": gillnet})
    data, _ = seen(stock, length_sample=40, age_sample=40)
    real = mse.Observations.from_table(data.to_table(2), stock=stock)
    assert list(real.fleets) == list(stock.fleets)
    for fleet in stock.fleets:
        for name in (*SUMMED, "mean_length"):
            ours, theirs = (getattr(each.fleets[fleet], name) for each in (data, real))
            np.testing.assert_array_equal(theirs[..., 0], ours[..., 2])
    assert "landings" not in seen(reef_fish())[0].to_table()


def test_a_table_adds_up_its_fleets_and_says_so():
    table = pd.DataFrame({"year": [2020, 2021], "Fleet a catch (t)": [1, 2], "fleet_b_catch": 5})
    with pytest.warns(mse.Notice, match="sum of those of: a, b"):
        data = mse.Observations.from_table(table)
    assert data.catch[:, 0].tolist() == [6, 7] and data.last_advice == 7
    with pytest.raises(mse.InputError, match="Add a column 'fleet_a_landings'"):
        _ = data.fleets["a"].landings
    with pytest.warns(mse.Notice, match="do not add up to 'catch' in 2021"):
        mse.Observations.from_table(table.assign(catch=[6, 9]))
    with pytest.raises(mse.InputError, match=r"fleet_b_age_\.\.\. need the classes of fleet_a_age"):
        mse.Observations.from_table(table.assign(fleet_a_age_1=3, fleet_b_age_2=4))


def test_a_survey_in_a_season_has_that_time_of_year_and_is_never_seen_early():
    observation = mse.ObservationModel(indices={"s": mse.Survey(season=3, timing=0.5)})
    ((data, catch),), _ = watch(
        lambda data: (data, data.fleets["trawl"].catch[-1].copy()),
        mse.ConstantF(f=0.1, lag=0),
        every_part(),
        observation=observation,
        **SHORT,
    )
    real = mse.Observations.from_table(data.to_table(), stock=every_part(), observation=observation)
    assert (data.indices["s"].timing, data.indices["s"].lag) == (0.75, 1)
    assert real.indices["s"].timing == 0.75
    assert np.isnan(catch).all()


def test_effort_that_a_closure_displaces_counts_in_cpue():
    areas = {"north": mse.Area(), "south": mse.Area()}
    options = SHORT | {
        "years": 2,
        "observation": mse.ObservationModel(indices={"c": mse.CPUE(cv=0)}),
    }
    closure = mse.Closure(areas="north", displace=True)
    index, results = watch(lambda data: data.index, closure, reef_fish(areas=areas), **options)
    np.testing.assert_allclose(index[1][-1], series(results, "catch")[0] / 0.3, rtol=1e-12)
