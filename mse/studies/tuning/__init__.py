"""Tuning a procedure's settings."""
