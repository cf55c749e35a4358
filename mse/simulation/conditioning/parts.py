"""The parts of a scenario that an assessment gives, and how they join the user's."""

from collections.abc import Mapping
from typing import Any

import attrs

from mse.component import FieldError, argument, build, setting, under
from mse.errors import InputError
from mse.fitting.recruitment import RecruitmentFit
from mse.observation.observation_model import ObservationModel
from mse.operating_model.histories.assessed_history import draw_count
from mse.operating_model.uncertainty import Distribution
from mse.operating_model.variation import Variation
from mse.population import Stock
from mse.simulation.conditioning.assessed_years import notify
from mse.simulation.conditioning.curve import Assessed
from mse.simulation.models.stated_values import is_at
from mse.simulation.scenario import Scenario

_OBSERVED = "observation."


@attrs.frozen(kw_only=True, eq=False)
class Conditioned:
    """The parts of a scenario that an assessment gives, and the stock-recruit `fit`, if any.

    Only a state-space fit, or a Stock Synthesis report with indices, gives an `observation` model.
    """

    stock: Stock
    history: Assessed
    uncertainty: Mapping[str, Distribution]
    variation: Mapping[str, Variation]
    fit: RecruitmentFit | None
    observation: ObservationModel | None = None

    def scenario(self, **options: Any) -> Scenario:
        """A scenario with these parts. `options` are its other fields, such as `procedures`.

        Your `uncertainty` and `variation` join these, and replace any at the same path. An
        `observation` that is a table amends this one. There is a replicate for each draw of the
        history, unless you give `replicates`.
        """
        return build(Scenario, self.joined(options))

    def joined(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The fields of that scenario."""
        for name in options.keys() & {"stock", "history"}:
            raise FieldError(name, "comes from the assessment, so leave it out")
        joined = {**options, "stock": self.stock, "history": self.history}
        parts: dict[str, Any] = {"uncertainty": self.uncertainty, "variation": self.variation}
        if self.observation:
            seen = joined["observation"] = _amended(self.observation, options.get("observation"))
            parts["uncertainty"] = {
                path: each
                for path, each in self.uncertainty.items()
                if not path.startswith(_OBSERVED)
                or is_at(path.removeprefix(_OBSERVED), seen, self.observation)
            }
        for name, own in parts.items():
            given = argument(name, options.get(name) or {}, Mapping[str, Any])
            taken = {path.removeprefix("stock.") for path in given}
            joined[name] = {path: each for path, each in own.items() if path not in taken} | given
        if count := draw_count(self.history):
            joined["replicates"] = _replicates(options.get("replicates"), count)
        return joined


def _amended(own: ObservationModel, given: Any) -> ObservationModel:
    if given is None or (isinstance(given, Mapping) and "type" not in given):
        try:
            return own.replace(_by_survey(given or {}))
        except InputError as error:
            raise under("observation", error) from None
    new = argument("observation", given, ObservationModel)
    if not (setting(new, "last_assessment") or _has_real_indices(new)):
        notify(
            "This observation model replaces the assessment's, with its surveys and real data. "
            'To keep those, give only changes, as in observation = {"assessment_cv": 0.1}.'
        )
    return new


def _has_real_indices(model: ObservationModel) -> bool:
    return any(setting(survey, "observed") for survey in model.indices.values())


def _by_survey(changes: Mapping[str, Any]) -> dict[str, Any]:
    """A table of indices amends the surveys that it names, and leaves the others."""
    indices = changes.get("indices")
    if not (indices and isinstance(indices, Mapping)):
        return dict(changes)
    others = {path: new for path, new in changes.items() if path != "indices"}
    return others | {f"indices.{name}": survey for name, survey in indices.items()}


def _replicates(given: Any, draws: int) -> Any:
    if isinstance(given, int | float) and given > draws:
        notify(
            f"{given:,.0f} replicates take the history's {draws:,} draws in turn, each time with "
            "new luck. Monte Carlo errors leave out the error of having so few draws."
        )
    return draws if given is None else given
