"""A fit of the state-space model, as tables and as a page."""
