"""A stock at equilibrium under any F: per-recruit sums joined to the stock-recruit curve."""

import copy
from collections.abc import Callable, Iterator

import numpy as np

from mse.arrays import Array, ratio
from mse.component import FieldError, batch_size, take
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.definition import StockDefinition
from mse.population.parts.structure import Structure
from mse.population.per_recruit import PerRecruit, per_recruit
from mse.population.schedule import Schedule
from mse.population.scheduling import build_schedule
from mse.processes.fish import Conditions
from mse.roots import at_row, find_minimum, root_after

COLUMNS = ("f", "ssb", "biomass", "catch", "landings", "recruits", "spr", "yield_per_recruit")
CELLS = 80_000  # ages × replicates worked at once, which stay in the processor's cache
DENSITIES = (1e-9, 1e-3, 0.02, 0.05, 0.1, 0.17, 0.27, 0.4, 0.55, 0.75, 1.0)  # scanned for a bracket


class SteadyState:
    """Equilibrium under a fixed schedule. F is by replicate, and may have an axis in front.

    By default the schedule and the curve are the baseline's. Another year's `stock` and
    `schedule` give the equilibrium to which that year's biology would lead.
    """

    def __init__(
        self,
        biology: Biology,
        stock: StockDefinition | None = None,
        schedule: Schedule | None = None,
    ) -> None:
        self.biology, self.stock = biology, stock or biology.stock
        self.curve, self.spr0, self.zero = self.stock.recruitment, biology.spr0, biology.zero
        self._sums = per_recruit(schedule) if schedule else biology.per_recruit
        self._dead, rows = False, len(biology.schedule.m) * len(biology.schedule.each_season)
        self.cells = rows * biology.columns

    def spawners(self, f: Array) -> Array:
        """Spawners per recruit."""
        return self._sums.eggs(f) * self.biology.egg_scale

    def spawners_and_slope(self, f: Array) -> tuple[Array, Array]:
        eggs, slope = self._sums.eggs_and_slope(f)
        return eggs * self.biology.egg_scale, slope * self.biology.egg_scale

    def yield_and_slope(self, f: Array) -> tuple[Array, Array]:
        """Landings per recruit."""
        return self._sums.yield_and_slope(f, dead=self._dead)

    def of_dead_catch(self) -> "SteadyState":
        """The same state, whose yield is all the fish that fishing kills."""
        twin = copy.copy(self)
        twin._dead = True
        return twin

    def recruits(self, spawners_per_recruit: Array) -> Array:
        with np.errstate(all="ignore"):
            recruits = self.curve.equilibrium(spawners_per_recruit, self.spr0)
        return np.maximum(recruits, np.zeros_like(spawners_per_recruit))

    def recruits_at(self, f: Array, spawners: Array | None = None) -> Array:
        """Recruits at this F. `spawners` are those per recruit, if they are already known."""
        return self.recruits(self.spawners(f) if spawners is None else spawners)

    def at(self, f: Array) -> dict[str, Array]:
        """The `COLUMNS` at this F, and NaN where F is."""
        known = np.nan_to_num(f) + self.zero
        state = self._totals(self._sums_at(known), known)
        return {name: np.where(np.isnan(f), np.nan, state[name]) for name in COLUMNS}

    def fish_at(self, f: Array) -> tuple[Array, Schedule]:
        """Thousands at age on 1 January, and the schedule by which they live."""
        sums = self._sums_at(f)
        return self.recruits_at(f) * sums.numbers(f), sums.schedule

    def _sums_at(self, f: Array) -> PerRecruit:
        return self._sums

    def _totals(self, sums: PerRecruit, f: Array) -> dict[str, Array]:
        spawners, landed = sums.eggs(f) * self.biology.egg_scale, sums.landings(f)
        recruits = self.recruits_at(f, spawners)
        return {
            "f": f,
            "ssb": recruits * (spawners if sums.schedule.eggs is None else sums.ssb(f)),
            "biomass": recruits * sums.biomass(f),
            "catch": recruits * (landed if sums.schedule.retention is None else sums.catch(f)),
            "landings": recruits * landed,
            "recruits": recruits,
            "spr": ratio(spawners, self.spawners(self.zero)),
            "yield_per_recruit": landed,
        }

    def rows(self, function: Callable[[Array], Array], f: Array) -> Array:
        """`function` for each row of `f`, taking as many rows at once as the cache holds."""
        step = max(CELLS // self.cells, 1)
        parts = [function(f[row : row + step] + self.zero) for row in range(0, len(f), step)]
        return np.concatenate(parts, axis=-2)


class DensityDependent(SteadyState):
    """Equilibrium where the schedule depends on the density, which depends on F.

    Per-recruit sums are those at the density that F leads to. Slopes are central differences.
    Recruits follow from that density and not from spawners per recruit, as density dependence
    can hold a stock where the curve alone could not: below a breakpoint, or under depensation.
    """

    def __init__(
        self, biology: Biology, stock: StockDefinition | None = None, year: int | None = None
    ) -> None:
        if biology.stock.classes:
            raise FieldError("classes", "must be left out where a process depends on density")
        super().__init__(biology, stock)
        self._year = biology.year if year is None else year
        self._solved: dict[bytes, tuple[PerRecruit, Array]] = {}
        self._scanned = {density: self._sums_for(density + self.zero) for density in DENSITIES}
        self._wide: DensityDependent | None = None

    def spawners(self, f: Array) -> Array:
        return self._abreast(lambda state, x: state._sums_at(x).eggs(x), f) * self.biology.egg_scale

    def spawners_and_slope(self, f: Array) -> tuple[Array, Array]:
        return _with_slope(self.spawners, f)

    def yield_and_slope(self, f: Array) -> tuple[Array, Array]:
        return _with_slope(self._yield, f)

    def _yield(self, f: Array) -> Array:
        return self._yield_and_recruits(f)[0]

    def _yield_and_recruits(self, f: Array) -> Array:
        def both(state: DensityDependent, x: Array) -> Array:
            sums, recruits = state._solution(x)
            return np.stack([sums.catch(x) if self._dead else sums.landings(x), recruits])

        return self._abreast(both, f)

    def recruits_at(self, f: Array, spawners: Array | None = None) -> Array:
        return self._abreast(lambda state, x: state._solution(x)[1], f)

    def at(self, f: Array) -> dict[str, Array]:
        found = self._abreast(
            lambda state, x: np.stack([*SteadyState.at(state, x).values()]), f + self.zero
        )
        return dict(zip(COLUMNS, found, strict=True))

    def landings_rise(self, f: Array) -> Array:
        """The slope of equilibrium landings, which counts as negative after the collapse."""
        landed, recruits = self._yield_and_recruits(_about(f))
        return np.where(recruits[0] > 0, _slope(recruits * landed, f), -1.0)

    def greatest_surplus(self, f: Array) -> Array:
        """Positive if there is any density at which the stock more than replaces itself."""
        return self._abreast(lambda state, x: state._scan(x)[1].max(axis=0), f)

    def _abreast(self, function: Callable[["DensityDependent", Array], Array], f: Array) -> Array:
        """`function` of a state and one row of F, for any axes in front.

        Rows lie side by side as more replicates, as a schedule takes as long for few as for many.
        """
        if f.ndim < 2:
            return function(self, f)
        rows, step = f.reshape(-1, len(self.zero)), max(CELLS // self.cells, 1)
        parts = (rows[start : start + step] for start in range(0, len(rows), step))
        found = np.concatenate([function(self._widened(len(x)), x.ravel()) for x in parts], axis=-1)
        return found.reshape(*found.shape[:-1], *f.shape)

    def _widened(self, copies: int) -> "DensityDependent":
        if copies == 1:
            return self
        columns, own = np.tile(np.arange(len(self.zero)), copies), self.biology
        if self._wide is None or len(self._wide.zero) != len(columns):
            spr0 = (own.spr0 + self.zero)[columns]
            wide = Biology(take(own.stock, columns), columns=len(columns), year=own.year, spr0=spr0)
            self._wide = DensityDependent(wide, take(self.stock, columns), self._year)
        return self._wide

    def _sums_at(self, f: Array) -> PerRecruit:
        return self._solution(f)[0]

    def _solution(self, f: Array) -> tuple[PerRecruit, Array]:
        key = f.tobytes()
        if key not in self._solved:
            self._solved = dict(list(self._solved.items())[-3:])
            density = self._density(f)
            sums = self._sums_for(density)
            self._solved[key] = sums, self._recruits_for(density, sums, f)
        return self._solved[key]

    def _sums_for(self, density: Array) -> PerRecruit:
        return per_recruit(build_schedule(self.stock, Conditions(self._year, density)))

    def _recruits_for(self, density: Array, sums: PerRecruit, f: Array) -> Array:
        """The recruits that it takes to keep up a density."""
        weight = self.biology.start_weight(sums.schedule, self.stock)
        return ratio(density, self.biology.density(sums.numbers(f), weight))

    def _surplus(self, density: Array, f: Array, sums: PerRecruit | None = None) -> Array:
        """ln(the recruits that a density gives, over those that it takes)."""
        sums = sums or self._sums_for(density)
        needed = self._recruits_for(density, sums, f)
        with np.errstate(all="ignore"):
            given = self.curve.recruits(needed * sums.eggs(f) * self.biology.egg_scale, self.spr0)
        return np.log(np.fmax(ratio(given, needed), 1e-300))

    def _scan(self, f: Array) -> tuple[Array, Array]:
        """Densities and the surplus at each, up to one that has none."""
        rows = [self._surplus(d + self.zero, f, sums) for d, sums in self._scanned.items()]
        while (rows[-1] > 0).any():  # fishing can raise a stock, as under Ricker
            density = 1.1 * max(self._scanned)
            if density > 1e6:
                raise FieldError("", "the stock has no equilibrium: it grows with its density")
            self._scanned[density] = self._sums_for(density + self.zero)
            rows.append(self._surplus(density + self.zero, f, self._scanned[density]))
        nodes, surplus = np.array([*self._scanned])[:, None] + self.zero, np.stack(rows)
        # Under depensation, a surplus can lie between two nodes that have none.
        row = surplus.argmax(axis=0)
        hidden = (row > 0) & (row < len(rows) - 1) & (at_row(surplus, row) <= 0)
        if hidden.any():
            low, middle, high = (at_row(nodes, row + step) for step in (-1, 0, 1))
            peak = find_minimum(lambda d: -self._surplus(d, f), low, middle, high, hidden)
            np.put_along_axis(nodes, row[None], peak[None], axis=0)
            np.put_along_axis(surplus, row[None], self._surplus(peak, f)[None], axis=0)
        return nodes, surplus

    def _density(self, f: Array) -> Array:
        """The greatest density at which the stock replaces itself, or zero."""
        nodes, surplus = self._scan(f)
        alive = surplus > 0
        row = len(alive) - 1 - alive[::-1].argmax(axis=0)
        found = root_after(lambda d: self._surplus(d, f), nodes, surplus, row, alive.any(axis=0))
        return np.nan_to_num(found)


def _with_slope(function: Callable[[Array], Array], f: Array) -> tuple[Array, Array]:
    values = function(_about(f))
    return values[0], _slope(values, f)


def _step(f: Array) -> Array:
    return 1e-5 * np.maximum(f, 0.01)


def _about(f: Array) -> Array:
    """F, a step up and a step down. Next to zero, the last is a second step up."""
    step = _step(f)
    return np.stack([f, f + step, np.where(f < step, f + 2 * step, f - step)])


def _slope(values: Array, f: Array) -> Array:
    (here, up, other), step = values, _step(f)
    return np.where(f < step, 4 * up - 3 * here - other, up - other) / (2 * step)


def steady_state(biology: Biology) -> SteadyState:
    return DensityDependent(biology) if biology.density_dependent else SteadyState(biology)


def in_blocks(stock: Stock) -> Iterator[SteadyState]:
    """The stock's replicates, a block at a time."""
    if not isinstance(stock, Stock):
        raise FieldError("stock", f"must be a Stock, not {type(stock).__name__}")
    replicates = batch_size(stock) or 1
    layout = Structure(stock).layout
    rows = layout.ages * layout.cells * len(layout.durations)
    blocks = -(-replicates // max(CELLS // rows, 250))
    for columns in np.array_split(np.arange(replicates), blocks):
        yield steady_state(Biology(take(stock, columns), columns=len(columns)))
