"""Catch = landings + discards: whichever of the three the files leave out."""

from mse.errors import InputError
from mse.io.assessments.assembly.years_and_ages import Frames
from mse.io.assessments.file_set import CATCHES, FileSet, first_cell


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
