"""Tail dependence of a network: projections, likelihoods, cells, fits, bands and tests."""

from tailcore.dependence.closed_form import band_estimates
from tailcore.dependence.fit import Fit, fit_dependence
from tailcore.dependence.regime_verdict import verdict

__all__ = ["Fit", "band_estimates", "fit_dependence", "verdict"]
