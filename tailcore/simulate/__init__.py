"""Samples and networks whose dependence is known."""
