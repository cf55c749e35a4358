"""The [stock] table of a scenario file."""

import inspect
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mse.component import FieldError, argument, build, fields, under
from mse.errors import InputError, Notice, nearest
from mse.fitting.state_space.assessed import StateSpaceFit, notes_on_data
from mse.io.assessments import read_assessment
from mse.io.assessments.assessing import assess, own_settings, read_without_notes, require_one_fleet
from mse.io.assessments.grid import find_grid
from mse.io.assessments.model_config import read_model_config
from mse.io.assessments.reading import report_at
from mse.io.files.tables import read_table
from mse.management import StateSpace
from mse.population import Stock, at_age_table
from mse.population.assessment import Assessment
from mse.population.life_history import KNOWN
from mse.population.parts.structure import PARTS
from mse.simulation.conditioning.conditioned import OPTIONS, Conditioned, condition
from mse.simulation.conditioning.model_set import as_models
from mse.simulation.conditioning.plus_group import with_plus_group

SOURCES = ("life_history", "table", "assessment")
_FITTING = {"fit", "config"}
_LIFE_HISTORY = {"linf", "lmax", *(name for names in KNOWN.values() for name in names)}


def read_stock(document: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The scenario's fields that its stock table gives: the stock, and any that come with it."""
    settings = argument("stock", document["stock"], Mapping[str, Any])
    sources = {key: settings.pop(key) for key in SOURCES if key in settings}
    try:
        if len(sources) > 1:
            raise InputError(f"takes only one of {' and '.join(sources)}")
        _require_keys(settings)
        if "life_history" in sources:
            return {"stock": _from_life_history(sources["life_history"], settings)}
        if "table" in sources:
            path = folder / argument("table", sources["table"], str)
            settings = _from_table(path, has_fleets=bool(settings.get("fleets"))) | settings
        if "assessment" not in sources:
            return {"stock": build(Stock, settings)}
        found = _from_assessment(sources["assessment"], settings, folder)
    except InputError as error:
        raise under("stock", error) from None
    rest = {key: value for key, value in document.items() if key != "stock"}
    return as_models(found, rest) if isinstance(found, dict) else found.joined(rest)


def _require_keys(settings: Mapping[str, Any]) -> None:
    valid = [*SOURCES, *fields(Stock)]
    for key in settings.keys() - {*valid, "type"}:
        inside = "It may belong inside life_history or a process. " * (key in _LIFE_HISTORY)
        if key in {*OPTIONS} | _options(read_assessment) | _FITTING:
            raise FieldError(key, f"belongs inside assessment = {{ path = ..., {key} = ... }}")
        raise FieldError(key, f"a stock has no such key. {inside or nearest(key, valid)}".strip())


def _from_life_history(known: Any, settings: dict[str, Any]) -> Stock:
    known = argument("life_history", known, Mapping[str, Any])
    for key in known.keys() & settings.keys():
        raise FieldError(key, "is given twice, here and in life_history")
    # A table without a type, such as recruitment = { sigma = 0.6 }, amends what is derived.
    amended = {
        key: new
        for key, new in settings.items()
        if isinstance(new, dict) and "type" not in new and key not in PARTS
    }
    whole = {key: new for key, new in settings.items() if key not in {*amended, "type"}}
    try:
        stock = Stock.from_life_history(**known, **whole)
    except FieldError as error:
        path = f"life_history.{error.path}" if error.path in known else str(error).partition(":")[0]
        raise FieldError(path, error.problem) from None
    return stock.replace(amended)


def _options(function: Any) -> set[str]:
    parameters = inspect.signature(function).parameters.values()
    return {each.name for each in parameters if each.kind is each.KEYWORD_ONLY}


def _from_assessment(
    given: Any, settings: dict[str, Any], folder: Path
) -> Conditioned | dict[str, Conditioned]:
    """`given` is a path, or a table of it and the options of reading, fitting and conditioning.

    A pattern, or a folder of reports, gives one for each by name.
    """
    given = {"path": given} if isinstance(given, str) else given
    options = argument("assessment", given, Mapping[str, Any])
    valid = _options(read_assessment) | {*OPTIONS} | _FITTING
    for key in options.keys() - {"path", *valid}:
        if key in fields(Stock):
            raise FieldError(f"assessment.{key}", "belongs beside assessment, not inside it")
        hint = nearest(key, ["path", *sorted(valid)])
        raise FieldError(f"assessment.{key}", f"there is no such option. {hint}")
    for key in options.keys() & settings.keys():
        raise FieldError(key, "is given twice, here and in assessment")
    if "path" not in options:
        raise FieldError("assessment", "needs a path, to its folder or file")
    path = argument("assessment.path", options.pop("path"), str)
    stock = {key: value for key, value in settings.items() if key != "type"}
    try:
        grid = find_grid(folder, path)
        each = {name: _conditioned(own, options, stock, folder) for name, own in grid.items()}
        return each or _conditioned(folder / path, options, stock, folder)
    except FieldError as error:
        inside = error.path.partition(".")[0] in valid - stock.keys() - fields(Stock).keys()
        raise under("assessment" if inside else "", error) from None
    except InputError as error:
        raise under("assessment", error) from None


def _conditioned(
    path: Path, options: dict[str, Any], stock: dict[str, Any], folder: Path
) -> Conditioned:
    both, reading = options | stock, _options(read_assessment)
    if report := report_at(path):  # it takes none in reading, and gives notice of its own doubts
        reading -= {"fbar_ages"}
    chosen = {key: both[key] for key in reading & both.keys()}
    assessment = read_assessment(path, **chosen) if report else read_without_notes(path, chosen)
    rest = {key: options[key] for key in options.keys() - reading - _FITTING} | stock
    if argument("fit", options.get("fit", "config" in options), bool):
        return condition(_fitted(assessment, both, path, folder), **rest)
    if "config" in options:
        raise FieldError("config", "is for a fit, so leave it out or give fit = true")
    _say([] if report else assessment.notes)
    return condition(assessment, **rest)


def _fitted(
    data: Assessment, options: Mapping[str, Any], path: Path, folder: Path
) -> StateSpaceFit:
    """`config` is a table of settings or a file, and by default the data's own."""
    require_one_fleet(data)
    if "max_age" in options:
        data = with_plus_group(data, options["max_age"])
    config = options.get("config")
    if isinstance(config, Mapping):
        settings = argument("config", {"type": "StateSpace", **config}, StateSpace)
    elif config is not None:
        settings = read_model_config(folder / argument("config", config, str), data)
    else:
        settings, origin = own_settings(path, data)
        _say([f"The fit has {origin}."])
    _say(notes_on_data(data, settings))
    return assess(data, config=settings)


def _say(notes: Iterable[str]) -> None:
    """The author of a scenario never sees the `Assessment`, so all of its notes are notices."""
    for note in notes:
        warnings.warn(note, Notice, stacklevel=2)


def _from_table(path: Path, *, has_fleets: bool) -> dict[str, Any]:
    frame = read_table(
        path,
        numbers=(*at_age_table.REQUIRED, *at_age_table.OPTIONAL),
        required=at_age_table.required(has_fleets),
    )
    try:
        return at_age_table.from_frame(frame, has_fleets=has_fleets)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
