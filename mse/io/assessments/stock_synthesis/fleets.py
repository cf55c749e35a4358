"""What each fleet of a report kills and keeps, and its F."""

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.io.assessments.stock_synthesis.at_age import AtAge
from mse.io.assessments.stock_synthesis.outline import Fleet, Outline
from mse.io.assessments.stock_synthesis.report_file import Report


class TimeSeries:
    """The table TIME_SERIES over the years of the history."""

    def __init__(self, report: Report, outline: Outline) -> None:
        every = list(report.rows("TIME_SERIES", "spawnbio"))
        rows = [row for row in every if int(row["yr"]) in outline.years]
        end = max((int(row["yr"]) for row in every), default=0)
        self._forecast = [row for row in every if int(row["yr"]) == end > outline.years[-1]]
        self._shape = len(outline.areas), len(outline.years), len(outline.seasons)
        if len(rows) != np.prod(self._shape):
            raise report.damaged(
                "TIME_SERIES", f"has {len(rows)} of its {np.prod(self._shape)} rows"
            )
        self._rows = sorted(rows, key=lambda row: [int(row[key]) for key in ("area", "yr", "seas")])
        self._report = report
        self.is_pope = any(column.startswith("hrate:") for column in rows[0])
        self.rate = "hrate" if self.is_pope else "f"

    def column(self, name: str) -> Array:
        """By (area, year, season)."""
        words = (row[name] for row in self._rows)
        values = ["0" if word in ("_", "NA", "--") else word for word in words]
        self._report.in_use = "TIME_SERIES"
        return self._report.amounts(values).reshape(self._shape)

    def of(self, fleet: Fleet, name: str) -> Array:
        """By (year, season)."""
        return self.column(f"{name}:_{fleet.number}")[fleet.area - 1]

    def forecast_rate(self, fleet: Fleet) -> Array:
        """By season, in the forecast's last year. Empty if there is none."""
        rows = (row for row in self._forecast if int(row["area"]) == fleet.area)
        return np.array([row[f"{self.rate}:_{fleet.number}"] for row in rows], dtype=float)


@attrs.frozen(kw_only=True, eq=False)
class Gear:
    """A fleet's curves by (year, season, morph, age). Discards that live are left out."""

    dying: Array
    landings_weight: Array
    retention: Array | None = None
    discard_weight: Array | None = None

    @property
    def dead_weight(self) -> Array:
        if self.retention is None or self.discard_weight is None:
            return self.landings_weight
        return self.retention * self.landings_weight + (1 - self.retention) * self.discard_weight


def read_gear(tables: AtAge, series: TimeSeries, fleet: Fleet) -> Gear:
    met, weight = (tables.of_fleet(factor, fleet.number) for factor in ("Asel2", "bodywt"))
    caught, dead, kept = (series.of(fleet, f"{name}(b)") for name in ("sel", "dead", "retain"))
    if np.array_equal(caught, kept):  # its tables at length may then be placeholders
        return Gear(dying=met, landings_weight=weight)
    if np.array_equal(caught, dead) and not kept.any():
        return Gear(dying=met, landings_weight=weight, retention=0 * met, discard_weight=weight)
    retained, mortality = (tables.by_sex(factor, fleet.number) for factor in ("Aret", "Amort"))
    if retained is not None and mortality is not None and retained.min() < 1:
        dies = retained + (1 - retained) * mortality
        retention = ratio(retained, dies) + 0 * met
        return Gear(
            dying=met * dies, landings_weight=weight, retention=retention, discard_weight=weight
        )
    return _discarding_by_length(tables, fleet, met, weight)


def _discarding_by_length(tables: AtAge, fleet: Fleet, met: Array, weight: Array) -> Gear:
    """The key has no year, so it only shares out the numbers and weights that have one."""
    (all_n, all_w), (kept_n, kept_w), (dead_n, dead_w) = (
        tables.over_lengths(factor, fleet.number, tables.middle)
        for factor in ("Lsel", "Keep", "Dead")
    )
    scale = ratio(weight * all_n, all_w)
    lost_n, lost_w = np.maximum(dead_n - kept_n, 0), np.maximum(dead_w - kept_w, 0)
    return Gear(
        dying=met * ratio(dead_n, all_n),
        landings_weight=scale * ratio(kept_w, kept_n),
        retention=np.minimum(ratio(kept_n, dead_n), 1),
        discard_weight=scale * ratio(lost_w, lost_n),
    )


def without_pope(
    outline: Outline, gears: list[Gear], rates: Array, m: Array
) -> tuple[list[Gear], Array]:
    """The gears and F by (fleet, year, season) that do what these harvest rates do.

    A share u of an age is the F of −ln(1 − u), which leaves the same survivors. It catches them
    earlier, and so a few more: their weights are lowered to give the same catch.
    """
    areas = [fleet.area for fleet in outline.fisheries]
    dying = np.array([gear.dying for gear in gears])
    share = np.einsum("jk,kys,kysga->jysga", np.equal.outer(areas, areas), rates, dying)
    f, m = -np.log1p(-np.minimum(share, 1 - 1e-9)), m * outline.durations[:, None, None]
    raised = ratio(f, share, otherwise=1)
    lighter = np.exp(-m / 2) / (raised * ratio(-np.expm1(-m - f), m + f, otherwise=1))
    greatest = raised.max(axis=(0, 2, 3, 4))[:, None]  # goes into F, so selectivity peaks as before
    return [
        attrs.evolve(
            gear,
            dying=gear.dying * more / greatest[..., None, None],
            landings_weight=gear.landings_weight * less,
            discard_weight=None if gear.discard_weight is None else gear.discard_weight * less,
        )
        for gear, more, less in zip(gears, raised, lighter, strict=True)
    ], rates * greatest
