"""The Leslie matrix of a fished stock, solved for all replicates by the Euler–Lotka equation."""

from typing import Annotated, Any, Literal

import attrs
import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from mse.analysis.equilibria.steady_state import SteadyState, steady_state
from mse.arrays import Array, ratio
from mse.component import Bounds, FieldError, Parameter, argument, batch_size
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.parts.structure import parts_of
from mse.population.schedule import Schedule
from mse.population.scheduling import build_schedule
from mse.processes.fish import Conditions
from mse.roots import find_root

Density = Literal["low", "unfished", "equilibrium"]
TINY = 1e-300
UNBOUNDED = 'recruits per spawner have no limit at low density: use density="unfished"'
NO_STOCK = 'the stock collapses at this F, so it has no equilibrium: use density="low"'


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Leslie:
    """What `leslie` finds. A stock with replicates adds that level to each index.

    Attributes:
        summary: By F. `growth_rate` is the dominant eigenvalue λ, `r` is ln λ, and
            `net_reproduction` the recruits that a recruit leaves. `generation_time` is the mean
            age at which a cohort spawns, and `mean_parent_age` that in the stable population.
        at_age: By F and age. `survival` is over the year, `fecundity` the recruits from a fish
            alive on 1 January, and `stable_share` the stable age structure. The last two columns
            are the elasticities of λ to `survival` and `fecundity`.
    """

    summary: pd.DataFrame
    at_age: pd.DataFrame
    _plus_group: bool

    def __repr__(self) -> str:
        return repr(self.summary)

    def matrix(self, f: float | None = None, *, replicate: int | None = None) -> pd.DataFrame:
        """The matrix that takes numbers at ages 1 and over from one 1 January to the next.

        Fish younger than `min_age` all survive, as their deaths are in the fecundities.
        """
        table = self.at_age
        for level, label in (("f", f), ("replicate", replicate)):
            table = _choose(table, level, label)
        ages = pd.RangeIndex(1, table.index[-1] + 1, name="age")
        survival = table.survival.reindex(ages, fill_value=1.0).to_numpy()
        matrix = np.diag(survival[:-1], k=-1)
        matrix[0] = table.fecundity.reindex(ages, fill_value=0.0) * table.survival.get(0, 1.0)
        matrix[-1, -1] += self._plus_group * survival[-1]
        return pd.DataFrame(matrix, index=ages.rename("age next year"), columns=ages)


def _choose(table: pd.DataFrame, level: str, label: Any) -> pd.DataFrame:
    if level not in table.index.names:
        return table
    known = table.index.unique(level)
    if label not in known and not (label is None and len(known) == 1):
        shown = ", ".join(f"{value:.12g}" for value in known[:8]) + ", ..." * (len(known) > 8)
        raise FieldError(level, f"must be one of those that were analysed: {shown}")
    return table.xs(known[0] if label is None else label, level=level)


def leslie(stock: Stock, f: Any = 0.0, *, density: Density = "low") -> Leslie:
    """The growth rate, generation time, stable age structure and elasticities at each `f`.

    A Leslie matrix is linear, so recruits per spawner are held at their value at one `density`.
    At "low" they are the curve's greatest, and the growth rate is 1 at Fcrash. At "unfished" it
    is 1 without fishing, and at "equilibrium" it is 1 at every F.
    """
    stock = argument("stock", stock, Stock)
    if stock.classes:
        raise FieldError("classes", "a Leslie matrix takes yearly steps, so leave classes out")
    for part in parts_of(stock):
        if part != "fleets":
            raise FieldError(part, "a Leslie matrix has a row for each age, so leave these out")
    f = pd.unique(np.atleast_1d(argument("f", f, Annotated[Parameter, Bounds(at_least=0)])))
    density = argument("density", density, Density)
    state = steady_state(Biology(stock))
    totals, by_age = zip(*(_solve(state, one + state.zero, density) for one in f), strict=True)
    rows = pd.Index(f, name="f")
    ages = pd.RangeIndex(stock.min_age, stock.max_age + 1, name="age")
    return Leslie(
        summary=_table([rows], totals, batch_size(stock)),
        at_age=_table([rows, ages], by_age, batch_size(stock)),
        plus_group=stock.plus_group,
    )


def _table(levels: list[pd.Index], parts: Any, replicates: int | None) -> pd.DataFrame:
    columns = {name: np.vstack([part[name] for part in parts]) for name in parts[0]}
    levels = [*levels, pd.RangeIndex(replicates, name="replicate")] if replicates else levels
    index = pd.MultiIndex.from_product(levels) if len(levels) > 1 else levels[0]
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index=index)


def _held(state: SteadyState, f: Array, density: Density) -> tuple[Schedule, Array]:
    """The schedule, and the spawners that it takes to make a recruit. Zero stands for unknown."""
    biology = state.biology
    if density == "unfished":
        return biology.schedule, biology.spr0 * (biology.r0 > 0)
    if density == "low":
        empty = build_schedule(biology.stock, Conditions(biology.year, 0.0))
        return empty, state.curve.crash_spr(biology.spr0) + state.zero
    return state._sums_at(f).schedule, state.spawners(f) * (state.at(f)["recruits"] > 0)


def _solve(state: SteadyState, f: Array, density: Density) -> tuple[dict[str, Any], ...]:
    schedule, cost = _held(state, f, density)
    fishing, known = schedule.fishing * f, cost > 0
    eggs = schedule.eggs_per_fish * np.exp(-schedule.f_before_spawning * fishing)
    fecundity = eggs * state.biology.egg_scale / np.where(known, cost, 1)
    life = _Life(schedule.ages.whole, schedule.natural + fishing, fecundity, schedule.plus_group)
    r = life.rate()
    offspring, later, parent_age = life.parents(r)
    totals = {"growth_rate": np.exp(r), "r": r, "net_reproduction": np.exp(life.log_sum(0 * r))}
    by_age = {
        "fecundity": fecundity,
        "stable_share": life.structure(r, offspring),
        "survival_elasticity": later / parent_age,
        "fecundity_elasticity": offspring / parent_age,
    }

    def if_known(values: dict[str, Array]) -> dict[str, Array]:
        return {name: np.where(known, value, np.nan) for name, value in values.items()}

    ages = {"generation_time": life.generation_time(), **if_known({"mean_parent_age": parent_age})}
    note = np.where(known, "", UNBOUNDED if density == "low" else NO_STOCK).astype(object)
    return if_known(totals) | ages | {"note": note}, {"survival": life.survival} | if_known(by_age)


class _Life:
    """A recruit's survival and offspring by age, in logarithms, as Z may be anything."""

    def __init__(self, ages: Array, z: Array, fecundity: Array, plus_group: bool) -> None:
        self.ages, self.survival = ages, np.exp(-z)
        self._last_z = z[-1] if plus_group else np.full(z.shape[1], np.inf)
        self._alive = z - np.cumsum(z, axis=0)
        self._fecundity = np.log(np.maximum(fecundity, TINY))

    def _leaving(self, r: Array) -> Array:
        """1 − survival/λ in the plus group: its numbers are its entrants over this."""
        return np.maximum(-np.expm1(-self._last_z - r), TINY)

    def _numbers(self, r: Array) -> Array:
        numbers = self._alive - r * self.ages
        numbers[-1] -= np.log(self._leaving(r))
        return numbers

    def log_sum(self, r: Array) -> Array:
        """ln Σ survivors·fecundity·e^(−r·age), which is 0 at the stock's own r."""
        return logsumexp(self._numbers(r) + self._fecundity, axis=0)

    def rate(self) -> Array:
        """Parents are a year old at least, so r lies between 0 and ln(net reproduction)."""
        net = self.log_sum(np.zeros_like(self._last_z))
        low, high = np.maximum(np.minimum(net, 0) - 1, -self._last_z), np.maximum(net, 0) + 1
        # Where the plus group outlasts all else, λ is its survival to within rounding.
        above = self.log_sum(low) > 0
        return np.where(above, find_root(lambda r: np.tanh(self.log_sum(r)), low, high, above), low)

    def parents(self, r: Array) -> tuple[Array, Array, Array]:
        """Each age's share of the recruits, the share that its survival bears on, and mean age."""
        shares = np.exp(self._numbers(r)[:-1] + self._fecundity[:-1])
        entrants = np.exp(self._alive[-1] - r * self.ages[-1] + self._fecundity[-1])
        leaving, rest = self._leaving(r), 1 - shares.sum(axis=0)
        # Next to its pole, `leaving` has no digits left, but the shares must add up to 1.
        lost = (leaving < 1e-6) & (rest > 1e-6)
        leaving = np.where(lost, np.maximum(ratio(entrants, rest), TINY), leaving)
        shares = np.vstack([shares, np.where(lost, rest, entrants / leaving)])
        years_in_plus_group = shares[-1] * (1 - leaving) / leaving
        later = np.vstack([np.cumsum(shares[:0:-1], axis=0)[::-1], years_in_plus_group])
        return shares, later, (shares * self.ages).sum(axis=0) + years_in_plus_group

    def structure(self, r: Array, shares: Array) -> Array:
        numbers = self._numbers(r)
        by_offspring = np.log(np.maximum(shares[-1], TINY)) - self._fecundity[-1]
        numbers[-1] = np.where(shares[-1] > 1e-6, by_offspring, numbers[-1])
        return softmax(numbers, axis=0)

    def generation_time(self) -> Array:
        zero = np.zeros_like(self._last_z)
        shares = softmax(self._numbers(zero) + self._fecundity, axis=0)
        return (shares * self.ages).sum(axis=0) + shares[-1] * (1 / self._leaving(zero) - 1)
