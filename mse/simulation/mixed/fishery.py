"""A mixed fishery: several scenarios, whose stocks the same fleets catch."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import attrs

from mse.component import Bounds, Component, Positive, under
from mse.component.annotations import BY_NAME
from mse.errors import InputError
from mse.simulation.mixed.behaviour import checked_stop
from mse.simulation.mixed.plan import MixedPlan
from mse.simulation.mixed.results import MixedResults
from mse.simulation.mixed.running import MixedJob
from mse.simulation.running import whole_run
from mse.simulation.scenario import Scenario

COMMON = ("years", "replicates", "seed")
"""The keys of a scenario that may be changed for all the stocks at once."""

_Correlation = Annotated[float, Bounds(at_least=-1, at_most=1)]


@attrs.frozen(kw_only=True)
class MixedFishery(Component):
    """Each stock is observed and advised on as if alone, but a fleet has one effort for them all.

    Fleets, procedures and models are matched by name. A stock without procedures has no quota.

    Attributes:
        stocks: A `Scenario` for each, by name.
        stop: Whether a fleet stops at its "first" quota, at its "last" or "never", or else a
            `FleetBehaviour`. It is for all fleets, or a table by fleet.
        max_effort: For all fleets, or by fleet. Effort is 1 in the history's last year.
        recruitment_correlation: Between the stocks' yearly shocks: one number for all pairs, or
            such as {"plaice": {"sole": 0.5}}, with none between pairs that are left out.
    """

    _for_one_stock: ClassVar[str] = (
        "Give it one of the fishery's `stocks`, which is then fished as if alone. To compare "
        "settings in company, give every stock a procedure_grid, and run the fishery."
    )

    name: str = ""
    description: str = ""
    stop: Any = "first"
    max_effort: Annotated[Positive, BY_NAME] = 10.0
    recruitment_correlation: _Correlation | Mapping[str, Mapping[str, _Correlation]] = 0.0
    stocks: Mapping[str, Scenario]

    def run(
        self,
        *,
        workers: int = 1,
        keep: whole_run.Keep = "series",
        file: str | os.PathLike[str] | None = None,
        resume: bool = False,
        progress: bool = False,
    ) -> MixedResults:
        """Run every procedure in every model. The options are those of `Scenario.run`."""
        job = MixedJob(self.plan())
        return whole_run.run(
            job, workers=workers, keep=keep, file=file, resume=resume, progress=progress
        )

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with new values at these paths, such as "stocks.sole.growth.k".

        "years", "replicates" and "seed" are those of every stock.
        """
        if not isinstance(changes, Mapping):
            return super().replace(changes)
        own, by_stock = sorted_out(changes, list(self.stocks))
        stocks = dict(self.stocks)
        for name, its in by_stock.items():
            try:
                stocks[name] = stocks[name].replace(its) if its else stocks[name]
            except InputError as error:
                raise under(f"stocks.{name}", error) from None
        return super().replace({"stocks": stocks} | own)

    def plan(self) -> MixedPlan:
        """The fishery laid out for running."""
        return MixedPlan(self)

    def validate(self) -> None:
        object.__setattr__(self, "stop", checked_stop(self.stop))
        self.plan().check()


def sorted_out(
    changes: Mapping[str, Any], stocks: list[str]
) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """The changes to the fishery itself, and those to each stock by their paths within it."""
    common = {key: changes[key] for key in COMMON if key in changes}
    own, by_stock = {}, {name: dict(common) for name in stocks}
    for path, value in changes.items():
        if whose := [name for name in stocks if str(path).startswith(f"stocks.{name}.")]:
            name = max(whose, key=len)
            by_stock[name][path.removeprefix(f"stocks.{name}.")] = value
        elif path not in common:
            own[path] = value
    return own, by_stock
