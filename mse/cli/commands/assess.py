"""`mse assess`."""

import inspect
import warnings
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from mse.cli import options, printing
from mse.errors import InputError, Notice, nearest
from mse.fitting.state_space.assessed import StateSpaceFit, notes_on_data
from mse.fitting.state_space.settings import Settings
from mse.io.assessments import read_assessment
from mse.io.assessments.assessing import assess, own_settings, read_without_notes, require_one_fleet
from mse.io.assessments.model_config import read_model_config
from mse.io.assessments.writing import require_apart
from mse.management import StateSpace
from mse.population.assessment import Assessment
from mse.report.assessment.files import usual_retrospective, write_fit

YEARS_SHOWN = 5
_READING = list(inspect.signature(read_assessment).parameters)[1:]
_FITTING = list(attrs.fields_dict(Settings))


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Catch and survey files, or R's saved file.")
    ],
    out: options.Out = options.OUT,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="SAM's model.cfg; by default the data's own settings."),
    ] = None,
    peels: Annotated[
        int | None, typer.Option(min=0, help="Of the retrospective; by default 5, and 0 for none.")
    ] = None,
    settings: options.Settings = None,
) -> None:
    """Fit the state-space assessment model to catch and survey numbers at age.

    --set takes a setting of the model or an option of reading, as in "fbar_ages=[2,4]",
    f_correlation=equal or m=0.2.
    """
    data, model, origin = _read(folder, config, options.parse_settings(settings))
    require_apart(data, out)
    printing.prepare(out)
    fit = assess(data, config=model)
    if peels is None:
        retrospective = usual_retrospective(fit)
    else:
        retrospective = fit.retrospective(peels) if peels else None
    _print(fit, origin)
    if retrospective:
        title = f"Mohn's rho, over {len(retrospective.converged) - 1} peels"
        printing.print_table(retrospective.mohn.to_frame().T, title)
    printing.announce(write_fit(fit, retrospective, out))


def _read(
    folder: Path, config: Path | None, given: dict[str, Any]
) -> tuple[Assessment, StateSpace, str]:
    """The data, the settings and where those are from. Every note that still holds is given."""
    for key in given.keys() - {*_READING, *_FITTING}:
        raise InputError(f"--set: there is no '{key}'. {nearest(key, [*_FITTING, *_READING])}")
    data = read_without_notes(folder, {key: given[key] for key in given if key in _READING})
    require_one_fleet(data)
    if config:
        model, origin = read_model_config(config, data), f"the settings in {config}"
    else:
        model, origin = own_settings(folder, data)
    model = attrs.evolve(model, **{key: given[key] for key in given if key not in _READING})
    for note in notes_on_data(data, model):
        warnings.warn(note, Notice, stacklevel=2)
    return data, model, origin


def _print(fit: StateSpaceFit, origin: str) -> None:
    first, last = fit.assessment.fbar_ages
    print(f"{fit.data.source}, with {origin}")
    print(f"Negative log likelihood {fit.nll:.4f}", end="\n\n")
    estimates = fit.parameters[["estimate", "lower", "upper"]]
    printing.print_table(estimates.reset_index(), "Parameters, with 95% intervals")
    title = f"The last years (SSB in t, Fbar over ages {first}–{last}, recruits in thousands)"
    printing.print_table(fit.summary().tail(YEARS_SHOWN).reset_index(), title)
