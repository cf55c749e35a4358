"""A state-space assessment by age, refitted for every piece of advice."""

import functools
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import Bounds, Count, Whole
from mse.errors import InputError
from mse.fitting.columns import column_sum
from mse.fitting.state_space.settings import Settings, settings_of
from mse.fitting.state_space.uncertainty import has_collapsed
from mse.management.assessed import Estimator, LateSpawning, Status, believed_reference
from mse.management.data.observations import Observations
from mse.management.data.sources import NotCollected
from mse.management.estimators.believed_fishery import catch_per_landings
from mse.management.estimators.data_at_age import FEWEST_YEARS, DataAtAge, quota_of
from mse.management.estimators.short_term_forecast import (
    Assumptions,
    Forecast,
    recent_mean,
    with_uncertainty,
)
from mse.management.estimators.yearly_refit import Estimates, Refit
from mse.population.catch import MAX_F

FULLY_FISHED = 0.95  # of the greatest selectivity; the F of a single age would be noisy


@attrs.frozen(kw_only=True)
class StateSpace(Settings, Estimator):
    """The state-space model of Nielsen and Berg (2014), on catches and surveys by age.

    It takes the `Settings` of `assess`. After `condition(fit)`, one that is left out is the fit's.
    Every parameter is refitted for each piece of advice, from where the last fit ended. Where a
    fit fails, the last good one is carried on with the catches. Before any, the last advice stands.

    Attributes:
        oldest_age: Fish of this age and older are fitted as a plus group, which is much quicker.
        intermediate_year: A year whose catch is not yet known takes its "quota", or the "last_f"
            of the fit. Without a quota it takes that F too.
        biology_years: The last years whose mean weights, maturity and M the forecast uses.
        selectivity_years: The last years with a catch whose mean F at age gives its selectivity.
        recruitment_years: Its recruits are the geometric mean of so many last estimates.
        recruits_since: A year from which all estimates of recruits count, in place of those.
        forecast_draws: If given, the forecast has so many draws of the last numbers and F, of
            survival, and of recruits from among those estimates. It then reads their medians.
    """

    _replicates_at_once: ClassVar[int] = 250

    oldest_age: Whole | None = None
    intermediate_year: Literal["quota", "last_f"] = "quota"
    biology_years: Count = 3
    selectivity_years: Count = 3
    recruitment_years: Count = 10
    recruits_since: int | None = None
    forecast_draws: Annotated[int, Bounds(at_least=10, at_most=5000)] | None = None

    def estimate(self, data: Observations) -> Status:
        given = DataAtAge.of(data)
        estimates, converged = self._estimates(data, given)
        outlook = _Outlook(self, data, given, estimates)
        at_quota = self.intermediate_year == "quota"

        def catch_in(year: int) -> Array:
            quota = quota_of(data, year)
            if at_quota and np.isnan(quota).any():
                data._notice(f"StateSpace has no quota for {year}, so it keeps the last F.")
            return np.where(at_quota | (quota == 0), quota, np.nan)

        now = outlook.until(data.year, catch_in, draws=self.forecast_draws)
        return _status(data, outlook, now, failed=~converged)

    def _estimates(self, data: Observations, given: DataAtAge) -> tuple[Estimates, Array]:
        """The new fit, with the fallback in the replicates where it has not converged."""
        refit = Refit(self._settings(data), self.oldest_age, data, given)
        if data._real:  # one fit from the data alone, so that no earlier year has to be replayed
            fit = refit.fit(None, history=len(given.years))
            if not fit.converged.all():
                raise InputError(_NOT_CONVERGED)
            for name in np.array(fit.model.names)[has_collapsed(fit)]:
                data._notice(f"StateSpace's variance '{name}' has collapsed. See `mse assess`.")
            return refit.estimates(fit), fit.converged
        start, earlier = data.memory.get(self, (None, None))
        history = _last_year_of_history(data) + 1 - given.years[0]
        fit = refit.fit(start, history=max(history, FEWEST_YEARS))
        estimates = refit.estimates(fit)
        if not fit.converged.all():
            fallback = _carried_on(self, data, given, earlier) if earlier else _none(estimates)
            estimates = estimates.where(fit.converged, fallback)
        data.memory[self] = fit, estimates
        return estimates, fit.converged

    def _settings(self, data: Observations) -> Settings:
        last = data.last_assessment
        whole = attrs.evolve(self, **(dict(last.settings) if last else {}) | settings_of(self))
        if whole.fbar_ages not in (None, data.stock.fbar_ages):
            raise InputError(
                f"StateSpace has fbar_ages {list(whole.fbar_ages or ())}, and the believed stock's "
                "reference points are in another F. Give the stock the same fbar_ages."
            )
        return Settings(**settings_of(whole) | {"fbar_ages": None})


_NOT_CONVERGED = (
    "the state-space model did not converge on these data. Fit them with `mse assess` to see why, "
    "or let more ages share their parameters."
)


def _of_scenario(data: Observations, name: str, for_real_data: Any) -> Any:
    try:
        return data._source.read(name)
    except NotCollected:
        return for_real_data


def _last_year_of_history(data: Observations) -> int:
    return int(np.max(_of_scenario(data, "last_year_of_history", data.first_advice_year - 1)))


def _none(like: Estimates) -> Estimates:
    return attrs.evolve(like, numbers=like.numbers * np.nan, f=like.f * np.nan)


def _carried_on(
    model: StateSpace, data: Observations, given: DataAtAge, old: Estimates
) -> Estimates:
    """Earlier estimates, taken through the years since with the catches, or else the quotas."""

    def catch_in(year: int) -> Array:
        reported = given.tonnes[year - given.years[0]]
        return np.where(np.isnan(reported), quota_of(data, year), reported)

    outlook = _Outlook(model, data, given, old)
    outlook.until(given.years[-1] + 1, catch_in)
    numbers, f = np.array(outlook.numbers), np.array(outlook.f)
    return attrs.evolve(old, numbers=numbers, f=f, caught=~np.isnan(given.tonnes))


class _Outlook:
    """Estimates, extended a year at a time. `numbers` and `f` list those at age by year."""

    def __init__(
        self, model: StateSpace, data: Observations, given: DataAtAge, estimates: Estimates
    ) -> None:
        self._given, self._estimates = given, estimates
        self._fbar_ages = data.stock.fbar_ages
        self.numbers, self.f = list(estimates.numbers[:-1]), list(estimates.f[:-1])
        self._recruits = _recent_recruits(model, estimates.numbers[:, 0], given.years[0])
        typical = np.exp(column_sum(np.log(self._recruits)) / len(self._recruits))
        self._assumed = Assumptions(
            biology=_recent_biology(given, model.biology_years),
            selectivity=self._selectivity(model.selectivity_years),
            recruits=lambda year: typical,
            plus_group=data.has_plus_class("ages"),
            max_f=_of_scenario(data, "max_f", MAX_F),
        )

    def _selectivity(self, years: int) -> Array:
        f = self._estimates.f
        mean = recent_mean(f, self._estimates.caught & f.any(axis=1), years)
        return ratio(mean, self.level(mean), otherwise=np.nan)

    def level(self, f_at_age: Array) -> Array:
        """F as the believed stock has it, and so as its reference points do."""
        fishing = self._given.fishing
        return column_sum(f_at_age * self._counted) / column_sum(fishing * self._counted)

    @functools.cached_property
    def _counted(self) -> Array:
        fishing, ages = self._given.fishing, np.array(self._given.ages)[:, None]
        if self._fbar_ages is None:
            return fishing >= FULLY_FISHED * fishing.max(axis=0)
        return (self._fbar_ages[0] <= ages) & (ages <= self._fbar_ages[1])

    def f_in(self, year: int) -> Array:
        return self.level(self.f[year - self._given.years[0]])

    def until(
        self, year: int, catch_in: Callable[[int], Array], draws: int | None = None
    ) -> Forecast:
        """The stock in `year`. A year in which `catch_in` is NaN has the last estimated F."""
        known, row = self._estimates, len(self.f)
        biology = {name: table[row] for name, table in self._given.biology.items()}
        now = Forecast(self._given.years[row], known.numbers[-1, :, None], biology, self._assumed)
        if draws:
            now = with_uncertainty(now, known, self._counted, self._recruits, draws)
        settled = known.caught[-1]
        while now.year < year:
            catch = np.where(settled, np.nan, np.nan if settled.all() else catch_in(now.year))
            f = known.f[-1]
            if not np.isnan(catch).all():
                f = np.where(np.isnan(catch), f, now.at_age(now.f_for(catch)))
            self.numbers.append(now.median_numbers())
            self.f.append(f)
            now, settled = now.after(f), np.zeros_like(settled)
        return now


def _recent_biology(given: DataAtAge, years: int) -> dict[str, Array]:
    """A last year that has only a survey has no weights of the catch."""
    caught = ~np.isnan(given.tonnes[-years:])
    every = np.ones_like(caught)
    usable = {"catch_weight": np.where(caught.any(axis=0), caught, every)}
    return {
        name: recent_mean(table[-years:], usable.get(name, every), years)
        for name, table in given.biology.items()
    }


def _recent_recruits(model: StateSpace, recruits: Array, first_year: int) -> Array:
    if model.recruits_since is None:
        return recruits[-model.recruitment_years :]
    if not first_year <= model.recruits_since < first_year + len(recruits):
        raise InputError(
            f"recruits_since is {model.recruits_since}, but the recruits that are estimated are "
            f"those of {first_year} to {first_year + len(recruits) - 1}"
        )
    return recruits[model.recruits_since - first_year :]


def _status(data: Observations, outlook: _Outlook, now: Forecast, failed: Array) -> Status:
    f = outlook.f_in(data.year - 1)
    ssb = now.ssb(now.at_age(f))

    def f_of(kind: str, amount: Array) -> Array:
        if kind in ("catch", "landings"):
            return now.f_for(amount if kind == "catch" else amount * catch_per_landings(data))
        return amount * outlook.f_in(_last_year_of_history(data)) if kind == "effort" else amount

    def change(f: Array) -> Array:
        return ratio(now.ssb(now.at_age(f)), ssb, otherwise=1)

    return Status(
        ssb=ssb,
        biomass=now.biomass(),
        f=f,
        catch_at=lambda f: now.catch(now.at_age(f)),
        ssb_after=lambda f: now.after(now.at_age(f)).ssb(now.at_age(f)),
        reference=lambda name: believed_reference(data, name),
        failed=failed,
        _late=LateSpawning(change, f_of) if now.biology["f_before_spawning"].any() else None,
    )
