"""Figures, which are public as `mse.plot`."""
