"""Statistics and their errors, objectives, verdicts and comparisons."""
