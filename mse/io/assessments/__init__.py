"""Stock assessments on disk: Lowestoft sets, ICES TAF tables and FLR stocks."""

from mse.io.assessments.lowestoft.one_file import read_lowestoft, read_surveys
from mse.io.assessments.reading import read_assessment

__all__ = ["read_assessment", "read_lowestoft", "read_surveys"]
