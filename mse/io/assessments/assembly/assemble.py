"""From the tables that a reader found to an `Assessment`."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.errors import InputError, nearest
from mse.io.assessments.assembly import (
    catch_proportions,
    consistency,
    inferred_settings,
    iterations,
    landings_and_discards,
    surveys,
    units,
    years_and_ages,
)
from mse.io.assessments.assembly.years_and_ages import Frames
from mse.io.assessments.file_set import FileSet, draft, span
from mse.population.assessment import Assessment

_USUAL_FILES = {
    "stock_weight": "wstock.csv, sw.dat or the slot stock.wt",
    "maturity": "maturity.csv, mo.dat or the slot mat, or give maturity_at_age",
}


def _first_and_last(value: Any) -> tuple[int, int] | None:
    if value is None:
        return None
    try:
        whole = [operator.index(item) for item in value]
    except TypeError:
        whole = []
    is_run = len(whole) > 0 and whole == list(range(whole[0], whole[0] + len(whole)))
    if not (is_run or (len(whole) == 2 and whole[0] <= whole[1])):
        raise InputError(f"Give fbar_ages and years as a first and a last, not {value!r:.60}.")
    return whole[0], whole[-1]


@attrs.frozen(kw_only=True)
class Options:
    """The keyword arguments of `read_assessment`."""

    fbar_ages: tuple[int, int] | None = attrs.field(converter=_first_and_last)
    years: tuple[int, int] | None = attrs.field(converter=_first_and_last)
    m: float | Sequence[float] | None
    maturity_at_age: Sequence[float] | None
    plus_group: bool | None
    spawning_time: float | None
    weight_unit: str | None
    number_unit: str | None
    surveys: Sequence[str] | None = None
    survey_times: Mapping[str, float] | None = None

    def __attrs_post_init__(self) -> None:
        for name, valid in (("weight_unit", units.PER_KG), ("number_unit", units.PER_THOUSAND)):
            if (unit := getattr(self, name)) not in (None, *valid):
                raise InputError(f"{name} cannot be {unit!r}. {nearest(unit, valid)}")
        if self.plus_group not in (None, True, False):
            raise InputError(f"plus_group must be true or false, not {self.plus_group!r}.")
        time = self.spawning_time
        if time is not None and not (isinstance(time, int | float) and 0 <= time <= 1):
            raise InputError(f"spawning_time must be a fraction of the year, not {time!r}.")


def assemble(files: FileSet, options: Options) -> Assessment:
    frames, plus_group = _aligned(files, options)
    frames = _in_standard_units(files, frames, options)
    assessment = Assessment(
        **frames,
        fbar_ages=options.fbar_ages or files.fbar_ages or _fbar_ages(files, frames),
        plus_group=plus_group,
        indices=surveys.chosen(files.indices, options.surveys, options.survey_times, options.years),
        published=pd.DataFrame(files.totals).rename_axis("year") if files.totals else None,
        source=files.source,
    )
    if assessment.numbers is None or assessment.f is None:
        files.notes.append("The files lack N or F, so the stock's history cannot be replayed.")
    if options.number_unit is None:
        units.note_assumed_numbers(files, assessment)
    consistency.refuse_harvest_rates(files, assessment)
    consistency.note_disagreements(files, assessment)
    if options.m is None or "m" not in files.tables:  # else the user means M to differ
        files.doubts += consistency.along_cohorts(assessment)
    assessment = iterations.with_iterations(files, assessment)
    covariance = {year: each for year, each in files.covariance.items() if year in assessment.years}
    notes = (*files.doubts, *files.notes)
    unstated = (name for name in ("fbar_ages", "plus_group") if getattr(options, name) is None)
    inferred = {name: getattr(assessment, name) for name in unstated}
    return attrs.evolve(assessment, covariance=covariance or None, notes=notes, inferred=inferred)


def _aligned(files: FileSet, options: Options) -> tuple[Frames, bool]:
    frames = years_and_ages.known_frames(files, options.years)
    _refuse_what_is_no_stock(files, frames, options)
    frames = units.as_stated(files, frames, options.number_unit, options.weight_unit)
    for kind, replaced in (
        ("m", options.m),
        ("maturity", options.maturity_at_age),
        ("f_before_spawning", options.spawning_time),
        ("m_before_spawning", options.spawning_time),
    ):
        if replaced is not None and frames.pop(kind, None) is not None:
            del files.divisors[kind]
            files.notes.append(f"The table of {kind} is replaced by the value given.")
    years = years_and_ages.assessed_years(files, frames)
    frames = years_and_ages.on_all_years(frames)
    if "m" not in frames:
        frames["m"] = _natural_mortality(files, frames, options.m)
    if "maturity" not in frames:
        frames["maturity"] = _every_year(frames, "maturity_at_age", options.maturity_at_age, 1)
    plus_group = options.plus_group
    plus_group = (
        inferred_settings.has_plus_group(files, frames) if plus_group is None else plus_group
    )
    frames = years_and_ages.on_common_ages(files, frames, plus_group)
    frames = years_and_ages.with_immature_weights(files, frames, years)
    years_and_ages.refuse_gaps(files, frames, years)
    units.refuse_mixed_weights(files, frames)
    frames = landings_and_discards.with_all_weights(
        files, landings_and_discards.with_all_numbers(files, frames)
    )
    return _with_spawning_time(files, frames, options.spawning_time), plus_group


def _refuse_what_is_no_stock(files: FileSet, frames: Frames, options: Options) -> None:
    within = f" within years={options.years}" if options.years else ""
    for kind, usual in _USUAL_FILES.items():
        if kind not in frames and (kind != "maturity" or options.maturity_at_age is None):
            held = ", ".join([*frames, *(["surveys"] if files.indices else [])]) or "no table"
            raise InputError(
                f"{files.source} is too little for a stock: it has {held}{within}, and lacks "
                f"{kind}. Add {usual}."
            )


def _natural_mortality(files: FileSet, frames: Frames, given: Any) -> pd.DataFrame:
    m = inferred_settings.m_from_cohorts(files, frames) if given is None else given
    if m is None:
        raise InputError(
            f"{files.source} has no table of natural mortality. Add natmort.csv or nm.dat, or give "
            "m as one number or as one for each age."
        )
    return _every_year(frames, "m", m, 100)


def _every_year(frames: Frames, name: str, given: Any, most: float) -> pd.DataFrame:
    """A table from one value, or one for each age. Values with labels go by their labels."""
    like = frames[years_and_ages.leading_kind(frames)]
    try:
        values = given
        if isinstance(given, pd.Series | Mapping):
            labelled = pd.Series(given).rename(lambda age: float(str(age).rstrip("+")))
            values = labelled.reindex(like.columns)
        elif isinstance(given, pd.DataFrame):
            values = given.squeeze(axis=0).reindex(like.columns)
        by_age = np.broadcast_to(np.asarray(values, dtype=float), like.shape[1])
    except (TypeError, ValueError):
        by_age = np.array([np.nan])
    if not np.all((by_age >= 0) & (by_age <= most)):
        raise InputError(
            f"{name} cannot be {given!r:.60}. Give a number from 0 to {most}, or one for each of "
            f"the ages {span(like.columns)}."
        )
    return pd.DataFrame(np.tile(by_age, (len(like), 1)), index=like.index, columns=like.columns)


def _with_spawning_time(files: FileSet, frames: Frames, time: float | None) -> Frames:
    absent = [kind for kind in ("f_before_spawning", "m_before_spawning") if kind not in frames]
    if absent and time is None:
        # A published SSB checks the assumption, and a mismatch has a notice of its own.
        notes = files.notes if "ssb" in files.totals else files.doubts
        meaning = (
            "spawning is taken to be on 1 January"
            if len(absent) == 2
            else f"none of {absent[0][0].upper()} is taken to come before spawning"
        )
        notes.append(
            f"There is no table of {' or '.join(absent)}, so {meaning}. If not, give spawning_time."
        )
    like = frames["m"]
    return frames | {
        kind: pd.DataFrame(float(time or 0), like.index, like.columns) for kind in absent
    }


def _in_standard_units(files: FileSet, frames: Frames, options: Options) -> Frames:
    shares = catch_proportions.table_of_shares(files, frames)
    if options.weight_unit is None:
        totals = ("ssb",) if shares else ("ssb", "catch", "landings")
        frames = units.with_weights_in_kg(files, frames, totals)
    if shares:
        frames = catch_proportions.raised_to_tonnes(files, frames, shares)
    return units.with_one_unit_of_numbers(files, frames)


def _fbar_ages(files: FileSet, frames: Frames) -> tuple[int, int]:
    if "f" not in frames:
        return draft(frames).fbar_ages
    if ages := inferred_settings.fbar_ages_of(files, frames["f"]):
        return ages
    files.doubts.append(
        f"The files do not show the ages of Fbar, so it is the mean over all, "
        f"{span(frames['f'].columns)}. Give fbar_ages to match the assessment's own."
    )
    return draft(frames).fbar_ages
