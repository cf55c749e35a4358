"""The shortcut assessment: true numbers with error, in place of a fitted model."""

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.errors import InputError
from mse.management.assessed import Estimator, LateSpawning, Status, believed_reference
from mse.management.data.believed_parts import as_believed
from mse.management.data.believed_stock import believed_biology
from mse.management.data.observations import Observations
from mse.management.estimators.believed_fishery import BelievedFishery
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year


@attrs.frozen(kw_only=True)
class Shortcut(Estimator):
    """Reads the observed numbers at age and carries them forward with the believed stock.

    The observation model gives them their bias and error. Years with data take the reported
    catch, and later ones their quota, or the latest F if they had none. Recruits that are yet
    to be seen follow the believed curve. The detail `forecast_capped` is 1 where the estimated
    stock could not give one of those catches within the scenario's `max_f`. Each year has the
    gear, and the fleets' shares of the quota, that were in force. The last stand for those ahead.
    """

    def estimate(self, data: Observations) -> Status:
        _require_ages(data)
        fishery = BelievedFishery(data)
        population = _forecast(data, fishery, data.year)
        now = population.outcome(effort=population.past[-1].exerted())

        def ssb_after(f: Array) -> Array:
            later = population.copy()
            later.fish(f=fishery.spread(later, f))
            return later.outcome(effort=later.past[-1].exerted()).ssb

        def f_of(kind: str, amount: Array) -> Array:
            if kind in ("catch", "landings"):
                return fishery.f_for(population, kind, amount)
            if kind == "effort":
                last = int(np.max(data._source.read("last_year_of_history")))
                return amount * _forecast(data, fishery, last + 1).past[-1].f
            return amount

        def change(f: Array) -> Array:
            ssb = population.spawning(now.numbers, fishery.spread(population, f))[0]
            return ratio(ssb, now.ssb, otherwise=1)

        late = population.schedule.f_before_spawning.any()
        return Status(
            ssb=now.ssb,
            biomass=now.biomass,
            f=population.past[-1].f,
            catch_at=lambda f: population.outcome(f=fishery.spread(population, f)).catch,
            ssb_after=ssb_after,
            reference=lambda name: believed_reference(data, name),
            details={"forecast_capped": np.any([year.capped for year in population.past], axis=0)},
            _late=LateSpawning(change, f_of) if late else None,
        )


def _require_ages(data: Observations) -> None:
    _, stock = data._source.read("numbers_by_row"), data.stock  # which real data lack
    if (data.ages[0], data.ages[-1]) != (stock.min_age, stock.max_age):
        raise InputError(
            f"Shortcut needs the believed stock to have the true ages, {data.ages[0]} to "
            f"{data.ages[-1]}. Set its min_age and max_age, or belief = 'model'."
        )


def _forecast(data: Observations, fishery: BelievedFishery, year: int) -> Population:
    """The believed population on 1 January of a year."""
    numbers, stock = data._source.read("numbers_by_row"), data.stock
    biology = believed_biology(stock, data.replicates, int(data.years[0]))
    past: list[Year] = []
    layout = data._source.read("layout")
    # The spawners of the last min_age years give the recruits that are yet to be seen.
    years = data.years[data.years <= year - (year < data.year)]
    seen = max(stock.min_age, 1) + (years[-1] == year)
    for row in range(len(years))[-seen:]:
        population = Population(
            biology, int(years[row]), numbers=as_believed(numbers[row], layout, biology)
        )
        population.past = past
        population.use_gear(fishery.gear(population.year))
        if population.year < year:
            catch = fishery.reported_catch(row)
            population.fish(catch=catch, max_f=data._source.read("highest_f"))
        elif stock.min_age == 0:  # yet to be spawned, by the fish that this year's F leaves
            population.begin(population.year, population.numbers)
    while population.year < year:
        population.use_gear(fishery.gear(population.year))
        fishery.fish_unseen_year(population)
    population.use_gear(fishery.gear(year))
    return population
