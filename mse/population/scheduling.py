"""From a stock's processes and parts to its schedule."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array, ratio, total
from mse.component import FieldError
from mse.population.age_classes import Ages
from mse.population.definition import StockDefinition
from mse.population.parts.group_biology import GroupBiology
from mse.population.parts.moves import Moves
from mse.population.parts.structure import Season, Structure
from mse.population.schedule import Schedule, pooled
from mse.processes import Fish
from mse.processes.fish import Conditions

Fields = dict[str, Any]


@np.errstate(all="ignore")  # what a process gives is checked, and a fault is then named
def build_schedule(
    stock: StockDefinition,
    now: Conditions,
    *,
    start_lengths: Sequence[Array | None] | None = None,
    fbar_scale: Array | None = None,
    displaced: Sequence[Array] = (),
) -> Schedule:
    """The stock's schedule in these conditions.

    `start_lengths` are those that each group's cohorts bring with them when growth varies.
    `fbar_scale` is that of the usual gear, so that a closed area takes its F away.
    `displaced` has for each fleet the factor on its F in what stays open.
    """
    schedule = _Scheduler(stock, now, start_lengths).year(fbar_scale, displaced)
    cells = schedule.layout.cells
    last_year = schedule.m[-schedule.ages.per_year * cells :]
    if stock.plus_group and (last_year.reshape(-1, cells, last_year.shape[1]).sum(0) <= 0).any():
        raise FieldError("mortality", "must be above 0 in the plus group, or its fish never die")
    return schedule


class _Scheduler:
    def __init__(
        self, stock: StockDefinition, now: Conditions, lengths: Sequence[Array | None] | None
    ) -> None:
        self.stock, self.parts = stock, Structure(stock)
        self.layout, self.shares = self.parts.layout, self.parts.fleet_shares()
        groups = self.parts.groups
        self.groups = [
            GroupBiology(name, groups[name], own, now, length)
            for name, own, length in zip(
                groups, self.parts.stocks(), lengths or [None] * len(groups), strict=True
            )
        ]

    def year(self, fbar_scale: Array | None, displaced: Sequence[Array]) -> Schedule:
        seasons, areas = self.parts.seasons, self.layout.areas
        fish = {each: [group.in_season(each, areas) for group in self.groups] for each in seasons}
        settled = {
            each: [group.settled(own) for group, own in zip(self.groups, fish[each], strict=True)]
            for each in seasons
        }
        gears = [self._gears(each, fish[each], settled[each]) for each in seasons]
        for season in gears:
            for gear, factor in zip(season, displaced, strict=False):
                gear |= {"selectivity": gear["selectivity"] * factor, "displaced": factor}
        common = self._all_year() | self._scale_to_fbar(gears, fbar_scale)
        schedules = [
            self._season(common | self._biology(each, fish[each], settled[each]), own)
            for each, own in zip(seasons, gears, strict=True)
        ]
        return schedules[0] if len(seasons) == 1 else self._whole_year(schedules)

    def _all_year(self) -> Fields:
        groups, rows = self.groups, self.layout.rows
        eggs = None
        if any(group.eggs is not None for group in groups):
            if any(group.eggs is None and group.group.spawns for group in groups):
                raise FieldError("fecundity", "is needed for every group that spawns, or for none")
            eggs = rows([group.weight if group.eggs is None else group.eggs for group in groups])
        as_ssb = any(getattr(group.stock.fecundity, "_counts_as_ssb", False) for group in groups)
        return {
            "layout": self.layout,
            "plus_group": self.stock.plus_group,
            "length": rows([group.spawning.length for group in groups]),
            "spawning_weight" if as_ssb else "eggs": eggs,
            "carried": tuple(group.carried for group in groups),
            "recruit_shares": self.parts.recruit_shares(),
            "shares": self.shares,
        }

    def _biology(self, season: Season, fish: list[Fish], settled: list[Any]) -> Fields:
        rows, movement = self.layout.rows, self.parts.movement
        each = list(zip(self.groups, fish, settled, strict=True))
        ages, early_f = self._ages(season), self.stock.f_before_spawning
        return {
            "ages": ages,
            "mid_length": rows([own.length for own in fish]),
            "weight": rows([group.weight * there for group, _, there in each]),
            "maturity": rows([group.maturity * there for group, _, there in each]),
            "m": rows([group.m(own) * (there * season.duration) for group, own, there in each]),
            "m_before_spawning": ages.spawning_point,
            "f_before_spawning": ages.spawning_point if early_f is None else np.atleast_2d(early_f),
            "settled": all(there is True for there in settled) or rows(settled),
            "moves": movement and Moves.of(movement, fish, settled),
        }

    def _ages(self, season: Season | None) -> Ages:
        """By row, with the spawning that falls in a season or in the whole year."""
        ages, rows, time = self.groups[0].ages, self.layout.rows, self.stock.spawning_time
        share = rows([ages.spawning_share * group.group.spawns for group in self.groups])
        point = ages.spawning_point
        if season and season.duration < 1:
            share, point = share * season.holds(time), season.elapsed(time) * season.holds(time)
        start, whole = (rows([x] * len(self.groups)) for x in (ages.start, ages.whole))
        return Ages(
            start=start,
            whole=whole,
            per_year=ages.per_year,
            spawning_share=share,
            spawning_point=point,
        )

    def _gears(self, season: Season, fish: list[Fish], settled: list[Any]) -> list[Fields]:
        """Each fleet's fields in a season."""
        gears, rows = [], self.layout.rows
        for name, fleet in self.parts.fleets.items():
            each = [g.gear(name, fleet, own) for g, own in zip(self.groups, fish, strict=True)]
            met = [gear["selectivity"] * there for gear, there in zip(each, settled, strict=True)]
            kept: list[Any] = [gear["retention"] for gear in each]
            discards = any(share is not None for share in kept)
            kept = [1 if share is None else share for share in kept]
            gears.append(
                {
                    "selectivity": rows(met, self.parts.exerted(fleet, season)),
                    "retention": rows(kept) if discards else None,
                    "discard_survival": (self.stock if name is None else fleet).discard_survival,
                    "landings_weight": rows([gear["landings_weight"] for gear in each]),
                    "discard_weight": rows([gear["discard_weight"] for gear in each]),
                }
            )
        return gears

    def _scale_to_fbar(self, gears: list[list[Fields]], usual: Array | None) -> Fields:
        """Divide every selectivity by the one factor that makes F the Fbar."""
        if self.stock.fbar_ages is None:
            return {}
        by_fleet = [
            self._fbar(sum(g["selectivity"] for g in own)) for own in zip(*gears, strict=True)
        ]
        fbar = np.stack(np.broadcast_arrays(*by_fleet))
        scale = (self.shares * fbar).sum(axis=0) if usual is None else usual
        if (scale <= 0).any():
            first, last = self.stock.fbar_ages
            raise FieldError(
                "fbar_ages", f"selectivity is zero at every age from {first} to {last}"
            )
        for gear in (gear for season in gears for gear in season):
            gear["selectivity"] = gear["selectivity"] / scale
        always_one = usual is None and len(fbar) == 1
        return {"fbar_scale": scale, "fbar": None if always_one else fbar / scale}

    def _fbar(self, f: Any) -> Array:
        """The mean over `fbar_ages` and areas, with groups weighted by their recruits."""
        (first, last), age = self.stock.fbar_ages or (0, 0), self.groups[0].ages.whole[:, 0]
        by_group = self.layout.apart(f)[(age >= first) & (age <= last)].mean(axis=(0, 1))
        return total(by_group, self.parts.group_shares())

    def _season(self, biology: Fields, gears: list[Fields]) -> Schedule:
        fleets = tuple(Schedule(**biology, **gear) for gear in gears)
        if not self.layout.fleets:
            return fleets[0]
        return Schedule(**biology, **pooled(fleets, self.shares), fleets=fleets)

    def _whole_year(self, seasons: list[Schedule]) -> Schedule:
        """The seasons' sums, for what needs no more. The dynamics go season by season."""
        early = [season.elapsed(self.stock.spawning_time) for season in self.parts.seasons]
        m, lengths = [season.m for season in seasons], [season.mid_length for season in seasons]
        biology = {
            "ages": self._ages(None),
            "m": sum(m),
            "mid_length": _weighted(lengths, self.layout.durations),
            "m_before_spawning": ratio(_weighted(m, early), sum(m)),
            "moves": None,
        }

        def summed(parts: Sequence[Schedule], **more: Any) -> Schedule:
            f = [part.fishing for part in parts]
            fishery = pooled(parts, [1] * len(parts))
            fishery["f_before_spawning"] = ratio(_weighted(f, early), sum(f))
            return attrs.evolve(parts[0], **biology, **fishery, **more)

        fleets = zip(*(season.fleets for season in seasons), strict=True)
        return summed(seasons, seasons=tuple(seasons), fleets=tuple(map(summed, fleets)))


def _weighted(values: Sequence[Any], weights: Sequence[Any]) -> Any:
    return sum(value * weight for value, weight in zip(values, weights, strict=True))
