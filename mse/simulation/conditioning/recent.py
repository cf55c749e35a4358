"""Future biology and selectivity, from recent years of the history."""

from collections.abc import Collection
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array, ratio
from mse.component import FieldError
from mse.operating_model.resampled import Resampled
from mse.operating_model.variation import Variation
from mse.population.assessment import Assessment
from mse.population.at_age_table import from_frame
from mse.simulation.conditioning.assessed_years import Tables, Years, chosen_years, notify
from mse.simulation.conditioning.catches import measured

RECENT_YEARS = 3

# The column of a stock's table, and the path, that each of the history's tables becomes.
BIOLOGY = {
    "stock_weight": ("weight", "growth.stock_weight"),
    "landings_weight": ("landings_weight", "growth.landings_weight"),
    "discard_weight": ("discard_weight", "growth.discard_weight"),
    "maturity": ("maturity", "maturity.values"),
    "m": ("m", "mortality.values"),
}
FISHERY = {
    "selectivity": ("selectivity", "selectivity.values"),
    "retention": ("retention", "retention.values"),
}


@attrs.frozen
class Recent:
    """The history's `tables`, and the years of them that stand for the future.

    `measured` has those of the tables that can have gaps, with NaN for what is not data. `drawn`
    has those that differ between draws, by year, age and draw.
    """

    tables: Tables
    measured: Tables
    drawn: dict[str, Array]
    biology_years: pd.Index
    fishery_years: pd.Index

    @classmethod
    def of(
        cls,
        tables: Tables,
        drawn: dict[str, Array],
        assessment: Assessment,
        biology: Years | None,
        selectivity: Years | None,
    ) -> "Recent":
        f, fbar_ages, known = tables["f_at_age"], assessment.fbar_ages, measured(assessment)
        if "retention" not in tables:
            known["landings_weight"] = known["catch_weight"]
        if assessment.catch_weight is None and assessment.landings_weight is None:
            known["landings_weight"] = known["stock_weight"]
        fbar = f.loc[:, fbar_ages[0] : fbar_ages[1]].mean(axis=1)
        fished = f.index[fbar > 0]
        if fished.empty:
            raise FieldError("fbar_ages", "F is 0 at these ages in every year. Choose other ages.")
        usual = min(biology, len(fished)) if isinstance(biology, int) else biology
        selectivity = selectivity or usual or min(RECENT_YEARS, len(fished))
        if (each := drawn.get("f_at_age")) is not None:
            counted = f.columns.slice_indexer(*fbar_ages)
            fbars = each[:, counted].mean(axis=1, keepdims=True)
            drawn = drawn | {"selectivity": ratio(each, fbars, otherwise=np.nan)}
        return cls(
            tables | {"selectivity": f.div(fbar.where(fbar > 0), axis="index")},
            known,
            drawn,
            chosen_years("biology_years", biology or min(RECENT_YEARS, len(f)), f.index, f.index),
            chosen_years("selectivity_years", selectivity, f.index, fished),
        )

    def description(self) -> str:
        biology, fishery = (
            f"{years[0]}–{years[-1]}" for years in (self.biology_years, self.fishery_years)
        )
        return f"Future biology is from {biology}, and selectivity from {fishery}."

    def means(self) -> dict[str, pd.Series]:
        """By age, of each table of biology and selectivity."""
        return {name: self._rows(name).mean() for name in BIOLOGY | FISHERY if name in self.tables}

    def stock_fields(self) -> dict[str, Any]:
        """The fields of a stock that has these years' mean biology and selectivity."""
        means = {(BIOLOGY | FISHERY)[name][0]: mean for name, mean in self.means().items()}
        weights = self.tables["stock_weight"].loc[self.biology_years]
        for age in weights.columns[(weights == 0).any() & (means["weight"] > 0)]:
            notify(
                f"The stock weight is 0 at age {age} in {weights[age].idxmin()}. That is not data, "
                f"so the future's {means['weight'][age]:.3g} kg comes from other years."
            )
        caught = self.tables["catch_numbers"].loc[self.fishery_years].any()
        for age in caught.index[caught & (means["selectivity"] == 0)]:
            notify(
                f"F is 0 at age {age} in the years that give selectivity, though fish were caught, "
                "so that age is never fished in future. Correct F, or give the stock a selectivity."
            )
        return from_frame(pd.DataFrame(means).rename_axis("age")) | self._spawning()

    def means_by_draw(self) -> dict[str, Array]:
        """By path, the means that differ between draws, by age and draw."""
        paths = {name: path for name, (_, path) in (BIOLOGY | FISHERY).items()}
        return {
            paths[name]: self._drawn_rows(name, self._rows(name)).mean(axis=0)
            for name in paths
            if name in self.drawn
        }

    def _drawn_rows(self, name: str, rows: pd.DataFrame) -> Array:
        """These `rows` by draw. A cell that is not data has the same stand-in in every draw."""
        table = self.tables[name]
        own = self.drawn[name][table.index.get_indexer(rows.index)]
        kept = (rows == table.loc[rows.index]).to_numpy()[..., None] & np.isfinite(own)
        return np.where(kept, own, rows.to_numpy()[..., None])

    def variation(self, replaced: Collection[str]) -> dict[str, Variation]:
        """Whole years, resampled as factors on the mean, for the processes not `replaced`."""
        fished = self.tables["selectivity"].loc[self.biology_years].dropna().index
        together = self.fishery_years.equals(fished)
        variation: dict[str, Variation] = {}
        for name, (_, path) in (BIOLOGY | FISHERY).items():
            if name not in self.tables or path.partition(".")[0] in replaced:
                continue
            rows, shared = self._rows(name), together or name in BIOLOGY
            mean = rows.mean()
            means = self._drawn_rows(name, rows).mean(axis=0) if name in self.drawn else None
            if shared:  # a year without fishing takes the mean selectivity
                rows = rows.reindex(self.biology_years).fillna(mean)
            own = None if means is None else self._drawn_rows(name, rows)
            if np.ptp(rows.to_numpy() if own is None else own, axis=0).any():
                variation[path] = Resampled(
                    values=ratio(rows, mean, otherwise=1),
                    draws=None if own is None or means is None else ratio(own, means, otherwise=1),
                    relative=True,
                    luck="biology" if shared else "fishery",
                    upper=1 if name in ("maturity", "retention") else np.inf,
                )
        return variation

    def _rows(self, name: str) -> pd.DataFrame:
        """The chosen years of a table. A cell that is not data takes the mean of those that are.

        An age with no data in these years takes the latest before them, or the first after.
        """
        years = self.biology_years if name in BIOLOGY else self.fishery_years
        rows = self.tables[name].loc[years]
        if name not in self.measured:
            return rows
        known = self.measured[name].loc[self.tables[name].index]
        usual = known.loc[years].mean().fillna(known.ffill().bfill().loc[years[-1]])
        return known.loc[years].fillna(usual).fillna(rows)

    def _spawning(self) -> dict[str, float | None]:
        """A stock spawns at one time, so shares that differ by age are weighted by spawners."""
        numbers, maturity, weight, f, m = (
            self.tables[name].loc[self.biology_years].to_numpy()
            for name in (
                "stock_numbers",
                "maturity",
                "stock_weight",
                "f_before_spawning",
                "m_before_spawning",
            )
        )
        spawners = numbers * maturity * weight
        if not spawners.any():
            raise FieldError("biology_years", "have no spawners. Check maturity and stock weights.")
        early_f, early_m = (
            round(float(np.average(share, weights=spawners)), 12) for share in (f, m)
        )
        if np.ptp(f[spawners > 0]) or np.ptp(m[spawners > 0]):
            notify(
                "The shares of F and M before spawning differ by age or year. In future they are "
                f"{early_f:.3g} and {early_m:.3g}, their means over the spawners."
            )
        return {
            "spawning_time": early_m,
            "f_before_spawning": None if early_f == early_m else early_f,
        }
