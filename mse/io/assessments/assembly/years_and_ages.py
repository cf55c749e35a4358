"""Tables that cover different years and ages, brought to the same labels."""

import pandas as pd

from mse.errors import InputError
from mse.io.assessments.file_set import (
    BIOLOGY,
    CATCHES,
    LARGEST,
    NUMBERS,
    PROPORTIONS,
    WEIGHTS,
    FileSet,
    first_cell,
    span,
)

Frames = dict[str, pd.DataFrame]

_ESSENTIAL = ("numbers", "f", *BIOLOGY)
LIMITS = {"f": 100.0, "m": 100.0} | dict.fromkeys(PROPORTIONS, 1 + 1e-6)


def known_frames(files: FileSet, years: tuple[int, int] | None) -> Frames:
    """Each table that holds something in `years`, from its first such year to its last."""
    frames = {}
    for kind, table in files.tables.items():
        values, limit = table.values, LIMITS.get(kind, LARGEST)
        values = values.loc[years[0] : years[1]] if years else values
        if cell := first_cell(values > limit):
            raise InputError(
                f"{table.place(*cell)}: {kind} is {values.at[cell]:g} at age {cell[1]} in "
                f"{cell[0]}, and cannot be over {limit:.3g}. Correct it."
            )
        if values.notna().any(axis=None):
            frames[kind] = values.loc[values.first_valid_index() : values.last_valid_index()]
    return frames


def leading_kind(frames: Frames) -> str:
    """The table whose ages the others must follow."""
    return next(kind for kind in (*NUMBERS, "stock_weight") if kind in frames)


def assessed_years(files: FileSet, frames: Frames) -> pd.Index:
    """The years that every essential table must cover.

    Real sets are ragged at the end: N runs a year past F, M is not yet updated, a forecast
    follows the last catch. So the last year, and any after the last catch, are not insisted on.
    """
    lead = leading_kind(frames)
    leaders = [frames[kind].index for kind in (lead, "f") if kind in frames]
    first, last = min(years[0] for years in leaders), max(years[-1] for years in leaders)
    caught = [frames[kind].index[-1] for kind in NUMBERS[1:] if kind in frames]
    due = min(last - 1, max(caught, default=last))
    essential = {kind: frames[kind].index for kind in _ESSENTIAL if kind in frames}
    for kind, years in essential.items():
        if years[0] > first or years[-1] < due:
            place = files.tables[kind].place(first if years[0] > first else due)
            raise InputError(
                f"{place}: {kind} covers {span(years)}, but the assessment covers {first}–{last}. "
                "Complete the table, or choose the years to read with years=(first, last)."
            )
    end = min(last, *(years[-1] for years in essential.values()))
    _note_years(files, frames, end, min(last, max(caught, default=last)))
    return pd.RangeIndex(first, end + 1)


def _note_years(files: FileSet, frames: Frames, end: int, last_caught: int) -> None:
    lead = leading_kind(frames)
    ranges = {kind: span(frame.index) for kind, frame in frames.items()}
    if odd := [f"{kind} {years}" for kind, years in ranges.items() if years != ranges[lead]]:
        files.notes.append(f"The years differ: {lead} {ranges[lead]}, but {', '.join(odd)}.")
    for kind in (*BIOLOGY, "numbers"):
        if kind in frames and frames[kind].index[-1] == end < last_caught:
            place = files.tables[kind].place(end)
            files.doubts.append(f"{place}: {kind} ends in {end}, so {last_caught} is incomplete.")
    if "f" in frames and frames["f"].index[-1] > last_caught:
        files.doubts.append(
            f"Catches end in {last_caught}. Later years are taken to be a forecast, not history."
        )


def on_all_years(frames: Frames) -> Frames:
    first = min(frame.index[0] for frame in frames.values())
    last = max(frame.index[-1] for frame in frames.values())
    years = pd.RangeIndex(first, last + 1, name="year")
    return {kind: frame.reindex(years) for kind, frame in frames.items()}


def on_common_ages(files: FileSet, frames: Frames, plus_group: bool) -> Frames:
    """Every table on the ages of the leading one."""
    lead = leading_kind(frames)
    ages = pd.RangeIndex(frames[lead].columns[0], frames[lead].columns[-1] + 1, name="age")
    for kind, frame in frames.items():
        if frame.columns[-1] < ages[-1] or (kind == "f" and frame.columns[-1] > ages[-1]):
            raise InputError(
                f"{files.tables[kind].place(0)}: {kind} ends at age {frame.columns[-1]}, but {lead}"
                f" in {files.tables[lead].source} at {ages[-1]}. Give them the same last age."
            )
    if any(frame.columns[-1] > ages[-1] for frame in frames.values()):
        frames = _with_plus_group(frames, ages[-1]) if plus_group else frames
        fate = "are merged into the plus group" if plus_group else "are left out"
        files.notes.append(f"Ages over {ages[-1]}, which {lead} lacks, {fate}.")
    if any(frame.columns[0] < ages[0] for frame in frames.values()):
        files.notes.append(f"Ages under {ages[0]}, which {lead} lacks, are left out.")
    frames = {kind: frame.reindex(columns=ages) for kind, frame in frames.items()}
    return _with_early_plus_group(files, _with_young_ages(files, frames))


def _with_plus_group(frames: Frames, age: int) -> Frames:
    """Numbers are summed from `age` up. The rest is a mean, weighted by the numbers caught."""
    older = {kind: frame.loc[:, age:] for kind, frame in frames.items()}
    caught = next((older[kind] for kind in NUMBERS[1:] if kind in older), None)
    merged = {}
    for kind, values in older.items():
        counts = (
            older.get(kind.replace("_weight", "_numbers"), caught) if kind in WEIGHTS else caught
        )
        plus = values.reindex(columns=[age])[age]
        if kind in NUMBERS:
            plus = values.sum(axis=1, min_count=1)
        elif counts is not None and values.shape[1] > 1:
            counts = counts.reindex_like(values).where(values.notna())
            plus = ((values * counts).sum(axis=1) / counts.sum(axis=1)).fillna(plus)
        merged[kind] = frames[kind].loc[:, :age].copy()
        merged[kind][age] = plus
    return merged


def _with_young_ages(files: FileSet, frames: Frames) -> Frames:
    """Ages below the first of a table of F, maturity or catch are not fished or not mature."""
    for kind in ("f", "maturity", *(f"{part}_numbers" for part in CATCHES)):
        if kind in frames:
            frame = frames[kind]
            young = frame.columns[~frame.notna().any().cummax()]
            if len(young):
                frame.loc[frame.notna().any(axis=1), young] = 0.0
                files.notes.append(f"{kind} is not given at age {span(young)}, and is taken as 0.")
    return frames


def _with_early_plus_group(files: FileSet, frames: Frames) -> Frames:
    """Old ages that both numbers and weights lack in the first years held no fish of their own."""
    lead = leading_kind(frames)
    given = frames[lead].notna() | frames["stock_weight"].notna()
    beyond = ~given.iloc[:, ::-1].cummax(axis=1).iloc[:, ::-1]
    beyond = (
        beyond[frames[lead].notna().any(axis=1)].cummin().reindex(given.index, fill_value=False)
    )
    if not beyond.any(axis=None):
        return frames
    files.notes.append(
        f"The plus group was younger in {span(beyond.index[beyond.any(axis=1)])}. The ages above "
        "it have no fish in those years, and its rates and weights."
    )
    return {
        kind: frame.mask(beyond & frame.isna(), 0.0 if kind in NUMBERS else frame.ffill(axis=1))
        for kind, frame in frames.items()
    }


def with_immature_weights(files: FileSet, frames: Frames, years: pd.Index) -> Frames:
    """A blank stock weight where no fish is mature cannot move SSB, and takes its age's mean."""
    weight = frames["stock_weight"]
    usual = weight.where(weight > 0).mean()
    blank = (weight.isna() & (frames["maturity"] == 0) & usual.notna()).loc[years]
    if not (cell := first_cell(blank)):
        return frames
    files.doubts.append(
        f"{files.tables['stock_weight'].place(*cell)}: stock_weight is blank at age {cell[1]} in "
        f"{cell[0]} ({blank.sum().sum()} such cells). No fish is mature there, so each is filled "
        "with its age's mean."
    )
    blank = blank.reindex(weight.index, fill_value=False)
    return frames | {"stock_weight": weight.mask(blank, usual, axis=1)}


def refuse_gaps(files: FileSet, frames: Frames, years: pd.Index) -> None:
    """An essential table has a value in every cell of the assessed years."""
    for kind in _ESSENTIAL:
        if (
            kind in frames
            and kind in files.tables
            and (cell := first_cell(frames[kind].loc[years].isna()))
        ):
            raise InputError(
                f"{files.tables[kind].place(*cell)}: {kind} has no value for age {cell[1]} in "
                f"{cell[0]}. Add it, or choose the years to read with years=(first, last)."
            )
