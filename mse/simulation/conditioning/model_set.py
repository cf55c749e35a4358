"""Several assessments as the models of one scenario."""

from collections.abc import Mapping
from typing import Any

import attrs

from mse.component import FieldError, argument
from mse.errors import nearest
from mse.observation.observation_model import ObservationModel
from mse.operating_model.histories.structured_history import StructuredHistory
from mse.population.units import units_of
from mse.simulation.conditioning.assessed_years import notify
from mse.simulation.conditioning.parts import Conditioned
from mse.simulation.models.model import flat


def as_models(grid: Mapping[str, Conditioned], options: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a scenario with a model for each. The first is the stock as written.

    `options` hold in all of them, and any models among them are run with each.
    """
    each = {name: own.joined(options) for name, own in _on_same_years(grid).items()}
    _note_units({name: units_of(own.stock)["ssb"] for name, own in grid.items()})
    scenario, given = dict(next(iter(each.values()))), options.get("models") or {}
    variants = argument("models", given, Mapping[str, Mapping[str, Any]]) or {"": {}}
    pairs = {", ".join(filter(None, (a, b))): (a, b) for a in grid for b in variants}
    scenario["models"] = {
        name: _changes(each[a]) | flat(variants[b]) for name, (a, b) in pairs.items()
    }
    if "observation" in scenario:
        scenario["observation"] = _with_shared_indices([_observation(own) for own in each.values()])
    weights = argument("weights", options.get("weights") or {}, Mapping[str, float])
    apart = argument("robustness", options.get("robustness") or (), tuple[str, ...])
    valid = [name for name in (*grid, *variants) if name]
    for key, names in (("weights", weights), ("robustness", apart)):
        for name in (name for name in names if name not in valid):
            raise FieldError(key, f"there is no model '{name}'. {nearest(name, valid)}")
    return scenario | {
        "weights": {name: weights.get(a, 1) * weights.get(b, 1) for name, (a, b) in pairs.items()},
        "robustness": [name for name, pair in pairs.items() if set(pair) & set(apart)],
    }


def _note_units(of_ssb: Mapping[str, str]) -> None:
    if len(examples := {unit: name for name, unit in of_ssb.items()}) > 1:
        said = " and ".join(f"{unit} in {name}" for unit, name in examples.items())
        notify(
            f"SSB is in {said}, so its means over models say nothing. Give blim and triggers as "
            "multiples of a reference point."
        )


def _on_same_years(grid: Mapping[str, Conditioned]) -> dict[str, Conditioned]:
    spans = {name: own.history.span() for name, own in grid.items()}
    by_end = {span[-1]: name for name, span in spans.items()}
    if len(by_end) > 1:
        ends = ", ".join(f"{name} in {year}" for year, name in by_end.items())
        raise FieldError(
            "stock.assessment", f"all must end in the same year, but these end: {ends}"
        )
    first = max(span[0] for span in spans.values())
    longer = {
        name: attrs.evolve(own, history=own.history.since(first))
        for name, own in grid.items()
        if spans[name][0] < first and isinstance(own.history, StructuredHistory)
    }
    if longer:
        notify(f"The assessments begin in different years, so every history is shown from {first}.")
    return {**grid, **longer}


def _changes(scenario: Mapping[str, Any]) -> dict[str, Any]:
    """Draws are the model's own, as those of the scenario would go with the stock it replaces."""
    changes = {"stock": scenario["stock"], "history": scenario["history"]}
    for part in ("uncertainty", "variation"):
        changes |= {f"{part}.{path}": each for path, each in scenario[part].items()}
    if "observation" in scenario:
        changes |= brought_by(_observation(scenario))
    return changes


def brought_by(seen: ObservationModel) -> dict[str, Any]:
    """By path, the data that are a model's own. The manager's assessment is the scenario's."""
    brought: dict[str, Any] = {f"indices.{name}": each for name, each in seen.indices.items()}
    brought |= {key: getattr(seen, key) for key in ("catch_at_age_noise", "observed_catch_at_age")}
    return {f"observation.{path}": each for path, each in brought.items()}


def _observation(scenario: Mapping[str, Any]) -> ObservationModel:
    return argument("observation", scenario.get("observation") or {}, ObservationModel)


def _with_shared_indices(each: list[ObservationModel]) -> ObservationModel:
    """An index that only some models have is theirs alone."""
    first = each[0]
    shared = [name for name in first.indices if all(name in own.indices for own in each)]
    return attrs.evolve(first, indices={name: first.indices[name] for name in shared})
