"""A scenario's models: other truths, each of which changes only what it names."""
