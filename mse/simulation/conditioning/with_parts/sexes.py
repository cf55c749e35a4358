"""The stock and history of an assessment with tables for each sex, or other group."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.component import FieldError, argument
from mse.population import Group, Stock
from mse.population.parts.tables import MortalityTable
from mse.population.structured_assessment import GroupedAssessment
from mse.processes import (
    ConstantRecruitment,
    GrowthAtAge,
    MaturityAtAge,
    SelectivityAtAge,
)
from mse.simulation.conditioning.assessed_years import Tables, Years, history_tables, notify
from mse.simulation.conditioning.recent import Recent

Rows = Mapping[str, pd.Series]
"""A group's tables in one year, or their means over some."""


class Sexes:
    """Each group's `tables`, over the years that all have."""

    def __init__(self, assessment: GroupedAssessment, fbar_ages: Any = None) -> None:
        if ages := argument("fbar_ages", fbar_ages, tuple[int, int] | None):
            groups = {k: attrs.evolve(own, fbar_ages=ages) for k, own in assessment.groups.items()}
            assessment = attrs.evolve(assessment, groups=groups)
        self.assessment = assessment
        each = {name: history_tables(group) for name, group in assessment.groups.items()}
        first, last = zip(*(own["m"].index[[0, -1]] for own in each.values()), strict=True)
        self.years = pd.RangeIndex(max(first), min(last) + 1)
        self.tables: dict[str, Tables] = {
            name: {kind: table.loc[self.years] for kind, table in own.items()}
            for name, own in each.items()
        }
        if any(group.iteration_count > 1 for group in assessment.groups.values()):
            notify("With groups, iterations are not drawn: all replicates have one history.")

    def future_stock(self, biology: Years | None, selectivity: Years | None) -> Stock:
        """Recruits are shared as they were over the whole history."""
        means, fbars = {}, {}
        for name, group in self.assessment.groups.items():
            tables, (young, old) = self.tables[name], group.fbar_ages
            recent = Recent.of(tables, {}, group, biology, selectivity)
            fbars[name] = tables["f_at_age"].loc[:, young:old].mean(axis=1)
            means[name] = recent.means() | {"stock_numbers": tables["stock_numbers"].mean()}
        whole = pd.DataFrame(fbars).loc[recent.fishery_years]
        for name, relative in whole.div(whole.mean(axis=1), axis="index").mean().items():
            means[name]["f_at_age"] = means[name]["selectivity"] * relative
        source = [f"From {self.assessment.source}.", *self.assessment.notes, recent.description()]
        return self._stock(
            means,
            recent.biology_years,
            fbar_ages=self.assessment.fbar_ages,
            source=" ".join(source),
        )

    def history_fields(self) -> dict[str, Any]:
        """Each year's selectivity is its F at age, so it is fished at an F of 1."""
        each = self.tables.values()
        stocks = [self._stock(self._in_year(year), pd.Index([year])) for year in self.years]
        for kind in ("f_before_spawning", "m_before_spawning"):
            shares = pd.concat([own[kind].where(own["maturity"] > 0) for own in each], axis=1)
            if (shares.nunique(axis=1) > 1).any():
                notify(
                    f"{kind} differs by age or group. Each year takes its mean over the spawners."
                )
        numbers = np.stack([own["stock_numbers"] for own in each], axis=-1)
        return {
            "last_year": int(self.years[-1]),
            "stocks": stocks,
            "stock_numbers": numbers.reshape(len(stocks), -1),
            "total_f": np.ones(len(stocks)),
            "total_catch": sum(own["total_catch"].to_numpy() for own in each),
            "total_landings": sum(own["total_landings"].to_numpy() for own in each),
        }

    def _in_year(self, year: int) -> dict[str, Rows]:
        return {
            name: {kind: table.loc[year] for kind, table in own.items()}
            for name, own in self.tables.items()
        }

    def _stock(self, rows: Mapping[str, Rows], years: pd.Index, **more: Any) -> Stock:
        groups = {name: _group(own) for name, own in rows.items()}
        first, ages = next(iter(groups.values())), self.assessment.ages
        return Stock(
            **{role: first.pop(role) for role in ("growth", "maturity")},
            mortality=MortalityTable(
                values={k: own["m"].to_numpy()[None] for k, own in rows.items()}
            ),
            groups={name: Group(**own) for name, own in groups.items()},
            recruitment=ConstantRecruitment(r0=1),
            min_age=int(ages[0]),
            max_age=int(ages[-1]),
            plus_group=all(group.plus_group for group in self.assessment.groups.values()),
            **self._spawning(years),
            **more,
        )

    def _spawning(self, years: pd.Index) -> dict[str, Any]:
        def stacked(kind: str) -> Any:
            return np.array([own[kind].loc[years] for own in self.tables.values()])

        spawners = stacked("stock_numbers") * stacked("maturity") * stacked("stock_weight")
        if not spawners.any():
            raise FieldError("maturity", f"no group has spawners in {years[-1]}")
        early_f, early_m = (
            round(float(np.average(stacked(f"{rate}_before_spawning"), weights=spawners)), 12)
            for rate in "fm"
        )
        return {
            "spawning_time": early_m,
            "f_before_spawning": None if early_f == early_m else early_f,
        }


def _group(rows: Rows) -> dict[str, Any]:
    at_age = {kind: row.to_numpy() for kind, row in rows.items()}
    weights = ("stock_weight", "landings_weight", "discard_weight")
    kept = at_age.get("retention")
    return {
        "recruits": at_age["stock_numbers"][0],
        "spawns": bool(at_age["maturity"].any()),
        "growth": GrowthAtAge(**{kind: at_age.get(kind) for kind in weights}),
        "maturity": MaturityAtAge(values=at_age["maturity"]),
        "selectivity": SelectivityAtAge(values=at_age["f_at_age"]),
        "retention": None if kept is None else SelectivityAtAge(values=kept),
    }
