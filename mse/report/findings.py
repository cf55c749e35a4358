"""What a run found: the tables from which the answer, the figures and the page are all made."""

from functools import cached_property
from typing import Any

import pandas as pd

from mse.errors import InputError
from mse.performance import verdicts
from mse.performance.monte_carlo import Estimate
from mse.performance.objectives import Objective
from mse.performance.statistics import RISKS
from mse.report.figures.trajectories import (
    MOST_DRAWN,
    has_series,
    names,
    replicates,
    require_results,
)
from mse.simulation.premises import premises
from mse.simulation.results import Results


class Findings:
    """Each table is worked out when it is first asked for.

    Attributes:
        judged: The models that count in means and verdicts.
        apart: The robustness set.
        limits: The objectives that a procedure can pass or fail.
    """

    def __init__(self, results: Results) -> None:
        self.results, self.record = require_results(results), results.record
        self.procedures, self.replicates = names(results, "procedure"), replicates(results)
        self.judged = list(self.record["weights"])
        self.apart = [model for model in names(results, "model") if model not in self.judged]
        self.objectives = verdicts.objectives_of(results._reader, results.record)
        self.limits = {name: each for name, each in self.objectives.items() if not each.seek}

    @cached_property
    def performance(self) -> pd.DataFrame:
        return self.results.performance()

    @cached_property
    def weighted(self) -> pd.DataFrame:
        return self.results.weighted_performance()

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        return self.results.verdicts()

    @cached_property
    def robustness(self) -> pd.DataFrame:
        """The verdicts in the models that are reported apart."""
        return self.results.verdicts(robustness=True)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return self.results.ranking()

    @cached_property
    def unsound(self) -> dict[str, float]:
        """The procedures whose advice mostly failed, with the share of years."""
        return verdicts.mostly_failed(self.results._reader, self.results.record)

    @cached_property
    def premises(self) -> dict[str, dict[str, Any]]:
        """By model. For a file that lacks them, they are worked out if its classes are known."""
        if "premises" in self.record:
            return dict(self.record["premises"])
        try:
            return premises(self.results.scenario.plan())
        except InputError:
            return {}

    @cached_property
    def pareto(self) -> pd.DataFrame:
        period, risk = self.risk
        wanted = {"catch": "greatest", risk: "least", "catch_variation": "least"}
        return self.results.pareto(wanted, period=period)

    @cached_property
    def risk(self) -> tuple[str, str]:
        """The period and statistic to set against catch: those of the first limit on risk.

        Without one it is the long term, as the worst year of a whole run is often the first,
        which no procedure can change.
        """
        limited = (each.key for each in self.limits.values() if each.statistic in RISKS)
        return next(limited, ("long" if "long" in self.record["periods"] else "all", "prob3"))

    @cached_property
    def troubles(self) -> pd.DataFrame:
        """The shares of `failed` and `capped` years, by model and procedure, where not both 0."""
        rows = self.performance.query("period == 'all' and statistic in ['failed', 'capped']")
        keys = ["model", "procedure"]
        shares = rows.pivot(index=keys, columns="statistic", values="value")
        shares = shares.loc[rows.set_index(keys).index.unique()]
        return shares[(shares > 0).any(axis=1)]

    @cached_property
    def capped_history(self) -> pd.Series:
        """By model, the share of replicates that could not supply a historical catch, if any."""
        if not has_series(self.results):
            return pd.Series(dtype=float)
        capped = self.results.history["capped"].isel(replicate=slice(MOST_DRAWN))
        shares = capped.any("year").mean("replicate").to_series()
        return shares[shares > 0]

    def mean(self, procedure: str, period: str, statistic: str) -> Estimate:
        """Weighted over the models that are judged."""
        return self.results._reader.mean(self.record["weights"], procedure, (period, statistic))

    def statistic(self, period: str, statistic: str, model: str | None = None) -> pd.DataFrame:
        """A row for each procedure: in one model, or as the weighted mean."""
        table = self.weighted if model is None else self.performance
        rows = table[(table["period"] == period) & (table["statistic"] == statistic)]
        return rows if model is None else rows[rows["model"] == model]

    def limits_on(self, period: str, statistic: str, model: str | None = None) -> list[float]:
        """The limits that apply to the values of `statistic`."""

        def applies(objective: Objective) -> bool:
            if model is None:
                return objective.models == "mean" or len(self.judged) == 1
            return objective.models == "every" or model in self.apart or len(self.judged) == 1

        keyed = [each for each in self.limits.values() if each.key == (period, statistic)]
        return [each.limit for each in keyed if applies(each)]


def worst_verdicts(rows: pd.DataFrame) -> dict[str, str]:
    """Each procedure's worst verdict among these rows."""
    order = verdicts.VERDICTS.index
    return {
        name: max(each["verdict"], key=order)
        for name, each in rows.groupby("procedure", sort=False)
    }
