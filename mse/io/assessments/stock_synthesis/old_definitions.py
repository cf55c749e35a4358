"""The table DEFINITIONS as versions from 3.30.12 print it, for a report that is older."""

from mse.io.assessments.stock_synthesis.report_file import Report

COLUMNS = "fleet fleet_type timing area catch_units catch_mult survey_units survey_error fleet_name"


def completed(report: Report) -> list[str]:
    """The years, areas and ages are those of other tables. Spawning is at its season's start."""
    lines = report.lines("DEFINITIONS")
    fleets = [line.split() for line in lines if "# Fleet:_" in line]
    if not fleets:
        raise report.damaged("DEFINITIONS", "has neither the years nor the fleets")
    series = [row for row in report.rows("TIME_SERIES", "spawnbio") if row["era"] == "TIME"]
    numbers = next(report.rows("NUMBERS_AT_AGE", "morph"))
    seasons = (row["seas"] for row in series if row["spawnbio"] not in ("_", "NA", "--", "0"))
    title = "MEAN_SIZE_TIMESERIES"
    sizes = report.rows(title, "subseas") if title in report.tables else ()
    said = {
        "start_year": min(int(row["yr"]) for row in series),
        "end_year": max(int(row["yr"]) for row in series),
        "n_areas": max(int(row["area"]) for row in series),
        "max_age": max(int(column) for column in numbers if column.isdigit()),
        "spawn_seas": next(seasons),
        "spawn_timing_in_season": 0,
        "n_sub_seasons": max((int(row["subseas"]) for row in sizes), default=2),
    }
    return [
        *(line for line in lines if "# Fleet:_" not in line),
        *(f"{key} {value}" for key, value in said.items()),
        COLUMNS,
        *(" ".join([str(n), *row[:7], row[-1]]) for n, row in enumerate(fleets, 1)),
    ]
