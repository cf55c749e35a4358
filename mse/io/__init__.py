"""Files in and out."""

from mse.io.assessments import read_assessment, read_lowestoft, read_surveys
from mse.io.assessments.assessing import assess
from mse.io.assessments.model_config import read_model_config
from mse.io.fish.reading import read_samples
from mse.io.scenario_file import load_scenario, save_scenario
from mse.io.stock_list import read_stocks
from mse.io.yearly_data import read_observations

__all__ = [
    "assess",
    "load_scenario",
    "read_assessment",
    "read_lowestoft",
    "read_model_config",
    "read_observations",
    "read_samples",
    "read_stocks",
    "read_surveys",
    "save_scenario",
]
