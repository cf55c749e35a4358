"""Arrays in, estimates out."""

from mse.fitting.columns import FitError
from mse.fitting.compositions.catch_curve import fit_catch_curve
from mse.fitting.compositions.lbspr import fit_lbspr, simulate_lbspr
from mse.fitting.compositions.length_indicator import fit_length_indicator
from mse.fitting.fish.growth import fit_growth
from mse.fitting.fish.maturity import fit_maturity
from mse.fitting.fish.size import fit_length_weight, local_lmax
from mse.fitting.production import fit_production
from mse.fitting.recruitment import bootstrap_recruitment, fit_recruitment

__all__ = [
    "FitError",
    "bootstrap_recruitment",
    "fit_catch_curve",
    "fit_growth",
    "fit_lbspr",
    "fit_length_indicator",
    "fit_length_weight",
    "fit_maturity",
    "fit_production",
    "fit_recruitment",
    "local_lmax",
    "simulate_lbspr",
]
