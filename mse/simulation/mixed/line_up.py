"""Stocks can be fished together only if their years, replicates, models and procedures agree."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from mse.component import FieldError
from mse.simulation.mixed.in_company import NoQuota
from mse.simulation.plan import Plan


def lined_up(plans: Mapping[str, Plan]) -> dict[str, Plan]:
    """The plans, with `NoQuota` under every name for a stock that has no procedures."""
    if not plans:
        raise FieldError("stocks", "a fishery needs at least one")
    first, *others = plans
    for other in others:
        _compare(first, plans[first], other, plans[other])
    managed = {name: plan.procedures for name, plan in plans.items() if plan.procedures}
    if not managed:
        raise FieldError("stocks", "at least one needs procedures")
    first, *others = managed
    for other in others:
        _same_names("procedures", {name: managed[name] for name in (first, other)})
    none: dict[str, Any] = dict.fromkeys(managed[first], NoQuota())
    return {name: each if each.procedures else each.trying(none) for name, each in plans.items()}


def _compare(one: str, plan: Plan, other: str, its: Plan) -> None:
    def differ(what: str, both: Iterable[str], same: str) -> FieldError:
        here, there = both
        problem = f"{what} {here} for '{one}', but {there} for '{other}'"
        return FieldError("stocks", f"{problem}. Give them the same {same}.")

    if plan.years != its.years:
        spans = (f"{each.years[0]} to {each.years[-1]}" for each in (plan, its))
        raise differ("the years of management are", spans, same="years and history.last_year")
    if plan.scenario.replicates != its.scenario.replicates:
        counts = (f"{each.scenario.replicates:,}" for each in (plan, its))
        raise differ("replicates is", counts, same="number")
    _same_names("models", {one: plan.models, other: its.models})
    weights = [each.weights() for each in (plan, its)]
    for model in plan.models:
        here, there = (each.get(model, np.nan) for each in weights)
        if np.isnan(here) != np.isnan(there):
            places = ("in robustness" if np.isnan(x) else "judged" for x in (here, there))
            raise differ(f"the model '{model}' is", places, same="robustness")
    for model, here in weights[0].items():
        if not np.isclose(here, there := weights[1][model], rtol=1e-9, atol=0):
            what = f"the model '{model}' has a weight of"
            raise differ(what, (f"{here:.4g}", f"{there:.4g}"), same="weights")


def _same_names(what: str, pair: Mapping[str, Collection[str]]) -> None:
    alone = {
        stock: [name for name in names if not all(name in each for each in pair.values())]
        for stock, names in pair.items()
    }
    if said := [f"'{stock}' has {listed(names)}" for stock, names in alone.items() if names]:
        between = " and ".join(f"'{stock}'" for stock in pair)
        problem = f"{what} are matched by name, but of {between} only {' and only '.join(said)}"
        raise FieldError("stocks", problem)


def listed(names: list[str], most: int = 6) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(f"'{name}'" for name in names[:most]) + more
