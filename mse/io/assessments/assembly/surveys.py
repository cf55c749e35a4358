"""The surveys that the user asked for, in the years and at the times that were stated."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import attrs

from mse.component import Bounds, argument
from mse.errors import InputError, nearest
from mse.population.assessment import Survey

TimeOfYear = Annotated[float, Bounds(at_least=0, at_most=1)]


def chosen(
    found: Mapping[str, Survey],
    names: Sequence[str] | None,
    times: Mapping[str, float] | None,
    years: tuple[int, int] | None,
) -> dict[str, Survey]:
    """In the files' order, which the rows of a `model.cfg` follow."""
    names = argument(
        "surveys", [names] if isinstance(names, str) else names, tuple[str, ...] | None
    )
    stated = argument("survey_times", times or {}, Mapping[str, TimeOfYear])
    for option, given in (("surveys", names or ()), ("survey_times", stated)):
        for name in (name for name in given if name not in found):
            hint = nearest(name, list(found)) if found else "The files have none."
            raise InputError(f"{option}: there is no survey '{name}'. {hint}")
    kept = {name: survey for name, survey in found.items() if names is None or name in names}
    for name in kept.keys() & stated.keys():
        kept[name] = attrs.evolve(kept[name], timing=(stated[name], stated[name]))
    if years is None:
        return kept
    within = {name: _within(survey, *years) for name, survey in kept.items()}
    return {name: survey for name, survey in within.items() if len(survey.numbers)}


def _within(survey: Survey, first: int, last: int) -> Survey:
    numbers, effort = survey.numbers.loc[first:last], survey.effort.loc[first:last]
    return attrs.evolve(survey, numbers=numbers, effort=effort)
