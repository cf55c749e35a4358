"""The state-space model, fitted to the data for one piece of advice."""

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.errors import InputError
from mse.fitting.columns import column_sum
from mse.fitting.state_space.batch import BatchFit, fit_batch
from mse.fitting.state_space.data import Data
from mse.fitting.state_space.from_settings import lay_out
from mse.fitting.state_space.model import Model, SurveyDesign
from mse.fitting.state_space.settings import Settings
from mse.management.data.observations import Observations
from mse.management.estimators.data_at_age import DataAtAge

MANY_AGES = 15


@attrs.frozen(kw_only=True, eq=False)
class Estimates:
    """By year, the stock's age, and replicate. NaN in a replicate that has none.

    Attributes:
        caught: By year, whether a known catch stands behind its F.
        covariance: Of the last year's log numbers and then log F, by the ages of the model.
        survival_sd: Of log numbers, by the ages of the model.
    """

    numbers: Array
    f: Array
    caught: Array
    covariance: Array
    survival_sd: Array

    def where(self, kept: Array, other: "Estimates") -> "Estimates":
        ours, theirs = (attrs.asdict(each, recurse=False) for each in (self, other))
        return Estimates(**{name: np.where(kept, ours[name], theirs[name]) for name in ours})


class Refit:
    """The model and its data. Fish from `oldest_age` on are fitted as one plus group."""

    def __init__(
        self, settings: Settings, oldest_age: int | None, data: Observations, given: DataAtAge
    ) -> None:
        ages, self._given = given.ages, given
        if oldest_age is not None and not ages[0] + 2 <= oldest_age <= ages[-1]:
            raise InputError(f"oldest_age must be from {ages[0] + 2} to {ages[-1]}, for this stock")
        self._ages = ages if oldest_age is None else range(ages[0], oldest_age + 1)
        if len(self._ages) > MANY_AGES and oldest_age is None and not data._real:
            data._say_once(f"StateSpace is slow for {len(ages)} ages. oldest_age pools the oldest.")
        self._last, self._pools = len(self._ages) - 1, self._ages != ages
        self._plus_group = data.has_plus_class("ages")
        surveys = {name: self._survey(name) for name in given.surveys}
        self.data = Data(
            catch=self._catch(),
            surveys={name: values for name, (_, values) in surveys.items()},
            m=self._m(),
            fished=1.0 * ~given.closed,
        )
        self.model = self._model(settings, data, {n: design for n, (design, _) in surveys.items()})

    def _model(
        self, settings: Settings, data: Observations, surveys: dict[str, SurveyDesign]
    ) -> Model:
        fishing = self._given.fishing[: self._last]
        if data._real:
            fishing = np.nansum(self.data.catch[:, :-1], axis=0)
        unfished = tuple(age for age, f in zip(self._ages, fishing, strict=False) if not f.any())
        if settings.survey_plus_groups is None:
            indices, last = self._given.indices, self._ages[-1]
            short = (n for n, s in surveys.items() if indices[n].plus_group and s.ages[-1] < last)
            settings = attrs.evolve(settings, survey_plus_groups=tuple(short) or None)
        plus_group = self._plus_group or self._pools
        return lay_out(
            settings, ages=self._ages, surveys=surveys, unfished=unfished, plus_group=plus_group
        )

    def fit(self, start: BatchFit | None, history: int) -> BatchFit:
        """Warm from `start`, or else from a fit to the first `history` years.

        Those are often the real data, which all replicates share, so they are fitted once.
        """
        if start is None:
            past = _part(self.data, slice(history), slice(None))
            first = _part(past, slice(None), slice(1))
            start = fit_batch(self.model, first if _all_like(past, first) else past, walled=True)
        return fit_batch(self.model, self.data, start=start, walled=True)

    def estimates(self, fit: BatchFit) -> Estimates:
        rows = np.minimum(np.arange(len(self._given.ages)), self._last)
        numbers, f = fit.numbers[:, rows], fit.f[:, rows]
        if self._pools:
            numbers[:, self._last :] *= self._shares(fit.numbers, f + self._given.biology["m"])
        return Estimates(
            numbers=numbers,
            f=f,
            caught=~np.isnan(self._given.tonnes),
            covariance=_by_age(fit),
            survival_sd=self.model.values(fit.parameters).n_sd,
        )

    def _shares(self, numbers: Array, z: Array) -> Array:
        """Of each age in the plus group, as its cohorts entered it and died. It starts at rest."""
        last, shares = self._last, [self._at_rest(z[0])]
        for year in range(len(z) - 1):
            fish = np.vstack([numbers[year, None, last - 1], numbers[year, last] * shares[-1]])
            alive = fish * np.exp(-z[year, last - 1 :])
            alive[-2] += alive[-1] * self._plus_group
            shares.append(ratio(alive[:-1], column_sum(alive[:-1])))
        return np.array(shares)

    def _at_rest(self, z: Array) -> Array:
        z = z[self._last :]
        alive = np.exp(z - np.cumsum(z, axis=0))
        if self._plus_group:
            alive[-1] /= np.maximum(-np.expm1(-z[-1]), 1e-6)
        return alive / column_sum(alive)

    def _m(self) -> Array:
        m = self._given.biology["m"]
        if not self._pools:
            return m
        pooled = np.array([column_sum(year[self._last :] * self._at_rest(year)) for year in m])
        return self._ending_in(m, pooled)

    def _catch(self) -> Array:
        catch = self._given.catch
        older = np.nan_to_num(catch[:, self._last :])  # to the fit, zero is a gap
        return self._ending_in(catch, column_sum(older.swapaxes(0, 1)))

    def _survey(self, name: str) -> tuple[SurveyDesign, Array]:
        index, values, oldest = self._given.indices[name], self._given.surveys[name], self._ages[-1]
        ages = np.asarray(index.ages)
        whole = oldest in ages and (index.plus_group or ages[-1] == self._given.ages[-1])
        older = values[:, ages[ages >= oldest] - self._ages[0]].swapaxes(0, 1)
        pooled = column_sum(older) if whole else np.full_like(values[:, 0], np.nan)
        kept = tuple(int(age) for age in ages if age < oldest + whole)
        if not kept:
            raise InputError(f"the index '{name}' has no age below oldest_age, which is {oldest}")
        return SurveyDesign(ages=kept, timing=index.timing), self._ending_in(values, pooled)

    def _ending_in(self, values: Array, plus_group: Array) -> Array:
        return np.concatenate([values[:, : self._last], plus_group[:, None]], axis=1)


def _by_age(fit: BatchFit) -> Array:
    """The last covariance, with a row of log F for each age. That of an unfished age is zero."""
    padded = np.pad(fit.last_covariance, ((0, 1), (0, 1), (0, 0)))
    rows = [*range(len(fit.model.ages)), *(-1 if k is None else k for k in fit.model.f_state)]
    return padded[np.ix_(rows, rows)]


def _arrays(data: Data) -> list[Array]:
    return [data.catch, data.m, data.fished, *data.surveys.values()]


def _part(data: Data, years: slice, columns: slice) -> Data:
    catch, m, fished, *surveys = (values[years, ..., columns] for values in _arrays(data))
    return Data(
        catch=catch, m=m, fished=fished, surveys=dict(zip(data.surveys, surveys, strict=True))
    )


def _all_like(data: Data, first: Data) -> bool:
    return all(
        np.array_equal(values, np.broadcast_to(one, values.shape), equal_nan=True)
        for values, one in zip(_arrays(data), _arrays(first), strict=True)
    )
