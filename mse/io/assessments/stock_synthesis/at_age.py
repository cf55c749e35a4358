"""A report's tables by age and length, as arrays."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mse.arrays import Array, ratio
from mse.io.assessments.stock_synthesis.outline import Outline
from mse.io.assessments.stock_synthesis.report_file import Report, Row

Dated = dict[Any, dict[int, Array]]
"""Rows by what they are of, and then by year."""


class AtAge:
    """Arrays are by (year, season, morph, age) unless they say otherwise.

    Biology has one more year than the history: the last is the benchmarks'.
    """

    def __init__(self, report: Report, outline: Outline) -> None:
        self.report, self.outline = report, outline
        self.ages = [str(age) for age in range(outline.min_age, outline.max_age + 1)]
        self._selex = self.factors("AGE_SELEX", ("Asel2", "bodywt", "Fecund", "Aret", "Amort"))

    def _row(self, row: Row) -> Array:
        return self.report.amounts([row[age] for age in self.ages])

    def factors(self, title: str, wanted: Iterable[str]) -> Dated:
        """Rows by (factor, fleet, season, morph), or at length by (factor, fleet, sex)."""
        found: Dated = defaultdict(dict)
        starts = tuple(f"{factor} " for factor in wanted)
        for line in self.report.lines(title):
            if line.lstrip().replace("\t", " ", 1).startswith(starts):
                factor, fleet, year, *rest = line.split()
                if title == "LEN_SELEX":
                    key, values = (factor, fleet, int(rest[0])), rest[2:]
                else:
                    key = (factor, fleet, int(rest[0]), int(rest[2]))  # type: ignore[assignment]
                    values = rest[4 + self.outline.min_age :]
                found[key][int(year)] = np.array(values, dtype=float)
        return found

    def carried(self, title: str, rows: Mapping[int, Array] | None, what: str) -> Array:
        """By year. A row holds until the next is printed, but the benchmarks' never does."""
        years = self.outline.years
        if not rows or years[0] not in rows:
            raise self.report.damaged(title, f"has no {what} for {years[0]}")
        filled = [rows[years[0]]]
        for year in years[1:]:
            filled.append(rows.get(year, filled[-1]))
        return np.array([*filled, rows.get(self.outline.benchmark, filled[-1])])

    def _table(self, title: str, rows: Dated, *key: Any) -> Array:
        what = " of fleet ".join(key) or "row"
        table = [
            [
                self.carried(title, rows.get((*key, season, m.number)), what)
                for m in self.outline.morphs
            ]
            for season in self.outline.seasons
        ]
        return np.moveaxis(np.array(table), 2, 0)

    def of_fleet(self, factor: str, fleet: int) -> Array:
        return np.nan_to_num(self._table("AGE_SELEX", self._selex, factor, str(fleet)))

    def by_sex(self, factor: str, fleet: int) -> Array | None:
        """A factor that is printed once for each sex, if at all."""
        if (factor, str(fleet), 1, 1) not in self._selex:
            return None
        rows = (self._selex[factor, str(fleet), 1, morph.sex] for morph in self.outline.morphs)
        return np.stack([self.carried("AGE_SELEX", each, factor) for each in rows], axis=1)[:, None]

    def output(self) -> Array:
        """What a fish adds to SSB. Recruits are not among their own parents."""
        return self.fecundity() * (np.array(self.ages) != "0")

    def fecundity(self) -> Array:
        """By (year, morph, age)."""
        rows = {key[3]: dated for key, dated in self._selex.items() if key[0] == "Fecund"}
        none = np.zeros((len(self.outline.years) + 1, len(self.ages)))
        table = [
            self.carried("AGE_SELEX", rows.get(morph.number), "Fecund") if morph.sex == 1 else none
            for morph in self.outline.morphs
        ]
        return np.stack(table, axis=1)

    def by_area(self, title: str = "NUMBERS_AT_AGE") -> Array:
        """At the start of each season of the history, by (year, season, area, morph, age)."""
        outline, found = self.outline, {}
        for row in self.report.rows(title, "morph"):
            if row["beg/mid"] == "B" and int(row["yr"]) in outline.years:
                key = tuple(int(row[column]) for column in ("yr", "seas", "area", "morph"))
                found[key] = self._row(row)
        shape = len(outline.years), len(outline.seasons), len(outline.areas), len(outline.morphs)
        if len(found) != np.prod(shape):
            raise self.report.damaged(title, f"has {len(found)} of its {np.prod(shape)} rows")
        return np.array([found[key] for key in sorted(found)]).reshape(*shape, -1)

    def mortality(self) -> Array:
        title, outline = "Natural_Mortality", self.outline
        rows: Dated = defaultdict(dict)
        tables = {title: outline.years[0], f"{title}_Bmark": outline.years[0] - 3}
        for table, year in tables.items():
            for row in (
                self.report.rows(table, "sex") if table in {title, *self.report.tables} else ()
            ):
                if row.get("beg/mid", "B") != "B":
                    continue
                kind = tuple(int(row[column]) for column in ("sex", "bio_pattern", "settlement"))
                for morph in (morph for morph in outline.morphs if morph[1:4] == kind):
                    dated, values = rows[int(row["seas"]), morph.number], self._row(row)
                    first = dated.setdefault(int(row.get("yr", year)), values)
                    if int(row.get("yr", year)) in outline.years and (first != values).any():
                        raise self.report.lacks("natural mortality that differs between areas")
        return self._table(title, rows)

    def weight(self, numbers: Array) -> Array | None:
        """At the start of each season, or None if no table gives it."""
        title = "MEAN_BODY_WT(Begin)"
        if title in self.report.tables:
            rows: Dated = defaultdict(dict)
            for row in self.report.rows(title, "morph"):
                rows[int(row["seas"]), int(row["morph"])][int(row["yr"])] = self._row(row)
            return self._table(title, rows)
        if "BIOMASS_AT_AGE" not in self.report.tables:
            return None
        weight = ratio(self.by_area("BIOMASS_AT_AGE").sum(axis=2), numbers.sum(axis=2))
        return np.concatenate([weight, weight[-1:]])

    def has_lengths(self, *titles: str) -> bool:
        """Whether it has these tables. Where weights are given, lengths are placeholders."""
        given = self.report.values("DEFINITIONS").get("empirical_wt_at_age(0,1)")
        return given == ["0"] and all(title in self.report.tables for title in titles)

    def length(self) -> Array | None:
        """The year's mean, by (year, morph, age)."""
        title = "MEAN_SIZE_TIMESERIES"
        if not self.has_lengths(title):
            return None
        rows: Dated = defaultdict(dict)
        for row in self.report.rows(title, "subseas"):
            if int(row["subseas"]) == self.middle:
                rows[int(row["seas"]), int(row["morph"])][int(row["yr"])] = self._row(row)
        return np.average(self._table(title, rows), axis=1, weights=self.outline.durations)

    @functools.cached_property
    def middle(self) -> int:
        """The sub-season that begins in the middle of a season."""
        return int(self.report.values("DEFINITIONS")["n_sub_seasons"][0]) // 2 + 1

    def movement(self) -> Array:
        """The shares that go in a season, by (season, morph, from, to, age)."""
        outline, areas = self.outline, len(self.outline.areas)
        shares = np.zeros((len(outline.seasons), len(outline.morphs), areas, areas, len(self.ages)))
        for row in self.report.rows("MOVEMENT", "source_area"):
            season, start, end = (int(row[key]) - 1 for key in ("seas", "source_area", "dest_area"))
            morphs = [morph.pattern == int(row["gp"]) for morph in outline.morphs]
            shares[season, morphs, start, end] = self._row(row)
        whole = shares.sum(axis=3, keepdims=True)
        return np.where(whole > 0, ratio(shares, whole), np.eye(areas)[..., None])

    def over_lengths(self, factor: str, fleet: int, sub_season: int) -> tuple[Array, Array]:
        """The mean of a curve at length over the fish of each age, and of that times weight."""
        outline, curves = self.outline, self._curves_at_length
        rows = (curves.get((factor, str(fleet), morph.sex)) for morph in outline.morphs)
        curve = np.stack([self.carried("LEN_SELEX", each, factor) for each in rows], axis=1)
        wanted = [[(s, sub_season, m.number) for m in outline.morphs] for s in outline.seasons]
        if not all(key in self._length_keys for season in wanted for key in season):
            raise self.report.damaged("AGE_LENGTH_KEY", f"lacks the sub-season {sub_season}")
        keys = np.array([[self._length_keys[key] for key in season] for season in wanted])
        numbers, mass = (
            np.einsum("ygl,sgla->ysga", each, keys) for each in (curve, curve * self._weights)
        )
        return numbers, mass

    @functools.cached_property
    def _curves_at_length(self) -> Dated:
        return self.factors("LEN_SELEX", ("Lsel", "Keep", "Dead"))

    @functools.cached_property
    def _length_keys(self) -> dict[tuple[int, ...], Array]:
        """By (season, sub-season, morph), the spread of length at age, by (length, age)."""
        keys: dict[tuple[int, ...], list[list[str]]] = {}
        rows: list[list[str]] = []
        for line in self.report.lines("AGE_LENGTH_KEY"):
            if found := re.match(r"\s*Seas:\s+(\d+)\s+Sub_Seas:\s+(\d+)\s+Morph:\s+(\d+)", line):
                rows = keys[tuple(map(int, found.groups()))] = []
            elif line.lstrip()[0].isdigit():
                rows.append(line.split()[1 + self.outline.min_age :])
        return {key: np.array(rows[::-1], dtype=float) for key, rows in keys.items()}

    @functools.cached_property
    def _weights(self) -> Array:
        """By (morph, length)."""
        rows = list(self.report.rows("BIOLOGY", "bin"))

        def weights(sex: str, pattern: int) -> list[str]:
            own = (row for row in rows if int(row.get("gp", pattern)) == pattern)
            return [
                row.get(f"wt_{sex}") or row.get(f"wt_len_{sex}") or row["wt_len"] for row in own
            ]

        return np.array([weights("fm"[m.sex - 1], m.pattern) for m in self.outline.morphs], float)
