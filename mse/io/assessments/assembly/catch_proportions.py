"""Catch at age that is given as shares of each year's catch, as some models take it."""

from mse.errors import InputError
from mse.io.assessments.assembly.consistency import catch_from_f, usual_ratio
from mse.io.assessments.assembly.years_and_ages import Frames
from mse.io.assessments.file_set import NUMBERS, FileSet, draft


def table_of_shares(files: FileSet, frames: Frames) -> str | None:
    """The table of catch, landings or discards whose rows each add up to 1, or to 100."""
    given = [kind for kind in NUMBERS[1:] if kind in files.tables and kind in frames]
    sums = {kind: files.tables[kind].values.sum(axis=1) for kind in given}
    sums = {kind: total[total > 0] for kind, total in sums.items() if total.any()}
    for kind, total in sums.items():
        if len(total) > 2 and any((total / whole - 1).abs().max() < 0.035 for whole in (1, 100)):
            if 0.5 < usual_ratio(*catch_from_f(draft(frames))) < 2:
                return None  # a steady catch that happens to be of this size
            is_iterated = any(table.iterations is not None for table in files.tables.values())
            if len(sums) > 1 or kind == "discard_numbers" or is_iterated:
                raise InputError(f"{_described(files, kind)} Give numbers of fish.")
            return kind
    return None


def raised_to_tonnes(files: FileSet, frames: Frames, kind: str) -> Frames:
    """The numbers of fish that have these shares and weigh the published total."""
    name = kind.removesuffix("_numbers")
    per_share = draft(frames).summary()[name]
    if name not in files.totals or per_share.isna().all():
        raise InputError(
            f"{_described(files, kind)} Give numbers of fish, or add their weights and a "
            f"summary.csv with the {name} in tonnes."
        )
    files.doubts.append(f"{_described(files, kind)} They are raised to the published {name}.")
    factor = files.totals[name].reindex(per_share.index) / per_share.where(per_share > 0)
    return frames | {part: frames[part].mul(factor, axis=0) for part in NUMBERS[1:]}


def _described(files: FileSet, kind: str) -> str:
    return f"{files.tables[kind].source} holds proportions at age, not numbers."
