"""Reference points by name."""

import re
from collections.abc import Iterable
from typing import Annotated

import numpy as np
import pandas as pd

from mse.analysis.equilibria.reference_search import GREATEST_F, Search, search_in
from mse.analysis.equilibria.steady_state import COLUMNS, SteadyState, in_blocks
from mse.arrays import Array
from mse.component import Bounds, argument, batch_size
from mse.errors import InputError, nearest
from mse.population import Stock
from mse.population.at_age_table import by_replicate

STANDARD = ("virgin", "msy", "f0.1", "fmax", "spr30", "spr40", "crash")
NAMED = (*STANDARD, "msy_catch")
STOCK_SIZES = ("ssb", "biomass", "catch", "landings", "recruits")
_NUMBER = r"\d+\.?\d*|\.\d+"


def reference_points(
    stock: Stock, references: Iterable[str] = STANDARD, *, max_f: float = GREATEST_F
) -> pd.DataFrame:
    """The columns of `equilibrium` at each reference point, and for each replicate.

    `references` are among virgin, msy, f0.1, fmax, crash and any sprNN, such as spr35. The F
    that holds an SSB is named by its tonnes or its share of unfished: ssb150000, or ssb40%.
    msy is the greatest landings, and msy_catch the greatest catch with its dead discards.
    One that does not exist below `max_f` is NaN, with the reason in the column `note`.
    """
    names = [references] if isinstance(references, str) else list(references)
    names = list(dict.fromkeys(reference_name(name) for name in names))
    max_f = argument("max_f", max_f, Annotated[float, Bounds(above=0)])
    if not names:
        raise InputError(f"references: name at least one. Choose from: {', '.join(STANDARD)}.")
    points = reference_arrays(stock, names, max_f=max_f)
    columns = {key: np.stack([points[name][key] for name in names]) for key in (*COLUMNS, "note")}
    return by_replicate(pd.Index(names, name="reference"), columns, batch_size(stock))


def reference_arrays(
    stock: Stock, names: Iterable[str], *, max_f: float = GREATEST_F
) -> dict[str, dict[str, Array]]:
    """For each reference point, the columns of `reference_points` as arrays by replicate."""
    names = list(names)
    blocks = [solve(state, names, max_f=max_f) for state in in_blocks(stock)]
    return {
        name: {key: np.concatenate([block[name][key] for block in blocks]) for key in point}
        for name, point in blocks[0].items()
    }


def solve(
    state: SteadyState, names: Iterable[str], *, max_f: float = GREATEST_F
) -> dict[str, dict[str, Array]]:
    """The same for one block."""
    search = search_in(state, max_f)
    return {name: _point(search, name) for name in names}


def reference_f(search: Search, name: str) -> Array:
    """The F alone."""
    if name.startswith("spr"):
        return search.spawner_ratio(float(name[3:]) / 100)
    if name.startswith("ssb"):
        unit = search.state.at(search.state.zero)["ssb"] / 100 if name.endswith("%") else 1
        return search.ssb_down_to(float(name[3:].removesuffix("%")) * unit)
    if name in ("f0.1", "fmax"):
        return search.yield_slope(0.1 if name == "f0.1" else 0)
    if name == "msy_catch":
        return search_in(search.state.of_dead_catch(), search.max_f).msy()
    if name == "virgin":
        return search.state.zero
    return search.msy() if name == "msy" else search.crash


def _point(search: Search, name: str) -> dict[str, Array]:
    f = reference_f(search, name)
    point = search.state.at(f)
    if name == "crash":
        point |= dict.fromkeys(STOCK_SIZES, f * 0)
    return point | {"note": _notes(search, name, point)}


def _notes(search: Search, name: str, point: dict[str, Array]) -> Array:
    limit, biology, missing = f"F = {search.max_f:g}", search.state.biology, np.isnan(point["f"])
    reasons = {
        "msy": f"landings are still rising at {limit}",
        "msy_catch": f"the catch is still rising at {limit}",
        "f0.1": f"yield per recruit keeps over a tenth of its first slope up to {limit}",
        "fmax": f"yield per recruit has no peak below {limit}",
        "crash": f"the stock still replaces itself at {limit}",
    }
    if name.startswith("ssb"):
        reasons[name] = f"no F up to {search.max_f:g} holds SSB there"
    notes = np.full(biology.columns, "", dtype=object)
    notes[(biology.schedule.m[0] > 10 * biology.schedule.ages.per_year) & ~missing] = (
        "M is above 10 at the first age, whose great numbers may swamp the catch: check min_age"
    )
    notes[missing] = reasons.get(name, f"spawners per recruit stay above {name[3:]}% up to {limit}")
    if name in ("msy", "f0.1", "fmax") and missing.any():
        unlanded = search.state.yield_and_slope(biology.zero)[1] <= 0
        notes[missing & unlanded] = "the fishery lands nothing"
    if name != "crash":
        notes[point["recruits"] == 0] = "the stock collapses at this F"
    if name in ("virgin", "msy", "msy_catch", "crash"):
        notes[biology.r0 == 0] = "the stock does not replace itself even when unfished"
    return notes


def reference_name(name: str) -> str:
    """The standard spelling of a reference point's name."""
    plain = str(name).strip().lower()
    share = re.fullmatch(f"spr({_NUMBER})|ssb({_NUMBER})%", plain)
    tonnes = re.fullmatch(f"ssb({_NUMBER})", plain)
    if plain in NAMED or (share and 0 < float(share[1] or share[2]) < 100):
        return plain
    if tonnes and float(tonnes[1]) > 0:
        return plain
    raise InputError(
        f"there is no reference point '{name}'. {nearest(plain, NAMED)} "
        "Any percentage below 100 can follow spr. An SSB is written ssb150000, or ssb40%."
    )


def multiple_of_reference(text: str) -> tuple[float, str]:
    """The factor and the name in a text such as "1.5 * f0.1", or in a name alone."""
    found = re.fullmatch(rf"\s*({_NUMBER})\s*[*×x]\s*(.+)", str(text))
    return (float(found[1]), reference_name(found[2])) if found else (1.0, reference_name(text))
