"""Estimators that read F from the lengths or ages in the catch, as if at equilibrium.

They cannot tell the size of the stock. Their SSB is the spawning potential ratio, and the catch
for another F is the recent catch, scaled by Baranov's equation. Where a fit fails, the last
advice stands. A closed fishery gives no sample, so the last one stands, and SPR recovers from it.
"""

import functools
from collections.abc import Callable
from typing import Annotated, Any

import attrs
import numpy as np

from mse.analysis.equilibria.references import reference_name
from mse.arrays import Array, ratio, total
from mse.component import Bounds, Count, NonNegative, Parameter, Positive, Whole
from mse.errors import InputError
from mse.fitting import fit_catch_curve, fit_lbspr, simulate_lbspr
from mse.fitting.columns import column_sum
from mse.fitting.compositions.lbspr import MOST_F_OVER_M, LBSPRFit
from mse.management.assessed import Estimator, Status, believed_reference
from mse.management.data import believed_stock
from mse.management.data.closure import closed_years
from mse.management.data.observations import Observations
from mse.management.data.sources import Source
from mse.management.data.trends import Series, fishery_series, name_years
from mse.management.estimators.data_at_age import by_age
from mse.population.biology import Biology
from mse.population.catch import fished_at, survivors
from mse.population.dynamics.year import spawning
from mse.population.schedule import Schedule
from mse.roots import find_root

MOST_F = 10.0  # for a Z that no F gives, as when most fish live where none are caught


@attrs.frozen(kw_only=True)
class _FromCompositions(Estimator):
    """What the two share.

    Attributes:
        n_years: The years whose samples are pooled, and whose catches are averaged.
        max_scaling: The catch for any F is at most this multiple of the recent catch, because an
            estimate of F near zero would make the stock boundless.
    """

    n_years: Count = 1
    max_scaling: Annotated[Parameter, Bounds(at_least=1)] = 2.0

    def _sample(self, data: Observations, name: str, fit: Callable[[Array], Any]) -> "_Sample":
        """The latest sample, or in a closure the last one that can be fitted."""
        series, closed = fishery_series(data, name), closed_years(data)

        def pooled(back: Array) -> Array:
            return column_sum(np.nan_to_num(self._window(series, back).values))

        earliest = max(len(series.years) - self.n_years, 0)
        unsampled = ~(np.nan_to_num(series.values[-1]) > 0).any(axis=0)
        back = np.minimum(closed * unsampled, earliest)
        searching = (back > 0) & (back < earliest)
        while searching.any():
            searching &= ~fit(pooled(back) * searching).converged & (back < earliest)
            back = back + searching
        counts = pooled(back)
        return _Sample(counts, fit(counts), back, rest=closed * (back > 0))

    def _window(self, series: Series, back: Array) -> Series:
        """The last years, or those that end `back` years earlier in each replicate."""
        if back.any():
            rows = np.arange(len(series.years)).reshape(-1, *[1] * (series.values.ndim - 1))
            values = np.take_along_axis(series.values, np.maximum(rows - back, 0), axis=0)
            series = attrs.evolve(series, years=series.years - back.min(), values=values)
        return series.last(self.n_years)

    def _status(
        self,
        data: Observations,
        sample: "_Sample",
        f: Array,
        taken: Callable[[Array], Array],
        details: dict[str, Array],
        **known: Any,
    ) -> Status:
        """`taken` is proportional to the catch at a given F, from the stock as it was sampled."""
        fit, back = sample.fit, np.maximum(sample.back, closed_years(data))
        catches = self._window(fishery_series(data, "catch"), back)
        years = name_years(catches.years)
        recent = data.require(
            fit.converged,
            catches.mean(),
            lambda: f"the sample of {years} gives no F: {max(fit.failure)}",
        )
        if back.any():
            data._notice(f"The fishery is closed, so the advice rests on the fishing of {years}.")

        def catch_at(wanted: Array) -> Array:
            scaling = ratio(taken(wanted), taken(f), otherwise=np.inf)
            return recent * np.where(wanted > 0, np.minimum(scaling, self.max_scaling), 0)

        return Status(
            f=np.where(sample.rest > 0, 0, f),
            biomass=f * np.nan,
            catch_at=catch_at,
            relative=True,
            failed=~fit.converged | (sample.rest > 0),
            details=details | {"catch_cap": recent * self.max_scaling},
            **known,
        )


@attrs.frozen(eq=False)
class _Sample:
    """Pooled counts and their fit. They are `back` years old, with `rest` closed years since."""

    counts: Array
    fit: Any
    back: Array
    rest: Array


@attrs.frozen(kw_only=True)
class LBSPR(_FromCompositions):
    """`fit_lbspr` on the length frequency. Its reference points are "virgin" and any sprNN.

    What is not given comes from the believed stock, with M that of its spawners.

    Attributes:
        m: Natural mortality per year, which turns F/M into F.
        l50: The length at 50% maturity, and `l95` that at 95%.
    """

    linf: Positive | None = None
    m_over_k: Positive | None = None
    m: Positive | None = None
    l50: Positive | None = None
    l95: Positive | None = None
    cv_linf: NonNegative = 0.1
    fecundity_exponent: Positive = 3.0

    def estimate(self, data: Observations) -> Status:
        lengths, plus = data.lengths, data.has_plus_class("lengths")
        source, m = data._source, self.m
        m = (
            believed_stock.adult_mortality(believed_stock.believed_stock(source, "m"))
            if m is None
            else m
        )
        life = self._life_history(source, m)
        sample = self._sample(
            data, "length_frequency", lambda n: fit_lbspr(n, lengths, plus_group=plus, **life)
        )
        fit = sample.fit

        def reference(name: str) -> dict[str, Any]:
            spr = _spawning_potential(name)
            return {"ssb": spr, "f": m * _f_over_m_at(spr, fit, data.lengths, life)}

        return self._status(
            data,
            sample,
            fit.f_over_m * m,
            lambda f: f / (f + m) * -np.expm1(-f - m),
            # In a closure, the fished cohorts give way to unfished ones at the rate M.
            ssb=fit.spr - (1 - fit.spr) * np.expm1(-m * sample.rest),
            reference=reference,
            details={"f_over_m": fit.f_over_m, "sl50": fit.sl50, "sl95": fit.sl95},
        )

    def _life_history(self, source: Source, m: Any) -> dict[str, Any]:
        growth = functools.partial(believed_stock.believed_growth, source, spawners=True)
        believed: dict[str, Callable[[], Any]] = {
            "linf": lambda: growth("linf", "linf"),
            "m_over_k": lambda: m / growth("k", "m_over_k"),
            "l50": lambda: believed_stock.length_at_maturity(
                believed_stock.believed_stock(source, "l50"), 0.5
            ),
            "l95": lambda: believed_stock.length_at_maturity(
                believed_stock.believed_stock(source, "l95"), 0.95
            ),
        }
        given = {name: getattr(self, name) for name in (*believed, "cv_linf", "fecundity_exponent")}
        return {name: believed[name]() if v is None else v for name, v in given.items()}


def _spawning_potential(name: str) -> float:
    name = reference_name(name)
    if name != "virgin" and not name.startswith("spr"):
        raise InputError(
            f"LBSPR has no '{name}' reference point. Set the rule's f_reference and "
            'ssb_reference to a spawning potential, such as "spr40".'
        )
    return 1.0 if name == "virgin" else float(name[3:]) / 100


def _f_over_m_at(spr: float, fit: LBSPRFit, lengths: Array, life: dict[str, Any]) -> Array:
    """The F/M that gives this SPR under the fitted gear. NaN where none does."""
    zero = np.zeros(len(fit.spr))
    if spr == 1:
        return zero
    gear = {"sl50": np.nan_to_num(fit.sl50, nan=1), "sl95": np.nan_to_num(fit.sl95, nan=2)}

    def excess(f_over_m: Array) -> Array:
        return simulate_lbspr(lengths, f_over_m=f_over_m, **gear, **life)[1] - spr

    most = zero + MOST_F_OVER_M
    return find_root(excess, zero, most, fit.converged & (excess(most) < 0))


@attrs.frozen(kw_only=True)
class CatchCurve(_FromCompositions):
    """`fit_catch_curve` on the catch at age: F is Z less the believed M, over selectivity.

    SPR and the reference points are those of the believed stock. If that has areas or groups, F
    is the one at which the fish that its gear meets would decline at Z.

    Attributes:
        first_age: The first age to fit. By default the first with 95% of the believed stock's
            greatest selectivity.
    """

    first_age: Whole | None = None

    def estimate(self, data: Observations) -> Status:
        plus, stock = data.has_plus_class("ages"), data.stock
        if stock.plus_group and not plus:
            last = f"age_{data.ages[-1]:g}"
            data._notice(
                f"'{last}' is read as that age alone. If it holds older fish, head it '{last}+'."
            )
        biology = believed_stock.believed_biology(stock, data.replicates)
        schedule, per_recruit = biology.schedule, biology.per_recruit
        rows = np.clip(data.ages, stock.min_age, stock.max_age).astype(int) - stock.min_age
        fishing = by_age(biology, schedule)["fishing"][rows]
        full = (fishing >= 0.95 * fishing.max(axis=0)).argmax(axis=0)
        selected = data.ages[np.minimum(full, len(rows) - 2)]
        first_age = selected if self.first_age is None else self.first_age
        sample = self._sample(
            data,
            "catch_at_age",
            lambda n: fit_catch_curve(n, data.ages, plus_group=plus, first_age=first_age),
        )
        fit = sample.fit
        used = sample.counts * (data.ages[:, None] >= first_age)
        f = _f_behind(biology, fit.z, used, rows)
        safe = np.nan_to_num(f)
        numbers = per_recruit.numbers(safe)
        spr = per_recruit.eggs(safe) / per_recruit.eggs(biology.zero)

        def reference(name: str) -> dict[str, Any]:
            point = believed_reference(data, name)
            return {"f": point["f"], "ssb": point["spr"]}

        return self._status(
            data,
            sample,
            f,
            lambda f: _catch(schedule, numbers, np.nan_to_num(f)) + 0 * f,
            ssb=np.where(sample.rest > 0, _spr_after(biology, safe, sample.rest), spr) + 0 * f,
            reference=reference,
            details={"z": fit.z},
        )


def _decline(biology: Biology, f: Array) -> Array:
    """Z at age as a catch curve sees it: the yearly loss of the fish that the gear meets.

    Where fish move, that takes in those that leave the fished areas and those that come.
    """
    schedule, numbers = biology.schedule, biology.per_recruit.numbers(f)
    last = fished_at(schedule, numbers, f)[-1]
    left = last.schedule.moved(last.numbers * last.fishing.survival)
    before, after = (
        schedule.layout.by_age(n * (schedule.fishing + 1e-30)) for n in (numbers, left)
    )
    return np.log(np.maximum(ratio(before, after, otherwise=1e100), 1e-100))


def _f_behind(biology: Biology, z: Array, used: Array, rows: Array) -> Array:
    """The F that gives a Z, as a mean over ages with the weights `used`. `rows` are those ages."""
    schedule = biology.schedule
    if schedule.layout.cells == 1:
        m, fishing = schedule.m[rows], schedule.fishing[rows]
        return np.maximum(ratio(total(used, z - m), total(used, fishing), otherwise=np.nan), 0)

    def excess(f: Array) -> Array:
        return total(used, z - _decline(biology, f)[rows])

    zero, most = biology.zero, biology.zero + MOST_F
    low, high = excess(zero), excess(most)
    f = find_root(excess, zero, most, (low > 0) & (high < 0))
    return np.where(low <= 0, 0, np.where(high >= 0, most, f))


def _catch(schedule: Schedule, numbers: Array, f: Array) -> Array:
    seasons = fished_at(schedule, numbers, f)
    return f * sum(total(each.exposed, each.schedule.catch_per_f) for each in seasons)


def _spr_after(biology: Biology, f: Array, rest: Array) -> Array:
    """SPR after `rest` years without fishing, from the equilibrium at `f`."""
    schedule, zero, numbers = biology.schedule, biology.zero, biology.per_recruit.numbers(f)
    for year in range(rest.max()):
        older = survivors(fished_at(schedule, numbers, zero)[-1])
        older[: schedule.layout.cells] = schedule.recruit_shares
        numbers = np.where(year < rest, older, numbers)
    return spawning(biology, schedule, numbers, zero)[1] / biology.unfished_spr
