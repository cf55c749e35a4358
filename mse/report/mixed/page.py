"""The fishery's report.html."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import numpy as np
import xarray as xr

from mse.report import answer, words
from mse.report.figures import drawing, part_figures
from mse.report.figures.trajectories import MOST_DRAWN, has_series
from mse.report.mixed.findings import MixedFindings, cautions, conclusions
from mse.report.page import performance_section, provenance
from mse.report.page.images import Image, image, single_panel
from mse.report.page.report_html import environment

MOST_LISTED, MOST_LINES = 24, 7  # procedures
_STOPS = {
    "first": "stops at its first quota",
    "last": "stops at its last quota",
    "never": "fishes on, whatever its quotas",
}


def page(found: MixedFindings, pages: Mapping[str, str]) -> str:
    """`pages` has the address of each stock's own report, from this one."""
    listed, first = list(found.places)[:MOST_LISTED], next(found.stocks())[1]
    order = first.procedures if len(first.procedures) <= MOST_LISTED else listed
    numbers = {name: number for number, name in enumerate(order, 1)}
    scenarios = {name: _given(each.record["scenario"]) for name, each in found.results.items()}
    fishery = found.record["fishery"] | {"stocks": scenarios}
    drawn = listed[:MOST_LINES] if has_series(first.results) else []
    return (
        environment()
        .get_template("mixed.html")
        .render(
            found=found,
            first=first,
            record=found.record,
            fishery=fishery,
            conclusions=list(conclusions(found)),
            cautions=list(cautions(found)),
            numbers=numbers,
            listed=listed,
            stocks=_stocks(found, pages),
            fleets={name: _fleet(found, name) for name in found.fleets},
            drawn=drawn,
            efforts={name: _effort(found, name, drawn, numbers) for name in found.fleets if drawn},
            classes=provenance.classes(fishery),
            toml=provenance.scenario_text(fishery),
        )
    )


def _given(scenario: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in scenario.items() if value not in ({}, [], "")}


def _stocks(found: MixedFindings, pages: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    stocks = {}
    for place, (name, each) in enumerate(found.stocks()):
        landings = each.statistic("all", "landings").itertuples()
        own = set(found.by_fleet["fleet"][found.by_fleet["stock"] == name])
        fleets = [fleet for fleet in found.fleets if fleet in own]
        stocks[name] = {
            "page": quote(pages[name]),
            "shade": part_figures.SHADES[place % len(part_figures.SHADES)],
            "fleets": fleets if len(fleets) == 1 else ["", *fleets],
            "headline": next(answer.conclusions(each)),
            "limits": performance_section.judged(each, each.verdicts)["limits"],
            "landings": {row.procedure: performance_section.cell(row) for row in landings},
        }
    return stocks


def _fleet(found: MixedFindings, name: str) -> dict[str, Any]:
    """How it behaves, and the stocks of which it has a quota."""
    settings = found.record["fishery"]
    stop, ceiling = settings["stop"], settings["max_effort"]
    stop = stop[name] if isinstance(stop, dict) and "type" not in stop else stop
    ceiling = ceiling[name] if isinstance(ceiling, dict) else ceiling
    rows = found.by_fleet[found.by_fleet["fleet"] == name]
    limits = rows[(rows["statistic"] == "quota_taken") | (rows["value"] > 0)]["stock"].unique()
    does = _STOPS[stop] if isinstance(stop, str) else f"follows {stop['type'].rpartition('.')[2]}"
    return {
        "does": does,
        "ceiling": "–".join(dict.fromkeys(f"{end(ceiling):g}" for end in (np.min, np.max))),
        "quotas": [stock for stock in found.results if stock in limits],
    }


def _effort(found: MixedFindings, fleet: str, drawn: list[str], numbers: dict[str, int]) -> Image:
    """The mean over replicates, and over the judged models that have the fleet."""
    weights = found.record["weights"]
    effort = found.results._datasets["fleets"]["effort"].sel(fleet=fleet, procedure=drawn)
    effort = effort.isel(replicate=slice(MOST_DRAWN)).mean("replicate").sel(model=list(weights))
    means = effort.weighted(xr.DataArray(list(weights.values()), dims="model")).mean("model")
    years = np.append(means["year"][0] - 1, means["year"])
    figure, panel = single_panel()
    for name, values in zip(drawn, means.values, strict=True):
        panel.plot(years, [1, *values], color=drawing.colour(numbers[name]), linewidth=1.7)
    panel.axhline(1, color=drawing.GREY, linewidth=0.6, zorder=0)
    panel.set(ylim=(0, 1.08 * np.nanmax([1, *means.values.flat])), ylabel="Mean effort")
    drawing.year_axis(panel, years[0], years[-1])
    drawing.scale(panel.yaxis)
    ends = {name: x for name, x in zip(drawn, means.values[:, -1], strict=True) if np.isfinite(x)}
    drawing.badges(panel, {numbers[n]: (years[-1], x) for n, x in ends.items()}, limits=([], []))
    said = ", ".join(f"{name} {words.number(value)}" for name, value in ends.items())
    return image(figure, f"The effort of {fleet} by year. In {years[-1]}: {said}.")
