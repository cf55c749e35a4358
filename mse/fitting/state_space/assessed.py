"""One stock's fit, with its uncertainty, residuals and retrospective."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.component import Count, argument
from mse.errors import InputError, Notice
from mse.fitting.columns import FitError
from mse.fitting.state_space.batch import BatchFit, fit_batch
from mse.fitting.state_space.data import Data
from mse.fitting.state_space.inputs import model_and_data, require_catch_and_survey, require_years
from mse.fitting.state_space.likelihood import Joint, Likelihood
from mse.fitting.state_space.model import Model, Values
from mse.fitting.state_space.settings import Settings
from mse.fitting.state_space.uncertainty import Uncertainty, polished
from mse.population.assessment import Assessment, is_stated

SUMMARY = ["ssb", "fbar", "recruits"]


@attrs.frozen(kw_only=True, eq=False)
class Draws:
    """Parameters and states drawn together. N and F are by year, age and draw."""

    numbers: Array
    f: Array
    values: Values


@attrs.frozen(kw_only=True, eq=False)
class Retrospective:
    """Fits that lack the last years of each fleet.

    Attributes:
        peels: SSB, Fbar and recruits by peel and year. Peel 0 is the fit to all the data.
        mohn: The mean of peel / full − 1 in each peel's last year.
        converged: By peel.
    """

    peels: pd.DataFrame
    mohn: pd.Series
    converged: pd.Series


@attrs.frozen(kw_only=True, eq=False, repr=False)
class StateSpaceFit:
    """What `assess` found. Intervals are two standard errors each way on the fitted scale.

    Attributes:
        data: As it was given.
        assessment: The same in the years of the fit, with the estimates of N and F.
        notes: What is doubtful about the fit.
    """

    data: Assessment
    assessment: Assessment
    settings: Settings
    model: Model
    observed: Data
    batch: BatchFit
    uncertainty: Uncertainty
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        year, last = self.assessment.years[-1], self.summary().iloc[-1]
        head = (
            f"State-space fit to {self.data.source}: {len(self.model.names)} parameters, negative "
            f"log likelihood {self.nll:.3f}. SSB in {year} is {last.ssb:,.0f} t "
            f"({last.ssb_lower:,.0f}–{last.ssb_upper:,.0f})."
        )
        return "\n- ".join([head, *self.notes])

    @property
    def nll(self) -> float:
        """The negative log likelihood, with the states integrated out."""
        return float(self.batch.nll[0])

    @property
    def converged(self) -> bool:
        return bool(self.batch.converged[0])

    @property
    def numbers(self) -> pd.DataFrame:
        """N on 1 January, by year and age."""
        return self._table(self.batch.numbers[..., 0])

    @property
    def f(self) -> pd.DataFrame:
        return self._table(self.batch.f[..., 0])

    @property
    def parameters(self) -> pd.DataFrame:
        """Each estimate with its interval, and as it was fitted with its standard error.

        Most are fitted as logs. The correlation of F is tanh(x), and that of errors 0.5^exp(x).
        """
        fitted, error = self.batch.parameters[:, 0], self.uncertainty.standard_errors
        points = fitted[:, None] + error[:, None] * [0, -2, 2]
        with np.errstate(over="ignore"):
            values = np.exp(points)
            for source in self.model.sources:
                values[list(source.correlation)] = source.correlations(points)
        columns = {"estimate": values[:, 0], "lower": values[:, 1:].min(axis=1)}
        columns |= {"upper": values[:, 1:].max(axis=1), "fitted": fitted, "fitted_se": error}
        return pd.DataFrame(columns, index=pd.Index(self.model.names, name="parameter"))

    def summary(self) -> pd.DataFrame:
        """By year: ssb, fbar and recruits, each with `_lower` and `_upper`."""
        estimates, columns = self.assessment.summary(), {}
        for name, slopes in self._log_slopes().items():
            factor = np.exp(2 * self.uncertainty.sd_of(slopes))
            columns[name] = estimates[name]
            columns[f"{name}_lower"] = estimates[name] / factor
            columns[f"{name}_upper"] = estimates[name] * factor
        return pd.DataFrame(columns)

    def at_age(self) -> pd.DataFrame:
        """By year and age: numbers and f, each with `_lower` and `_upper`."""
        sd, columns = self.uncertainty.state_sd, {}
        f_sd = np.stack([0 * sd[:, 0] if k is None else sd[:, k] for k in self.model.f_state], 1)
        for name, log_sd in {"numbers": sd[:, : len(self.model.ages)], "f": f_sd}.items():
            for ending, sds in {"": 0, "_lower": -2, "_upper": 2}.items():
                columns[name + ending] = (getattr(self, name) * np.exp(sds * log_sd)).stack()
        return pd.DataFrame(columns)

    def residuals(self) -> pd.DataFrame:
        """By fleet, year and age: observed, expected, and `residual`, their log ratio over its sd.

        The states were fitted to these same data, so the residuals spread less than 1 and are
        not independent.
        """
        parameters, tables = self.batch.parameters, {}
        joint = Joint(Likelihood(self.model, self.observed, parameters), self.batch.states)
        for errors, residuals, _ in joint.terms[2:]:
            fleet = errors.source
            excess = np.full(self.assessment.m.shape, np.nan)
            excess[errors.years, list(fleet.ages)] = -np.hstack([one.value for one in residuals])
            sd = np.full(len(self.model.ages), np.nan)
            sd[list(fleet.ages)] = np.exp(parameters[list(fleet.sd), 0])
            logs = self.observed.logs(fleet.name)[..., 0]
            columns = {"observed": np.exp(logs), "expected": np.exp(logs - excess)}
            columns["residual"] = excess / sd
            stacked = {name: self._table(values).stack() for name, values in columns.items()}
            tables[fleet.name] = pd.DataFrame(stacked).dropna()
        return pd.concat(tables, names=["fleet"])

    def retrospective(self, peels: int = 5) -> Retrospective:
        """Refit without the last 1 to `peels` years of each fleet, counted from its own end."""
        peels = argument("peels", peels, Count)
        data = [self._peeled(peel) for peel in range(1, peels + 1)]
        fits = [self.batch]
        for some in data:
            fits.append(polished(fit_batch(self.model, some, fits[-1]), some))
        tables = [_with_estimates(self.assessment, fit).summary()[SUMMARY] for fit in fits]
        changes = [table.iloc[-1] / tables[0].loc[table.index[-1]] - 1 for table in tables[1:]]
        converged = pd.Series([fit.converged[0] for fit in fits]).rename_axis("peel")
        if failed := ", ".join(map(str, converged.index[~converged])):
            message = f"Mohn's rho is in doubt: the fit did not converge in peel {failed}."
            warnings.warn(message, Notice, stacklevel=2)
        return Retrospective(
            peels=pd.concat(dict(enumerate(tables)), names=["peel"]),
            mohn=pd.DataFrame(changes).mean(skipna=False).rename("mohn"),
            converged=converged,
        )

    @property
    def size(self) -> int:
        """How many parameters and states there are."""
        return self.batch.parameters.size + self.batch.states.size

    def draw(self, normal: Array) -> Draws:
        """Joint draws from standard normals of shape (`size`, draws), one for each column."""
        parameters, states = self.uncertainty.deviations(normal)
        states = self.batch.states + states
        values = self.model.values(self.batch.parameters + parameters)
        return Draws(numbers=self.model.numbers(states), f=self.model.f(states), values=values)

    def _table(self, values: Array) -> pd.DataFrame:
        labels = self.assessment
        return pd.DataFrame(values, labels.years.rename("year"), labels.ages.rename("age"))

    def _log_slopes(self) -> dict[str, Array]:
        """The derivatives of each log quantity in its year's states."""
        tables, f = self.assessment, self.batch.f[..., 0]
        early_f = f * tables.f_before_spawning.to_numpy()
        per_fish = (
            tables.maturity * tables.stock_weight * np.exp(-tables.m * tables.m_before_spawning)
        )
        spawners = self.batch.numbers[..., 0] * np.exp(-early_f) * per_fish.to_numpy()
        in_fbar = f * np.isin(tables.ages, range(tables.fbar_ages[0], tables.fbar_ages[1] + 1))
        n_places = np.eye(len(tables.ages), self.model.states)
        f_places = np.array(
            [[k == j for j in range(self.model.states)] for k in self.model.f_state]
        )
        spawners, in_fbar = (
            x / x.sum(axis=1, keepdims=True).clip(1e-300) for x in (spawners, in_fbar)
        )
        return {
            "ssb": spawners @ n_places - (spawners * early_f) @ f_places,
            "fbar": in_fbar @ f_places,
            "recruits": np.tile(n_places[0], (len(f), 1)),
        }

    def _peeled(self, peel: int) -> Data:
        fleets = [self.observed.catch, *self.observed.surveys.values()]
        fleets = [fleet.copy() for fleet in fleets]
        for fleet in fleets:
            end = np.flatnonzero(~np.isnan(fleet).all(axis=(1, 2)))[-1] + 1
            fleet[max(end - peel, 0) :] = np.nan
        catch, *surveys = (fleet[:-peel] for fleet in fleets)
        named = dict(zip(self.observed.surveys, surveys, strict=True))
        try:
            require_years((catch > 0).any(axis=(1, 2)).sum())
            if not any((index > 0).any() for index in surveys):
                raise InputError("no survey is left.")
        except InputError as error:
            raise InputError(f"Take fewer peels. In peel {peel}, {error}") from None
        return Data(catch=catch, surveys=named, m=self.observed.m[:-peel])


def fit_assessment(data: Assessment, settings: Settings) -> StateSpaceFit:
    require_catch_and_survey(data)
    try:
        model, observed, years = model_and_data(data, settings)
    except InputError as error:
        raise InputError(f"{data.source}: {error}") from None
    tables = attrs.evolve(
        _in_years(data, years),
        fbar_ages=settings.fbar_ages or data.fbar_ages,
        plus_group=model.sources[1].plus_group,
        inferred=None,
        notes=notes_on_data(data, settings),
    )
    batch = fit_batch(model, observed)
    if not np.isfinite(batch.nll[0]):
        raise FitError(
            f"{data.source}: no numbers and F were found that fit these data. Check that the "
            "catches and surveys are of one stock, and let more ages share their parameters."
        )
    batch = polished(batch, observed)
    uncertainty = Uncertainty.at(batch, observed)
    notes = (*uncertainty.doubts(batch), *_assumptions(data, settings))
    for note in notes:
        warnings.warn(note, Notice, stacklevel=3)
    return StateSpaceFit(
        data=data,
        assessment=_with_estimates(tables, batch),
        settings=attrs.evolve(settings, fbar_ages=tables.fbar_ages, plus_group=tables.plus_group),
        model=model,
        observed=observed,
        batch=batch,
        uncertainty=uncertainty,
        notes=notes,
    )


def _assumptions(data: Assessment, settings: Settings) -> Iterator[str]:
    first, last = data.ages[[0, -1]]
    is_chosen = settings.fbar_ages or is_stated(data, "fbar_ages")
    if not is_chosen and data.fbar_ages == (first, last):
        yield f"Fbar is the mean over all ages, {first}–{last}. Give fbar_ages to choose others."
    if data.iteration_count > 1:
        yield "The data have iterations, and the fit is to their medians."


def notes_on_data(data: Assessment, settings: Settings) -> tuple[str, ...]:
    """The reader's notes, without those on what the settings and the fit replace."""
    replaced = r"lack N or F|(ages of|published) Fbar|summary\.\w+: columns not used"
    replaced += "|give plus_group" * (settings.plus_group is not None)
    return tuple(note for note in data.notes if not re.search(replaced, note))


def _in_years(data: Assessment, years: pd.Index) -> Assessment:
    """Its tables in these years, without the results of any other assessment."""
    results: dict[str, Any] = dict.fromkeys(
        ("numbers", "f", "published", "iterations", "covariance")
    )
    tables = {
        name: table.reindex(years)
        for name, table in attrs.asdict(data, recurse=False).items()
        if isinstance(table, pd.DataFrame)
    }
    return attrs.evolve(data, **(tables | results))


def _with_estimates(tables: Assessment, fit: BatchFit) -> Assessment:
    tables = _in_years(tables, tables.years[: fit.states.shape[1]])
    numbers, f = (pd.DataFrame(x[..., 0], tables.years, tables.ages) for x in (fit.numbers, fit.f))
    return attrs.evolve(tables, numbers=numbers, f=f)
