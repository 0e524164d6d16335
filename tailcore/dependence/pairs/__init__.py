"""A selection's pairs of stations, and their sums."""
