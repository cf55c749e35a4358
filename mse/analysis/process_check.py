"""A trial of a user's process, for the faults that would pass for results."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array, read_only
from mse.component import Component, Kind, argument, leaves, median, overwrite, setting
from mse.errors import InputError, explain
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.parts.moves import checked_shares
from mse.population.sizes import curve_length, with_some_length
from mse.processes import SRR, Fecundity, Fish, Growth, GrowthAtAge, Maturity, Movement, Selectivity
from mse.processes import NaturalMortality as Mortality
from mse.processes.fish import Conditions
from mse.processes.recruitment import SOLVED

METHODS = {Maturity: "proportion", Selectivity: "proportion", Mortality: "rate", Fecundity: "eggs"}
PROCESSES = (Growth, SRR, *METHODS, Movement)
DENSITIES = np.array([1, 0, 0.05, 0.3, 0.6, 1.2, 1.5])  # one for each replicate of the trial
SCALES = np.array([1, 0.7, 0.8, 0.9, 1.1, 1.2, 1.3])
COLUMNS = np.arange(len(SCALES))
YEAR = 2025
AREAS = ("north", "south")
HINTS = {
    "truth value": "Its values are arrays, so use np.where for `if`, and np.minimum for `min`.",
    "converted to Python scalars": "Its values are arrays, so use np.exp, not math.exp or float.",
    "read-only": "It must not change what it is given: write x = x * 2, not x *= 2.",
    "broadcast": "Arrays are by age and replicate, so a table by age is a field of mse.ByAge.",
}


def check_process(process: Component, *, stock: Stock | None = None) -> None:
    """Try a process, and raise an `InputError` that says what is wrong.

    Its values must have the right shape and range, be the same in a second call, owe nothing to
    other replicates, and allow each parameter to be an array over replicates. Fish must not
    shrink, and a closed form must agree with the curve that it is for.

    The trial is on the ages and sizes of `stock`, or of an invented one that grows to 100 cm
    in the areas north and south.
    """
    if isinstance(process, type):
        raise InputError(f"check_process needs an object: write {process.__name__}(...)")
    if not isinstance(process, PROCESSES):
        kinds = ", ".join(kind.__name__ for kind in PROCESSES)
        raise InputError(f"{type(process).__name__} is not a process. Subclass one of: {kinds}.")
    process, given = median(process), argument("stock", stock, Stock | None)
    trial = _Trial(process, given and median(given))
    for method in trial.methods():
        _check_method(process, method)
    if isinstance(process, Growth):
        _check_curve(process, trial)
    if isinstance(process, SRR):
        _check_closed_forms(process, trial.spr0)
    if given:
        median(given).replace({_place(process, given): process}).project(f=0.1, years=2)


def _place(process: Component, stock: Stock) -> str:
    fleets = list(setting(stock, "fleets") or ())
    gear = fleets and isinstance(process, Selectivity)
    return f"fleets.{fleets[0]}.selectivity" if gear else process._role


@attrs.frozen
class _Method:
    """One method of a process, with its arguments for any choice of the trial's replicates."""

    name: str
    arguments: Callable[[Array], tuple[Any, ...]]
    rows: list[str]
    at_least: float = 0.0
    at_most: float = np.inf
    through: Callable[..., Any] | None = None  # what calls it, if its result is not one array

    def __call__(self, process: Component, columns: Array = COLUMNS) -> Array:
        who, shape = f"{type(process).__name__}.{self.name}", (len(self.rows), len(columns))
        try:
            with np.errstate(all="ignore"):
                own = getattr(process, self.name)
                call = partial(self.through, process) if self.through else own
                result = call(*self.arguments(columns))
            values = np.asarray(result, dtype=float)
        except InputError:
            raise
        except Exception as error:
            hint = next((f" {hint}" for sign, hint in HINTS.items() if sign in str(error)), "")
            raise InputError(f"{who} fails with {explain(error)}.{hint}") from error
        if result is None:
            raise InputError(f"{who} gives None. Does it end with `return`?")
        sizes = zip(values.shape[::-1], shape[::-1], strict=False)
        if values.ndim > 2 or any(size not in (1, wanted) for size, wanted in sizes):
            raise InputError(
                f"{who} gives shape {values.shape}, where its argument has shape {shape}, with "
                "the replicate last. Write the equation, and do not reshape."
            )
        return np.broadcast_to(values, shape)


class _Trial:
    def __init__(self, process: Component, stock: Stock | None) -> None:
        by_age = [len(value) for _, field, value in leaves(process) if field.kind is Kind.BY_AGE]
        stock = stock or Stock.from_life_history(linf=100, max_age=max(by_age, default=20))
        self.process, self.ages = process, stock.ages()
        self.growth = process if isinstance(process, Growth) else stock.growth
        self.year = YEAR if stock.base_year is None else stock.base_year
        self.spr0 = Biology(stock, year=self.year).spr0
        self.areas = tuple(setting(stock, "areas") or AREAS)
        self.group = next(iter(setting(stock, "groups") or ()), None)
        self.labels = [f"age {age:g}" for age in self.ages.start[:, 0]]

    def methods(self) -> list[_Method]:
        if isinstance(self.process, SRR):
            spawners = np.array([0, *np.logspace(-3, 9, 13)])[:, None]
            return [
                _Method(
                    "recruits",
                    lambda at: (
                        read_only(spawners * SCALES[at]),
                        read_only(self.spr0 * SCALES[at]),
                    ),
                    [f"about {value:g} t of spawners" for value in spawners[:, 0]],
                )
            ]
        if isinstance(self.process, GrowthAtAge):
            return [_Method("weight", lambda at: (self.fish(at).length,), self.labels)]
        if isinstance(self.process, Growth):
            return [
                _Method("length", lambda at: (self.age(at),), self.labels, at_least=-np.inf),
                _Method("weight", lambda at: (self.fish(at).length,), self.labels),
                _Method("increment", lambda at: (self.fish(at),), self.labels, at_least=-np.inf),
            ]
        if isinstance(self.process, Movement):
            moves = itertools.product(self.areas, self.areas, self.labels)
            rows = [f"{age}, from {home} to {other}" for home, other, age in moves]
            return [_Method("shares", lambda at: (self.fish(at),), rows, through=_every_move)]
        name = next(name for kind, name in METHODS.items() if isinstance(self.process, kind))
        most = 1 if isinstance(self.process, Maturity) else np.inf
        labels = self.labels
        if np.isnan(self.fish(COLUMNS).length).all():
            labels = [f"{label} of a stock that has no lengths" for label in labels]
        return [_Method(name, lambda at: (self.fish(at),), labels, at_most=most)]

    def age(self, columns: Array) -> Array:
        """Each replicate is seen at another time of year, and so has other sizes."""
        return read_only(self.ages.start + (SCALES[columns] - 0.5) / self.ages.per_year)

    def fish(self, columns: Array, now: Conditions | None = None) -> Fish:
        age = self.age(columns)
        length = curve_length(self.growth, age) + 0 * age
        length = with_some_length(length) if isinstance(self.process, Mortality) else length
        return Fish(
            age=age,
            age_class=self.ages.whole,
            length=read_only(length),
            weight=read_only(np.asarray(self.growth.weight(length.copy()))),
            growth=self.growth,
            conditions=now or Conditions(self.year, read_only(DENSITIES[columns])),
            group=self.group,
            areas=self.areas,
        )


def _every_move(movement: Movement, fish: Fish) -> Array:
    """A row for each age of each pair of areas."""
    shares = checked_shares(movement, fish) + 0 * fish.age
    return shares.reshape(-1, shares.shape[-1])


def _check_method(process: Component, method: _Method) -> None:
    who, values = f"{type(process).__name__}.{method.name}", method(process)
    wrong = ~(np.isfinite(values) & (values >= method.at_least) & (values <= method.at_most))
    if isinstance(process, SRR):  # a curve that is undefined without spawners gives no recruits
        wrong[0] &= ~np.isnan(values[0])
    for row, column in np.argwhere(wrong)[:1]:
        allowed = "a finite number" + ", 0 or more" * (method.at_least == 0)
        allowed = "from 0 to 1" if method.at_most == 1 else allowed
        where = method.rows[row]
        if not wrong[row].all() and not isinstance(process, Growth | SRR):
            where += f" and a density of {DENSITIES[column]:g}"
        raise InputError(f"{who} gives {values[row, column]:.6g} at {where}. It must be {allowed}.")
    if not _same(values, method(process)):
        raise InputError(
            f"{who} gives other values when it is called again. It must draw no random numbers: "
            "those belong in a scenario's uncertainty or variation."
        )
    for columns in (COLUMNS[2:3], COLUMNS[:2:-1]):
        if not _same(values[:, columns], method(process, columns)):
            raise InputError(_mixing(who))
    _check_arrays(process, method, who)


def _check_arrays(process: Component, method: _Method, who: str) -> None:
    """Uncertainty and elasticity give each replicate its own value of a parameter."""
    for path, field, value in leaves(process):
        if field.kind is not Kind.PARAMETER:
            continue
        near = value * (1 + (SCALES - 1) / 100)
        near = np.where(field.bounds.holds(near), near, value)
        batch = overwrite(process, {path: read_only(near)})
        try:
            together = method(batch)
        except InputError as error:
            problem = f"{path} is a Parameter, so it may be an array over replicates"
            raise InputError(f"{problem}. Then {error}") from error
        for column in COLUMNS[[1, -1]]:
            alone = method(overwrite(process, {path: float(near[column])}), COLUMNS[[column]])
            if not _same(together[:, [column]], alone):
                raise InputError(_mixing(f"{who}, when {path} is an array"))


def _mixing(who: str) -> str:
    return (
        f"in {who}, replicates affect each other. The replicate is the last axis, so a mean, sum "
        "or maximum over ages needs axis=0."
    )


def _check_curve(growth: Growth, trial: _Trial) -> None:
    if isinstance(growth, GrowthAtAge):
        return
    name, now = type(growth).__name__, Conditions(trial.year, 1.0)
    fish = trial.fish(COLUMNS[:1], now)
    gain = Growth.increment(growth, fish)
    if not (fish.length > 0).any():
        raise InputError(f"{name}.length is not above 0 at any age")
    for row in np.flatnonzero(gain < -1e-9 * fish.length)[:1]:
        raise InputError(f"under {name}, fish shrink after {trial.labels[row]}")
    stated = growth.increment(fish)
    if not now.read and not np.allclose(stated, gain, rtol=1e-6, atol=1e-9 * fish.length.max()):
        raise InputError(
            f"{name}.increment is not a year's growth on its own curve, so sizes would change "
            "as soon as a parameter varied. Correct it, or leave it out."
        )


def _check_closed_forms(curve: SRR, spr0: Array) -> None:
    name, spr = type(curve).__name__, spr0 * np.array([[1], [0.61], [0.29], [0.11], [0.013]])
    with np.errstate(all="ignore"):
        recruits = SRR.equilibrium(curve, spr, spr0)
        if np.isnan(recruits[0]).any():
            raise InputError(
                f"under {name} the unfished stock grows without limit. Recruits per spawner must "
                "fall as spawners rise."
            )
        spawners = np.where(recruits > 0, recruits * spr, 1)
        arguments = ((spr, spr0), (spr0,), (spawners, spr0))
        for method, given in zip(SOLVED, arguments, strict=True):
            stated, solved = getattr(curve, method)(*given), getattr(SRR, method)(curve, *given)
            close = np.isclose(stated, solved, rtol=1e-4, atol=1e-7)
            if not (close | np.isnan(solved)).all():
                raise InputError(
                    f"{name}.{method} does not agree with its `recruits`. Correct it, or leave "
                    "it out and it is solved for you."
                )


def _same(one: Array, other: Array) -> bool:
    return np.allclose(one, other, rtol=1e-9, atol=1e-12, equal_nan=True)
