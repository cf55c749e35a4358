"""Catch = landings + discards: whichever of the three the files leave out."""

import pandas as pd

from mse.errors import InputError
from mse.io.assessments.assembly.consistency import usual_ratio
from mse.io.assessments.assembly.years_and_ages import Frames
from mse.io.assessments.file_set import CATCHES, FileSet, first_cell

_ROUNDING = 1.0  # thousands of fish


def with_all_numbers(files: FileSet, frames: Frames) -> Frames:
    """Numbers for catch, landings and discards, if the files have any."""
    catch, landed, discarded = (frames.get(f"{part}_numbers") for part in CATCHES)
    frames = dict(frames)
    fraction = frames.pop("landed_fraction", None)
    if catch is None and landed is not None:
        catch = landed if discarded is None else landed + discarded
    if catch is None:
        return frames
    if landed is None and discarded is None:
        landed = catch if fraction is None else (catch * fraction).mask(catch == 0, 0.0)
    elif files.catch_may_be_fitted:
        landed, discarded = _shares_of_catch(files, catch, landed, discarded)
    for kind, part in (("landings_numbers", landed), ("discard_numbers", discarded)):
        # Published tables are rounded, each on its own.
        if kind in frames and (cell := first_cell(part > 1.01 * catch + 1)):
            raise InputError(
                f"{files.tables[kind].place(*cell)}: {kind} at age {cell[1]} in {cell[0]} are more "
                "than the catch. Correct them; if the catch table holds landings, name it so."
            )
    return frames | {
        "catch_numbers": catch,
        "landings_numbers": (catch - discarded).clip(lower=0) if landed is None else landed,
        "discard_numbers": (catch - landed).clip(lower=0) if discarded is None else discarded,
    }


def _shares_of_catch(
    files: FileSet, catch: pd.DataFrame, landed: pd.DataFrame | None, discarded: pd.DataFrame | None
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Adding a fit to an FLStock replaces its catch, and leaves the two parts as they were."""
    if landed is None:
        return landed, discarded
    if discarded is None:
        if not (landed > 1.01 * catch).any(axis=None):
            return landed, discarded
        discarded = landed * 0
    rest = (catch - landed).clip(lower=0)
    if not ((landed + discarded - catch).abs() > 0.01 * catch + _ROUNDING).any(axis=None):
        return landed, discarded
    times = usual_ratio(discarded.sum(axis=1), rest.sum(axis=1))
    if 900 < times < 1100 or 900 < 1e6 * times < 1100:
        files.doubts.append(
            "Discards at age are in another unit than the catch. They are taken as the catch less "
            "the landings."
        )
        return landed.clip(upper=catch), rest
    files.doubts.append(
        "Landings and discards at age do not add up to the catch, which may be a model's. The "
        "catch stands, and is split in proportion to them."
    )
    share = (landed / (landed + discarded)).mask(landed + discarded == 0, 1.0)
    share = share.fillna((landed / catch).clip(upper=1)).mask(catch == 0, 1.0)
    return catch * share, catch * (1 - share)


def with_all_weights(files: FileSet, frames: Frames) -> Frames:
    """Mean weights for catch, landings and discards, if the files have any."""
    given = {part: frames[f"{part}_weight"] for part in CATCHES if f"{part}_weight" in frames}
    if "catch_numbers" not in frames or not given.keys() - {"discard"}:
        return frames
    numbers = {part: frames[f"{part}_numbers"] for part in CATCHES}
    tonnes = {  # a weight of 0 for fish that were caught was not sampled
        part: (numbers[part] * weight.where(weight > 0)).mask(numbers[part] == 0, 0.0)
        for part, weight in given.items()
    }
    if len(given) == 1 or ("discard" not in given and not numbers["discard"].any(axis=None)):
        if numbers["discard"].any(axis=None):
            files.doubts.append("Discards have no weights, and are taken to weigh as landings do.")
        weights = dict.fromkeys(CATCHES, next(iter(given.values()))) | given
    elif "catch" not in given:
        weights = given | {"catch": (tonnes["landings"] + tonnes["discard"]) / numbers["catch"]}
    else:
        weights = dict(given)
        for part, other in (("landings", "discard"), ("discard", "landings")):
            if part not in given:
                weights[part] = (tonnes["catch"] - tonnes[other]).clip(lower=0) / numbers[part]
    for part, weight in weights.items():
        # Files write 0 or NA where no fish was caught, which would spoil a mean over years.
        unseen = (numbers[part] == 0) & ~((weight > 0) & (weight < float("inf")))
        usual = weight.where(~unseen & (weight > 0)).mean().fillna(frames["stock_weight"].mean())
        frames = frames | {f"{part}_weight": weight.mask(unseen, usual, axis=1)}
    return frames
