"""A stock's parts, with one of each where it names none."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import FieldError, setting
from mse.component.paths import unchecked
from mse.errors import nearest
from mse.population.definition import StockDefinition
from mse.population.parts.components import Area, Fleet, Group
from mse.population.parts.layout import Layout
from mse.processes import Diffusion, Growth, KnifeEdgeSelectivity, MovementMatrix

PARTS = ("fleets", "groups", "areas", "movement", "seasons", "open_by_season")
MOST_PARTS = 100  # of each kind
_RECRUITS = "share of the recruits"
_ONE = np.ones((1, 1))
_FLEET, _GROUP = Fleet(selectivity=KnifeEdgeSelectivity(a50=0)), Group()


@attrs.frozen
class Season:
    """`number` counts from 1, and `start` and `duration` are in years."""

    number: int
    start: float
    duration: float
    last: bool

    def elapsed(self, time: Any) -> Array:
        """The share of the season that has passed at a time of the year."""
        return np.clip((np.atleast_2d(time) - self.start) / self.duration, 0, 1)

    def among(self, factors: tuple[Any, ...] | None) -> Any:
        """Its own of the seasons' factors, or 1 if there are none."""
        return factors[self.number - 1] if factors else 1

    def holds(self, time: Any) -> Array:
        """A time on the edge of two seasons is in the later one."""
        time = np.atleast_2d(time) + 1e-9
        return (time >= self.start) & ((time < self.start + self.duration) | self.last)


def parts_of(stock: StockDefinition) -> list[str]:
    """The names of the fields that give a stock its structure. A plain stock has none."""
    return [name for name in PARTS if setting(stock, name) not in (None, {}, 1)]


def growths(stock: StockDefinition) -> list[Growth]:
    """Each group's."""
    groups = (setting(stock, "groups") or {None: _GROUP}).values()
    return [group.growth or stock.growth for group in groups]


class Structure:
    """The one fleet, group or area of a stock that names none is called None."""

    def __init__(self, stock: StockDefinition) -> None:
        self.stock, self.movement = stock, setting(stock, "movement")
        fleets, groups, areas = (setting(stock, name) or {} for name in PARTS[:3])
        self.fleets: Mapping[Any, Fleet] = fleets or {None: _FLEET}
        self.groups: Mapping[Any, Group] = groups or {None: _GROUP}
        self.areas: Mapping[str, Area] = areas
        self.seasons = _seasons(setting(stock, "seasons") or 1)
        self.layout = Layout(
            ages=len(stock.ages().start),
            areas=tuple(areas),
            groups=tuple(groups),
            fleets=tuple(fleets),
            durations=tuple(season.duration for season in self.seasons),
        )

    def stocks(self) -> list[StockDefinition]:
        """The stock as each group has it."""
        own = (group._processes() for group in self.groups.values())
        return [unchecked(self.stock, **each) if each else self.stock for each in own]

    def fleet_shares(self) -> Array:
        """By fleet and replicate."""
        return scaled([fleet.share for fleet in self.fleets.values()], "fleets", "share")

    def group_shares(self) -> Array:
        return scaled([group.recruits for group in self.groups.values()], "groups", _RECRUITS)

    def recruit_shares(self) -> Array:
        """By cell and replicate."""
        if self.layout.cells == 1:
            return _ONE
        shares = [
            share * self._area_shares(name, group)
            for share, (name, group) in zip(self.group_shares(), self.groups.items(), strict=True)
        ]
        return np.stack(np.broadcast_arrays(*shares), axis=1).reshape(self.layout.cells, -1)

    def _area_shares(self, name: str, group: Group) -> Array:
        if group.by_area is None:
            return scaled([area.recruits for area in self.areas.values()], "areas", _RECRUITS)
        shares = [group.by_area.get(area, 0.0) for area in self.areas]
        return scaled(shares, f"groups.{name}.by_area", "share")

    def exerted(self, fleet: Fleet, season: Season) -> Array | None:
        """The share of a fleet's F that each area meets in a season, or None if that is all."""
        if not self.areas and len(self.seasons) == 1 and not setting(self.stock, "open_by_season"):
            return None
        timing, open_by_season = fleet.by_season, setting(self.stock, "open_by_season")
        share = timing[season.number - 1] / sum(timing) if timing else season.duration
        fished = fleet._areas()
        by_area = [
            area.open * season.among(area.open_by_season) * (fished is None or name in fished)
            for name, area in self.areas.items()
        ]
        return share * season.among(open_by_season) * _column(by_area)

    def access(self) -> list[Any]:
        """For each fleet, the sum over areas and seasons of the shares of its F that they meet."""
        met = ([self.exerted(own, each) for each in self.seasons] for own in self.fleets.values())
        return [sum((_ONE if x is None else x).sum(axis=0) for x in own) for own in met]

    def check(self) -> None:
        """Refuse parts that do not fit together, by their path."""
        self._check_fishery()
        self._check_names()
        self._check_seasons()
        for name in PARTS[:3]:
            if len(getattr(self, name)) > MOST_PARTS:
                raise FieldError(name, f"there may be at most {MOST_PARTS}")
        if not any(group.spawns for group in self.groups.values()):
            raise FieldError("groups", "no group spawns. Give one spawns = true.")
        if not np.all(sum(group.recruits * group.spawns for group in self.groups.values())):
            raise FieldError("groups", "no group that spawns has recruits. Give one a share.")
        if self.movement and len(self.areas) < 2:
            raise FieldError("movement", "needs two or more areas")
        if self.stock.classes and parts_of(self.stock):
            raise FieldError("classes", f"cannot be used with {parts_of(self.stock)[0]}")
        self.fleet_shares(), self.group_shares(), self.recruit_shares()
        scaled([area.recruits for area in self.areas.values()], "areas", _RECRUITS)

    def _check_fishery(self) -> None:
        stock = self.stock
        if not self.layout.fleets:
            if any(each.selectivity is None for each in self.stocks()):
                raise FieldError("", f"{type(stock).__name__} needs a value for selectivity")
            return
        given: dict[str, Any] = {"selectivity": stock.selectivity, "retention": stock.retention}
        given["discard_survival"] = np.any(stock.discard_survival)
        for name, group in self.groups.items():
            given |= {f"groups.{name}.{role}": getattr(group, role) for role in list(given)[:2]}
        for path in (path for path, value in given.items() if value):
            raise FieldError(path, "cannot be given together with fleets, as each has its own")

    def _check_names(self) -> None:
        for name, fleet in self.fleets.items():
            require_among(f"fleets.{name}.area", "area", fleet._areas() or (), self.areas)
        for name, group in self.groups.items():
            require_among(f"groups.{name}.by_area", "area", group.by_area or (), self.areas)
        if isinstance(self.movement, Diffusion | MovementMatrix):
            moving = self.movement.groups or ()
            require_among("movement.groups", "group", moving, self.layout.groups)

    def _check_seasons(self) -> None:
        count = len(self.seasons)
        lists = {f"fleets.{name}.by_season": fleet.by_season for name, fleet in self.fleets.items()}
        lists["open_by_season"] = setting(self.stock, "open_by_season")
        lists |= {
            f"areas.{name}.open_by_season": a.open_by_season for name, a in self.areas.items()
        }
        for path, values in lists.items():
            if values is not None and len(values) != count:
                raise FieldError(path, f"has {len(values)} values for {count} seasons")
        numbers = {f"groups.{name}.season": group.season for name, group in self.groups.items()}
        if isinstance(self.movement, MovementMatrix):
            numbers["movement.seasons"] = max(self.movement.seasons or [1])
        for path, number in numbers.items():
            if number > count:
                raise FieldError(path, f"is {number}, but the stock's last season is {count}")
        if count > 1 and self.stock.f_before_spawning is not None:
            raise FieldError("f_before_spawning", "must be left out, as the seasons say it")


def require_among(path: str, kind: str, names: Iterable[str], valid: Collection[str]) -> None:
    """Refuse the name of a fleet, area or group that the stock does not have."""
    for name in names:
        if name not in valid:
            hint = nearest(name, valid) if valid else f"The stock has no {kind}s."
            raise FieldError(path, f"there is no {kind} '{name}'. {hint}")


def in_fleet_order(path: str, values: Mapping[str, Any], stock: StockDefinition) -> list[Any]:
    """A value for each of the stock's fleets, with none left out."""
    fleets = setting(stock, "fleets") or {}
    require_among(path, "fleet", values, fleets)
    lacking = [name for name in fleets if name not in values]
    if lacking or not values:
        raise FieldError(path, f"needs a value for each fleet, if only 0: {', '.join(lacking)}")
    return [values[name] for name in fleets]


def _seasons(given: int | tuple[float, ...]) -> list[Season]:
    lengths = [1.0] * given if isinstance(given, int) else given
    if not 1 <= len(lengths) <= 52:
        raise FieldError("seasons", "there must be from 1 to 52")
    year = sum(lengths)
    return [
        Season(row + 1, sum(lengths[:row]) / year, length / year, row + 1 == len(lengths))
        for row, length in enumerate(lengths)
    ]


def _column(values: list[Any]) -> Array:
    return np.stack(np.broadcast_arrays(*map(np.atleast_1d, values))) if values else _ONE


def scaled(values: list[Any], path: str, name: str) -> Array:
    """Shares that add up to 1, by part and replicate."""
    if len(values) < 2 and np.all(values):
        return _ONE
    shares = _column(values)
    if not shares.sum(axis=0).all():
        raise FieldError(path, f"every {name} is zero. Give one a value above zero.")
    return shares / shares.sum(axis=0)
