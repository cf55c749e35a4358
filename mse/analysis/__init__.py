"""What follows from a stock without a simulation."""

from mse.analysis.elasticities.any_output import elasticity_of
from mse.analysis.elasticities.by_age import elasticity_by_age
from mse.analysis.elasticities.forms import compare_forms
from mse.analysis.elasticities.rankings import rank_parameters, rank_references, robustness_models
from mse.analysis.elasticities.status import elasticity
from mse.analysis.elasticities.total_effect import total_elasticity
from mse.analysis.equilibria.biomass_budget import biomass_budget
from mse.analysis.equilibria.curves import equilibrium
from mse.analysis.equilibria.leslie_matrix import Leslie, leslie
from mse.analysis.equilibria.references import reference_points
from mse.analysis.levels import (
    DataLevels,
    LevelAssumptions,
    compare_assumptions,
    data_levels,
    stock_at_level,
)
from mse.analysis.process_check import check_process

__all__ = [
    "DataLevels",
    "Leslie",
    "LevelAssumptions",
    "biomass_budget",
    "check_process",
    "compare_assumptions",
    "compare_forms",
    "data_levels",
    "elasticity",
    "elasticity_by_age",
    "elasticity_of",
    "equilibrium",
    "leslie",
    "rank_parameters",
    "rank_references",
    "reference_points",
    "robustness_models",
    "stock_at_level",
    "total_elasticity",
]
