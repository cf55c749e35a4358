"""Mortality and spawning potential, from the lengths or ages in a catch."""
