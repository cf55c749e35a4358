"""A report's years, seasons, areas, morphs and fleets, and the features that we lack."""

from typing import NamedTuple

import attrs
import numpy as np

from mse.arrays import Array
from mse.io.assessments.stock_synthesis import old_definitions
from mse.io.assessments.stock_synthesis.report_file import Report, name

CATCH, BYCATCH, PREDATOR = 1, 2, 4


class Fleet(NamedTuple):
    """A fishery or a survey. `units` and `error` are the report's codes for its index."""

    number: int
    name: str
    kind: int
    area: int
    units: int
    error: float


class Morph(NamedTuple):
    """One sex, growth pattern, time of settlement and platoon."""

    number: int
    sex: int
    pattern: int
    settlement: int
    platoon: int


class Settlement(NamedTuple):
    """When a morph's recruits enter: `time` is in years from the start of the season."""

    season: int
    age: int
    time: float


@attrs.frozen(kw_only=True, eq=False)
class Outline:
    """Seasons, areas and the rest are numbered from 1, as in the report."""

    years: range
    durations: Array
    spawning_season: int
    spawning_delay: float  # in years, from the start of that season
    areas: range
    max_age: int
    fleets: tuple[Fleet, ...]
    morphs: tuple[Morph, ...]
    settlements: dict[int, Settlement]
    has_benchmarks: bool

    @property
    def benchmark(self) -> int:
        """The year that labels the rows of the future's biology."""
        return self.years[0] - 3 if self.has_benchmarks else self.years[-1]

    @property
    def seasons(self) -> range:
        return range(1, len(self.durations) + 1)

    @property
    def spawning_time(self) -> float:
        return float(self.durations[: self.spawning_season - 1].sum() + self.spawning_delay)

    @property
    def min_age(self) -> int:
        return next(iter(self.settlements.values())).age

    @property
    def fisheries(self) -> list[Fleet]:
        return [fleet for fleet in self.fleets if fleet.kind in (CATCH, BYCATCH)]

    @property
    def area_names(self) -> list[str]:
        return [f"area_{area}" for area in self.areas]

    @property
    def group_names(self) -> list[str]:
        """Such as "female_pattern2". A name says only what the morphs differ in."""
        kinds = [
            kind for kind in Morph._fields[1:] if len({getattr(m, kind) for m in self.morphs}) > 1
        ]

        def word(morph: Morph, kind: str) -> str:
            return (
                ("female", "male")[morph.sex - 1]
                if kind == "sex"
                else f"{kind}{getattr(morph, kind)}"
            )

        return ["_".join(word(morph, kind) for kind in kinds) or "all" for morph in self.morphs]


def read_outline(report: Report) -> Outline:
    if "start_year" not in report.values("DEFINITIONS"):
        report.tables["DEFINITIONS"] = old_definitions.completed(report)
    said = report.values("DEFINITIONS")
    first, last, areas, max_age, season = (
        int(said[key][0]) for key in ("start_year", "end_year", "n_areas", "max_age", "spawn_seas")
    )
    durations = np.array(said["season_durations"], dtype=float)
    if abs(durations.sum() - 1) > 1e-3:
        raise report.lacks(f"seasons as years (its year is {durations.sum():g} of a real one)")
    if report.parameter("Herm_.*") is not None:
        raise report.lacks("hermaphroditism")
    if not 0 <= last - first < 5000:
        raise report.damaged("DEFINITIONS", f"has the years {first} to {last}")
    return Outline(
        years=range(first, last + 1),
        durations=durations / durations.sum(),
        spawning_season=season,
        spawning_delay=float((said.get("spawntiming") or said["spawn_timing_in_season"])[-1]),
        areas=range(1, areas + 1),
        max_age=max_age,
        fleets=_fleets(report),
        morphs=_morphs(report, first),
        settlements=_settlements(report),
        has_benchmarks=derived(report, "ssb_unfished") > 0
        and derived(report, "ssb_spr", "ssb_sprtgt") > 0,
    )


def derived(report: Report, *labels: str) -> float:
    """A derived quantity, or 0 if the report has it under none of these labels."""
    found = report.values("DERIVED_QUANTITIES")
    return next((float(found[label][0]) for label in labels if label in found), 0.0)


def _fleets(report: Report) -> tuple[Fleet, ...]:
    fleets: dict[str, Fleet] = {}
    for row in report.rows("DEFINITIONS", "catch_units"):
        label = name(row["fleet_name"])
        label += f"_{row['fleet']}" * (label in fleets)
        kind, area, units = (int(row[column]) for column in ("fleet_type", "area", "survey_units"))
        fleets[label] = Fleet(
            int(row["fleet"]), label, kind, area, units, float(row["survey_error"])
        )
        if kind == PREDATOR:
            raise report.lacks(f"a predator ({label})")
    if not any(fleet.kind in (CATCH, BYCATCH) for fleet in fleets.values()):
        raise report.damaged("DEFINITIONS", "lists no fishing fleet")
    return tuple(fleets.values())


def _morphs(report: Report, year: int) -> tuple[Morph, ...]:
    columns = ("morph", "sex", "bio_pattern", "settlement", "platoon")
    rows = (row for row in report.rows("NUMBERS_AT_AGE", "morph") if int(row["yr"]) == year)
    morphs = sorted({Morph(*(int(row[column]) for column in columns)) for row in rows})
    if not morphs:
        raise report.damaged("NUMBERS_AT_AGE", f"has no rows for {year}")
    return tuple(morphs)


def _settlements(report: Report) -> dict[int, Settlement]:
    found = {
        int(row["settle_timing#"]): Settlement(
            int(row["seas"]), int(row["age"]), float(row["time_w/in_seas"])
        )
        for row in report.rows("RECRUITMENT_DIST", "settle#")
    }
    if len({each.age for each in found.values()}) > 1:
        raise report.lacks("recruits that settle at different ages")
    return found
