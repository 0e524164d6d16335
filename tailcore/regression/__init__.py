"""Tail dependence of any table's columns, regressed on its covariates."""

from tailcore.regression.fit import Regression, regress

__all__ = ["Regression", "regress"]
