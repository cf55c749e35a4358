"""Stock assessments on disk: Lowestoft sets, ICES TAF tables, FLR stocks and SAM fits."""

from mse.io.assessments.lowestoft.one_file import read_lowestoft
from mse.io.assessments.reading import read_assessment, read_surveys

__all__ = ["read_assessment", "read_lowestoft", "read_surveys"]
