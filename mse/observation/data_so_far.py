"""The data of one run, generated only when a procedure reads them."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import setting
from mse.errors import InputError
from mse.management.advice_in_force import AdviceInForce
from mse.management.data.observations import Observations
from mse.management.data.sources import Index, NotCollected, sealed
from mse.observation.fleet_data import FleetMeasurements
from mse.observation.one_years_data import Measurements
from mse.operating_model.timeline import Timeline
from mse.population import Stock
from mse.population.dynamics.population import Population
from mse.population.dynamics.recruits import expected_recruits
from mse.population.dynamics.year import Year
from mse.streams import Streams


class Observer:
    """Watches a population for one procedure, `lag` years behind."""

    def __init__(
        self,
        population: Population,
        timeline: Timeline,
        streams: Streams,
        *,
        belief: Stock,
        lag: int,
        years: range,
        max_f: float,
    ) -> None:
        self._population, self._belief, self._lag = population, belief, lag
        self._layout = population.schedule.layout
        self._max_f = max_f + population.biology.zero
        self._highest_f = np.max([self._max_f, *(year.f for year in population.past)], axis=0)
        self._start, self._first_advice_year = population.past[0].year, years[0]
        self._last_year_of_history = population.year - 1
        self._years = sealed(np.arange(self._start, years[-1] + 1))
        self._measure = (FleetMeasurements if self._layout.fleets else Measurements)(
            functools.partial(timeline.part, "observation"),
            streams,
            biology=population.biology,
            belief=belief,
            history=range(self._start, population.year),
        )
        self.surveys = self._measure.model.indices
        self._series: dict[Any, tuple[Array, int]] = {}
        self._in_force: dict[int, AdviceInForce] = {}
        self._timeline = timeline
        self._latest: dict[str, tuple[int, Index]] = {}
        self._memory: dict[Any, Any] = {}
        self._require_history(lag)

    def last_catch(self) -> Array:
        """The latest catch that the manager knows of."""
        return self._measure.catch(self._population.past[-max(self._lag, 1)])

    def observe(self, in_force: AdviceInForce, past_advice: Mapping[int, Array]) -> Observations:
        """The data for advice on the year that the population is in."""
        year, quota = self._population.year, in_force.tonnes
        for earlier in range(self._first_advice_year + len(self._in_force), year):
            self._in_force[earlier] = in_force
        if np.isnan(quota).any():
            quota = sealed(np.where(np.isnan(quota), self.last_catch(), quota))
        return Observations(
            year=year,
            years=self._through(year - self._lag),
            last_advice=quota,
            has_advice=year - 1 in past_advice,
            first_advice_year=self._first_advice_year,
            past_advice=past_advice,
            source=_AsOf(self, year),
            memory=lambda: self._memory,
        )

    def index(self, name: str, year: int) -> Index:
        if self._latest.get(name, (None,))[0] != year:  # a rule may read it many times
            self._latest[name] = year, self._index(name, year)
        return self._latest[name][1]

    def _index(self, name: str, year: int) -> Index:
        survey = self.surveys[name]
        lag = survey.lag_under(self._lag)
        self._require_history(lag)
        measure = functools.partial(self._measure.index, name)
        stock = self._population.stock
        ages = sealed(survey.ages_in(stock))
        return Index(
            values=self._rows(("index", name), measure, year - lag),
            years=self._through(year - lag),
            ages=ages,
            timing=survey._timing_in(self._layout.durations),
            lag=lag,
            by_age=survey.by_age,
            plus_group=bool(stock.plus_group and ages[-1] == stock.max_age)
            or setting(survey, "plus_group"),
        )

    def of_fleet(self, fleet: str, name: str, year: int) -> Array:
        assert isinstance(self._measure, FleetMeasurements)
        self._measure.require_sample(name, fleet)
        key = f"{name}_by_fleet"
        rows = self._rows(key, getattr(self._measure, key), year - self._lag)
        return rows[:, self._layout.fleets.index(fleet)]

    def has_plus_class(self, classes: str) -> bool:
        return classes == "lengths" or self._population.stock.plus_group

    def read(self, name: str, year: int) -> Any:
        """What `Observations` has under this name, as it is known for advice on `year`."""
        match name:
            case "index":
                if not self.surveys:
                    raise NotCollected("it needs an index. Add one to observation.indices.")
                return self.index(next(iter(self.surveys)), year)
            case "stock":
                return self._belief
            case "last_assessment":
                return setting(self._measure.model, name)
            case "max_f":
                return self._max_f
            case "highest_f":  # a history given as F may go beyond max_f
                return self._highest_f
            case "last_year_of_history":
                return self._last_year_of_history + self._population.biology.zero
            case "lc":
                return self._measure.lc
            case "lengths":
                return sealed((self._measure.edges[:-1] + self._measure.edges[1:]) / 2)
            case "ages":
                whole = self._population.schedule.ages.whole
                return sealed(whole[:: self._layout.cells, 0].astype(int))
            case "in_force":
                return self._in_force
            case "allocation":  # the manager's own rule, by year
                return lambda year: setting(self._timeline.part("implementation", year), name)
            case "layout":
                return self._layout
            case "numbers":
                rows = self.read("numbers_by_row", year)
                return rows if self._layout.cells == 1 else sealed(self._layout.by_age(rows))
            case "numbers_by_row":
                rows = self._rows("numbers", self._measure.numbers, year - self._lag)
                return self._measure.retrospective(rows, year)
        return self._rows(name, getattr(self._measure, name), year - self._lag)

    def _through(self, year: int) -> Array:
        return self._years[: year - self._start + 1]

    def _rows(self, key: Any, measure: Callable[[Year], Array], last: int) -> Array:
        """A series up to the year `last`. Rows are added to one buffer, which is kept locked."""
        count, past = last - self._start + 1, self._population.past
        values, done = self._series.get(key, (None, 0))
        for row in range(done, count):
            measured = measure(past[row]) if row < len(past) else self._on_1_january(key, measure)
            if values is None:
                values = np.zeros((len(self._years), *measured.shape))
            values.flags.writeable = True
            values[row] = measured
            values.flags.writeable = False
        assert values is not None
        # A year that is under way is measured again when it is over.
        self._series[key] = values, max(done, min(count, len(past)))
        return values[:count]

    def _on_1_january(self, key: Any, measure: Callable[[Year], Array]) -> Array:
        """Without a lag, the stock can be seen at the start of the year, but not its catch."""
        if key == "numbers" or isinstance(key, tuple):
            return measure(_before_spawning(self._population))
        return np.array(np.nan)

    def _require_history(self, lag: int) -> None:
        if lag > self._first_advice_year - self._start:
            raise InputError(f"a lag of {lag} needs a history of at least {lag} years")


def _before_spawning(population: Population) -> Year:
    """The year as it stands on 1 January. Fish yet to be spawned have their expected number."""
    last = population.past[-1]
    now = population.outcome(effort=last.exerted())
    if now.stock.min_age > 0:
        return now
    unborn = (now.stock.spawning_time > 0) | now.schedule.f_before_spawning.any(axis=0)
    expected = expected_recruits(last.stock.recruitment, now.spawners, population.biology.spr0)
    first, older = np.split(now.numbers, [now.schedule.layout.cells])
    recruits = np.where(unborn, expected * now.schedule.recruit_shares, first)
    return attrs.evolve(now, numbers=np.vstack([recruits, older]))


@attrs.frozen
class _AsOf:
    """The observer, held to what is known for one year's advice."""

    _observer: Observer
    _year: int

    def index_names(self) -> tuple[str, ...]:
        return tuple(self._observer.surveys)

    def index(self, name: str) -> Index:
        return self._observer.index(name, self._year)

    def fleet_names(self) -> tuple[str, ...]:
        return self.read("layout").fleets

    def of_fleet(self, fleet: str, name: str) -> Array:
        return self._observer.of_fleet(fleet, name, self._year)

    def read(self, name: str) -> Any:
        return self._observer.read(name, self._year)

    def has_plus_class(self, classes: str) -> bool:
        return self._observer.has_plus_class(classes)
