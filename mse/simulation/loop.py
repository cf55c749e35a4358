"""The closed loop."""

from collections.abc import Mapping
from types import MappingProxyType

import attrs
import numpy as np

from mse.component import setting
from mse.management import ManagementProcedure
from mse.management.advice_in_force import AdviceInForce, consult
from mse.management.advice_years import decision_years, open_years
from mse.management.data.sources import sealed
from mse.observation.data_so_far import Observer
from mse.operating_model.banking import QuotaAccount
from mse.operating_model.effort import unit_effort
from mse.operating_model.timeline import Timeline
from mse.population import Stock
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year
from mse.progress import tracked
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
    quotas: Mapping[int, float]  # those that are set already, by year


def close_loop(
    shared: SharedConditions, name: str, procedure: ManagementProcedure
) -> list[tuple[AdviceInForce, Year]]:
    """Observe, advise, implement, fish and spawn, year after year, for a block of replicates."""
    population = shared.population.copy()
    decisions = decision_years(procedure, open_years(shared.years, shared.quotas))
    observer = Observer(
        population,
        shared.timeline,
        shared.streams.of("observation"),
        belief=shared.belief,
        lag=procedure.lag,
        years=range(decisions[0], shared.years.stop),
        max_f=shared.max_f,
    )
    luck, unit_f = shared.streams.of("implementation"), unit_effort(population)
    quotas = {year: sealed(np.full(len(luck), quota)) for year, quota in shared.quotas.items()}
    advice = AdviceInForce.quota(quotas[max(quotas)] if quotas else observer.last_catch())
    account, record = QuotaAccount(name, decisions[0]), []
    for year in tracked(shared.years):
        advice = AdviceInForce.quota(quotas[year]) if year in quotas else advice.continued()
        if year in decisions:
            data = observer.observe(advice, MappingProxyType(quotas))
            advice = consult(name, procedure, data, advice, population.biology.stock)
            population.use_gear(advice.gear)
        quotas[year] = advice.tonnes
        fishery = shared.timeline.part("implementation", year)
        allowed = account.allowed(setting(fishery, "banking"), advice, year)
        outcome = fishery.fish(population, allowed, luck, unit_f=unit_f, max_f=shared.max_f)
        record.append((advice, outcome))
    return record
