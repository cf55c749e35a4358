"""Figures. Each function returns a matplotlib Figure."""

from mse.report.figures.data_level_figures import (
    level_alternatives,
    level_gears,
    level_intervals,
    level_risk,
    level_rmse,
    level_widths,
    level_years,
)
from mse.report.figures.elasticity_figures import elasticity, ranking
from mse.report.figures.fmsy_figures import fmsy_curves
from mse.report.figures.grid_figures import grid
from mse.report.figures.result_figures import by_part, fans, kobe, kobe_status, trade_off
from mse.report.figures.stock_figures import at_age, equilibrium, equilibrium_kobe, rising_f
from mse.report.figures.study_figures import (
    closed_loop_elasticity,
    tuning,
    value_of_information,
    value_of_precision,
)

__all__ = [
    "at_age",
    "by_part",
    "closed_loop_elasticity",
    "elasticity",
    "equilibrium",
    "equilibrium_kobe",
    "fans",
    "fmsy_curves",
    "grid",
    "kobe",
    "kobe_status",
    "level_alternatives",
    "level_gears",
    "level_intervals",
    "level_risk",
    "level_rmse",
    "level_widths",
    "level_years",
    "ranking",
    "rising_f",
    "trade_off",
    "tuning",
    "value_of_information",
    "value_of_precision",
]
