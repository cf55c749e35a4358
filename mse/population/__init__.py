"""The stock, and how its numbers change from year to year."""

from mse.population.age_classes import AgeClasses
from mse.population.assessment import Assessment
from mse.population.assessment import Survey as SurveyData
from mse.population.parts.components import Area, Fleet, Group
from mse.population.parts.tables import MortalityTable, SelectivityTable, SpawningOutput
from mse.population.stock import Stock

__all__ = ["AgeClasses", "Area", "Assessment", "Fleet", "Group", "Stock", "SurveyData"]
__all__ += ["MortalityTable", "SelectivityTable", "SpawningOutput"]
