"""Growth, maturity and size, from samples of individual fish."""
