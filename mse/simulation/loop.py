"""The closed loop."""

from types import MappingProxyType

import attrs

from mse.arrays import Array
from mse.management import ManagementProcedure
from mse.management.advice_in_force import Standing, consult
from mse.observation.data_so_far import Observer
from mse.operating_model.timeline import Timeline
from mse.population import Stock
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year
from mse.streams import Streams


@attrs.frozen(kw_only=True, eq=False)
class World:
    """What every procedure meets: one truth, one history and the same luck."""

    population: Population
    timeline: Timeline
    streams: Streams
    belief: Stock
    years: range
    max_f: float


def close_loop(
    world: World, name: str, procedure: ManagementProcedure
) -> list[tuple[Standing, Year]]:
    """Observe, advise, implement, fish and spawn, year after year, for a block of replicates."""
    population = world.population.copy()
    observer = Observer(
        population,
        world.timeline,
        world.streams.of("observation"),
        belief=world.belief,
        lag=procedure.lag,
        years=world.years,
        max_f=world.max_f,
    )
    luck, unit_f = world.streams.of("implementation"), population.past[-1].f
    advice = Standing.quota(observer.last_catch())
    quotas: dict[int, Array] = {}
    record = []
    for step, year in enumerate(world.years):
        advice = advice.continued()
        if step % procedure.interval == 0:
            data = observer.observe(advice, MappingProxyType(quotas))
            advice = consult(name, procedure, data, advice)
        quotas[year] = advice.catch
        fishery = world.timeline.part("implementation", year)
        outcome = fishery.fish(population, advice, luck, unit_f=unit_f, max_f=world.max_f)
        record.append((advice, outcome))
    return record
