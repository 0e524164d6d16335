"""Fits daily margins to a batch of stations."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.covariates.covariate import Covariate
from tailcore.dates import Dates, months_of
from tailcore.margins import wording as words
from tailcore.margins.daily.calendar_terms import CalendarTerms, inverse_grams, regressed
from tailcore.margins.daily.floor_odds import floor_log_odds
from tailcore.margins.daily.laws import DailyLaw, rooted
from tailcore.margins.daily.residual_law import ResidualLaw, tail_share_of
from tailcore.margins.daily.warp import Warp
from tailcore.margins.daily.warp_fitting import NetworkWarp, WarpTerms
from tailcore.margins.floor import Floor, daily_floor
from tailcore.margins.scores import EDGE, MAX_OUTLIER_SHARE, POOR_FIT_LEVEL, Scores, anderson_darling
from tailcore.parallel import Progress, map_pieces, one_blas_thread

_PIECE = 48
_MOST_POOLED = 64  # stations that fix the network's warp; more share so much weather that they add little
# A few negative values are an instrument's noise round zero; more mean a scale like temperature's.
_MOST_NEGATIVE_FOR_ROOT = 0.05
# Months near a floor hardly vary, and beside them an ordinary low month would pass for a fall.
_MOST_FLOOR_FOR_FALLS = 0.1
_MOST_TAIL_SHARE_ABOVE_FLOOR = 0.7  # the body needs some days too
# A value this many times the 5-95% range outside that range is kept, but bends no fit. On the root's scale
# that is some thirty times a bad day.
_WILD_RANGES = 6
_SPREAD_STEPS = 4  # Fisher scoring has settled to a fraction of a percent by then
_MOST_SPREAD_RATIO = 20  # stops one day, in a season that is nearly always dry, from throwing a step
# A rough normal law for log A² of a fitted Pareto tail. benchmarks/margins.py checks how often it condemns a
# sound margin.
_LOG_AD = (-0.95, 0.55)


def daily_scores(
    values: Floats,
    dates: Dates,
    executor: Executor | None,
    progress: Progress | None,
    covariates: tuple[Covariate, ...] = (),
) -> Scores:
    """Scores under each station's fitted law. `values` is (stations, days), NaN where missing."""
    pieces = [slice(start, start + _PIECE) for start in range(0, len(values), _PIECE)]
    month_starts = np.unique(months_of(dates), return_index=True)[1]
    surveys = map_pieces(partial(_survey, month_starts), [values[rows] for rows in pieces])
    means = np.vstack([means for means, _ in surveys])
    floors = [floor for _, floors in surveys for floor in floors]
    with one_blas_thread:
        terms = replace(CalendarTerms.over(dates), covariates=covariates)
        can_fall = [not floor or floor.share < _MOST_FLOOR_FOR_FALLS for floor in floors]
        terms = terms.with_falls(dates, means[can_fall])
        rows = _spread_out(values, means)
        pooled_values = _above_floors(values[rows], [floors[row] for row in rows])
        pooled = _Standardised.of(terms, terms.matrix(dates), pooled_values)
        shared = NetworkWarp.fitted(WarpTerms.of(terms, dates), pooled.residual, pooled.ordinary)
    parts = map_pieces(
        partial(_fit_piece, terms, dates, shared),
        [(values[rows], floors[rows]) for rows in pieces],
        executor=executor,
        progress=progress,
    )
    laws = [law for part in parts for law in part.laws]
    outliers, statistic, p_value = np.hstack([part.checks for part in parts])
    lost = outliers > MAX_OUTLIER_SHARE * np.count_nonzero(~np.isnan(values), axis=1)
    names = [covariate.name for covariate in covariates]
    columns = {
        "status": np.where(lost, "left out", "fitted"),
        "model": [words.daily_model(law.root, names, law.floor if law.floor_share else None) for law in laws],
        "reason": np.where(lost, words.TOO_MANY_OUTLIERS, ""),
        "shape": [law.residuals.shape for law in laws],
        "outliers": outliers.astype(int),
        "ad_statistic": statistic,
        "ad_p_value": p_value,
        "poor_fit": (p_value < POOR_FIT_LEVEL) | (outliers > 0),
    }
    notes = (words.falls(terms.falls),) if terms.falls else ()
    return Scores(
        np.vstack([part.uniform for part in parts]),
        columns,
        laws=tuple(laws),
        notes=notes,
        floors=tuple(floor for part in parts for floor in part.floors),
    )


def transformed(values: Floats) -> tuple[Floats, np.ndarray, np.ndarray]:
    """For values (stations, days): them on the fitted scale, which stations take a root, and which are tame.

    A tame value lies within _WILD_RANGES times the station's 5-95% range of that range. Only those are fitted
    to.
    """
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    root = (values < 0).sum(axis=1) <= _MOST_NEGATIVE_FOR_ROOT * counts
    scaled = rooted(values)
    scaled[~root] = values[~root]
    places = np.rint(np.outer([0.05, 0.95], counts - 1)).astype(int)
    low, high = np.sort(scaled, axis=1)[np.arange(len(values)), places][..., None]
    tame = np.abs(scaled - (low + high) / 2) <= (_WILD_RANGES + 0.5) * (high - low)
    return scaled, root, tame


def _survey(month_starts: Ints, values: Floats) -> tuple[Floats, list[Floor | None]]:
    """Each station's monthly means on the scale that is fitted, and its floor."""
    scaled, _, tame = transformed(values)
    totals = np.add.reduceat(np.where(tame, scaled, 0), month_starts, axis=1)
    with np.errstate(invalid="ignore"):
        means = totals / np.add.reduceat(tame, month_starts, axis=1, dtype=int)
    return means, [daily_floor(series[kept]) for series, kept in zip(values, tame, strict=True)]


def _above_floors(values: Floats, floors: Sequence[Floor | None]) -> Floats:
    """What the level, spread and shape describe: at a station with a floor, only the excesses over it."""
    if not any(floors):
        return values
    return np.array([floor.excess(row) if floor else row for row, floor in zip(values, floors, strict=True)])


def _spread_out(values: Floats, means: Floats) -> np.ndarray:
    """The rows of the stations to pool: some of the longer records, spread from low levels to high."""
    days = np.count_nonzero(~np.isnan(values), axis=1)
    least = min(np.median(days), np.sort(days)[-_MOST_POOLED:][0])
    rows = np.flatnonzero(days >= least)
    rows = rows[np.argsort(np.nansum(means[rows], axis=1) / days[rows], kind="stable")]
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POOLED)).round().astype(int)]


@dataclass(frozen=True, eq=False)
class _Standardised:
    """Stations' `residual`s from their level and spread. `ordinary` days are tame, and in no fall."""

    scaled: Floats
    root: Bools
    tame: Bools
    ordinary: Bools
    level: Floats
    log_spread: Floats
    residual: Floats

    @classmethod
    def of(cls, terms: CalendarTerms, design: Floats, values: Floats) -> "_Standardised":
        scaled, root, tame = transformed(values)
        inverse, spread_inverse = inverse_grams(design, tame, terms.penalty(), terms.penalty(spread=True))
        level = regressed(design, inverse, np.where(tame, scaled, 0))
        residual = scaled - level @ design.T
        log_spread = _log_spread(design, spread_inverse, np.where(tame, np.abs(residual), 0), tame, terms)
        residual *= np.exp(-log_spread @ design.T)
        ordinary = tame & ~design[:, terms.fall_columns].any(axis=1)
        return cls(scaled, root, tame, ordinary, level, log_spread, residual)


class _Piece(NamedTuple):
    """`checks` is (3, stations): the count of outliers, then A² of the tail and its p-value."""

    laws: list[DailyLaw]
    uniform: Floats
    floors: list[Floor | None]
    checks: Floats


def _fit_piece(
    terms: CalendarTerms, dates: Dates, shared: NetworkWarp, stations: tuple[Floats, list[Floor | None]]
) -> _Piece:
    """The laws, uniform scores and checks of some `stations`: their values (stations, days) and floors."""
    values, floors = stations
    design = terms.matrix(dates)
    fit = _Standardised.of(terms, design, _above_floors(values, floors))
    warp, warp_error = shared.of_stations(fit.residual, fit.ordinary)
    steady = warp.steadied(design, fit.residual)

    # A fall seldom fills whole months, and ordinary days beside it would look extreme against its level.
    # So its days are scored against the level that there would have been.
    fallen = design[:, terms.fall_columns].any(axis=1)
    usual = design.copy()
    usual[:, terms.fall_columns] = 0
    unfallen: Floats = fit.scaled[:, fallen] - fit.level @ usual[fallen].T
    unfallen *= np.exp(-fit.log_spread @ usual[fallen].T)
    unfallen = warp.steadied(usual[fallen], unfallen)

    laws = []
    uniform = np.empty_like(values)
    outliers = np.zeros(len(values))
    fitted_floors = list(floors)
    tails = np.full((len(values), int(tail_share_of(len(dates)) * len(dates)) + 2), np.nan)
    for row, (series, floor, residual) in enumerate(zip(values, floors, steady, strict=True)):
        tame = fit.tame[row]
        on_floor = series <= floor.value if floor else np.zeros_like(tame)
        counted = tame | on_floor
        tail_share = tail_share_of(counted.sum())
        if floor:  # the tail keeps its number of days
            tail_share = min(tail_share * counted.sum() / tame.sum(), _MOST_TAIL_SHARE_ABOVE_FLOOR)
        ordered = np.sort(residual[tame])
        law = DailyLaw(
            terms=terms,
            record=dates[np.flatnonzero(counted)[[0, -1]]],
            root=fit.root[row],
            level=fit.level[row],
            log_spread=fit.log_spread[row],
            floor=floor.value if floor else _lowest(series[tame], fit.root[row]),
            residuals=ResidualLaw.fitted(ordered, tail_share),
            warp=Warp(warp.knots[row], warp.coef[row]),
            warp_error=warp_error[row],
        )
        if floor:
            log_odds = floor_log_odds(design, terms.penalty(), series, floor)
            law = replace(law, floor_share=floor.share, origin=floor.origin, floor_log_odds=log_odds)
        laws.append(law)

        residual[fallen] = unfallen[row]
        uniform[row] = law.residuals.cdf(residual)
        if floor:
            chance = law.floor_chance(usual)
            fitted_floors[row] = replace(floor, chances=chance)
            # Days at the floor are tied, and take their middle rank.
            uniform[row] = np.where(on_floor, chance / 2, chance + (1 - chance) * uniform[row])
        wild = (~counted & ~np.isnan(series)) | (uniform[row] > 1 - EDGE)
        outliers[row] = wild.sum()
        tail = _tail_scores(law.residuals, ordered)
        tails[row, : len(tail)] = tail
    checks = np.array([outliers, *anderson_darling(tails, _LOG_AD)])
    return _Piece(laws, uniform.clip(EDGE, 1 - EDGE), fitted_floors, checks)


def _lowest(values: Floats, root: bool) -> float:
    """A concentration that has never been negative cannot be."""
    return 0.0 if root and values.min() >= 0 else -np.inf


def _tail_scores(law: ResidualLaw, ordered: Floats) -> Floats:
    """Uniform if the tail fits. These residuals are as fitted, so a fall's are against its own level."""
    chances = law.cdf(ordered[ordered > law.knots[-1]])
    return ((chances[chances <= 1 - EDGE] - 1) / law.tail_share + 1).clip(EDGE)


def _log_spread(
    design: Floats, inverse: Floats, size: Floats, tame: np.ndarray, terms: CalendarTerms
) -> Floats:
    """Coefficients (stations, p) of a gamma regression, with a log link, of the residuals' absolute `size`.

    Its Fisher scoring has weights that never change, so one `inverse` (stations, p, p) serves every step.
    `size` is 0 on days that are not `tame`. A day counts as no more than _MOST_SPREAD_RATIO times its mean.
    """
    coef = np.zeros((len(size), design.shape[1]))
    coef[:, 0] = np.log(size.sum(axis=1) / tame.sum(axis=1) + 1e-300)
    for _ in range(_SPREAD_STEPS):
        working = np.minimum(size * np.exp(-coef @ design.T), _MOST_SPREAD_RATIO) - tame
        score = working @ design - coef * terms.penalty(spread=True)
        step = (inverse @ score[..., None])[..., 0]
        largest_move = np.abs(step @ design.T).max(axis=1, where=tame, initial=0)
        coef += step / np.maximum(largest_move, 1)[:, None]
    return coef
