"""Margins of daily values: a level and a spread for each day, then an empirical body and a Pareto tail."""
