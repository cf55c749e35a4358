"""What a run found: the tables from which the answer, the figures and the page are all made."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mse.errors import InputError
from mse.performance import verdicts
from mse.performance.monte_carlo import Estimate
from mse.performance.objectives import Objective
from mse.performance.on_request import series_of, statistic_called
from mse.performance.statistics import RISKS
from mse.report import words
from mse.report.figures.trajectories import (
    MOST_DRAWN,
    has_series,
    names,
    replicates,
    require_results,
)
from mse.report.grids import Grid, grids_of
from mse.simulation.premises import premises
from mse.simulation.results import Results

FEW = 5  # points of grids that are drawn one by one


class Findings:
    """Each table is worked out when it is first asked for.

    Attributes:
        judged: The models that count in means and verdicts.
        apart: The robustness set.
        limits: The objectives that a procedure can pass or fail.
    """

    def __init__(self, results: Results) -> None:
        self.results, self.record = require_results(results), results.record
        words.speak_of(self.record)
        self.procedures, self.replicates = names(results, "procedure"), replicates(results)
        self.judged = list(self.record["weights"])
        self.apart = [model for model in names(results, "model") if model not in self.judged]
        self.objectives = verdicts.objectives_of(results._reader, results.record)
        self.limits = {name: each for name, each in self.objectives.items() if not each.seek}

    @cached_property
    def performance(self) -> pd.DataFrame:
        return self.results.performance()

    @cached_property
    def by_part(self) -> pd.DataFrame:
        """Empty for a plain stock, and for a run that kept only its statistics."""
        return self.results.by_part() if has_series(self.results) else pd.DataFrame()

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
    def places(self) -> dict[str, int]:
        """Each procedure's place in the ranking, in that order."""
        return {name: place for place, name in enumerate(self.ranking["procedure"])}

    @cached_property
    def grades(self) -> dict[str, str]:
        """Each procedure's worst verdict, which is blank without limits."""
        return dict(zip(self.ranking["procedure"], self.ranking["verdict"], strict=True))

    @cached_property
    def grids(self) -> list[Grid]:
        return grids_of(self.record["scenario"], self.procedures)

    def winner(self, grid: Grid) -> str | None:
        """A grid's best point, if it passes on its own advice. Without objectives there is none."""
        best = grid.best(self.places)
        passes = self.objectives and self.grades[best] in (verdicts.PASS, "")
        known = np.isfinite(self.ranking["value"].iloc[self.places[best]])
        return best if passes and known and best not in self.unsound else None

    @cached_property
    def featured(self) -> list[str]:
        """The procedures to show one by one, the best first: a few of the grids', and all others.

        Where the ranking says only which takes most, the few are spread along the trade-off.
        """
        points = {name for grid in self.grids for name in grid.points.flat}
        few = [name for name in self.places if name in points]
        if len(few) > FEW and not self._has_a_best:
            front = self.pareto[self.pareto["procedure"].isin(points)]
            front = front.sort_values([self.risk[1], "catch"], ascending=[True, False])
            front = front[front["catch"] == front["catch"].cummax()].drop_duplicates("catch")
            steps = np.linspace(0, len(front) - 1, min(FEW, len(front))).round().astype(int)
            few = list(front["procedure"].iloc[steps]) or few
        shown = {*few[:FEW], *map(self.winner, self.grids)}
        return [name for name in self.places if name in shown or name not in points]

    @property
    def _has_a_best(self) -> bool:
        best = (self.grades[grid.best(self.places)] for grid in self.grids)
        return bool(self.objectives) and any(grade != verdicts.FAIL for grade in best)

    @cached_property
    def selection(self) -> str:
        """What `featured` holds, in words."""
        points = sum(grid.points.size for grid in self.grids)
        loose = len(self.procedures) - points
        few = f"{len(self.featured) - loose} of the {points:,} settings"
        few = f"the best {few}" if self._has_a_best else f"{few}, from the safest to the most catch"
        return few + f", and the {words.count(loose, 'other procedure')}" * bool(loose)

    @cached_property
    def numbers(self) -> dict[str, int]:
        """By the scenario's order. With grids the featured come first, to keep colours apart."""
        order = dict.fromkeys([*self.featured, *self.places]) if self.grids else self.procedures
        return {name: number for number, name in enumerate(order, 1)}

    def numbered(self, procedures: Collection[str]) -> dict[str, int]:
        """These procedures' numbers, in rising order."""
        return {
            name: self.numbers[name] for name in sorted(procedures, key=self.numbers.__getitem__)
        }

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
    def catch(self) -> tuple[str, str]:
        """The period and statistic of the catch that is sought, or else of the mean catch."""
        wishes = (each.key for each in self.objectives.values() if each.seek)
        default = ("all" if self.objectives else self.risk[0], "catch")
        return next((key for key in wishes if is_catch(key[1])), default)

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

    @property
    def history_target(self) -> str:
        """What those replicates could not do."""
        shaped = "depletion" in (self.results.record["scenario"].get("history") or ())
        return "reach the history's depletion" if shaped else "supply the historical catch"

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
    worst: dict[str, str] = {}
    for name, verdict in zip(rows["procedure"], rows["verdict"], strict=True):
        worst[name] = max(worst.get(name, verdict), verdict, key=verdicts.VERDICTS.index)
    return worst


def is_change(statistic: str) -> bool:
    """Whether, by its name, a statistic measures stability."""
    return any(word in of_the_whole(statistic) for word in ("variation", "change"))


def is_catch(statistic: str) -> bool:
    """Whether a statistic is an amount caught, such as the mean or the median catch."""
    return words.quantity(statistic, 1).endswith(" t") and any(
        word in of_the_whole(statistic) for word in ("catch", "landings")
    )


def of_the_whole(statistic: str) -> str:
    """For the statistic of a part, the series of the whole stock. Any other is itself."""
    series = series_of(statistic_called(statistic))
    return series.part[0] if series and series.part else statistic
