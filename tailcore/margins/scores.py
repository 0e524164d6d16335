"""The three ways from values to uniform scores. Each takes (stations, steps), NaN where missing."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailcore.arrays import Bools, Floats, Ints
from tailcore.margins import gev
from tailcore.margins.daily.laws import DailyLaw
from tailcore.margins.floor import Floor, censored, monthly_floors
from tailcore.margins.result import GevParameters
from tailcore.margins.selection import FULL_MONTHS, GevFits, fit_stations
from tailcore.margins.terms import FORM_NAMES
from tailcore.margins.wording import TOO_MANY_OUTLIERS
from tailcore.parallel import Progress, map_pieces

EDGE = 1e-6
"""No fitted score is nearer than this to 0 or 1: a record cannot speak for anything rarer."""
MAX_OUTLIER_SHARE = 0.1  # past this, the fit has set aside part of the record and not a few wild values
POOR_FIT_LEVEL = 0.01  # strict, since every station is tested
# Under our fits of true GEV margins, log A² is near normal with this mean and deviation.
# benchmarks/margins.py checks how often that condemns a sound margin.
_LOG_AD = (-1.1, 0.45)
_PIECE = 288  # stations; with fewer, threads spend their time waiting for each other


@dataclass(frozen=True)
class Scores:
    """Uniform scores, and the columns that they add to the station report."""

    uniform: Floats
    columns: dict[str, Any] = field(default_factory=dict)
    parameters: GevParameters | None = None
    laws: tuple[DailyLaw, ...] = ()
    notes: tuple[str, ...] = ()
    floors: tuple[Floor | None, ...] = ()


def rank_scores(values: Floats) -> Scores:
    """Mid-ranks over n + 1."""
    ranks = pd.DataFrame(values).rank(axis=1).to_numpy()
    return Scores(ranks / (np.count_nonzero(~np.isnan(values), axis=1)[:, None] + 1))


def given_scores(values: Floats) -> Scores:
    """The values themselves. A score that was rounded to 0 or 1 counts as an outlier and moves inside."""
    ends = (values == 0) | (values == 1)
    return Scores(np.where(ends, np.clip(values, EDGE, 1 - EDGE), values), {"outliers": ends.sum(axis=1)})


def gev_scores(
    values: Floats,
    months: Ints,
    executor: Executor | None,
    progress: Progress | None,
    steps: tuple[Floats, Floats] | None = None,
) -> Scores:
    """Scores under each station's fitted GEV. A month at the floor says only that its maximum was no higher.

    `steps` are a shift and a factor (stations, months) to take out first, and put back into the parameters.
    """
    floors = monthly_floors(values)
    values, on_floor = censored(values, floors)
    if steps:
        shift, factor = steps
        values = (values - shift) / factor
    months_before, months_after = months[0] % 12, 11 - months[-1] % 12  # to fill whole years
    ends = (0, 0), (months_before, months_after)
    by_year = np.pad(values, ends, constant_values=np.nan).reshape(len(values), -1, 12)
    on_floor_by_year = np.pad(on_floor, ends).reshape(by_year.shape)
    pieces = [slice(start, start + _PIECE) for start in range(0, len(values), _PIECE)]
    parts = map_pieces(
        _fit_piece,
        [(by_year[rows], on_floor_by_year[rows]) for rows in pieces],
        executor=executor,
        progress=progress,
    )
    fits = GevFits(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(GevFits)))
    parameters = GevParameters(int(months[0]) // 12, fits.location, fits.scale, fits.shape)
    if steps:
        parameters = parameters.stepped(*steps, months)

    recorded = slice(months_before, months_before + len(months))
    with np.errstate(all="ignore"):  # a failed fit may have any parameters
        exact = gev.cdf(by_year, fits.location, fits.scale, fits.shape[:, None, None])
        exact = exact.reshape(len(values), -1)[:, recorded]
        exact[on_floor] /= 2  # tied, so they take their middle rank
        tested = exact.copy()
        for row, floor in enumerate(floors):
            if floor:
                chances = gev.cdf(floor.origin, *parameters.at(row, months // 12, months % 12 + 1))
                floors[row] = replace(floor, chances=chances)
                tested[row] = np.where(on_floor[row], np.nan, (exact[row] - chances) / (1 - chances))
    wild = fits.stray.reshape(len(values), -1)[:, recorded] | (exact < EDGE) | (exact > 1 - EDGE)
    outliers = wild.sum(axis=1)
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    statistic, p_value = anderson_darling(np.where(wild, np.nan, tested.clip(EDGE, 1 - EDGE)))

    cases = (
        (~fits.converged, "left out", "no GEV could be fitted; rank margins may serve"),
        (outliers > MAX_OUTLIER_SHARE * counts, "left out", TOO_MANY_OUTLIERS),
        (counts < FULL_MONTHS, "simplified", f"fewer than {FULL_MONTHS} usable months"),
        (fits.fell_back, "simplified", "a richer model could not be fitted"),
    )
    applies, statuses, reasons = map(np.array, zip(*cases, strict=True))
    columns = {
        "status": np.select(applies, statuses, "fitted"),
        "model": [f"location {FORM_NAMES[a]}, scale {FORM_NAMES[b]}" for a, b in fits.forms],
        "reason": np.select(applies, reasons, ""),
        "shape": fits.shape,
        "outliers": outliers,
        "ad_statistic": statistic,
        "ad_p_value": p_value,
        "poor_fit": (p_value < POOR_FIT_LEVEL) | (outliers > 0),
    }
    return Scores(exact.clip(EDGE, 1 - EDGE), columns, parameters, floors=tuple(floors))


def _fit_piece(piece: tuple[Floats, Bools]) -> GevFits:
    return fit_stations(*piece)


def anderson_darling(uniform: Floats, log_law: tuple[float, float] = _LOG_AD) -> tuple[Floats, Floats]:
    """Each row's A², and a rough p-value from the mean and deviation that log A² has under a sound fit."""
    ordered = np.sort(uniform, axis=1)  # NaN sorts last
    rank = np.arange(1, uniform.shape[1] + 1)
    n = np.maximum(np.count_nonzero(~np.isnan(uniform), axis=1), 1)
    weight = (2 * rank - 1) / n[:, None]
    statistic = -n - np.nansum(weight * np.log(ordered) + (2 - weight) * np.log1p(-ordered), axis=1)
    mean, deviation = log_law
    return statistic, ndtr(-(np.log(np.maximum(statistic, 1e-9)) - mean) / deviation)
