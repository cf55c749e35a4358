"""What takes many simulations."""

from mse.studies.closed_loop import closed_loop_elasticity
from mse.studies.fmsy import stochastic_fmsy
from mse.studies.information import value_of_information
from mse.studies.precision import value_of_precision
from mse.studies.stock_fits import fit_stock
from mse.studies.tuning.tune import tune

__all__ = [
    "closed_loop_elasticity",
    "fit_stock",
    "stochastic_fmsy",
    "tune",
    "value_of_information",
    "value_of_precision",
]
