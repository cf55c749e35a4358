"""What the formats do not store, where the files' own numbers prove it."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from mse.io.assessments.assembly.years_and_ages import Frames
from mse.io.assessments.file_set import FileSet, span


def m_from_cohorts(files: FileSet, frames: Frames) -> pd.Series | None:
    """M at age = ln(N[y, a] / N[y+1, a+1]) − F[y, a], if that is the same in every year."""
    if "numbers" not in frames or "f" not in frames:
        return None
    numbers = frames["numbers"].where(frames["numbers"] > 0)
    logs = np.log(numbers)
    f = frames["f"].reindex_like(numbers)
    implied = (
        logs - logs.shift(-1).shift(-1, axis=1) - f.fillna(0).where(f.notna().any(axis=1), axis=0)
    )
    implied = implied.iloc[:, :-2]  # a plus group hides the survival of the last two ages
    m = implied.median()
    if (
        m.empty
        or not ((implied.count() >= 3) & ((implied - m).abs().max() < 0.002) & (m > 0)).all()
    ):
        return None
    if m.max() - m.min() > 0.001 and abs(m.iloc[-1] - m.iloc[-2]) > 0.001:
        return None  # still changing with age, so the last two are anybody's guess
    m = m.round(4).reindex(numbers.columns).ffill()
    values = ", ".join(f"{value:g}" for value in (m if m.nunique() > 1 else m.iloc[:1]))
    files.notes.append(f"There is no table of M. N and F along cohorts show it to be {values}.")
    return m


def has_plus_group(files: FileSet, frames: Frames) -> bool:
    """True, unless the last age holds the survivors of the age below and none of its own."""
    if any(table.plus_group for table in files.tables.values()):
        return True
    if files.plus_group is not None:
        if not files.plus_group:
            files.doubts.append(
                "The file declares no plus group, so no fish outlive the last age. If that is an "
                "oversight, give plus_group=True."
            )
        return files.plus_group
    if {"numbers", "f"} <= frames.keys() and frames["numbers"].shape[1] > 1:
        numbers = frames["numbers"].iloc[:, -2:]
        survivors = (numbers * np.exp(-frames["f"] - frames["m"])).reindex_like(numbers).shift()
        last = numbers.iloc[:, -1].where(numbers.iloc[:, -1] > 0)
        alone, together = (
            (expected / last - 1).abs().dropna()
            for expected in (survivors.iloc[:, 0], survivors.sum(axis=1, skipna=False))
        )
        if len(alone) >= 3 and len(together) >= 3:
            if alone.median() < min(0.01, together.median() / 10):
                files.notes.append("N and F along cohorts show that the last age is no plus group.")
                return False
            if together.median() < 0.01:
                return True
    files.notes.append("The last age is taken to be a plus group. If not, give plus_group=False.")
    return True


def fbar_ages_of(files: FileSet, f: pd.DataFrame) -> tuple[int, int] | None:
    """The range of ages whose mean F is the published Fbar, to within its rounding."""
    published = files.totals.get("fbar", pd.Series(dtype=float)).reindex(f.index)
    known = published.notna() & f.notna().all(axis=1)
    if known.sum() < 3:
        return None
    values, target = f[known].to_numpy(), published[known].to_numpy()
    errors = {
        (int(f.columns[i]), int(f.columns[j])): np.abs(values[:, i : j + 1].mean(1) - target).max()
        for i, j in combinations_with_replacement(range(f.shape[1]), 2)
    }
    best = min(errors, key=errors.__getitem__)
    rivals = [ages for ages, error in errors.items() if error / 2 <= errors[best] + 1e-9]
    if errors[best] > 0.006:
        return None
    if len(rivals) > 1:
        files.doubts.append("Several ranges of ages give the published Fbar. Give fbar_ages.")
    files.notes.append(f"The published Fbar is the mean F over ages {span(pd.Index(best))}.")
    return best
