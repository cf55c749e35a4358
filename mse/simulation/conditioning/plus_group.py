"""An assessment with a lower plus group."""

from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array, ratio
from mse.component import FieldError, argument, setting
from mse.population.assessment import TABLES, Assessment, Survey, cube
from mse.simulation.conditioning.assessed_years import notify


def with_plus_group(assessment: Assessment, age: Any) -> Assessment:
    """Fish of `age` and older as one class.

    Its numbers, biomass, SSB on 1 January, catches and survivors are the sums of theirs.
    """
    ages, age = assessment.ages, argument("max_age", age, int)
    if age == ages[-1]:
        return assessment
    if not ages[0] < age < ages[-1]:
        raise FieldError("max_age", f"is {ages[-1]} in the assessment. Give {ages[1]} to that.")
    first, last = assessment.fbar_ages
    if last > age:
        raise FieldError("max_age", f"is within Fbar's ages, {first} to {last}. Give fbar_ages.")
    if last == age:
        notify(f"Fbar now takes in the plus group at age {age}, so it is not the assessment's.")
    if not assessment.plus_group:
        notify(f"Fish now live on in a plus group. In the assessment they end at age {ages[-1]}.")
    cut, changes, iterations = age - ages[0], dict[str, Any](), dict[str, Array]()
    for name, pooled in _pooled({name: cube(assessment, name)[:, cut:] for name in TABLES}).items():
        if getattr(assessment, name) is None:
            continue
        values = np.hstack([cube(assessment, name)[:, :cut] + np.zeros(pooled.shape[2]), pooled])
        iterations |= {name: values} if values.shape[2] > 1 else {}
        changes[name] = pd.DataFrame(values[..., 0], assessment.years, ages[: cut + 1])
    if setting(assessment, "iterations"):  # the centre is that of the point estimates or medians
        centre = with_plus_group(attrs.evolve(assessment, iterations=None), age)
        return attrs.evolve(centre, iterations=iterations)
    indices = {name: _survey(each, age, ages[-1]) for name, each in assessment.indices.items()}
    kept = {name: each for name, each in indices.items() if len(each.numbers.columns)}
    return attrs.evolve(assessment, **changes, indices=kept, plus_group=True, covariance=None)


def _pooled(old: dict[str, Array]) -> dict[str, Array]:
    def summed(values: Array) -> Array:
        return values.sum(axis=1, keepdims=True)

    def mean(values: Array, *weights: Array) -> Array:
        """By the first of the weights that has any, or else the plain mean."""
        found = values.mean(axis=1, keepdims=True)
        for weight in reversed(weights):
            weighted = ratio(summed(np.where(weight == 0, 0, values * weight)), summed(weight))
            found = np.where(summed(weight) > 0, weighted, found)
        return found

    fish, caught, z = old["numbers"], old["catch_numbers"], old["f"] + old["m"]
    new = {name: summed(old[name]) for name in old if name.endswith("numbers")}
    for name in ("stock_weight", "m", "f_before_spawning", "m_before_spawning"):
        new[name] = mean(old[name], fish, caught)
    new["maturity"] = mean(
        old["maturity"], fish * old["stock_weight"], caught * old["stock_weight"]
    )
    for part in ("catch", "landings", "discard"):
        new[f"{part}_weight"] = mean(old[f"{part}_weight"], old[f"{part}_numbers"], fish)
    # The F that leaves the same survivors.
    f = -np.log(mean(np.exp(-z), fish)) - new["m"]
    new["f"] = np.where(summed(old["f"]) == 0, 0, f).clip(0)
    return new


def _survey(survey: Survey, age: int, oldest: int) -> Survey:
    """One that stops short of the oldest age has not counted the whole plus group."""
    numbers = survey.numbers.loc[:, : age - 1].copy()
    if age in survey.numbers and survey.numbers.columns[-1] >= oldest:
        numbers[age] = survey.numbers.loc[:, age:].sum(axis=1, skipna=False)
    return attrs.evolve(survey, numbers=numbers)
