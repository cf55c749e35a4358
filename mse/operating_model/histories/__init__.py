"""The years before management begins."""
