"""What a procedure is told, in the loop or from a table of real data."""
