"""The choices that make one state-space model out of the family."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import attrs

Sharing: TypeAlias = tuple[tuple[int, ...], ...] | Literal["all"]
"""Groups of ages that share one value, such as [[2, 3], [4, 5, 6]]. Other ages have their own."""


@attrs.frozen(kw_only=True, slots=False)
class Settings:
    """Which ages share what. A setting that is left out, or a survey, takes the default.

    Attributes:
        unfished_ages: Ages whose F is 0. Default: those that are never caught.
        shared_f: Ages that have the same F. Default: the two oldest.
        f_correlation: Between the yearly steps of log F at different ages: "none", "equal", or
            falling "by_distance", which is the default.
        shared_f_sd: Ages whose steps in log F have the same sd. Default: all.
        shared_n_sd: Ages whose noise in log N has the same sd. At the first age that is the
            step in recruitment, and at the others noise in survival. Default: all but the first.
        shared_catch_sd: Ages whose log catch has the same sd. Default: all.
        shared_catchability: By survey. Default: its two oldest ages.
        shared_survey_sd: By survey. Default: all its ages.
        correlated_errors: The surveys, or "catch", whose errors are AR(1) across ages, each with
            the ages that have the same correlation with the next age. Default: none.
        survey_plus_groups: The surveys whose oldest age holds all older fish.
        tied: Groups of parameters of different fleets that are one, by their names in a fit.
        plus_group: Whether the last age holds all older fish. Default: as in the data.
        fbar_ages: The first and last age of Fbar. Default: as in the data.
    """

    unfished_ages: tuple[int, ...] | None = None
    shared_f: Sharing | None = None
    f_correlation: Literal["none", "equal", "by_distance"] | None = None
    shared_f_sd: Sharing | None = None
    shared_n_sd: Sharing | None = None
    shared_catch_sd: Sharing | None = None
    shared_catchability: Mapping[str, Sharing] | None = None
    shared_survey_sd: Mapping[str, Sharing] | None = None
    correlated_errors: Mapping[str, Sharing] | None = None
    survey_plus_groups: tuple[str, ...] | None = None
    tied: tuple[tuple[str, ...], ...] | None = None
    plus_group: bool | None = None
    fbar_ages: tuple[int, int] | None = None


def settings_of(settings: Settings) -> dict[str, Any]:
    """The settings that were given, by name."""
    values = {name: getattr(settings, name) for name in attrs.fields_dict(Settings)}
    return {name: value for name, value in values.items() if value is not None}
