"""A stock under a procedure in a mixed fishery, where it may have no quota."""

import attrs
import numpy as np

from mse.errors import InputError
from mse.management import Advice, ManagementProcedure, Observations
from mse.management.advice_in_force import AdviceInForce
from mse.simulation.loop import Managed, SharedConditions
from mse.simulation.models.model import at


@attrs.frozen(kw_only=True)
class NoQuota(ManagementProcedure):
    """In a `MixedFishery`, leaves a stock without a quota, so that it stops no fleet."""

    def advise(self, data: Observations) -> Advice:
        raise InputError("NoQuota gives no advice. It stands alone, for a stock of a MixedFishery.")


class InCompany(Managed):
    """A stock of a mixed fishery, whose errors begin with its `path`."""

    def __init__(
        self, path: str, shared: SharedConditions, name: str, procedure: ManagementProcedure
    ) -> None:
        self.path = path
        with at(path):
            super().__init__(shared, name, procedure)

    def advise(self, year: int) -> None:
        """Under `NoQuota`, only a quota that is set already is in force."""
        if isinstance(self.procedure, NoQuota):
            quota = np.full(len(self.luck), self.shared.quotas.get(year, np.nan))
            self.advice = self.allowed = AdviceInForce.quota(quota)
            self.fishery = self.shared.timeline.part("implementation", year)
        else:
            with at(self.path):
                super().advise(year)
