"""A state-space assessment, with its settings from Python or from a file."""

import warnings
from pathlib import Path
from typing import Any

from mse.errors import InputError, Notice
from mse.fitting.state_space.assessed import StateSpaceFit, fit_assessment
from mse.fitting.state_space.settings import Settings, settings_of
from mse.io.assessments.from_r.saved import is_from_r
from mse.io.assessments.model_config import read_model_config, saved_fit
from mse.io.assessments.reading import read_assessment
from mse.io.files.text import FilePath, as_path
from mse.management import StateSpace
from mse.population.assessment import Assessment
from mse.population.structured_assessment import GroupedAssessment, StructuredAssessment


def assess(data: Assessment, *, config: Settings | FilePath | None = None) -> StateSpaceFit:
    """Fit the state-space model to catch and survey numbers at age.

    Args:
        data: As `read_assessment` gives it. Any N and F in it are not used.
        config: A `StateSpace`, or the path of SAM's `model.cfg` or saved fit. Without, the
            default settings.
    """
    require_one_fleet(data)
    if config is None:
        config = Settings()
    elif not isinstance(config, Settings):
        config = read_model_config(config, data)
    if getattr(config, "oldest_age", None) is not None:
        raise InputError(
            "assess fits every age of the data, and has no oldest_age. Leave it out, or add the "
            "older ages to the plus group in the data."
        )
    return fit_assessment(data, Settings(**settings_of(config)))


def require_one_fleet(data: Any) -> None:
    if isinstance(data, StructuredAssessment | GroupedAssessment):
        raise InputError(
            f"assess fits one fleet's catch at age of both sexes, which {data.source} does not "
            "have. Its own estimates make an operating model: use condition."
        )
    if not isinstance(data, Assessment):
        raise InputError(f"assess takes what read_assessment gives, not {data!r:.60}.")


def read_without_notes(path: Path, options: dict[str, Any]) -> Any:
    """The caller gives notice of the `notes`, once it is known which of them a fit leaves true."""
    with warnings.catch_warnings(record=True, action="always", category=Notice) as heard:
        data = read_assessment(path, **options)
    for each in heard:
        if str(each.message) not in data.notes:
            warnings.warn(each.message, stacklevel=2)
    return data


def own_settings(path: Path, data: Assessment) -> tuple[StateSpace, str]:
    """Those that go with the files, and in words where they come from."""
    if is_from_r(path) and saved_fit(path, data):
        try:
            return read_model_config(path, data), f"the settings in {path}"
        except InputError as error:  # unlike a model.cfg, they cannot be edited or put aside
            message = f"The saved settings are not used, so this is another model. {error}"
            warnings.warn(message, Notice, stacklevel=2)
    elif config := config_beside(path):
        return read_model_config(config, data), f"the settings in {config}"
    return StateSpace(), "the default settings"


def config_beside(path: FilePath) -> Path | None:
    """The `model.cfg` that goes with an assessment's folder or file, if it has one.

    SAM's own layout has the data in `data/`, and the settings in `conf/` beside it.
    """
    folder = as_path(path) if as_path(path).is_dir() else as_path(path).parent
    places = [folder, folder / "conf"] + [folder / ".." / "conf"] * (
        folder.resolve().name == "data"
    )
    return next((file for place in places if (file := place / "model.cfg").is_file()), None)
