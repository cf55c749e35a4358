"""The effort that advice comes to: what multiplies selectivity, in total or by fleet."""

from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.errors import InputError
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year
from mse.population.parts.gear import without_closures

ENDLESS = 1e100  # a quota that no fleet can take


def effort_in(year: Year, *, by_fleet: bool) -> Array:
    """A year's effort by replicate, or by fleet and replicate."""
    effort = year.exerted()
    if by_fleet:
        return year.schedule.shares * effort if effort.ndim == 1 else effort
    return effort if effort.ndim == 1 else effort.sum(axis=0)


def unit_effort(population: Population) -> Array:
    """That of the latest year, by fleet if the stock has fleets."""
    return effort_in(population.past[-1], by_fleet=bool(population.schedule.fleets))


def last_fished(past: list[Year], *, by_fleet: bool) -> Array:
    """The latest effort above zero, so that a closed fishery can reopen. A new one has no limit."""
    effort = effort_in(past[-1], by_fleet=by_fleet)
    for year in reversed(past):
        effort = np.where(effort > 0, effort, effort_in(year, by_fleet=by_fleet))
        if effort.all():
            break
    return np.where(effort > 0, effort, np.inf)


def effort_for_f(population: Population, f: Array, gear: Any) -> Array:
    """A closure takes its F away, also where `fbar_ages` would make up for it elsewhere."""
    now = population.now
    if now.schedule.fbar is not None:
        now = now.geared(without_closures(gear), population.year, population.numbers)
    return now.schedule.effort_for(f)


def require_scale(population: Population, effort: Array, unit: Array) -> None:
    """Refuse an effort that is a multiple of none."""
    idle = (effort > 0) & ((unit if unit.ndim == effort.ndim else unit.sum(axis=0)) == 0)
    if idle.any():
        names = population.schedule.layout.fleets
        whose = f" for '{names[idle.any(axis=1).argmax()]}'" if idle.ndim == 2 else ""
        raise InputError(
            f"effort is relative to the last year of the history, which has no F{whose}"
        )


def for_quota(
    population: Population, kind: str, quota: Array, least: Array, most: Array
) -> tuple[Array, Array]:
    """The effort from `least` to `most` that comes nearest the quota, and where it is held back.

    A fleet that is held at either limit leaves the others to take their own quotas exactly.
    """
    trial = population.trial(**{kind: quota}, max_f=most)
    held = trial.effort < least * (1 - 1e-9)
    if quota.ndim == 1 or not held.any():
        return np.maximum(trial.effort, least), trial.capped | held
    while True:  # efforts only rise, so a fleet that has left its floor never comes back to it
        target = {kind: np.where(held, ENDLESS, quota), "max_f": np.where(held, least, most)}
        year = population.outcome(**target)
        short = held & (year.parts[f"{kind}_by_fleet"] < quota) & (least < most)
        if not short.any():
            return year.exerted(), year.parts["capped_by_fleet"] | trial.capped & ~held
        held &= ~short


def flagged(year: Year, capped: Array) -> Year:
    """The year, with where a quota was missed: in total, or by fleet."""
    parts = year.parts
    if "capped_by_fleet" in parts:
        fished = effort_in(year, by_fleet=True) > 0
        parts = parts | {"capped_by_fleet": capped if capped.ndim == 2 else capped & fished}
    return attrs.evolve(year, capped=np.asarray(np.atleast_2d(capped).any(axis=0)), parts=parts)


def less_the_shut_out(year: Year) -> Year:
    """The year without the F of fleets that had nowhere to fish. Their effort waits for them."""
    schedule = year.schedule
    fishing = np.broadcast_arrays(*(own.selectivity.any(axis=0) for own in schedule.each_fleet))
    if np.all(fishing):
        return year
    f = schedule.f_for(effort_in(year, by_fleet=True) * fishing)
    parts = year.parts | {"f_by_fleet": f} if schedule.fleets else year.parts
    return attrs.evolve(year, f=f.sum(axis=0), effort=year.exerted(), parts=parts)
