"""A whole run: its size, its blocks, their checkpoints and their collection."""
