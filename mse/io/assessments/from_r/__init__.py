"""Assessments that were saved in R: FLR's stocks and indices, and SAM's fits."""
