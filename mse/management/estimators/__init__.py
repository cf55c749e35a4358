"""Estimators: from observations to the status of the stock."""
