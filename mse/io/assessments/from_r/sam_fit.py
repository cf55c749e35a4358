"""A fit of SAM (the R package stockassessment), whatever its settings.

Arrays here are by year, age and, where fleets differ, catch fleet.
"""

import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.errors import InputError
from mse.io.assessments.file_set import (
    ALL_AGES,
    LARGEST,
    MAX_AGES,
    MAX_YEARS,
    FileSet,
    Table,
    by_year_and_age,
    span,
)
from mse.io.r.objects import RObject
from mse.population.assessment import Survey

_CATCH, _SURVEY_BY_AGE, _BIOMASS_INDEX, _SUM_OF_FLEETS = 0, 2, 3, 7  # SAM's types of fleet
_MAX_FLEETS = 100
_TOTALS = {"logssb": "ssb", "logfbar": "fbar", "logR": "recruits", "logtsb": "biomass"}
# SAM's "biomass" fleets may follow other totals, by their entry in keyBiomassTreat.
_NOT_BIOMASS = {1: "the catch", 3: "the catch", 4: "the landings", 6: "numbers", 10: "Fbar"}
# With these settings SAM smooths a table, and uses its states in place of the data.
_SMOOTHED = {
    "stockMeanWeight": ("stockWeightModel", "logSW"),
    "catchMeanWeight": ("catchWeightModel", "logCW"),
    "propMat": ("matureModel", "logitMO"),
    "natMor": ("mortalityModel", "logNM"),
}


def read_fit(fit: RObject, source: str) -> FileSet:
    with np.errstate(all="ignore"):  # 0/0 is NaN, which means unknown
        return _Fit(fit, source).read()


class _Fit:
    def __init__(self, fit: RObject, source: str) -> None:
        self.fit, self.data, self.conf = fit, fit["data"], fit["conf"]
        self.files = FileSet(source)
        self.log_n, self.log_f = fit["pl"]["logN"].array().T, fit["pl"]["logF"].array().T
        self.require(self.log_n.ndim == 2, "pl$logN")
        self.years = self.labels(self.data["years"], len(self.log_n), MAX_YEARS, "data$years")
        self.ages = self.labels(self.conf["minAge"], self.log_n.shape[1], MAX_AGES, "conf$minAge")
        self.require(self.log_f.ndim == 2 and len(self.log_f) == len(self.years), "pl$logF")
        self.types, keys = self.data["fleetTypes"].numbers(), self.conf["keyLogFsta"].array()
        self.fleets = np.flatnonzero(self.types == _CATCH)
        self.require(len(self.fleets) > 0 and len(self.types) <= _MAX_FLEETS, "data$fleetTypes")
        states = self.log_f.shape[1]
        self.require(
            keys.shape == (len(self.types), len(self.ages)) and not (keys >= states).any(),
            "conf$keyLogFsta",
        )
        keys = keys[self.fleets].T
        self.keys = np.where(keys >= 0, keys, -1).astype(int)
        self.f = np.where(self.keys >= 0, np.exp(self.log_f[:, self.keys]), 0.0)

    def require(self, is_sound: bool, part: str) -> None:
        if not is_sound:
            raise InputError(
                f"{self.files.source}: {part} is missing, or does not match the rest of this SAM "
                "fit. Save the whole result of sam.fit()."
            )

    def labels(self, given: RObject, count: int, most: int, part: str) -> range:
        first = np.append(given.numbers()[:1], np.nan)[0]
        self.require(0 <= first <= 9999 and first % 1 == 0 and count <= most, part)
        return range(int(first), int(first) + count)

    def read(self) -> FileSet:
        files, f = self.files, self.f.sum(axis=2)
        m, landed = self.table("natMor")[..., 0], self.table("landFrac")
        # By Baranov's equation, fleets share the catch at an age as they share its F.
        shares = np.where(f[..., None] > 0, self.f / f[..., None], 1 / len(self.fleets))
        predicted = np.exp(self.log_n) * f / (f + m) * -np.expm1(-f - m)
        tables = {
            "numbers": np.exp(self.log_n),
            "f": f,
            "m": m,
            "maturity": self.table("propMat")[..., 0],
            "stock_weight": self.table("stockMeanWeight")[..., 0],
            "f_before_spawning": _mean(self.table("propF"), shares),
            "m_before_spawning": self.table("propM")[..., 0],
            "catch_numbers": self.catch(predicted[..., None] * shares),
            "catch_weight": _mean(self.table("catchMeanWeight"), shares),
            "landed_fraction": _mean(landed, shares),
            "landings_weight": _mean(self.table("landMeanWeight"), shares * landed),
            "discard_weight": _mean(self.table("disMeanWeight"), shares * (1 - landed)),
        }
        for kind, values in tables.items():
            files.tables[kind] = Table(by_year_and_age(values, self.years, self.ages), files.source)
        self.add_settings()
        self.add_totals()
        self.add_covariance(shares)
        self.add_surveys()
        return files

    def table(self, name: str) -> Array:
        """SAM counts from the first row and column, whatever their labels and number."""
        values = self.data[name].array()
        setting, states = _SMOOTHED.get(name, ("", ""))
        if setting and (self.conf[setting].numbers() > 0).any():
            values = self.fit["pl"][states].array()
            values = 1 / (1 + np.exp(-values)) if name == "propMat" else np.exp(values)
            self.files.notes.append(f"{name} is SAM's estimate ({setting}), not the data.")
        self.require(values.ndim in (2, 3) and values.shape[1] >= len(self.ages), f"data${name}")
        values = np.atleast_3d(values)[: len(self.years), : len(self.ages), : len(self.fleets)]
        self.require(values.shape[2] in (1, len(self.fleets)), f"data${name}")
        rows = len(self.years) - len(values)
        return np.pad(values, ((0, rows), (0, 0), (0, 0)), constant_values=np.nan)

    def observed(self, fleet: int) -> pd.DataFrame:
        labels, logs = self.data["aux"].array(), self.data["logobs"].numbers()
        self.require(labels.ndim == 2 and labels.shape[1] >= 3, "data$aux")
        self.require(len(labels) == len(logs), "data$logobs")
        years, fleets, ages = labels.T[:3]
        if self.types[fleet] == _BIOMASS_INDEX:
            ages = np.full(len(ages), ALL_AGES)
        own = (fleets == fleet + 1) & np.isin(years, self.years)
        own &= np.isin(ages, range(ALL_AGES, MAX_AGES))
        cells = pd.Series(np.exp(logs[own]), [years[own].astype(int), ages[own].astype(int)])
        self.require(cells.index.is_unique, "data$aux")
        return cells.where(cells < LARGEST).unstack().rename_axis(index="year", columns="age")

    def catch(self, predicted: Array) -> Array:
        """The reported catch of all fleets. A gap in one fleet of several takes the fit's value."""

        def reported(fleet: int) -> Array:
            return self.observed(fleet).reindex(index=self.years, columns=self.ages).to_numpy(float)

        caught = np.stack([reported(fleet) for fleet in self.fleets.tolist()], axis=2)
        caught[:, self.keys < 0] = np.nan  # SAM ignores the catch at an age that has no F
        for fleet in np.flatnonzero(self.types == _SUM_OF_FLEETS).tolist():
            parts, total = self.data["sumKey"].array(), reported(fleet)[..., None]
            self.require(parts.shape == (len(self.types),) * 2, "data$sumKey")
            share = predicted * (parts[fleet, self.fleets] == 1)
            share /= share.sum(axis=2, keepdims=True)
            caught = np.where(np.isnan(caught) & (share > 0), total * share, caught)
        known = ~np.isnan(caught).all(axis=2)
        total = np.where(np.isnan(caught), predicted, caught).sum(axis=2)
        if gaps := (np.isnan(caught) & (self.keys >= 0))[known].sum():
            self.files.notes.append(f"{gaps} gaps in single fleets' catches take the fit's values.")
        unfished = (self.keys < 0).all(axis=1) & known.any(axis=1, keepdims=True)
        return np.where(unfished, 0.0, np.where(known, total, np.nan))

    def add_settings(self) -> None:
        files, fbar = self.files, self.conf["fbarRange"].numbers()
        if len(fbar) == 2 and np.isin(fbar, self.ages).all() and fbar[0] <= fbar[1]:
            files.fbar_ages = (int(fbar[0]), int(fbar[1]))
        if len(plus := self.conf["maxAgePlusGroup"].numbers()):
            files.plus_group = bool(plus[0] == 1)
        if len(self.fleets) > 1:
            files.doubts.append(f"The {len(self.fleets)} catch fleets are added up as one.")
        scaled = [year for year in self.conf["keyScaledYears"].numbers() if year in self.years]
        if scaled:
            files.doubts.append(
                f"SAM scaled the catches of {span(pd.Index(scaled, dtype=int))}. F holds all that "
                "was removed, and the catch at age only what was reported."
            )
        if self.fit["opt"]["convergence"].numbers().any():
            files.doubts.append("SAM's optimiser did not report convergence. Check the fit.")

    def add_totals(self) -> None:
        """SAM's own catch is left out: it is the model's, and differs from the reported one."""
        reported = self.fit["sdrep"]["value"]
        names, values = np.array(reported.names, dtype=object), np.exp(reported.numbers())
        for name, total in _TOTALS.items():
            if len(names) == len(values) and (names == name).sum() == len(self.years):
                series = pd.Series(values[names == name], self.years)
                self.files.totals[total] = series.where(series < LARGEST)

    def add_covariance(self, shares: Array) -> None:
        """From F states to F at age; for a sum over fleets, to first order."""
        ages, states = len(self.ages), self.log_f.shape[1]
        for back, name in enumerate(("covY", "covYm1")[: len(self.years)], start=1):
            matrix = self.fit["sdrep"][name].array()
            if matrix.shape == (ages + states,) * 2 and np.isfinite(matrix).all():
                slopes = np.eye(2 * ages, ages + states)
                uses = self.keys[..., None] == np.arange(states)
                slopes[ages:, ages:] = (uses * shares[-back, ..., None]).sum(axis=1)
                self.files.covariance[self.years[-back]] = slopes @ matrix @ slopes.T
            else:
                self.files.doubts.append(
                    f"The fit has no usable covariance for {self.years[-back]} (sdrep${name})."
                )

    def add_surveys(self) -> None:
        names = dict(enumerate(self.data.slot("fleetNames").texts()))
        starts, ends = (
            dict(enumerate(self.data[f"sampleTimes{part}"].numbers()))
            or dict(enumerate(self.data["sampleTimes"].numbers()))
            for part in ("Start", "End")
        )
        surveys = self.files.indices
        treatments = dict(enumerate(self.conf["keyBiomassTreat"].numbers()))
        for fleet in np.flatnonzero(~np.isin(self.types, (_CATCH, _SUM_OF_FLEETS))).tolist():
            name = names.get(fleet) or f"fleet {fleet + 1}"
            is_survey = self.types[fleet] in (_SURVEY_BY_AGE, _BIOMASS_INDEX)
            if not is_survey or (seen := self.observed(fleet)).empty:
                self.files.notes.append(f"'{name:.40}' is no index by age or biomass: not read.")
                continue
            if total := _NOT_BIOMASS.get(treatments.get(fleet, 0)):
                self.files.doubts.append(f"The index '{name:.40}' follows {total}, not biomass.")
            start, end = float(starts.get(fleet, np.nan)), float(ends.get(fleet, np.nan))
            surveys[f"{name} ({fleet})" if name in surveys else name] = Survey(
                numbers=seen,
                effort=pd.Series(1.0, seen.index, name="effort"),
                timing=(start, end) if 0 <= start <= end <= 1 else None,
            )


def _mean(values: Array, weights: Array) -> Array:
    """Over fleets. Where none has any weight, they count alike."""
    if values.shape[2] == 1:
        return values[..., 0]
    weights = np.where(weights.sum(axis=2, keepdims=True) > 0, weights, 1.0)
    return np.where(weights > 0, values * weights, 0.0).sum(axis=2) / weights.sum(axis=2)
