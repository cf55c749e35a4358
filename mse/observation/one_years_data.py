"""One year's data, from that year's truth and keyed luck."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from mse.arrays import Array, ratio, total
from mse.errors import Notice
from mse.fitting.columns import column_sum
from mse.management.data.believed_stock import first_capture
from mse.management.data.sources import NotCollected, sealed
from mse.observation import catch_sampling
from mse.observation.observation_model import ObservationModel
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.dynamics.year import Year
from mse.population.plausibility import FAR
from mse.streams import Streams, autocorrelate, lognormal


class Measurements:
    """Each series has its own stream, so reading one never changes another.

    A series with correlated errors must be measured in every year from `start`, in order.
    """

    def __init__(
        self,
        model_in: Callable[[int], ObservationModel],
        streams: Streams,
        *,
        biology: Biology,
        belief: Stock,
        start: int,
    ) -> None:
        self._model_in, self._streams, self._start = model_in, streams, start
        self._biology, self._belief = biology, belief
        self._anomalies: dict[tuple[str, int], Array] = {}
        self.model = model_in(start)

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
        if length is not None and reached is not None and np.any(length > times * reached[-1]):
            doubt = "is a length that the fish never reach. Is it in mm? Lengths are in cm."
            warnings.warn(f"observation.{name} {doubt}", Notice, stacklevel=1)

    def index(self, name: str, truth: Year) -> Array:
        model = self._model_in(truth.year)
        survey = model.indices[name]
        expected = survey.expected(truth, self._biology, start=self._start)
        cv = model.index_cv if survey.cv is None else survey.cv
        rows = len(expected) if survey.by_age else None
        return expected * self._error(f"index/{name}", truth.year, cv, survey.rho, rows)

    def catch(self, truth: Year) -> Array:
        model = self._model_in(truth.year)
        reported = truth.catch * (1 + model.catch_bias)
        if not np.any(model.catch_cv):
            return reported
        return reported * lognormal(self._streams.normal("catch", truth.year), model.catch_cv)

    def numbers(self, truth: Year) -> Array:
        model = self._model_in(truth.year)
        error = self._error("numbers", truth.year, model.assessment_cv, model.assessment_rho)
        return truth.numbers * ((1 + model.assessment_bias) * error)

    def mean_length(self, truth: Year) -> Array:
        if self.model.length_sample not in (None, "exact"):
            counts = self.length_frequency(truth)
            return catch_sampling.sample_mean_length(truth, counts, self.edges, self.lc)
        error = self._error("mean_length", truth.year, self._model_in(truth.year).mean_length_cv)
        return catch_sampling.true_mean_length(truth, self.lc) * error

    def length_frequency(self, truth: Year) -> Array:
        return self._sample(
            "length", truth, lambda: catch_sampling.catch_at_length(truth, self.edges)
        )

    def catch_at_age(self, truth: Year) -> Array:
        aged = self._sample("age", truth, truth.catch_numbers)
        return aged * ratio(self.catch(truth), total(aged, truth.schedule.catch_weight))

    def _sample(self, kind: str, truth: Year, caught: Callable[[], Array]) -> Array:
        size = getattr(self.model, f"{kind}_sample")
        if size is None:
            raise NotCollected(
                f"it needs the {kind}s of the catch, which the scenario does not collect. Set "
                f"observation.{kind}_sample to the fish sampled each year, such as 200."
            )
        numbers = caught()
        if size == "exact":
            return ratio(numbers, column_sum(numbers))
        uniform = self._streams.uniform(f"{kind}_sample", truth.year, rows=len(numbers))
        return catch_sampling.multinomial(size, numbers, uniform)

    def _error(
        self, source: str, year: int, cv: Any, rho: Any = 0.0, rows: int | None = None
    ) -> Array:
        anomaly = self._streams.normal(source, year, rows=rows)
        if not isinstance(rho, float) or rho:
            anomaly = autocorrelate(self._anomalies.get((source, year - 1)), anomaly, rho)
        self._anomalies[source, year] = anomaly
        self._anomalies.pop((source, year - 2), None)
        return lognormal(anomaly, cv)
