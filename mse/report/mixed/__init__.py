"""The report of a mixed fishery, which leads to each stock's own."""
