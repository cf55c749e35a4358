"""An assessment's uncertainty as draws of its history."""

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import FieldError, setting
from mse.errors import InputError
from mse.fitting.state_space.assessed import StateSpaceFit
from mse.population.assessment import Assessment, cube
from mse.simulation.conditioning import fitted_errors
from mse.simulation.conditioning.assessed_years import Tables, notify

DRAWS = 1000
LOOSE = 1.0  # with this standard error of its log, a parameter's draws span a factor of 50

Drawn = dict[str, Array]
_RENAMED = {"numbers": "stock_numbers", "f": "f_at_age"}


def normal_numbers(rows: int, draws: int) -> Array:
    """Always the same ones, and more draws leave the earlier ones as they were."""
    return np.random.default_rng(0).standard_normal((draws, rows)).T


def rounded(values: Array) -> Array:
    """To seven digits, which halves the size of saved draws."""
    return values.astype(np.float32).astype(float)


def with_draws(
    assessment: Assessment, fit: StateSpaceFit | None, count: int | None
) -> tuple[Assessment, Drawn]:
    """The assessment with so many iterations, and by path the parameters that go with them."""
    iterations = setting(assessment, "iterations")
    if count == 0:
        return attrs.evolve(assessment, iterations=None), {}
    if fit:
        return _from_fit(assessment, fit, count or DRAWS)
    if setting(assessment, "covariance") and not iterations:
        return _from_covariance(assessment, count or DRAWS), {}
    if count is None:
        return assessment, {}
    if not iterations or count > assessment.iteration_count:
        has = f"{assessment.iteration_count} iterations" if iterations else "nothing to draw from"
        cure = "Leave draws out." if iterations else "Fit it first, or give numbers_cv."
        raise FieldError("draws", f"is {count}, but the assessment has {has}. {cure}")
    first = {name: values[..., :count] for name, values in iterations.items()}
    return attrs.evolve(assessment, iterations=first), {}


def _from_fit(assessment: Assessment, fit: StateSpaceFit, count: int) -> tuple[Assessment, Drawn]:
    draws = fit.draw(normal_numbers(fit.size, count))
    if not fit.converged:
        notify("The fit did not converge, so its draws are about estimates that are in doubt.")
    for name, each in fit.parameters.query(f"fitted_se > {LOOSE}").iterrows():
        if not str(name).startswith("f_") and "correlation" not in str(name):
            notify(
                f"The draws of '{name}' run from {each.lower:.2g} to {each.upper:.2g}, and 5% go "
                "beyond, which may give wild replicates. Let more ages share it, and fit again."
            )
    iterations = {"numbers": rounded(draws.numbers), "f": rounded(draws.f)}
    return attrs.evolve(assessment, iterations=iterations), fitted_errors.by_path(fit, draws.values)


def _from_covariance(assessment: Assessment, draws: int) -> Assessment:
    """The assessment with iterations of N and F in the years that have a covariance.

    Nothing is known of how two such years covary, so they take the same normal numbers.
    """
    ages = len(assessment.ages)
    normal, zero = normal_numbers(2 * ages, draws), np.zeros(draws)
    numbers, f = cube(assessment, "numbers") + zero, cube(assessment, "f") + zero
    for year, matrix in setting(assessment, "covariance").items():
        if year not in assessment.years:
            continue
        sound = np.isfinite(matrix).all() and np.allclose(matrix, np.transpose(matrix))
        values, vectors = np.linalg.eigh(matrix if sound else -np.eye(2 * ages))
        if values.min() < -1e-6 * abs(values).max():
            raise InputError(
                f"{assessment.source}: its covariance in {year} is not symmetric and positive, so "
                "nothing can be drawn. Refit it, or give draws = 0 for its estimates alone."
            )
        factors = np.exp(vectors * np.sqrt(values.clip(0)) @ vectors.T @ normal)
        row = assessment.years.get_loc(year)
        numbers[row], f[row] = (
            rounded(numbers[row] * factors[:ages]),
            rounded(f[row] * factors[ages:]),
        )
    return attrs.evolve(assessment, iterations={"numbers": numbers, "f": f}, covariance=None)


def drawn_tables(assessment: Assessment, tables: Tables) -> Drawn:
    """The history's `tables` that differ between iterations, by year, age and draw.

    An iteration's gaps are filled from those tables.
    """
    rows = assessment.years.get_indexer(tables["m"].index)
    iterations = setting(assessment, "iterations") or {}
    if not iterations:
        return {}
    given = {_RENAMED.get(name, name): values[rows] for name, values in iterations.items()}
    if assessment.catch_weight is None and "stock_weight" in given:
        given["catch_weight"] = given["stock_weight"]
    if "retention" not in tables:
        given["landings_weight"] = given.get("catch_weight", np.array(np.nan))
    central = {name: table.to_numpy()[..., None] for name, table in tables.items()}
    drawn = {
        name: np.where(_is_data(name, values), values, central[name])
        for name, values in given.items()
        if name in tables
    }
    drawn |= _catches(assessment, rows, central | drawn)
    if any(np.isnan(given.get(name, 0)).any() for name in _RENAMED.values()):
        notify("Some iterations lack N or F in years of the history, and take the median there.")
    return {name: each for name, each in drawn.items() if _differs(each, central[name]).any()}


def _is_data(name: str, values: Array) -> Array:
    return (
        values > 0 if name in ("catch_weight", "landings_weight", "discard_weight") else values >= 0
    )


def _differs(values: Array, central: Array) -> Array:
    """By year. Rounding alone makes no draw."""
    return np.asarray(~np.isclose(values, central, rtol=1e-10, atol=0).all(axis=(1, 2)))


def _catches(assessment: Assessment, rows: Array, own: Drawn) -> Drawn:
    """Each draw's reported catches, or those that its N and F imply."""
    caught, landed, discarded = (
        cube(assessment, f"{part}_numbers")[rows] for part in ("catch", "landings", "discard")
    )
    z = own["f_at_age"] + own["m"]
    implied = own["stock_numbers"] * ratio(own["f_at_age"], z) * -np.expm1(-z)
    caught = _first_known(caught, landed + discarded, np.fmax(implied, landed))
    found = {"catch_numbers": caught}
    if "retention" in own:
        landed = _first_known(landed, (caught - discarded).clip(0), caught * own["retention"])
        fish = landed + _first_known(discarded, (caught - landed).clip(0))
        found["retention"] = _first_known(ratio(landed, fish, otherwise=np.nan), own["retention"])
    else:
        landed = caught
    found["total_catch"] = (caught * own["catch_weight"]).sum(axis=1, keepdims=True)
    found["total_landings"] = (landed * own["landings_weight"]).sum(axis=1, keepdims=True)
    return found


def _first_known(values: Array, *others: Array) -> Array:
    for other in others:
        values = np.where(np.isnan(values), other, values)
    return values


def next_numbers(assessment: Assessment, year: int, ages: int) -> tuple[Array, Array]:
    """N at the first `ages` in a year after the history, and its draws."""
    rows = assessment.years == year
    return assessment.numbers.to_numpy()[rows, :ages], cube(assessment, "numbers")[rows, :ages]  # type: ignore[union-attr]


def last_years(drawn: Drawn, tables: Tables, count: int) -> Drawn:
    """Without the first years, as long as those are the same in every draw."""
    return {
        name: values[_differs(values, tables[name].to_numpy()[..., None]).argmax() :]
        + np.zeros(count)
        for name, values in drawn.items()
        if name != "catch_weight"
    }
