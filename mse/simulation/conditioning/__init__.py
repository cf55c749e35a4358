"""Scenarios from assessments."""
