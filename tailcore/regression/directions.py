"""A pair of columns in every direction: one regression for each ω, all on the same resamples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.errors import FitError
from tailcore.parallel import Progress, map_pieces
from tailcore.regression.fit import Regression, fit_sample
from tailcore.regression.options import Options
from tailcore.regression.sample import UsableRows
from tailcore.tail.direction_curves import OMEGAS, direction_curve


def fit_directions(sample: UsableRows, options: Options) -> list[Regression]:
    """The fits at OMEGAS, without bands. ``options.omega`` plays no part.

    All take the centre's smoothness. Left to choose, one direction may flatten an effect that the next keeps.
    """
    if len(sample.columns) != 2:
        raise FitError("Whole direction curves are drawn for two response columns.")
    penalty = fit_sample(sample, replace(options, omega=None)).gam.penalty
    each = [replace(options, omega=omega) for omega in OMEGAS]
    return map_pieces(partial(fit_sample, sample, penalty=penalty), each)


def with_bootstrap(fits: Sequence[Regression], n: int, progress: Progress | None = None) -> list[Regression]:
    banded = []
    for fit in fits:
        banded.append(fit.with_bootstrap(n))
        if progress:
            progress(len(banded), len(fits))
    return banded


def direction_curves(
    fits: Sequence[Regression], places: Mapping[str, Mapping[str, Any]], band: str = "pointwise"
) -> dict[str, pd.DataFrame]:
    """A `direction_curve` for each named set of covariates that has an estimate at every ω."""
    at = pd.DataFrame(list(places.values()), index=range(len(places)))
    rates = np.stack([fit.rates(at) for fit in fits], axis=-1)
    return {
        name: direction_curve(OMEGAS, rates[:, row], fits[0].tally.regime, band, _noise(fits, at.iloc[[row]]))
        for row, name in enumerate(places)
        if np.isfinite(rates[0, row]).all()
    }


def _noise(fits: Sequence[Regression], place: pd.DataFrame) -> Floats:
    """The covariance of the rates at one place, across directions. It needs no bootstrap."""
    influence = np.array([fit.influence(place) for fit in fits])
    influence -= influence.mean(axis=1, keepdims=True)
    return influence @ influence.T
