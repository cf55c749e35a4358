"""One year's data by fleet, and totals that agree with them."""

from typing import Any

import numpy as np

from mse.arrays import Array, ratio, total
from mse.component import setting
from mse.fitting.columns import column_sum
from mse.management.data.sources import NotCollected
from mse.observation import catch_sampling
from mse.observation.caught import Caught
from mse.observation.observation_model import FleetObservation
from mse.observation.one_years_data import Measurements
from mse.population.dynamics.year import Year
from mse.streams import lognormal

_USUAL = FleetObservation()
_SAMPLED = {"length_frequency": "length", "catch_at_age": "age"}


class FleetMeasurements(Measurements):
    """Series by fleet have it as their first axis.

    Until a fleet has settings of its own, the totals are those of a stock with one fleet, and are
    then shared out. So naming the fleets changes no total.
    """

    @property
    def fleets(self) -> tuple[str, ...]:
        return self._biology.schedule.layout.fleets

    def catch(self, truth: Year) -> Array:
        if not self._reports_apart(truth):
            return super().catch(truth)
        return column_sum(self.catch_by_fleet(truth))

    def landings(self, truth: Year) -> Array:
        return column_sum(self.landings_by_fleet(truth))

    def catch_by_fleet(self, truth: Year) -> Array:
        return truth.parts["catch_by_fleet"] * self._reported(truth)

    def landings_by_fleet(self, truth: Year) -> Array:
        return truth.parts["landings_by_fleet"] * self._reported(truth)

    def _reported(self, truth: Year) -> Array:
        """Each fleet's reported catch over its true one."""
        if not self._reports_apart(truth):
            return ratio(super().catch(truth), truth.catch) + np.zeros((len(self.fleets), 1))
        model, factors = self._model_in(truth.year), []
        for name in self.fleets:
            own = setting(model, "fleets").get(name, _USUAL)
            bias = model.catch_bias if own.catch_bias is None else own.catch_bias
            source, cv = (f"catch/{name}", own.catch_cv)
            if cv is None:
                source, cv = "catch", model.catch_cv
            factors.append((1 + bias) * lognormal(self._streams.normal(source, truth.year), cv))
        return np.array(factors)

    def _reports_apart(self, truth: Year) -> bool:
        own = self._own("catch_cv") + self._own("catch_bias")
        given = any(value is not None for value in own)
        return given and self._real(self.model, "observed_catch", truth) is None

    def _reported_fish(self, truth: Year) -> Caught:
        return Caught.by(truth, self._reported(truth) if self._reports_apart(truth) else None)

    def _length_sample(self) -> Any:
        sizes = self._sizes("length")
        return None if None in sizes else next((n for n in sizes if n != "exact"), "exact")

    def mean_length_by_fleet(self, truth: Year) -> Array:
        error = self._error("mean_length", truth.year, self._model_in(truth.year).mean_length_cv)
        exact = [size in (None, "exact") for size in self._sizes("length")]
        counts: Any = None if all(exact) else self.length_frequency_by_fleet(truth)
        means = [
            catch_sampling.true_mean_length(fish, self.lc) * error
            if exact[row]
            else catch_sampling.sample_mean_length(fish, counts[row], self.edges, self.lc)
            for row, fish in enumerate(Caught.by_each_fleet(truth))
        ]
        return np.array(means)

    def length_frequency(self, truth: Year) -> Array:
        """Fleets' own samples are weighted by their catches, and scaled to the fish measured."""
        if not self._sampled_apart("length"):
            return super().length_frequency(truth)
        self.require_sample("length_frequency", *self.fleets)
        counts = self.length_frequency_by_fleet(truth)
        measured = counts.sum(axis=1)
        caught = np.array([column_sum(fish.at_age) for fish in Caught.by_each_fleet(truth)])
        raised = column_sum(counts * ratio(caught * self._reported(truth), measured)[:, None])
        return raised * ratio(column_sum(measured), column_sum(raised))

    def length_frequency_by_fleet(self, truth: Year) -> Array:
        fleets = Caught.by_each_fleet(truth)
        caught = np.array([catch_sampling.catch_at_length(fish, self.edges) for fish in fleets])
        if self._sampled_apart("length"):
            return self._own_samples("length", truth, caught)
        return self._shared_out("length", truth, super().length_frequency(truth), caught)

    def catch_at_age(self, truth: Year) -> Array:
        if not self._aged_apart(truth):
            return super().catch_at_age(truth)
        self.require_sample("catch_at_age", *self.fleets)
        return column_sum(self.catch_at_age_by_fleet(truth))

    def catch_at_age_by_fleet(self, truth: Year) -> Array:
        fleets, reported = Caught.by_each_fleet(truth), self.catch_by_fleet(truth)
        caught = np.array([fish.at_age for fish in fleets])
        if self._aged_apart(truth):
            aged = self._own_samples("age", truth, caught)
            tonnes = [total(n, fish.weight_at_age()) for n, fish in zip(aged, fleets, strict=True)]
            return self._with_noise(aged * ratio(reported, tonnes)[:, None], truth)
        caught = caught * self._reported(truth)[:, None]
        real = self._real(self.model, "observed_catch_at_age", truth) is not None
        if self.model.age_sample is not None and not real:
            aged = self._sample("age", truth, lambda: self._reported_fish(truth).at_age)
            caught = self._shared_out("age", truth, aged, caught)
        # Real data may have fish of an age of which the model caught none.
        weights = np.where(caught.any(axis=0), caught, reported[:, None])
        return super().catch_at_age(truth) * ratio(weights, column_sum(weights))

    def require_sample(self, series: str, *fleets: str) -> None:
        """Refuse a series that needs a sample, if one of these fleets gives none."""
        kind = _SAMPLED.get(series)
        if kind is None or not self._sampled_apart(kind):
            return
        sizes = dict(zip(self.fleets, self._sizes(kind), strict=True))
        for name in (name for name in fleets if sizes[name] is None):
            raise NotCollected(
                f"it needs the {kind}s of the catch of '{name}', which the scenario does not "
                f"collect. Set observation.fleets.{name}.{kind}_sample, such as to 200."
            )

    def _shared_out(self, kind: str, truth: Year, sample: Array, caught: Array) -> Array:
        """One sample of the whole catch, in which each fish came from some fleet."""
        if getattr(self.model, f"{kind}_sample") == "exact":
            return sample * ratio(caught, column_sum(caught))
        fleets, classes = caught.shape[:2]
        uniform = self._streams.uniform(f"{kind}_fleet", truth.year, rows=fleets * classes)
        # Rounding may leave a class with a fish and no weight.
        weights = np.where(caught.any(axis=0), caught, caught.sum(axis=1, keepdims=True))
        flat = (values.reshape(fleets, -1) for values in (weights, uniform))
        return catch_sampling.multinomial(sample.ravel().astype(int), *flat).reshape(caught.shape)

    def _own_samples(self, kind: str, truth: Year, caught: Array) -> Array:
        each = zip(self.fleets, self._sizes(kind), caught, strict=True)
        samples = [
            self._drawn(f"{kind}_sample/{name}", truth, size, own) if size else own * np.nan
            for name, size, own in each
        ]
        return np.array(samples)

    def _aged_apart(self, truth: Year) -> bool:
        real = self._real(self.model, "observed_catch_at_age", truth)
        return real is None and self._sampled_apart("age")

    def _sampled_apart(self, kind: str) -> bool:
        return any(self._own(f"{kind}_sample"))

    def _sizes(self, kind: str) -> list[Any]:
        return [own or getattr(self.model, f"{kind}_sample") for own in self._own(f"{kind}_sample")]

    def _own(self, name: str) -> list[Any]:
        given = setting(self.model, "fleets") or {}
        return [getattr(given.get(fleet, _USUAL), name) for fleet in self.fleets]
