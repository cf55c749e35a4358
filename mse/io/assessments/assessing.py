"""A state-space assessment, with its settings from Python or from a file."""

from pathlib import Path

from mse.errors import InputError
from mse.fitting.state_space.assessed import StateSpaceFit, fit_assessment
from mse.fitting.state_space.settings import Settings, settings_of
from mse.io.assessments.model_config import read_model_config
from mse.io.files.text import FilePath, as_path
from mse.population.assessment import Assessment
from mse.population.structured_assessment import GroupedAssessment, StructuredAssessment


def assess(data: Assessment, *, config: Settings | FilePath | None = None) -> StateSpaceFit:
    """Fit the state-space model to catch and survey numbers at age.

    Args:
        data: As `read_assessment` gives it. Any N and F in it are not used.
        config: A `StateSpace`, or the path of SAM's `model.cfg`. Without, the default settings.
    """
    if isinstance(data, StructuredAssessment | GroupedAssessment):
        raise InputError(
            f"assess fits one fleet's catch at age of both sexes, which {data.source} does not "
            "have. Its own estimates make an operating model: use condition."
        )
    if not isinstance(data, Assessment):
        raise InputError(f"assess takes what read_assessment gives, not {data!r:.60}.")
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


def config_beside(path: FilePath) -> Path | None:
    """The `model.cfg` that goes with an assessment's folder or file, if it has one.

    SAM's own layout has the data in `data/`, and the settings in `conf/` beside it.
    """
    folder = as_path(path) if as_path(path).is_dir() else as_path(path).parent
    places = [folder, folder / "conf"] + [folder / ".." / "conf"] * (
        folder.resolve().name == "data"
    )
    return next((file for place in places if (file := place / "model.cfg").is_file()), None)
