"""What happened to a batch of populations in one year."""

import functools
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from mse.arrays import Array, total
from mse.population.biology import Biology
from mse.population.catch import Fished, fished_at
from mse.population.definition import StockDefinition
from mse.population.schedule import Schedule

SERIES = ("ssb", "biomass", "recruits", "f", "catch", "landings", "capped")

Present = list[tuple[Schedule, Array]]
"""Seasons, each with numbers."""


@attrs.frozen(kw_only=True, eq=False)
class Year:
    """What happened in a year. `numbers` are those of 1 January, in the schedule's rows.

    `effort` multiplied selectivity, in total or by fleet, where that is not simply `f`. `parts`
    has such series as `catch_by_fleet`, each named after its dimension, if the stock has parts.
    """

    year: int
    stock: StockDefinition
    schedule: Schedule
    numbers: Array
    f: Array
    capped: Array
    ssb: Array
    spawners: Array
    biomass: Array
    catch: Array
    landings: Array
    effort: Array | None = None
    parts: dict[str, Array] = attrs.Factory(dict)

    @property
    def recruits(self) -> Array:
        return recruits_in(self.numbers, self.schedule)

    def exerted(self) -> Array:
        """The effort that would fish another year in the same way."""
        return self.f if self.effort is None else self.effort

    def seasons(self) -> list[Fished]:
        """Each season's numbers and fishing, worked out again."""
        return fished_at(self.schedule, self.numbers, self.exerted())

    def catch_numbers(self) -> Array:
        """The fish of each row that fishing killed."""
        return _sum(
            each.exposed * each.schedule.f_at_age(self.exerted()) for each in self.seasons()
        )


@attrs.frozen(eq=False)
class Trial:
    """A year's fishing that is yet to be made final. `capped` is in total or by fleet."""

    schedule: Schedule
    seasons: list[Fished]
    capped: Array

    @property
    def numbers(self) -> Array:
        return self.seasons[0].numbers

    @property
    def effort(self) -> Array:
        return self.seasons[0].fishing.f

    @property
    def f(self) -> Array:
        f = self.schedule.f_for(self.effort)
        return f if f.ndim == 1 else f.sum(axis=0)


def recruits_in(numbers: Array, schedule: Schedule) -> Array:
    cells = schedule.layout.cells
    return numbers[0] if cells == 1 else numbers[:cells].sum(axis=0)


def record(
    year: int, stock: StockDefinition, biology: Biology, schedule: Schedule, fishing: Trial
) -> Year:
    """The year that this fishing gives."""
    seasons, effort, numbers = fishing.seasons, fishing.effort, fishing.numbers
    at_spawning = _at_spawning([(each.schedule, each.numbers) for each in seasons], effort)
    ssb, spawners = _spawners(biology, at_spawning)
    parts = _by_fleet(schedule, fishing) | _by_place(schedule, fishing, at_spawning)
    if effort.ndim == 1:
        catch, landings = _catches([each.schedule for each in seasons], seasons, effort)
    else:
        catch, landings = (parts[f"{name}_by_fleet"].sum(axis=0) for name in ("catch", "landings"))
    return Year(
        year=year,
        stock=stock,
        schedule=schedule,
        numbers=numbers,
        f=fishing.f,
        capped=fishing.capped if fishing.capped.ndim == 1 else fishing.capped.max(axis=0),
        ssb=ssb,
        spawners=spawners,
        biomass=total(numbers, schedule.weight),
        catch=catch,
        landings=landings,
        effort=None if effort is fishing.f else effort,
        parts=parts,
    )


def spawning(
    biology: Biology, schedule: Schedule, numbers: Array, effort: Array
) -> tuple[Array, Array]:
    """SSB, and the spawners that the stock-recruit curve sees."""
    starts = [(schedule.each_season[0], numbers)]
    if any(season.spawns for season in schedule.seasons[1:]):
        starts = [(each.schedule, each.numbers) for each in fished_at(schedule, numbers, effort)]
    return _spawners(biology, _at_spawning(starts, effort))


def _at_spawning(starts: Present, effort: Array) -> Present:
    """The seasons with spawning, and the fish that fishing has left by then."""
    return [
        (season, n * np.exp(-season.f_before_spawning * season.f_at_age(effort)))
        if season.spawns_late
        else (season, n)
        for season, n in starts
        if season.spawns
    ]


def _spawners(biology: Biology, at_spawning: Present) -> tuple[Array, Array]:
    ssb = _sum(total(numbers, season.ssb_per_fish) for season, numbers in at_spawning)
    if at_spawning[0][0].eggs is None:
        return ssb, ssb
    eggs = _sum(total(numbers, season.eggs_per_fish) for season, numbers in at_spawning)
    return ssb, eggs * biology.egg_scale


def _catches(gears: Sequence[Schedule], seasons: list[Fished], f: Array) -> tuple[Array, Array]:
    """The catch and the landings in tonnes, with a gear for each season."""
    both = list(zip(gears, seasons, strict=True))
    catch = f * _sum(total(each.exposed, gear.catch_per_f) for gear, each in both)
    if gears[0].retention is None:
        return catch, catch
    return catch, f * _sum(total(each.exposed, gear.landings_per_f) for gear, each in both)


def _by_fleet(schedule: Schedule, fishing: Trial) -> dict[str, Array]:
    if not schedule.fleets:
        return {}
    effort, seasons, capped = fishing.effort, fishing.seasons, fishing.capped
    effort = schedule.shares * effort if effort.ndim == 1 else effort
    gears = zip(*(each.schedule.fleets for each in seasons), strict=True)
    caught = [_catches(own, seasons, f) for own, f in zip(gears, effort, strict=True)]
    catch, landings = np.array(caught).swapaxes(0, 1)
    return {
        "catch_by_fleet": catch,
        "landings_by_fleet": landings,
        "f_by_fleet": schedule.f_for(effort),
        "capped_by_fleet": capped if capped.ndim == 2 else capped & (effort > 0),
    }


def _by_place(schedule: Schedule, fishing: Trial, at_spawning: Present) -> dict[str, Array]:
    layout, parts = schedule.layout, {}
    if not (layout.areas or layout.groups):
        return {}
    biomass = fishing.numbers * schedule.weight
    if layout.areas:
        ssb = _sum(numbers * season.ssb_per_fish for season, numbers in at_spawning)
        catch = _sum(
            each.exposed * _tonnes(each.schedule, fishing.effort) for each in fishing.seasons
        )
        rows = {"ssb": ssb, "biomass": biomass, "catch": catch}
        parts = {f"{name}_by_area": layout.by_area(values) for name, values in rows.items()}
    return parts | ({"biomass_by_group": layout.by_group(biomass)} if layout.groups else {})


def _tonnes(season: Schedule, effort: Array) -> Array:
    if effort.ndim == 1:
        return season.catch_per_f * effort
    return _sum(fleet.catch_per_f * f for fleet, f in zip(season.fleets, effort, strict=True))


def _sum(terms: Iterable[Array]) -> Array:
    return functools.reduce(np.add, terms)
