"""A report's indices of abundance."""

import numpy as np
import pandas as pd

from mse.arrays import Array, ratio
from mse.io.assessments.stock_synthesis.outline import Fleet
from mse.io.assessments.stock_synthesis.report_file import Row
from mse.io.assessments.stock_synthesis.stocks import Stocks
from mse.population.parts.tables import SelectivityTable
from mse.population.structured_assessment import FittedIndex

NUMBERS, BIOMASS, SPAWNERS = 0, 1, 30  # the report's codes for an index's units


def read_indices(stocks: Stocks) -> tuple[dict[str, FittedIndex], list[str]]:
    """The indices by name, one for each season of a fleet that has several, and notes."""
    report, outline = stocks.report, stocks.outline
    if "INDEX_2" not in report.tables:
        return {}, ["It has no table INDEX_2, so no index comes with it."]
    rows = [row for row in report.rows("INDEX_2", "vuln_bio") if int(row["yr"]) in outline.years]
    indices, others = {}, []
    for fleet in outline.fleets:
        own = [row for row in rows if int(row["fleet"]) == fleet.number]
        used = [row for row in own if _is_used(row)]
        if own and (fleet.units not in (NUMBERS, BIOMASS, SPAWNERS) or not used):
            others.append(fleet.name)
            continue
        seasons = sorted({row["seas"] for row in used})
        for season in seasons:
            name = fleet.name + f"_season{season}" * (len(seasons) > 1)
            indices[name] = _index(stocks, fleet, [row for row in used if row["seas"] == season])
    order, notes = sorted(indices, key=lambda name: _rank(indices[name]), reverse=True), []
    if order:
        notes.append(f"Its indices are {', '.join(order)}. A rule that names none reads the first.")
    if others:
        notes.append(
            "Indices that were not fitted, or are not of numbers, biomass or SSB, are left out: "
            f"{', '.join(others)}."
        )
    return {name: indices[name] for name in order}, notes


def _rank(index: FittedIndex) -> tuple[int, bool, int]:
    """The most up to date is best, then one by weight, as numbers may be of recruits alone."""
    return index.values.index[-1], index.measure != "numbers", len(index.values)


def _is_used(row: Row) -> bool:
    """Whether it was fitted, as a value of its own and not as part of a mean over years."""
    if "_" in (row["exp"], row["obs"]) or row.get("suprper", "_") not in ("_", "1"):
        return False
    return row.get("use", "1") == "1" and float(row["obs"]) > 0 and float(row["exp"]) > 0


def _index(stocks: Stocks, fleet: Fleet, rows: list[Row]) -> FittedIndex:
    outline, columns = stocks.outline, {"obs": "observed", "exp": "fitted", "se": "sd"}
    values = pd.DataFrame(rows).astype({"yr": int}).set_index("yr").rename_axis("year")
    values = values[list(columns)].astype(float).rename(columns=columns)
    if fleet.error < 0:  # normal errors
        values["sd"] /= values["fitted"]
    last = max(rows, key=lambda row: int(row["yr"]))
    year, season = int(last["yr"]) - outline.years[0], int(last["seas"]) - 1
    power = 1 + (stocks.report.parameter(rf"Q_power_.*\({fleet.number}\)") or 0)
    common = {"values": values.groupby("year").mean(), "power": power}
    if fleet.units == SPAWNERS:
        return FittedIndex(**common, measure="ssb", timing=outline.spawning_time)
    selected, weight = (each[year, season] for each in _counted(stocks, fleet))
    if fleet.units == BIOMASS:  # a survey weighs fish at the stock's weights, so theirs goes here
        selected = selected * ratio(weight, stocks.weight[year])
    sub_season = int(last["subseas"]) if "subseas" in last else None
    by_length = stocks.tables.has_lengths("LEN_SELEX", "AGE_LENGTH_KEY", "BIOLOGY")
    if by_length and sub_season and sub_season != stocks.tables.middle:
        # Its curves by age are those of mid-season, and the fish are then of other lengths.
        then, middle = (
            stocks.tables.over_lengths("Lsel", fleet.number, each)[fleet.units][year, season]
            for each in (sub_season, stocks.tables.middle)
        )
        selected = selected * ratio(then, middle, otherwise=1)
    start, duration = outline.durations[:season].sum(), outline.durations[season]
    return FittedIndex(
        **common,
        measure="biomass" if fleet.units == BIOMASS else "numbers",
        selectivity=SelectivityTable(values=stocks.by_group(selected[None, None], 0)),
        timing=float(
            np.clip(
                float(last.get("time") or last["yr.frac"]) - int(last["yr"]),
                start,
                start + duration,
            )
        ),
        area=outline.area_names[fleet.area - 1] if len(outline.areas) > 1 else None,
    )


def _counted(stocks: Stocks, fleet: Fleet) -> tuple[Array, Array]:
    """The share of the fish that an index counts, and their weight. A fishery's are those kept."""
    if fleet not in stocks.outline.fisheries:
        met, weight = (stocks.tables.of_fleet(name, fleet.number) for name in ("Asel2", "bodywt"))
        return met, weight
    gear = stocks.printed[stocks.outline.fisheries.index(fleet)]
    return gear.dying * (1 if gear.retention is None else gear.retention), gear.landings_weight
