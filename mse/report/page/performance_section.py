"""The report's tables of statistics and verdicts, as plain data for the template."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mse.performance.verdicts import CLOSE, MEAN, VERDICTS
from mse.report import words
from mse.report.answer import demand
from mse.report.findings import Findings, worst_verdicts

_FIRST = ("catch", "landings", "catch_variation", "prob3", "prob2", "prob1", "kobe_green")
_IN_CHECKS = ("capped", "failed")


def columns(found: Findings) -> list[str]:
    """The statistics worth a column: what is sought first, and none that repeats."""
    wanted = [each.statistic for each in found.objectives.values() if each.seek]
    values = found.performance.groupby("statistic")["value"]
    discards = not np.allclose(values.get_group("catch"), values.get_group("landings"), atol=0)
    idle = {*_IN_CHECKS, *(() if discards else ("landings",))}
    rest = [name for name in (*_FIRST, *found.record["statistics"]) if name not in idle]
    return list(dict.fromkeys([*wanted, *rest]))


def by_period(
    table: pd.DataFrame, procedures: Sequence[str], statistics: Sequence[str]
) -> dict[str, dict[str, list[dict[str, Any]]]]:
    """The cells of a tidy table, by period and procedure."""
    table = table[table["procedure"].isin(procedures)]
    rows = {(row.period, row.procedure, row.statistic): row for row in table.itertuples()}
    return {
        period: {
            name: [cell(rows[period, name, statistic]) for statistic in statistics]
            for name in procedures
        }
        for period in table["period"].unique()
    }


def cell(row: Any) -> dict[str, Any]:
    return {
        "text": words.value(row.statistic, row.value),
        "error": words.error(row.statistic, row.value, row.se),
        "key": f"{row.value:.9g}" if math.isfinite(row.value) else "",
    }


def judged(found: Findings, verdicts: pd.DataFrame) -> dict[str, Any]:
    """Each procedure's verdict on these rows, and a column for each limit that shows why."""
    limits = []
    for name, rows in verdicts.groupby("objective", sort=False):
        objective = found.limits[name]
        rows = rows.assign(
            grade=rows["verdict"].map(VERDICTS.index), harm=-objective.sign * rows["value"]
        )
        worst = rows.sort_values(["grade", "harm"]).drop_duplicates("procedure", keep="last")
        bound = words.limit(objective.statistic, objective.limit)
        limits.append(
            {
                "name": name,
                "demand": demand(found, objective, apart=MEAN not in set(rows["model"])),
                "bound": f"{words.label(objective.statistic)} {'≥' if objective.sign > 0 else '≤'} "
                f"{bound} in {words.during(found.record, objective.period)}",
                "cells": {row.procedure: _verdict(row) for row in worst.itertuples()},
            }
        )
    return {"grades": worst_verdicts(verdicts), "limits": limits}


def verdict_tables(
    found: Findings, verdicts: pd.DataFrame, models: Sequence[str], procedures: Sequence[str]
) -> list[dict[str, Any]]:
    """For each limit, the verdicts on these procedures in these models."""
    tables = []
    for name, rows in verdicts.groupby("objective", sort=False):
        rows = rows[rows["model"].isin([*models, MEAN]) & rows["procedure"].isin(procedures)]
        cells: dict[str, list[dict[str, Any]]] = {each: [] for each in procedures}
        for row in rows.itertuples():
            cells[row.procedure].append(_verdict(row))
        wording = demand(found, found.limits[name], apart=MEAN not in set(rows["model"]))
        tables.append(
            {"name": name, "demand": wording, "models": rows["model"].unique(), "cells": cells}
        )
    return tables


def _verdict(row: Any) -> dict[str, Any]:
    settles = row.verdict == CLOSE and math.isfinite(row.replicates_needed)
    needed = f"{row.replicates_needed:,.0f}" if settles else ""
    return cell(row) | {"grade": VERDICTS.index(row.verdict), "needed": needed}
