"""The closed loop."""

from types import MappingProxyType

import attrs

from mse.arrays import Array
from mse.management import ManagementProcedure
from mse.management.advice_in_force import AdviceInForce, consult
from mse.observation.data_so_far import Observer
from mse.operating_model.timeline import Timeline
from mse.population import Stock
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year
from mse.streams import Streams


@attrs.frozen(kw_only=True, eq=False)
class SharedConditions:
    """What every procedure meets: one truth, one history and the same luck."""

    population: Population
    timeline: Timeline
    streams: Streams
    belief: Stock
    years: range
    max_f: float


def close_loop(
    shared: SharedConditions, name: str, procedure: ManagementProcedure
) -> list[tuple[AdviceInForce, Year]]:
    """Observe, advise, implement, fish and spawn, year after year, for a block of replicates."""
    population = shared.population.copy()
    observer = Observer(
        population,
        shared.timeline,
        shared.streams.of("observation"),
        belief=shared.belief,
        lag=procedure.lag,
        years=shared.years,
        max_f=shared.max_f,
    )
    luck, unit_f = shared.streams.of("implementation"), population.past[-1].f
    advice = AdviceInForce.quota(observer.last_catch())
    quotas: dict[int, Array] = {}
    record = []
    for step, year in enumerate(shared.years):
        advice = advice.continued()
        if step % procedure.interval == 0:
            data = observer.observe(advice, MappingProxyType(quotas))
            advice = consult(name, procedure, data, advice)
        quotas[year] = advice.catch
        fishery = shared.timeline.part("implementation", year)
        outcome = fishery.fish(population, advice, luck, unit_f=unit_f, max_f=shared.max_f)
        record.append((advice, outcome))
    return record
