"""What an assessment by age is given: catches, surveys and biology, on one grid of years."""

import contextlib
from collections.abc import Mapping

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.errors import InputError
from mse.management.data.believed_stock import believed_biology
from mse.management.data.observations import Observations
from mse.management.data.sources import Index, NotCollected
from mse.management.estimators.believed_fishery import as_catch
from mse.population.biology import Biology
from mse.population.schedule import Schedule
from mse.population.scheduling import build_schedule
from mse.processes.fish import Conditions

BIOLOGY = (
    "stock_weight",
    "catch_weight",
    "maturity",
    "m",
    "f_before_spawning",
    "m_before_spawning",
)
FEWEST_YEARS = 5
UNRAISED = 1.5  # numbers × believed weights are never this far from the catch in tonnes


@attrs.frozen(kw_only=True, eq=False)
class DataAtAge:
    """Arrays are by year, age and replicate, with NaN for gaps.

    Attributes:
        years: To the last year of the catch, or of a survey if that is later.
        fishing: The believed F at age for an F of 1, by age and replicate.
        tonnes: The catch by year and replicate, from its numbers.
        closed: The years in which nothing was caught, or, if that is yet unknown, allowed.
    """

    years: range
    ages: range
    catch: Array
    surveys: dict[str, Array]
    indices: dict[str, Index]
    biology: dict[str, Array]
    fishing: Array
    tonnes: Array
    closed: Array

    @classmethod
    def of(cls, data: Observations) -> "DataAtAge":
        catch, ages, indices = data.catch_at_age, _ages(data), _indices(data)
        years = _years(data, [catch, *(index.values for index in indices.values())])

        def on_grid(values: Array, own_ages: Array) -> Array:
            grid = np.full((len(years), len(ages), data.replicates), np.nan)
            grid[: len(values), own_ages - ages[0]] = values[: len(years)]
            return grid

        believed = believed_biology(data.stock, data.replicates, years[0])
        catch, biology = on_grid(catch, data.ages), _biology(data, believed, years)
        known = ~np.isnan(catch).all(axis=1)
        tonnes = np.where(known, np.nansum(catch * biology["catch_weight"], axis=1), np.nan)
        _require_raised(data, tonnes)
        quotas = np.array([quota_of(data, year) for year in years])
        closed = np.where(known, tonnes, quotas) == 0
        if last := data.last_assessment:  # to which a year of zeros was a gap
            closed[np.array(years) < last.first_year + len(last.f) - 1] = False
        return cls(
            years=years,
            ages=ages,
            catch=catch,
            surveys={n: on_grid(i.values, np.asarray(i.ages)) for n, i in indices.items()},
            indices=indices,
            biology=biology,
            fishing=by_age(believed, believed.schedule)["fishing"],
            tonnes=tonnes,
            closed=closed,
        )


def quota_of(data: Observations, year: int) -> Array:
    """The catch of the quota that was in force, or NaN."""
    known = year == data.year - 1 and data.has_advice  # perhaps from before the procedure's time
    none = np.full(data.replicates, np.nan)
    return as_catch(data, year, data.past_advice.get(year, data.last_advice if known else none))


def _ages(data: Observations) -> range:
    ages = range(data.stock.min_age, data.stock.max_age + 1)
    if not np.array_equal(data.ages, ages):
        raise InputError(
            f"StateSpace needs the catch at each age of the believed stock, {ages[0]} to "
            f"{ages[-1]}, and there are ages {', '.join(map(str, data.ages))}. Set the stock's "
            "min_age and max_age."
        )
    return ages


def _indices(data: Observations) -> dict[str, Index]:
    indices = {name: index for name, index in data.indices.items() if index.by_age}
    if not indices:
        raise NotCollected(
            "StateSpace needs a survey by age. Give observation.indices a Survey(by_age=True, "
            'measure="numbers"), and a table of data columns such as index_NAME_age_3.'
        )
    for name, index in data.indices.items():
        if not index.by_age:
            data._say_once(f"StateSpace leaves out the index '{name}', which is not by age.")
        elif np.isnan(index.timing):
            raise InputError(
                f"StateSpace needs the time of year of the index '{name}', and the believed stock "
                "lacks its season. Give it a timing in place of the season."
            )
        elif not np.isin(np.asarray(index.ages), data.ages).all():
            raise InputError(
                f"the index '{name}' has ages that the stock lacks. Its ages are {data.ages[0]} "
                f"to {data.ages[-1]}."
            )
        elif index.timing == 0:  # which it also is where nothing is said of it
            data._notice(
                f"StateSpace takes the index '{name}' to be of 1 January. If it is later, give "
                f"observation.indices.{name} a timing."
            )
    return indices


def _years(data: Observations, series: list[Array]) -> range:
    count = max(map(len, series))
    if data._real:  # a table may end long before the year that is advised on
        seen = (np.flatnonzero(~np.isnan(values).all(axis=(1, 2))) for values in series)
        count = max(int(rows.max(initial=-1)) + 1 for rows in seen)
    if count < FEWEST_YEARS:
        raise InputError(f"StateSpace needs {FEWEST_YEARS} years of data or more, and has {count}")
    return range(int(data.years[0]), int(data.years[0]) + count)


def by_age(believed: Biology, schedule: Schedule) -> dict[str, Array]:
    """A year's biology and fishery, with groups and areas in the mix of the unfished stock."""
    summed, fish = schedule.layout.by_age, believed.per_recruit.numbers(believed.zero)

    def mean(values: Array, weight: Array | float = 1.0) -> Array:
        weights = fish * weight + np.finfo(float).tiny  # an age may have no catch, or no spawners
        return summed(weights * values) / summed(weights)

    found = {
        "stock_weight": mean(schedule.weight),
        "catch_weight": mean(schedule.catch_weight, schedule.fishing),
        "m": mean(schedule.m),
        "fishing": mean(schedule.fishing),
        "f_before_spawning": mean(schedule.f_before_spawning, schedule.ssb_per_fish),
        "m_before_spawning": mean(schedule.m_before_spawning, schedule.ssb_per_fish),
    }
    if_all_mature = found["stock_weight"] * np.exp(-found["m_before_spawning"] * found["m"])
    return found | {"maturity": ratio(mean(schedule.ssb_per_fish), if_all_mature)}


def _biology(data: Observations, believed: Biology, years: range) -> dict[str, Array]:
    """That of the last real assessment where it has any, and else the believed stock's."""
    if believed.density_dependent:
        data._say_once("StateSpace takes the believed stock's biology at its unfished density.")
    if believed.schedule.layout.cells > 1:
        data._say_once("StateSpace pools groups and areas, in the mix of the unfished stock.")
    if believed.changes_by_year:
        rows = [by_age(believed, build_schedule(data.stock, Conditions(y, 1.0))) for y in years]
    else:
        rows = [by_age(believed, believed.schedule)] * len(years)
    tables = {name: np.array([row[name] for row in rows]) for name in BIOLOGY}
    if last := data.last_assessment:
        _overlay(tables, years, last.first_year, {name: getattr(last, name) for name in BIOLOGY})
    if data.stock.min_age == 0:  # they come from the year's spawners
        tables["maturity"][:, 0] = 0
    return tables


def _overlay(tables: dict[str, Array], years: range, first: int, real: Mapping[str, Array]) -> None:
    for name, table in real.items():
        if table.shape[1] != tables[name].shape[1]:
            raise InputError("StateSpace needs the believed stock to have the assessment's ages")
        for year, row in enumerate(table, first):
            if year in years:
                tables[name][year - years[0], ~np.isnan(row)] = row[~np.isnan(row), None]


def _require_raised(data: Observations, tonnes: Array) -> None:
    """A table may hold a sample of ages, or single fish, and the advice would be on that scale."""
    if not data._real:
        return
    with contextlib.suppress(NotCollected):
        count = min(len(tonnes), len(data.catch))
        ratios = tonnes[:count, 0] / data.catch[:count, 0]
        recent = ratios[np.isfinite(ratios)][-FEWEST_YEARS:]
        if len(recent) and not 1 / UNRAISED < np.median(recent) < UNRAISED:
            raise InputError(
                f"the catch at age, at the believed weights, is {np.median(recent):.3g} times the "
                "column catch. StateSpace needs the whole catch at age, in thousands of fish."
            )
