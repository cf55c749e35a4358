"""From the tables in any format's files to a checked `Assessment`."""
