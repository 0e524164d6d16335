"""The covariates' values for one pair of stations on given months or days."""

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.covariates.covariate import Kind
from tailcore.dates import first_days
from tailcore.dependence.fit import Fit
from tailcore.risk.steps import dates_of, month_numbers

Conditions = dict[str, Floats]
"""Values by the covariate's name. The law is averaged over any covariate that is left out."""


def in_time(fit: Fit, steps: pd.DataFrame) -> Conditions:
    """Each step's values, to the nearest of the few that were fitted: every one costs a law of its own."""
    binned = fit.adjusted.split.in_time if fit.adjusted else []
    dates = dates_of(steps) if "day" in steps else first_days(month_numbers(steps))
    conditions = {}
    for bins in binned:
        covariate = bins.covariate
        values = covariate.filled(dates)
        if covariate.numeric:
            gaps = np.abs(covariate.line(values)[:, None] - bins.columns[:, 0])
            values = bins.values[gaps.argmin(axis=1)]
        elif covariate.kind == Kind.SEASON and len(binned) > 1:
            values = values % 12 // 3 * 3 + 1  # the middle month of each season
        conditions[covariate.name] = values
    return conditions


def of_pair(fit: Fit, stations: pd.DataFrame) -> Conditions:
    """For two rows of a station table, without the covariates for which either has no value."""
    conditions = {}
    for covariate in fit.covariates:
        if covariate.of_pairs and stations[covariate.name].notna().all():
            column = stations[covariate.name]
            values = column.to_numpy(float) if covariate.numeric else pd.factorize(column)[0].astype(float)
            conditions[covariate.name] = covariate.between(values[:1], values[1:])
    return conditions
