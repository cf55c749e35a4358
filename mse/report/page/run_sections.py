"""The report's figures and facts about a run: over all models, and for each apart."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mse.notebook import settings
from mse.report import words
from mse.report.figures import drawing
from mse.report.figures.trajectories import MOST_DRAWN, ModelSeries, has_series
from mse.report.findings import Findings
from mse.report.page import performance_section
from mse.report.page.images import Image, image, single_panel
from mse.report.page.strips import FEW, strips

_POINTS = {
    "blim": "Blim (t)",
    "bmsy": "BMSY (t)",
    "fmsy": "FMSY (per year)",
    "msy": "MSY (t a year)",
    "ssb0": "Unfished SSB (t)",
}


def trade_offs(found: Findings) -> list[Image]:
    """Risk and stability against catch, with the Pareto front ringed."""
    front = list(found.pareto["procedure"][found.pareto["on_front"]])
    return [_against_catch(found, name, None, front) for name in (found.risk[1], "catch_variation")]


def _against_catch(
    found: Findings, statistic: str, model: str | None, ringed: Sequence[str] = ()
) -> Image:
    period, (figure, panel) = found.risk[0], single_panel()
    across, up = (found.statistic(period, name, model) for name in ("catch", statistic))
    limits = found.limits_on(period, statistic, model)
    drawing.trade_off(
        panel, across, up, found.numbered(found.featured), limits=limits, ringed=ringed
    )
    low, high = (words.quantity(statistic, end) for end in (up["value"].min(), up["value"].max()))
    alt = (
        f"Each procedure's {words.phrase(statistic)}, from {low} to {high}, against its catch in "
        f"{words.during(found.record, period)}{f' in the model {model}' if model else ''}."
    )
    return image(figure, alt)


def model(
    found: Findings, name: str, procedures: Sequence[str], columns: Sequence[str]
) -> dict[str, Any]:
    """One model's section."""
    rows = found.performance[found.performance["model"] == name]
    verdicts = found.robustness if name in found.apart else found.verdicts
    alone = len(found.judged + found.apart) == 1  # then the overview has shown it already
    section = {
        "name": name,
        "weight": found.record["weights"].get(name),
        "changes": list(settings(_changes(found.record["scenario"]["models"], name))),
        "performance": {} if alone else performance_section.by_period(rows, procedures, columns),
        "judged": performance_section.judged(found, verdicts[verdicts["model"] == name]),
        "risk": None if alone else _against_catch(found, found.risk[1], name),
    }
    if not has_series(found.results):
        return section | {"kobe": None, "strips": {}, "points": []}
    series = ModelSeries(found.results, name)
    return section | {
        "kobe": _kobe(series, found.numbered(procedures)),
        "strips": strips(series, {each: found.numbers[each] for each in procedures}),
        "wide": len(procedures) <= FEW,
        "points": [
            _point(words.heading(label), _true(found, key, name)) for key, label in _POINTS.items()
        ],
    }


def _changes(models: dict[str, Any], name: str) -> dict[str, Any]:
    """A model on a grid has its parent's changes, and the rest in its name."""
    parents = [parent for parent in models if f"{name}, ".startswith(f"{parent}, ")]
    return models[max(parents, key=len)] if parents else {}


def _kobe(series: ModelSeries, procedures: dict[str, int]) -> Image:
    figure, panel = single_panel()
    drawing.kobe(panel, series, procedures)
    alt = f"Kobe plot for the model {series.model}: the median path of each procedure in SSB over"
    return image(figure, f"{alt} BMSY and F over FMSY, up to {series.years[-1]}.")


def _true(found: Findings, point: str, model: str) -> np.ndarray:
    """A reference point in the first replicates, and in every year if it is yearly."""
    first = found.results.reference_points[point].isel(replicate=slice(MOST_DRAWN))
    return first.sel(model=model).values.ravel()


def _point(label: str, values: np.ndarray) -> dict[str, str]:
    known = values[np.isfinite(values)]
    ends = np.percentile(known, (5, 50, 95)) if known.size else [np.nan] * 3
    low, middle, high = map(words.number, ends)
    return {"label": label, "median": middle, "range": "" if low == high else f"{low}–{high}"}


def blim_in_tonnes(found: Findings) -> str:
    """For a Blim that is a multiple of a reference point, if the run kept its values."""
    if not isinstance(found.record["blim"], str) or not has_series(found.results):
        return ""
    values = np.concatenate([_true(found, "blim", name) for name in found.judged])
    point = _point("", values)
    if point["median"] == words.MISSING:
        return "unknown, as the stock lacks that reference point"
    unit = words.unit("ssb")
    spread = f" at the median, and {point['range']}{unit} in 90% of cases" if point["range"] else ""
    return f"{point['median']}{unit}{spread}"


def unknown(found: Findings) -> list[dict[str, Any]]:
    """By model, how many replicates lack a value of which statistics."""
    rows = found.performance[found.performance["missing"] > 0]
    most = rows.groupby(["model", "statistic"], sort=False)["missing"].max().reset_index()
    return [
        {"model": name, "missing": missing, "statistics": list(each["statistic"])}
        for (name, missing), each in most.groupby(["model", "missing"], sort=False)
    ]
