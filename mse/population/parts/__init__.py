"""Fleets, groups, areas and seasons, and how they lie in the arrays."""
