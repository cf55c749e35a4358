"""Operating models from assessments that have fleets, groups, areas or seasons."""
