"""The settings of a procedure that tuning may move, and how far."""

from collections.abc import Mapping
from typing import Any, Self

import attrs
import numpy as np

from mse.component import Bounds, FieldError, Kind, argument, field_at, leaves, under, value_at
from mse.errors import InputError, nearest
from mse.simulation import Scenario

REACH = 4  # without a bound, the range ends at this multiple of the present value, and grows by it
INSIDE = 1e-6  # how far within a bound that may not itself be taken, as a share of the range


@attrs.frozen(kw_only=True)
class Setting:
    """A number at `path` in a procedure, and the range to search.

    Attributes:
        guessed: Whether the low and the high end are neither the user's nor the field's.
        by_replicate: Whether it may be an array, so that candidates can share a batch.
    """

    procedure: str
    path: str
    start: float
    low: float
    high: float
    whole: bool
    guessed: tuple[bool, bool]
    by_replicate: bool

    @property
    def full_path(self) -> str:
        return f"procedures.{self.procedure}.{self.path}"

    def tidy(self, value: float) -> float:
        """The nearest value that the setting may take, without needless digits."""
        inside = float(np.clip(float(f"{value:.9g}"), self.low, self.high))
        return round(inside) if self.whole else inside

    def widened(self, end: int) -> Self:
        """With the low (0) or the high (1) end further out."""
        span = REACH * (self.high - self.low)
        if end:
            return attrs.evolve(self, high=self.low + span)
        return attrs.evolve(self, low=self.high - span)


def read_settings(scenario: Scenario, settings: Any) -> list[Setting]:
    """From a path, a list of paths, or a table of paths and (low, high)."""
    if isinstance(settings, str | list | tuple):
        paths = [settings] if isinstance(settings, str) else settings
        settings = dict.fromkeys(argument("settings", paths, tuple[str, ...]))
    if not settings or not isinstance(settings, Mapping):
        choices = ", ".join(path for path, _, _ in leaves(scenario.procedures, "procedures"))
        raise InputError(f"name the setting to tune by its path. This scenario has: {choices}.")
    found = [_setting(scenario, str(path), span) for path, span in settings.items()]
    if len({setting.procedure for setting in found}) > 1:
        raise FieldError("settings", "belong to several procedures. Tune one at a time.")
    if len({setting.path for setting in found}) < len(found):
        raise FieldError("settings", "name one setting twice")
    return found


def _split(scenario: Scenario, path: str) -> tuple[str, str]:
    """The procedure, and the path within it. A path may leave out "procedures."."""
    for rest in (path.removeprefix("procedures."), path):
        names = [name for name in scenario.procedures if rest.startswith(f"{name}.")]
        if names:
            name = max(names, key=len)
            return name, rest[len(name) + 1 :]
    valid = [found for found, _, _ in leaves(scenario.procedures, "procedures")]
    ending = [found for found in valid if found.endswith(f".{path}")]
    hint = f"Did you mean '{ending[0]}'?" if ending else nearest(path, valid)
    raise FieldError(path, f"is not a setting of a procedure. {hint}")


def _setting(scenario: Scenario, given: str, span: Any) -> Setting:
    name, path = _split(scenario, given)
    procedure = scenario.procedures[name]
    try:
        field, value = field_at(procedure, path), value_at(procedure, path)
    except InputError as error:
        raise under(f"procedures.{name}", error) from None
    by_replicate, whole = field.kind is Kind.PARAMETER, field.types == (int,)
    number = field.kind is None and (whole or field.types == (float,) or type(value) is float)
    if not (by_replicate or number):
        raise FieldError(given, "is not a number, so it cannot be tuned. Try it in procedure_grid.")
    start = 1.0 if value is None else float(np.median(value))
    if span is None:
        (low, high), guessed = _default_range(field.bounds, start, whole)
    else:
        (low, high), guessed = _given_range(given, span, field.bounds, whole), (False, False)
    return Setting(
        procedure=name,
        path=path,
        start=start,
        low=low,
        high=high,
        whole=whole,
        guessed=guessed,
        by_replicate=by_replicate,
    )


def _default_range(
    bounds: Bounds, start: float, whole: bool
) -> tuple[tuple[float, float], tuple[bool, bool]]:
    """The field's bounds; where it has none, zero and a few times the present value."""
    reach = abs(start) + REACH if whole else REACH * (abs(start) or 1)
    low = next((end for end in (bounds.at_least, bounds.above) if end is not None), -np.inf)
    high = next((end for end in (bounds.at_most, bounds.below) if end is not None), np.inf)
    guessed = (bool(np.isinf(low)) and not whole, bool(np.isinf(high)) and not whole)
    low = low if np.isfinite(low) else 0 if 0 < start < high else min(start, high) - reach
    high = high if np.isfinite(high) else max(low, 0) + reach
    return _within(bounds, low, high, whole), guessed


def _given_range(path: str, span: Any, bounds: Bounds, whole: bool) -> tuple[float, float]:
    low, high = argument(path, span, tuple[float, float])
    if not -np.inf < low < high < np.inf or (whole and np.ceil(low) > high):
        kind = "with a whole number between them" if whole else "both finite"
        raise FieldError(path, f"needs a low end and then a higher one, {kind}")
    inside = _within(bounds, low, high, whole)
    if not bounds.holds(np.array(inside)).all():
        raise FieldError(path, f"must be {bounds}, so it cannot range from {low:g} to {high:g}")
    return inside


def _within(bounds: Bounds, low: float, high: float, whole: bool) -> tuple[float, float]:
    """The range, drawn in from any end that the field itself excludes."""
    nudge = INSIDE * (high - low)
    low, high = low + nudge * (low == bounds.above), high - nudge * (high == bounds.below)
    return (np.ceil(low), np.floor(high)) if whole else (low, high)
