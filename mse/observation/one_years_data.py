"""One year's data, from that year's truth and keyed luck."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from mse.arrays import Array, ratio, total
from mse.component import Component, setting
from mse.errors import Notice
from mse.fitting.columns import column_sum
from mse.management.data.believed_stock import first_capture
from mse.management.data.sources import NotCollected, sealed
from mse.observation import catch_sampling
from mse.observation.caught import Caught
from mse.observation.observation_model import ObservationModel, require_fit
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.dynamics.year import Year
from mse.population.plausibility import FAR
from mse.streams import Streams, autocorrelate, lognormal

OTHER_SCALE = 5


class Measurements:
    """Each series has its own stream, so reading one never changes another.

    A series with correlated errors must be measured in every year from the start, in order.
    """

    def __init__(
        self,
        model_in: Callable[[int], ObservationModel],
        streams: Streams,
        *,
        biology: Biology,
        belief: Stock,
        history: range,
    ) -> None:
        self._model_in, self._streams, self._start = model_in, streams, history[0]
        self._history_end = history[-1]
        self._biology, self._belief = biology, belief
        self._anomalies: dict[tuple[str, int], Array] = {}
        self.model = model_in(self._start)
        require_fit(self.model, biology.stock, history)

    @functools.cached_property
    def edges(self) -> Array:
        self._question("max_length", self.model.max_length, times=FAR)
        return self.model.length_edges(self._belief)

    @functools.cached_property
    def lc(self) -> Array:
        self._question("lc", self.model.lc, times=1)
        lc = first_capture(self._belief) if self.model.lc is None else self.model.lc
        return sealed(np.full(len(self._streams), lc))

    def _question(self, name: str, length: float | Array | None, *, times: float) -> None:
        """Give a notice if a length that was set is over so many times that of the oldest fish."""
        reached = self._biology.schedule.mid_length
        if (
            length is not None
            and reached is not None
            and np.any(length > times * _oldest(reached, self._biology))
        ):
            doubt = "is a length that the fish never reach. Is it in mm? Lengths are in cm."
            warnings.warn(f"observation.{name} {doubt}", Notice, stacklevel=1)

    def index(self, name: str, truth: Year) -> Array:
        model = self._model_in(truth.year)
        survey = model.indices[name]
        expected = survey.expected(truth, self._biology, start=self._start)
        if (real := self._real(survey, "observed", truth)) is not None:
            if truth.year == setting(survey, "observed").end:
                _question_scale(name, real, expected)
            return real if survey.by_age else real[0]
        rows = len(expected) if survey.by_age else None
        anomaly = self._anomaly(f"index/{name}", truth.year, survey.rho, rows)
        if noise := setting(survey, "noise"):
            return expected * noise.factors(np.atleast_2d(anomaly)).reshape(anomaly.shape)
        return expected * lognormal(anomaly, model.index_cv if survey.cv is None else survey.cv)

    def _real(self, owner: Component, name: str, truth: Year) -> Array | None:
        """The real data, by row and replicate, in a year for which they stand."""
        observed = setting(owner, name)
        return observed and observed.in_year(truth.year, self._history_end, len(self._streams))

    def catch(self, truth: Year) -> Array:
        model = self._model_in(truth.year)
        if (real := self._real(model, "observed_catch", truth)) is not None:
            return np.where(np.isnan(real[0]), truth.catch, real[0])  # advice needs a last catch
        reported = truth.catch * (1 + model.catch_bias)
        if not np.any(model.catch_cv):
            return reported
        return reported * lognormal(self._streams.normal("catch", truth.year), model.catch_cv)

    def landings(self, truth: Year) -> Array:
        return self.catch(truth) * ratio(truth.landings, truth.catch, otherwise=1)

    def numbers(self, truth: Year) -> Array:
        """In the schedule's rows. An age's areas and groups share its error."""
        model = self._model_in(truth.year)
        error = self._error("numbers", truth.year, model.assessment_cv, model.assessment_rho)
        if noise := setting(model, "assessment_noise"):
            layout, rho = truth.schedule.layout, model.assessment_rho
            at_age = noise.factors(self._anomaly("numbers_at_age", truth.year, rho, layout.ages))
            error = error * at_age.repeat(layout.cells, axis=0)
        return truth.numbers * ((1 + model.assessment_bias) * error)

    def retrospective(self, numbers: Array, year: int) -> Array:
        """The series of `numbers` as the assessment for `year` has it: most biased at its end."""
        model = self._model_in(year)
        if (rho := setting(model, "assessment_retro")) is None:
            return numbers
        back = np.arange(len(numbers))[::-1, None, None]
        left = np.maximum(1 - back / setting(model, "assessment_retro_years"), 0)
        return sealed(numbers * (1 + rho * left))

    def mean_length(self, truth: Year) -> Array:
        if self._length_sample() not in (None, "exact"):
            counts = self.length_frequency(truth)
            return catch_sampling.sample_mean_length(Caught.by(truth), counts, self.edges, self.lc)
        error = self._error("mean_length", truth.year, self._model_in(truth.year).mean_length_cv)
        return catch_sampling.true_mean_length(Caught.by(truth), self.lc) * error

    def _length_sample(self) -> Any:
        return self.model.length_sample

    def length_frequency(self, truth: Year) -> Array:
        return self._sample(
            "length", truth, lambda: catch_sampling.catch_at_length(Caught.by(truth), self.edges)
        )

    def catch_at_age(self, truth: Year) -> Array:
        model = self._model_in(truth.year)
        if (real := self._real(model, "observed_catch_at_age", truth)) is not None:
            return real
        noise, fish = setting(model, "catch_at_age_noise"), self._reported_fish(truth)
        if noise and model.age_sample is None:
            caught = fish.at_age * ratio(self.catch(truth), fish.tonnes)
        else:
            aged = self._sample("age", truth, lambda: fish.at_age)
            caught = aged * ratio(self.catch(truth), total(aged, fish.weight_at_age()))
        return self._with_noise(caught, truth)

    def _reported_fish(self, truth: Year) -> Caught:
        """The catch, with its fleets in the proportions in which they report."""
        return Caught.by(truth)

    def _with_noise(self, caught: Array, truth: Year) -> Array:
        if not (noise := setting(self._model_in(truth.year), "catch_at_age_noise")):
            return caught
        normal = self._streams.normal("catch_at_age", truth.year, rows=caught.shape[-2])
        return caught * noise.factors(normal)

    def _sample(self, kind: str, truth: Year, caught: Callable[[], Array]) -> Array:
        size = getattr(self.model, f"{kind}_sample")
        if size is None:
            raise NotCollected(
                f"it needs the {kind}s of the catch, which the scenario does not collect. Set "
                f"observation.{kind}_sample to the fish sampled each year, such as 200."
            )
        return self._drawn(f"{kind}_sample", truth, size, caught())

    def _drawn(self, source: str, truth: Year, size: Any, numbers: Array) -> Array:
        if size == "exact":
            return ratio(numbers, column_sum(numbers))
        uniform = self._streams.uniform(source, truth.year, rows=len(numbers))
        return catch_sampling.multinomial(size, numbers, uniform)

    def _error(
        self, source: str, year: int, cv: Any, rho: Any = 0.0, rows: int | None = None
    ) -> Array:
        return lognormal(self._anomaly(source, year, rho, rows), cv)

    def _anomaly(self, source: str, year: int, rho: Any, rows: int | None) -> Array:
        anomaly = self._streams.normal(source, year, rows=rows)
        if not isinstance(rho, float) or rho:
            anomaly = autocorrelate(self._anomalies.get((source, year - 1)), anomaly, rho)
        self._anomalies[source, year] = anomaly
        self._anomalies.pop((source, year - 2), None)
        return anomaly


def _oldest(lengths: Array, biology: Biology) -> Array:
    return lengths[-biology.schedule.layout.cells :].max(axis=0)


def _question_scale(name: str, real: Array, expected: Array) -> None:
    """Simulated values that go on from real ones in other units would look like a collapse."""
    times = ratio(real, expected)
    times = times[times > 0]
    if times.size and not 1 / OTHER_SCALE < np.median(times) < OTHER_SCALE:
        message = (
            f"observation.indices.{name}: its last real value is over {OTHER_SCALE} times off the "
            "model's, so the index jumps when management begins. Check its catchability."
        )
        warnings.warn(message, Notice, stacklevel=1)
