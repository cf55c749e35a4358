"""A report's biology and fishery as a stock for each year, and one for its benchmarks."""

import copy
import functools
from typing import Any

import numpy as np

from mse.arrays import Array, ratio
from mse.io.assessments.stock_synthesis.at_age import AtAge
from mse.io.assessments.stock_synthesis.fleets import TimeSeries, read_gear, without_pope
from mse.io.assessments.stock_synthesis.outline import Outline
from mse.io.assessments.stock_synthesis.report_file import Report
from mse.population import Area, Group, Stock
from mse.population.parts.tables import (
    ALL,
    MortalityTable,
    MovementTable,
    SelectivityTable,
    SpawningOutput,
    TabledFleet,
)
from mse.processes import ConstantRecruitment, GrowthAtAge, MaturityAtAge

BENCHMARK = -1  # its row in tables by year
ROUNDING = 2e-5  # of a ratio of numbers with six digits


class Stocks:
    """A report's arrays, and the stocks that they make.

    Attributes:
        numbers: On 1 January by (year, area, morph, age), with recruits that settle later.
        rates: F per year or Pope's harvest rates, as printed, by (fleet, year, season).
        f: Summed over a season, in the same shape. Its last year is the benchmarks'.
        early: By morph, the factor by which recruits that settle inside a season are raised, to
            be put in at its start.
    """

    def __init__(self, report: Report, outline: Outline) -> None:
        self.report, self.outline = report, outline
        self.tables, self.series = AtAge(report, outline), TimeSeries(report, outline)
        self.m, by_season = self.tables.mortality(), self.tables.by_area()
        self.printed = [read_gear(self.tables, self.series, fleet) for fleet in outline.fisheries]
        self.rates = np.array([self.series.of(f, self.series.rate) for f in outline.fisheries])
        self._fish(self.rates[:, -1])
        self.numbers, self.early = by_season[:, 0].copy(), np.ones(len(outline.morphs))
        for row, morph in enumerate(outline.morphs):
            season, _, delay = outline.settlements[morph.settlement]
            self.numbers[:, :, row, 0] = by_season[:, season - 1, :, row, 0]
            self.early[row] = np.exp(self.m[BENCHMARK, season - 1, row, 0] * delay)
        output = self._output(by_season)
        weight = self.tables.weight(by_season)
        self.has_weights, self.length = weight is not None, self.tables.length()
        caught = np.max([gear.dead_weight for gear in self.gears], axis=0)
        weight = caught if weight is None else np.where(weight > 0, weight, caught)
        self.weight = weight[:, outline.spawning_season - 1]
        per_kg = ratio(output, self.weight)
        self.per_kg = float(per_kg.max()) if abs(per_kg.max() - 1) > ROUNDING else 1.0
        self.maturity = np.minimum(per_kg / self.per_kg, 1)

    @property
    def units(self) -> dict[str, str]:
        """Those that seem not to be t, kg and thousands. A report states none."""
        option = self.report.values("DEFINITIONS").get("fecundity", ["1"])[0]
        by_weight = option == "1" or not self.tables.has_lengths()
        is_weight = by_weight and 0.49 < self.per_kg < 2  # half may be counted as females
        units = {} if is_weight or self.per_kg == 1 else {"ssb": "output units"}
        return units | ({"weight": "g", "numbers": "millions"} if self.weight.max() > 2000 else {})

    def with_benchmark(self, rates: Array) -> "Stocks":
        """The same, with benchmarks at these rates by (fleet, season)."""
        other = copy.copy(self)
        other._fish(rates)
        return other

    def _fish(self, benchmark: Array) -> None:
        rates = np.concatenate([self.rates, benchmark[:, None]], axis=1)
        self.gears, self.f = self.printed, rates * self.outline.durations
        if self.series.is_pope:
            self.gears, self.f = without_pope(self.outline, self.printed, rates, self.m)

    def _output(self, numbers: Array) -> Array:
        """What a fish adds to SSB, mended where the printed SSB shows the table to mislead."""
        outline, output = self.outline, self.tables.output()
        season = outline.spawning_season - 1
        alive = numbers[:, season].sum(axis=1) * np.exp(
            -self.m[:-1, season] * outline.spawning_delay
        )
        printed = self.series.column("spawnbio").sum(axis=(0, 2))
        # A model entered with −1 sexes reports one, but counts only the females' share of it.
        share = self.report.parameter("FracFemale.*") or 1.0
        found = ratio(printed, (alive * output[:-1]).sum(axis=(1, 2)))[1:].max(initial=0)
        if all(morph.sex == 1 for morph in outline.morphs) and found < share * 1.01:
            output = output * share
        # With several settlements, the forecast may overwrite the last year's row.
        if len(printed) > 1:
            before, last = abs(ratio((alive[-1] * output[-3:-1]).sum(axis=(1, 2)), printed[-1]) - 1)
            if before < ROUNDING < last:
                output[-2] = output[-3]
        return output

    def stock(self, row: int) -> Stock:
        """That of a year, or of `BENCHMARK`."""
        outline, groups = self.outline, self._groups(row)
        first = groups[outline.group_names[0]]
        fields: dict[str, Any] = {name: first.pop(name) for name in ("growth", "maturity")}
        if len(groups) > 1 or first["season"] > 1:
            fields["groups"] = {name: Group(**group) for name, group in groups.items()}
        if len(outline.areas) > 1:
            shares = self._recruits(row).sum(axis=1)
            fields["areas"] = {
                name: Area(recruits=x) for name, x in zip(outline.area_names, shares, strict=True)
            }
            fields["movement"] = self._movement
        if len(outline.seasons) > 1:
            fields["seasons"] = tuple(outline.durations)
        return Stock(
            **fields,
            mortality=MortalityTable(values=self.by_group(self.m, row)),
            fecundity=None if self.per_kg == 1 else SpawningOutput(per_kg=self.per_kg),
            fleets=self.fleets(row),
            recruitment=ConstantRecruitment(r0=1),  # the history's recruits are given
            min_age=outline.min_age,
            max_age=outline.max_age,
            spawning_time=outline.spawning_time,
        )

    def by_group(self, table: Array, row: int) -> dict[str, Array]:
        """A year of a table by (year, season, morph, age), without what it repeats."""
        year = table[row, :1] if (table[row] == table[row, :1]).all() else table[row]
        if (year == year[:, :1]).all():
            return {ALL: year[:, 0]}
        return dict(zip(self.outline.group_names, year.swapaxes(0, 1), strict=True))

    def _groups(self, row: int) -> dict[str, dict[str, Any]]:
        outline, recruits, groups = self.outline, self._recruits(row), {}
        for g, (name, morph) in enumerate(zip(outline.group_names, outline.morphs, strict=True)):
            groups[name] = {
                "recruits": recruits[:, g].sum(),
                "spawns": morph.sex == 1,
                "season": outline.settlements[morph.settlement].season,
                "growth": GrowthAtAge(
                    stock_weight=self.weight[row, g],
                    lengths=None if self.length is None else self.length[row, g],
                ),
                "maturity": MaturityAtAge(values=self.maturity[row, g]),
            }
            if len(outline.areas) > 1 and len(outline.morphs) > 1:
                shares = ratio(recruits[:, g], recruits[:, g].sum(), otherwise=1)
                groups[name]["by_area"] = dict(zip(outline.area_names, shares, strict=True))
        return groups

    def _recruits(self, row: int) -> Array:
        """Their shares by (area, morph)."""
        printed = row == BENCHMARK and self.outline.has_benchmarks
        recruits = self.benchmark_recruits() if printed else self.numbers[row, :, :, 0]
        return ratio(recruits, recruits.sum(), otherwise=1)

    def benchmark_recruits(self) -> Array:
        """For each recruit of the curve, by (area, morph). Sexes and platoons as last year."""
        outline = self.outline
        last = self.numbers[-1, :, :, 0].sum(axis=0) / self.early
        shares = np.zeros((len(outline.areas), len(last)))
        if not outline.has_benchmarks:
            return self.numbers[-1, :, :, 0] / last.sum()
        for row in self.report.rows("RECRUITMENT_DIST_Bmark", "settle#"):
            kind = int(row["g_pattern"]), int(row["settle_timing#"])
            own = last * [(morph.pattern, morph.settlement) == kind for morph in outline.morphs]
            words = (row.get(column, "NA") for column in ("frac/sex", "recr_dist_f", "recr_dist_m"))
            share = sum(float(word) for word in words if word != "NA")
            shares[int(row["area"]) - 1] += share * ratio(own, own.sum())
        return shares / shares.sum() * self.early

    def fleets(self, row: int) -> dict[str, TabledFleet]:
        return {fleet.name: self._fleet(k, row) for k, fleet in enumerate(self.outline.fisheries)}

    def _fleet(self, k: int, row: int) -> TabledFleet:
        outline, gear = self.outline, self.gears[k]
        f = self.f[:, row] if self.f[:, row].any() else np.ones_like(self.f[:, row])
        fields: dict[str, Any] = {"share": f[k].sum() / f.sum()}
        if len(outline.areas) > 1:
            fields["area"] = outline.area_names[outline.fisheries[k].area - 1]
        if len(outline.seasons) > 1 and f[k].any():
            fields["by_season"] = tuple(f[k] / f[k].sum())
        if gear.retention is not None and gear.discard_weight is not None:
            fields["retention"] = SelectivityTable(values=self.by_group(gear.retention, row))
            fields["discarded"] = self.by_group(gear.discard_weight, row)
            if row == BENCHMARK:  # only the future's retention can change
                fields["caught"] = self.by_group(gear.dead_weight, row)
        return TabledFleet(
            **fields,
            selectivity=SelectivityTable(values=self.by_group(gear.dying, row)),
            landed=self.by_group(gear.landings_weight, row),
        )

    @functools.cached_property
    def _movement(self) -> MovementTable | None:
        if self.report.parameter("MoveParm.*") is None:
            return None
        shares = np.moveaxis(self.tables.movement(), 1, 3)  # by season, from, to, morph and age
        return MovementTable(values=self.by_group(shares.reshape(1, -1, *shares.shape[3:]), 0))
