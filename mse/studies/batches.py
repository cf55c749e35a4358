"""Variants of a scenario laid side by side, so that all meet the same draws."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from mse.component import FieldError, argument
from mse.performance.objectives import Objective, as_objectives, checked_objectives, require_key
from mse.performance.on_request import users_own
from mse.performance.tally import Key, Scores
from mse.simulation.plan import Plan
from mse.simulation.running.pieces import at_once

Item = TypeVar("Item")


def narrow(plan: Plan, keys: Iterable[Key]) -> None:
    """Leave the plan only the periods and statistics of `keys`, as others would be wasted."""
    keys = list(keys)
    require_keys(plan, keys)
    plan.periods = {period: plan.periods[period] for period, _ in keys}
    plan.statistics = {statistic: plan.statistics[statistic] for _, statistic in keys}


def require_keys(plan: Plan, keys: Sequence[Key]) -> None:
    """Add to the plan the statistics that need asking for, and refuse what it then lacks."""
    plan.include(statistic for _, statistic in keys)
    for key in keys:
        require_key(key, keys_of(plan))
        plan.require_parts("statistic", key[1])


def objectives_for(plan: Plan, objectives: Any) -> dict[str, Objective]:
    """Objectives by name, whose statistics are added to the plan."""
    found = as_objectives(objectives)
    plan.include(objective.statistic for objective in found.values())
    for name, objective in found.items():
        plan.require_parts(f"objectives.{name}.statistic", objective.statistic)
    return checked_objectives(found, keys_of(plan), users_own(plan.scenario.statistics))


def keys_of(plan: Plan) -> list[Key]:
    """Every period and statistic of the plan."""
    return list(itertools.product(plan.periods, plan.statistics))


def names_of(what: str, given: Any) -> tuple[str, ...]:
    """One name or several, each once."""
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not listed:
        raise FieldError(what, "needs at least one name")
    return tuple(dict.fromkeys(argument(what, listed, tuple[str, ...])))


def abreast(plan: Plan) -> int:
    """How many variants share a batch. Wider than a task gains no speed, and takes memory.

    A user's statistic may look across replicates, so it sees one variant at a time.
    """
    if plan.has_users_statistics():
        return 1
    return max(at_once(plan, plan.procedures) // plan.scenario.replicates, 1)


def in_groups(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def apart(scores: Scores, variants: int) -> list[Scores]:
    """The scores of a batch, for each of its variants."""
    parts = zip(*(np.hsplit(values, variants) for values in scores.values()), strict=True)
    return [dict(zip(scores, part, strict=True)) for part in parts]
