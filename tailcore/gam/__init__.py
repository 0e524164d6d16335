"""Penalised additive models: bases, terms, links, one Newton solver and smoothing selection."""
