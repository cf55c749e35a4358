"""Errors of observation that are stated, but that a procedure will never meet."""

import warnings
from collections.abc import Collection, Iterable

import numpy as np

from mse.component import setting
from mse.component.registry import is_built_in
from mse.errors import Notice
from mse.management import AssessedProcedure, ManagementProcedure, Shortcut
from mse.observation.observation_model import ObservationModel

_BIASES = ("assessment_bias", "assessment_retro")
_NOISE = ("assessment_cv", "assessment_rho", "assessment_noise")
_UNSTATED = (ObservationModel(), ObservationModel(assessment_cv=0))


def note_idle_errors(
    model: ObservationModel, procedures: Iterable[ManagementProcedure], varied: Collection[str]
) -> None:
    """A trial of such an error looks like one that was passed. `varied` paths are drawn or vary."""

    def stated(name: str) -> bool:
        usual = [getattr(each, name) for each in _UNSTATED]
        differs = all(np.any(setting(model, name) != each) for each in usual)
        return differs or f"observation.{name}" in varied

    kinds = {type(each.estimator) for each in procedures if isinstance(each, AssessedProcedure)}
    fitted = sorted(kind.__name__ for kind in kinds - {Shortcut} if is_built_in(kind))
    # Beside a shortcut, noise is plainly meant for it. But a bias would tilt the comparison.
    idle = list(filter(stated, _BIASES + _NOISE * (len(fitted) == len(kinds))))
    if fitted and idle:
        _say(
            f"Only Shortcut meets observation.{' and '.join(idle)}. The errors of "
            f"{' and '.join(fitted)} come from the data: set those of the indices and the catch."
        )
    surveys = model.indices.values()
    if stated("index_cv") and surveys and all(setting(each, "noise") for each in surveys):
        _say(
            "observation.index_cv has no effect, as every index has its own noise. Change "
            "observation.indices.NAME.noise.sd."
        )


def _say(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)
