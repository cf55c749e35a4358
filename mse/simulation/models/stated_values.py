"""A value that the user states takes the place of an assessment's draws of it."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from mse.component import setting, value_at
from mse.errors import InputError
from mse.operating_model.by_draw import ByDraw
from mse.operating_model.default_scale import notify
from mse.operating_model.recruitment_mixture import RecruitmentSample
from mse.operating_model.timeline import full_path
from mse.simulation.definition import ScenarioDefinition
from mse.simulation.models.truth import changed

Owner = TypeVar("Owner", bound=ScenarioDefinition)


def is_at(path: str, new: Any, original: Any) -> bool:
    """Whether a value is still the assessment's, so that its draws still belong to it."""
    try:
        return np.array_equal(value_at(new, path), value_at(original, path))
    except InputError:
        return False


def with_stated(scenario: Owner, changes: Mapping[str, Any]) -> Owner:
    """The changed scenario, without the draws that would overwrite its new values unseen."""
    parts = {full_path(scenario, path).partition(".")[0] for path in changes}
    drawn = {path: each for path, each in scenario.uncertainty.items() if isinstance(each, ByDraw)}
    if "uncertainty" in parts or not parts & {"stock", "observation"}:
        return changed(scenario, changes)
    others = {path: each for path, each in scenario.uncertainty.items() if path not in drawn}
    new = changed(scenario, {**changes, "uncertainty": others} if drawn else changes)
    curves = others.get("recruitment")
    by_history = isinstance(curves, RecruitmentSample) and setting(curves, "in_order")
    if by_history and new.stock.recruitment != scenario.stock.recruitment:
        notify(
            "Each replicate has its own stock-recruit curve, so a change to recruitment reaches "
            "only what procedures believe. Make it in the assessment's `recruitment`, or a model."
        )
    if stated := [path for path in drawn if not is_at(full_path(scenario, path), new, scenario)]:
        notify(f"The assessment's draws give way to what is stated for {', '.join(stated)}.")
    kept = {path: each for path, each in scenario.uncertainty.items() if path not in stated}
    return changed(new, {"uncertainty": kept}) if drawn else new
