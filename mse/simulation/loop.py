"""The closed loop."""

from collections.abc import Callable, Mapping, Sequence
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


class Managed:
    """A stock under a procedure, for a block of replicates. `record` has each year so far."""

    def __init__(self, shared: SharedConditions, name: str, procedure: ManagementProcedure) -> None:
        self.shared, self.name, self.procedure = shared, name, procedure
        self.population = shared.population.copy()
        self.luck, self.unit = shared.streams.of("implementation"), unit_effort(self.population)
        self.record: list[tuple[AdviceInForce, Year]] = []
        self._decisions = decision_years(procedure, open_years(shared.years, shared.quotas))
        self._observer = Observer(
            self.population,
            shared.timeline,
            shared.streams.of("observation"),
            belief=shared.belief,
            lag=procedure.lag,
            years=range(self._decisions[0], shared.years.stop),
            max_f=shared.max_f,
        )
        quotas = {year: sealed(np.full(len(self.luck), t)) for year, t in shared.quotas.items()}
        last = quotas[max(quotas)] if quotas else self._observer.last_catch()
        self.advice, self._quotas = AdviceInForce.quota(last), quotas
        self._account = QuotaAccount(name, self._decisions[0])

    def advise(self, year: int) -> None:
        """Observe and advise, if that is due. `allowed` is the advice after any banking."""
        quotas, stock = self._quotas, self.population.biology.stock
        advice = AdviceInForce.quota(quotas[year]) if year in quotas else self.advice.continued()
        if year in self._decisions:
            data = self._observer.observe(advice, MappingProxyType(quotas))
            advice = consult(self.name, self.procedure, data, advice, stock)
            self.population.use_gear(advice.gear)
        self.advice, quotas[year] = advice, advice.tonnes
        self.fishery = self.shared.timeline.part("implementation", year)
        self.allowed = self._account.allowed(setting(self.fishery, "banking"), advice, year)

    def fish_alone(self) -> list[Year]:
        how = {"unit_f": self.unit, "max_f": self.shared.max_f}
        return [self.fishery.fish(self.population, self.allowed, self.luck, **how)]


def close_loop(stocks: Sequence[Managed], fish: Callable[[], Sequence[Year]]) -> None:
    """Observe, advise, implement, fish and spawn, year after year. Stocks meet only in `fish`."""
    for year in tracked(stocks[0].shared.years):
        for stock in stocks:
            stock.advise(year)
        for stock, outcome in zip(stocks, fish(), strict=True):
            stock.record.append((stock.advice, outcome))
