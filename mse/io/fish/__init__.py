"""Samples of individual fish."""
