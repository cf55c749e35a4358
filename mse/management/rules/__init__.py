"""Harvest control rules, and procedures that need no assessment."""
