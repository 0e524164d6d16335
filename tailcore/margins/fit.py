"""Gives a margin to every station that can have one, and accounts for the others."""

from concurrent.futures import Executor

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, digest_of
from tailcore.errors import DataError
from tailcore.margins.grid import usable_grid
from tailcore.margins.result import Margins
from tailcore.margins.scaling import quartiles
from tailcore.margins.scores import Scores, gev_scores, given_scores, rank_scores
from tailcore.network import Network
from tailcore.parallel import Progress
from tailcore.settings import Settings
from tailcore.wording.margins import report_notes
from tailcore.wording.phrases import named

MARGIN_OPTIONS = ("margins", "min_coverage")
"""The fields of Settings that `fit_margins` takes."""
MIN_MONTHS = 24  # two of each calendar month, the least from which to tell a season from noise
_NO_MARGIN = {
    "model": "",
    "shape": np.nan,
    "outliers": 0,
    "ad_statistic": np.nan,
    "ad_p_value": np.nan,
    "poor_fit": False,
}


def fit_margins(
    network: Network,
    *,
    margins: str = Settings.margins,
    min_coverage: float = Settings.min_coverage,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Margins:
    """Turn each station's monthly maxima into uniform scores.

    A station that cannot have a margin is left out, and named in the result's `report` and `notes`.

    Parameters
    ----------
    margins
        ``gev`` removes season and trend with a fitted GEV, ``rank`` ranks each station's values as they
        are, and ``uniform`` takes the values as scores already.
    min_coverage
        The share of a month's days or hours that must have been observed, where ``n_obs`` says.
    executor
        Runs the GEV fits. The result does not depend on it.
    progress
        Called with (pieces done, pieces in all).
    """
    min_coverage = Settings(margins=margins, min_coverage=min_coverage).min_coverage
    grid = usable_grid(network, min_coverage)
    if margins == "uniform" and (outside := ((grid.values < 0) | (grid.values > 1)).any(axis=1)).any():
        first = named(network.stations[outside].head(1))
        raise DataError(f"Uniform margins need values from 0 to 1, but {first} has others; use gev or rank.")

    report = _screen(network.stations, grid.values, margins)
    tried = np.flatnonzero(report["status"] == "fitted")
    values = grid.values[tried]
    if not tried.size:
        scores = Scores(values)
    elif margins == "gev":
        scores = gev_scores(values, grid.months, executor, progress)
    else:
        scores = rank_scores(values) if margins == "rank" else given_scores(values)
    for name, column in {"model": margins, **scores.columns}.items():
        report.loc[tried, name] = column

    kept = (report["status"] != "left out").to_numpy()
    report.loc[~kept, list(_NO_MARGIN)] = list(_NO_MARGIN.values())
    uniform = scores.uniform[kept[tried]]
    uniform.flags.writeable = False  # results are kept for these scores, and would not follow a change
    return Margins(
        network=network,
        kind=margins,
        min_coverage=min_coverage,
        digest=digest_of(network.digest, margins, min_coverage),
        stations=network.stations[kept].reset_index(drop=True),
        months=grid.months,
        values=grid.values[kept],
        uniform=uniform,
        report=report,
        notes=grid.notes + report_notes(report, margins),
        _gev=scores.parameters and scores.parameters.of(kept[tried]),
    )


def _screen(stations: pd.DataFrame, values: Floats, kind: str) -> pd.DataFrame:
    """The station report before any fit, with the hopeless stations left out."""
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    reason = np.where(counts == 0, "no usable months", "")
    if values.size:
        short = counts < MIN_MONTHS
        low, _, high = quartiles(values)
        cases = {
            "no usable months": counts == 0,
            f"fewer than {MIN_MONTHS} usable months": short & (kind != "uniform"),
            "the series is constant": ~short
            & (np.fmin.reduce(values, axis=1) == np.fmax.reduce(values, axis=1)),
            "the series is constant half the time or more": (low == high) & (kind == "gev"),
        }
        reason = np.select(list(cases.values()), list(cases), "")
    report = stations[["station_id", "name", "type"]].reset_index(drop=True)
    report = report.assign(months=counts, status=np.where(reason == "", "fitted", "left out"), **_NO_MARGIN)
    report.insert(6, "reason", reason)
    return report
