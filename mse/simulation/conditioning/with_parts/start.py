"""What such an assessment gives before its curve is chosen, and the options that it takes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from mse.component import FieldError, build
from mse.observation.observation_model import ObservationModel
from mse.operating_model.histories.structured_history import StructuredHistory
from mse.population import Stock
from mse.population.structured_assessment import GroupedAssessment, StructuredAssessment
from mse.simulation.conditioning.assessed_years import Years, chosen_years
from mse.simulation.conditioning.with_parts import yearly_stocks
from mse.simulation.conditioning.with_parts.sexes import Sexes
from mse.simulation.models.model import flat
from mse.simulation.models.other_curve import held
from mse.simulation.models.out_of_reach import note_own_processes

WithParts = StructuredAssessment | GroupedAssessment
# The history's own, in which the future cannot differ.
_FIXED = ("min_age", "max_age", "plus_group", "spawning_time", "seasons", "fecundity")


class Start(NamedTuple):
    """`has_curve` is whether the stock's curve is the assessment's, or only holds its place."""

    stock: Stock
    history: StructuredHistory
    has_curve: bool = False
    observation: ObservationModel | None = None


def start(
    assessment: WithParts,
    changes: Mapping[str, Any],
    *,
    biology_years: Years | None,
    selectivity_years: Years | None,
    recruitment_years: Years | None,
    **errors: Any,
) -> Start:
    """`changes` are to the future's stock, and `errors` are those of the survivors."""
    for name in changes.keys() & _FIXED:
        raise FieldError(name, "comes from the assessment, so leave it out")

    def history(fields: dict[str, Any]) -> StructuredHistory:
        if recruitment_years:
            years = pd.RangeIndex(fields["last_year"] + 1)[-len(fields["stocks"]) :]
            years = chosen_years("recruitment_years", recruitment_years, years, years)
            fields["recruitment_years"] = int(years[0]), int(years[-1])
        return build(StructuredHistory, fields | errors)

    if isinstance(assessment, GroupedAssessment):
        sexes = Sexes(assessment, changes.get("fbar_ages"))
        stock = sexes.future_stock(biology_years, selectivity_years).replace(changes)
        note_own_processes(stock, flat(changes))
        return Start(stock, history(sexes.history_fields()))
    if biology_years:
        raise FieldError("biology_years", "is not used: the future has the benchmarks' biology")
    own = yearly_stocks.future_stock(assessment, selectivity_years)
    note_own_processes(own, flat(changes))
    past = history(yearly_stocks.history_fields(assessment))
    seen = yearly_stocks.observation(assessment.indices, past, own)
    return Start(held(own.replace(changes), own) if changes else own, past, True, seen)


def chosen_curve(start: Start, recruitment: Any, *, to_fit: bool) -> Any:
    """The assessment's own, amended by a table without a type, unless another is asked for."""
    amends = isinstance(recruitment, Mapping) and "type" not in recruitment
    if to_fit or not start.has_curve or not (amends or recruitment is None):
        return recruitment
    return start.stock.replace({"recruitment": recruitment or {}}).recruitment
