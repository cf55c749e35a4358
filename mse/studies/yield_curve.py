"""FMSY, its range, Fp05 and Flim, read from a curve of median landings and risk against F."""

from typing import Any

import numpy as np
import pandas as pd

from mse.arrays import Array

RANGE = 0.95  # of the greatest median landings
RISK = 0.05
FIRST_STEP = 1.4  # the ratio between neighbours in the first grid
LEAST_F = 0.005
WIDE = 1.3  # between neighbours further apart than this ratio, a straight line is a poor guide


def first_grid(max_f: float) -> Array:
    """Values of F that suit a stock of any pace of life."""
    count = int(np.ceil(np.log(max(max_f / LEAST_F, FIRST_STEP)) / np.log(FIRST_STEP)))
    return _rounded(np.append(0, max_f / FIRST_STEP ** np.arange(count + 1)))


def finer_grid(curve: pd.DataFrame) -> Array:
    """New values of F that cut in three each interval in which a point lies."""
    f, gaps = curve["f"].to_numpy(), _gaps(curve)
    peak = int(curve["median_landings"].argmax())
    return _thirds(f, {peak - 1, peak, *gaps.values()})


def near_flim(curve: pd.DataFrame) -> Array:
    """The targets of a curve with error in F, between which Flim lies when there is none."""
    f, risk = curve["f"].to_numpy(), curve["risk"].to_numpy()
    low, high = sorted([f[risk < 0.1].max(initial=0), f[risk > 0.9].min(initial=np.inf)])
    return f[(low <= f) & (f <= high)]


def nearer_flim(curve: pd.DataFrame) -> Array:
    """New values of F that cut in three the interval in which Flim lies."""
    return _thirds(curve["f"].to_numpy(), {_flim_row(curve)})


def flim(curve: pd.DataFrame) -> float:
    """The F at which SSB is below Blim in half of the years."""
    return _crossing(curve["f"].to_numpy(), curve["ssb_over_blim"].to_numpy(), 1, _flim_row(curve))


def _flim_row(curve: pd.DataFrame) -> int:
    return int((curve["ssb_over_blim"].to_numpy() < 1).argmax()) - 1


def _thirds(f: Array, after: set[int]) -> Array:
    rows = np.array([row for row in after if 0 <= row < len(f) - 1], int)
    thirds = f[rows] + np.diff(f)[rows] * np.array([[1 / 3], [2 / 3]])
    return np.setdiff1d(_rounded(thirds.ravel()), f)


def points(curve: pd.DataFrame) -> dict[str, Any]:
    """The points of one curve, sorted by F. One that lies outside it is NaN, with a `note`."""
    f, landings, risk = (curve[name].to_numpy() for name in ("f", "median_landings", "risk"))
    peak, gaps, notes = int(landings.argmax()), _gaps(curve), []
    found = dict.fromkeys(("fmsy", "lower", "upper", "fp05", "msy", "bmsy"), np.nan)
    if not landings[peak]:
        notes.append("median landings are zero at every F")
    elif peak in (0, len(f) - 1):
        notes.append(f"landings are greatest at the end of the values tried, F = {f[peak]:g}")
    else:
        found |= {"fmsy": f[peak], "msy": landings[peak], "bmsy": curve["median_ssb"].iloc[peak]}
        for name, end in (("lower", f[0]), ("upper", f[-1])):
            found[name] = _crossing(f, landings, RANGE * landings[peak], gaps[name])
            notes += [f"landings are still within the range at F = {end:g}"] * (gaps[name] < 0)
    found["fp05"] = _crossing(f, risk, RISK, gaps["fp05"])
    if risk[0] > RISK:
        notes.append(f"risk is above 5% even at F = {f[0]:g}")
    elif gaps["fp05"] < 0:
        notes.append(f"risk stays within 5% up to F = {f[-1]:g}")
    elif found["fmsy"] > found["fp05"]:
        notes.append("FMSY is above Fp05, so it is not precautionary")
    around = gaps | {"fmsy": peak}
    rough = [name for name, row in around.items() if found[name] > 0 and f[row + 1] > WIDE * f[row]]
    notes += [f"too few values of F were tried to place {', '.join(rough)} well"] * bool(rough)
    return found | {"note": "; ".join(notes)}


def _gaps(curve: pd.DataFrame) -> dict[str, int]:
    """For each point that is a crossing, the row after which it lies, or -1."""
    landings, risky = curve["median_landings"].to_numpy(), curve["risk"].to_numpy() > RISK
    peak, poor = landings.argmax(), np.flatnonzero(landings < RANGE * landings.max())
    above = poor[poor > peak]
    return {
        "lower": int(poor[poor < peak].max(initial=-1)),
        "upper": int(above[0]) - 1 if above.size else -1,
        "fp05": int(risky.argmax()) - 1,
    }


def _crossing(f: Array, values: Array, level: float, row: int) -> float:
    if row < 0:
        return np.nan
    share = (level - values[row]) / (values[row + 1] - values[row])
    return float(f[row] + share * (f[row + 1] - f[row]))


def _rounded(f: Array) -> Array:
    return np.unique([float(f"{value:.3g}") for value in f])
