"""Gives a margin to every station that can have one, and accounts for the others."""

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import compress

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats
from tailcore.covariates.covariate import Covariate
from tailcore.covariates.lookup import look_up
from tailcore.dates import Dates
from tailcore.digests import digest_of
from tailcore.errors import DataError, SettingsError
from tailcore.margins.daily.fitting import daily_scores
from tailcore.margins.grid import Grid, usable_grid
from tailcore.margins.levels import monthly_steps
from tailcore.margins.result import NOT_MEASURED, Margins
from tailcore.margins.scaling import quartiles
from tailcore.margins.scores import Scores, gev_scores, given_scores, rank_scores
from tailcore.margins.wording import needs_fitted_margins, report_notes
from tailcore.network import Network, check_network
from tailcore.parallel import Progress
from tailcore.settings import Settings, resolve
from tailcore.wording.phrases import named

MARGIN_OPTIONS = ("margins", "min_coverage", "events", "covariates", "pollutant", "statistic")
"""The fields of Settings that `fit_margins` takes."""
MIN_MONTHS = 24  # two of each calendar month, the least from which to tell a season from noise
MIN_DAYS = 100  # ten for the tail; two years of one-in-six sampling have 121
_MOST_AT_FLOOR = 0.85  # the tail's tenth of the days, and half as many again, must lie above the lowest value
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
    events: str = Settings.events,
    covariates: Sequence[str] | str = (),
    covariate: Sequence[str] | str = (),
    pollutant: str | None = None,
    statistic: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Margins:
    """Turn each station's monthly maxima, or its daily values, into uniform scores.

    Parameters
    ----------
    network : Network
        From `load`, `import_files` or `Network`.
    margins : {"gev", "rank", "uniform"}, default "gev"
        ``gev`` removes season and trend with a fitted margin, ``rank`` ranks each station's values as they
        are, and ``uniform`` takes the values as scores already.
    min_coverage : float, default 0.75
        The share of a month or a day that must have been observed, where ``n_obs`` says.
    events : {"months", "days"}, default "months"
        By day, the fitted margin has a generalised Pareto tail.
    covariates, covariate : str or list of str, optional
        As in `Settings`. A step, or a column by day, enters each station's level and spread, and days on
        which it is unknown are left out. Fits to these margins take the same covariates by default.
    pollutant : str, optional
        Another of the dataset's pollutants than the network's own.
    statistic : {"mean", "max", "max8h"}, optional
        Another of the day's stored statistics than the network's own.
    executor : concurrent.futures.Executor, optional
        Runs the heavy steps. The result does not depend on it.
    progress : callable, optional
        Called as ``progress(done, total)``.

    Returns
    -------
    Margins
        A station that cannot have a margin is left out, and named in its `report` and `notes`.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("germany-pm10"), events="days")
    >>> margins.report["status"].value_counts().to_dict()
    {'fitted': 69, 'left out': 1}
    >>> margins.notes[0]
    'Left out (fewer than 100 usable days): DEUB034.'
    """
    asked = Settings(margins=margins, min_coverage=min_coverage, events=events)
    min_coverage = asked.min_coverage
    names = resolve(asked, covariates=covariates, covariate=covariate).covariates
    check_network(network)
    network = network.of(pollutant).with_statistic(statistic)
    grid = usable_grid(network, min_coverage, events)
    known = checked(network, names, margins, events, grid.starts)
    added = tuple(term for term in known if term.adds_to_margins)
    for term in added:
        grid = grid.known_for(term)
    if margins == "uniform":
        _check_scores(network.stations, grid.values)

    report = _screen(network.stations, grid, margins)
    report.loc[~network.measuring, ["status", "reason"]] = NOT_MEASURED, f"no {network.pollutant} is measured"
    tried = np.flatnonzero(report["status"] == "fitted")
    values = _rows(grid.values, (report["status"] == "fitted").to_numpy())
    if not tried.size:
        scores = Scores(values)
    elif margins == "gev" and grid.dates is not None:
        scores = daily_scores(values, grid.dates, executor, progress, added)
    elif margins == "gev" and added:
        scores = gev_scores(
            values, grid.months, executor, progress, monthly_steps(added, grid.starts, values)
        )
    elif margins == "gev":
        scores = gev_scores(values, grid.months, executor, progress)
    else:
        scores = rank_scores(values) if margins == "rank" else given_scores(values)
    for name, column in {"model": margins, **scores.columns}.items():
        report.loc[tried, name] = column

    kept = (report["status"] != "left out").to_numpy() & network.measuring
    report.loc[~kept, list(_NO_MARGIN)] = list(_NO_MARGIN.values())
    uniform = _rows(scores.uniform, kept[tried])
    uniform.flags.writeable = False  # results are kept for these scores, and would not follow a change
    return Margins(
        network=network,
        kind=margins,
        min_coverage=min_coverage,
        digest=digest_of(network.digest, margins, min_coverage, events, *names),
        covariates=names,
        stations=network.stations[kept].reset_index(drop=True),
        months=grid.months,
        dates=grid.dates,
        values=_rows(values, kept[tried]),
        uniform=uniform,
        report=report,
        notes=grid.notes + scores.notes + report_notes(report, margins),
        _gev=scores.parameters and scores.parameters.of(kept[tried]),
        floors=tuple(compress(scores.floors, kept[tried])),
        laws=tuple(compress(scores.laws, kept[tried])),
    )


def checked(
    network: Network, names: Sequence[str], kind: str, events: str, starts: Dates
) -> tuple[Covariate, ...]:
    """The named covariates, if margins of this kind can allow for them."""
    covariates = look_up(network, names, events, starts)
    in_time = [covariate.name for covariate in covariates if not covariate.of_pairs]
    if kind == "rank" and in_time:
        raise SettingsError(needs_fitted_margins(in_time))
    return covariates


def _check_scores(stations: pd.DataFrame, values: Floats) -> None:
    outside = ((values < 0) | (values > 1)).any(axis=1)
    if outside.any():
        first = named(stations[outside].head(1))
        raise DataError(f"Uniform margins need values from 0 to 1, but {first} has others; use gev or rank.")


def _rows(grid: Floats, kept: Bools) -> Floats:
    """A daily grid is large, so it is copied only if a row must go."""
    return grid if kept.all() else grid[kept]


def _commonest_share(values: Floats) -> float:
    """The share of values that equal the median, which is the commonest one if the share is over half."""
    if not values.size:
        return 0.0
    middle = len(values) // 2
    return float(np.mean(values == np.partition(values, middle)[middle]))


def _screen(stations: pd.DataFrame, grid: Grid, kind: str) -> pd.DataFrame:
    """The station report before any fit, with the hopeless stations left out."""
    values = grid.values
    seen = ~np.isnan(grid.values)
    counts = months = np.count_nonzero(seen, axis=1)
    steps, least = ("months", MIN_MONTHS) if grid.dates is None else ("days", MIN_DAYS)
    cases = {f"no usable {steps}": counts == 0}
    if values.size:
        short = counts < least
        lowest = np.fmin.reduce(values, axis=1)
        cases[f"fewer than {least} usable {steps}"] = short & (kind != "uniform")
        cases["the series is constant"] = ~short & (lowest == np.fmax.reduce(values, axis=1))
        if grid.dates is None:
            low, _, high = quartiles(values)
            flat = (low == high) & (kind == "gev")
            cases["too few months lie above its lowest value"] = flat & (low == lowest)
            cases["the series is constant half the time or more"] = flat
        else:
            month_starts = np.unique(grid.months, return_index=True)[1]
            months = np.logical_or.reduceat(seen, month_starts, axis=1).sum(axis=1)
            same = np.array([_commonest_share(row[known]) for row, known in zip(values, seen, strict=True)])
            flat = (same > _MOST_AT_FLOOR) & (kind == "gev")
            floored = flat.copy()
            floored[flat] = np.nanmedian(values[flat], axis=1) == lowest[flat]
            cases[f"under {1 - _MOST_AT_FLOOR:.0%} of days lie above its lowest value"] = floored
            cases[f"the series is constant on over {_MOST_AT_FLOOR:.0%} of days"] = flat
    reason = np.select(list(cases.values()), list(cases), "")
    report = stations[["station_id", "name", "type"]].reset_index(drop=True)
    report = report.assign(months=months, status=np.where(reason == "", "fitted", "left out"), **_NO_MARGIN)
    report.insert(6, "reason", reason)
    return report if grid.dates is None else report.assign(days=counts)
