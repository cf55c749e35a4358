"""Several stocks that the same fleets catch. They meet only where advice becomes effort."""
