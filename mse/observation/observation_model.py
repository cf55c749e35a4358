"""Observation error: what is collected, and how well."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import (
    Bounds,
    Component,
    Correlation,
    Count,
    FieldError,
    NonNegative,
    Parameter,
    added,
    setting,
)
from mse.errors import InputError
from mse.management.data.believed_stock import believed_biology, lengths_by_season
from mse.management.data.last_assessment import LastAssessment
from mse.observation.observed import Observed
from mse.observation.surveys import Survey
from mse.population import Stock
from mse.population.definition import StockDefinition
from mse.population.parts.structure import Structure, require_among
from mse.processes import Noise

Bias = Annotated[Parameter, Bounds(above=-1)]
Length = Annotated[float, Bounds(above=0)]
SampleSize = Annotated[int, Bounds(at_least=1, at_most=1e6)] | Literal["exact"] | None

MOST_CLASSES = 1000
WIDTHS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0)


@attrs.frozen(kw_only=True)
class FleetObservation(Component):
    """How one fleet's data come about. What is left out is as in the `ObservationModel`.

    Attributes:
        catch_cv: Of an error of its own, in place of the one that the fleets share.
        length_sample: Fish measured from its catch each year. Every fleet is then sampled apart.
        age_sample: Fish aged, likewise.
    """

    _role: ClassVar[str] = "fleet observation"

    catch_cv: NonNegative | None = None
    catch_bias: Bias | None = None
    length_sample: SampleSize = None
    age_sample: SampleSize = None


@attrs.frozen(kw_only=True)
class ObservationModel(Component):
    """How the data come about. Errors are lognormal with mean 1, and a bias of 0.1 is 10% high.

    Attributes:
        indices: By name. By default one survey of the biomass that the fishery selects.
        index_cv: Of each index that has no `cv` of its own.
        catch_cv: Of the reported catch.
        catch_bias: Below zero for under-reporting.
        mean_length_cv: Of the mean length, unless a sample of so many fish gives it.
        lc: The length from which the mean is taken, in cm. By default the believed stock's
            length at first capture.
        length_sample: Fish measured each year, or "exact" for the true shares. By default none.
        age_sample: Fish aged each year, likewise.
        length_bin: The width of a length class in cm. By default a round one, for 30 or more.
        max_length: The end of the last class, which also holds all longer fish. By default 1.5
            times the believed length of the oldest age.
        assessment_cv: Of a shortcut assessment. A year's error is the same at every age.
        assessment_bias: Its bias.
        assessment_rho: The correlation of its log error from one year to the next.
        assessment_noise: Its errors at age, on top of the one that all ages share.
        assessment_retro: Mohn's rho: the further bias of each assessment's last year.
        assessment_retro_years: The years back over which that bias falls in a line to nothing.
        catch_at_age_noise: Errors on the numbers caught at age, which then need no `age_sample`.
        observed_catch: The real reported tonnes of past years, as `Survey.observed`.
        observed_catch_at_age: The real thousands caught, by year and age.
        last_assessment: The real assessment that procedures may start from.
        fleets: By name, those that are reported or sampled in their own way.
    """

    _role: ClassVar[str] = "observation"

    indices: Mapping[str, Survey] = attrs.Factory(lambda: {"survey": Survey()})
    index_cv: NonNegative = 0.2
    catch_cv: NonNegative = 0.0
    catch_bias: Bias = 0.0
    mean_length_cv: NonNegative = 0.02
    lc: NonNegative | None = None
    length_sample: SampleSize = None
    age_sample: SampleSize = None
    length_bin: Length | None = None
    max_length: Length | None = None
    assessment_cv: NonNegative = 0.2
    assessment_bias: Bias = 0.0
    assessment_rho: Correlation = 0.0
    assessment_noise: Noise | None = added()
    assessment_retro: Bias | None = added()
    assessment_retro_years: Count = added(5)
    catch_at_age_noise: Noise | None = added()
    observed_catch: Observed | None = added()
    observed_catch_at_age: Observed | None = added()
    last_assessment: LastAssessment | None = added()
    fleets: Mapping[str, FleetObservation] | None = added()

    @classmethod
    def perfect(cls) -> Self:
        """Data of every kind, without error."""
        return cls(
            index_cv=0,
            catch_cv=0,
            mean_length_cv=0,
            assessment_cv=0,
            length_sample="exact",
            age_sample="exact",
        )

    def length_edges(self, belief: Stock) -> Array:
        """The edges of the length classes. They owe nothing to the true stock."""
        longest = self.max_length
        if longest is None:
            believed = lengths_by_season(belief, believed_biology(belief).schedule)[0].max(axis=0)
            if np.ptp(believed):
                raise InputError("set observation.max_length, as believed growth varies")
            longest = 1.5 * believed[0]
        width = self.length_bin or max(w for w in WIDTHS if w <= max(longest / 30, WIDTHS[0]))
        count = int(np.ceil(longest / width - 1e-9))
        if not 2 <= count <= MOST_CLASSES:
            problem = f"makes {count:,} classes up to {longest:.4g} cm. Give 2 to {MOST_CLASSES:,}."
            raise FieldError("length_bin", problem, self._role)
        return np.arange(count + 1) * width


def require_fit(model: ObservationModel, stock: StockDefinition, history: range) -> None:
    """Refuse errors and real data that are for other ages, years or parts than the truth has."""
    every = np.arange(stock.min_age, stock.max_age + 1)
    parts: list[tuple[Component, str, str, Array | None]] = [
        (model, "", "assessment_noise", every),
        (model, "", "catch_at_age_noise", every),
        (model, "", "observed_catch_at_age", every),
        (model, "", "observed_catch", None),
    ]
    layout = Structure(stock).layout
    require_among("observation.fleets", "fleet", setting(model, "fleets") or (), layout.fleets)
    for name, survey in model.indices.items():
        survey._require_parts(layout, f"observation.indices.{name}")
        for field in ("noise", "observed"):
            ages = survey.ages_in(stock) if survey.by_age and setting(survey, field) else None
            parts.append((survey, f"indices.{name}.", field, ages))
    for owner, prefix, field, ages in parts:
        part, path = setting(owner, field), f"observation.{prefix}{field}"
        if isinstance(part, Noise):
            part.require(1 if ages is None else len(ages), path)
        elif part:
            part.require(ages, history, path)
