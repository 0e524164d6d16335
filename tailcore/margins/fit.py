"""Gives every station that can have one a margin, and accounts for the others."""

from concurrent.futures import Executor

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, digest_of
from tailcore.errors import DataError, FitError
from tailcore.margins.grid import usable_grid
from tailcore.margins.result import Margins
from tailcore.network import Network
from tailcore.parallel import Progress
from tailcore.settings import Settings

MIN_MONTHS = 24
_EDGE = 1e-12


def fit_margins(
    network: Network,
    *,
    margins: str = Settings.margins,
    min_coverage: float = Settings.min_coverage,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Margins:
    """Turn monthly maxima into uniform scores."""
    settings = Settings(margins=margins, min_coverage=min_coverage)
    grid = usable_grid(network, settings.min_coverage)
    counts = np.count_nonzero(~np.isnan(grid.values), axis=1)
    reason = np.where(counts < (1 if margins == "uniform" else MIN_MONTHS), "too few usable months", "")
    kept = reason == ""
    values = grid.values[kept]
    if margins == "gev":
        raise FitError("GEV margins are not available yet; use rank or uniform margins.")
    uniform = _ranks(values) if margins == "rank" else _given(values)
    report = network.stations[["station_id", "name", "type"]].assign(
        months=counts,
        status=np.where(kept, "fitted", "left out"),
        model=np.where(kept, margins, ""),
        reason=reason,
        shape=np.nan,
        outliers=0,
        ad_statistic=np.nan,
        ad_p_value=np.nan,
        poor_fit=False,
    )
    return Margins(
        network=network,
        kind=margins,
        min_coverage=settings.min_coverage,
        digest=digest_of(network.digest, margins, settings.min_coverage),
        stations=network.stations[kept].reset_index(drop=True),
        months=grid.months,
        values=values,
        uniform=uniform,
        report=report,
        notes=grid.notes,
    )


def _ranks(values: Floats) -> Floats:
    ranks = pd.DataFrame(values).rank(axis=1).to_numpy()
    return ranks / (np.count_nonzero(~np.isnan(values), axis=1)[:, None] + 1)


def _given(values: Floats) -> Floats:
    if ((values < 0) | (values > 1)).any():
        raise DataError("Uniform margins need values from 0 to 1.")
    return np.clip(values, _EDGE, 1 - _EDGE)
