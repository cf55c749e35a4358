"""Stock Synthesis 3.30 reports."""
