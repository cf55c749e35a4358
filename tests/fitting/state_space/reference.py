"""How far a fit is from SAM's, for each of the reference sets."""

import re
import warnings

import numpy as np
import pandas as pd

import mse
from mse.fitting.state_space.inputs import model_and_data
from mse.fitting.state_space.laplace import laplace
from mse.fitting.state_space.likelihood import Likelihood
from mse.fitting.state_space.start import from_data
from mse.io.assessments.model_config import read_model_config

SETS = ["cod_default", "cod_realistic", "herring_north_sea", "cod_inshore"]
SETS += ["cod_realistic/variant_ar", "cod_realistic/variant_survey_plus"]
SERIES = ["ssb", "fbar", "recruits"]


class Reference:
    def __init__(self, shared, name):
        self.folder = shared / "reference" / "sam" / name
        with warnings.catch_warnings(action="ignore", category=mse.Notice):
            self.data = mse.read_assessment(shared / "reference" / "sam" / name.split("/")[0])
        self.config = self.folder / "model.cfg"

    def table(self, name):
        return pd.read_csv(self.folder / f"{name}.csv")

    def fit(self):
        return mse.assess(self.data, config=self.config)

    def _key(self, name):
        """Read apart from the reader under test."""
        text = re.sub("#.*", "", self.config.read_text()).split(f"${name}\n")[1].split("$")[0]
        return [line.split() for line in text.splitlines() if line.strip()]

    def ours(self, model, table):
        """The rows of a table of SAM's parameters, in the order of the model's."""
        names = {}

        def match(places, name, key, row, ages):
            for place, age in zip(places, ages, strict=False):
                names[place] = name, int(self._key(key)[row][age])

        steps, noise, *fleets = model.sources
        match(steps.sd, "logSdLogFsta", "keyVarF", 0, steps.ages)
        match(noise.sd, "logSdLogN", "keyVarLogN", 0, noise.ages)
        names |= dict.fromkeys(steps.correlation, ("itrans_rho", 0))
        for row, fleet in enumerate(fleets):
            match(fleet.catchability, "logFpar", "keyLogFpar", row, fleet.ages)
            match(fleet.sd, "logSdLogObs", "keyVarObs", row, fleet.ages)
            match(fleet.correlation, "transfIRARdist", "keyCorObs", row, fleet.ages)
        assert len(set(names.values())) == len(table) == len(model.names)
        return table.set_index(["name", "index"]).loc[[names[k] for k in sorted(names)]]

    def objective_errors(self):
        """At SAM's two fixed vectors of parameters."""
        model, data, _ = model_and_data(self.data, read_model_config(self.config, self.data))
        points = [self.ours(model, x) for _, x in self.table("fixed_parameters").groupby("point")]
        values, slopes = (np.column_stack([x[c] for x in points]) for c in ("value", "gradient"))
        found = laplace(Likelihood(model, data, values), from_data(model, data, 2)[1], 1e-8)
        return {
            "objective": _worst(found.nll - self.table("fixed_nll")["nll"]),
            "gradient": _worst(found.gradient - slopes),
        }

    def fit_errors(self, fit):
        """Absolute for the minimum and the parameters, and otherwise relative."""
        theirs, ours = self.table("summary").set_index("year"), fit.summary()
        parameters = self.ours(fit.model, self.table("parameters"))
        states = self.table("states").set_index(["year", "age"])
        at_age, fished = fit.at_age(), states["logF"].notna()

        def sd(table, name, upper="_upper"):
            return np.log(table[name + upper] / table[name]) / 2

        return {
            "minimum": abs(fit.nll - self.table("facts").set_index("fact")["value"]["nll"]),
            "series": _worst(ours[SERIES] / theirs[SERIES] - 1),
            "series_se": _worst([sd(ours, x) / sd(theirs, x, "_hi") - 1 for x in SERIES]),
            "parameters": _worst(fit.parameters["fitted"].array - parameters["estimate"].array),
            "parameters_se": _worst(fit.parameters["fitted_se"].array / parameters["sd"].array - 1),
            "n": _worst(np.log(at_age["numbers"]) - states["logN"]),
            "f": _worst(np.log(at_age["f"][fished]) - states["logF"][fished]),
            "n_se": _worst(sd(at_age, "numbers") / states["logN_sd"] - 1),
            "f_se": _worst(sd(at_age[fished], "f") / states["logF_sd"][fished] - 1),
        }

    def retrospective_errors(self, fit):
        theirs = self.table("retro").set_index(["peel", "year"])[SERIES]
        ours = fit.retrospective(theirs.index[-1][0])
        return {
            "peels": _worst(ours.peels / theirs - 1),
            "mohn": _worst(ours.mohn - self.table("mohn").set_index("lag").loc[0]),
        }


def _worst(differences):
    """NaN if any is, which passes no test."""
    return np.abs(np.asarray(differences, float)).max()
