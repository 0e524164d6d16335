"""A rank test for a trend over the years in how often nearby stations are extreme together.

Each month is compared with the same calendar month of every other year, on the stations that report in
both. Under no change either is as likely to come out ahead, whichever stations open and close. Whole
years are then permuted, so months that depend on each other do no harm.
"""

from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Bools, Floats
from tailcore.dependence.cells import Cells, scaled_scores
from tailcore.dependence.empirical import distance_bands
from tailcore.dependence.likelihood import ratio
from tailcore.dependence.pairs import Pairs

SIGNIFICANCE = 0.05
PERMUTATIONS = 1999
MIN_YEARS = 5  # four years have too few orders to reach p < 0.05
MIN_STAYING = 0.6


@dataclass(frozen=True)
class Trend:
    """`direction` is +1 if joint extremes grow more frequent, else −1.

    `marginal_p_value` tests the same for each station's own extremes, which sound margins leave level.
    """

    p_value: float
    direction: int
    marginal_p_value: float
    years: int


@dataclass(frozen=True)
class Trends:
    """A test for each type, and one for all of them that allows for having looked at several."""

    each: dict[str, Trend]
    overall: Trend

    @property
    def supported(self) -> list[str]:
        return [name for name, trend in self.each.items() if trend.p_value <= SIGNIFICANCE]


def trend_tests(cells: Cells, types: tuple[str, ...], seed: int) -> Trends:
    year = cells.pairs.months // 12
    in_year = (year[:, None] == np.unique(year)).astype(float)
    first, second = _tail_sizes(cells)
    series = np.array([_standings(cells, name, first, second) for name in types])  # (types, 3, months)
    joint, marginal, lead = (series @ in_year).transpose(1, 0, 2)
    months = (series[:, 2] != 0) @ in_year
    time = ratio(lead, months)

    noise = np.random.default_rng(seed).random((PERMUTATIONS, in_year.shape[1]))
    noise = np.vstack([np.linspace(0, 1, in_year.shape[1]), noise])  # the first order is the observed one
    scores = np.array(
        [
            [_permuted(rank[i], time[i], months[i] > 0, noise) for i in range(len(types))]
            for rank in (joint, marginal)
        ]
    )
    years = (months > 0).sum(axis=1)
    each = {name: _trend(scores[:, [i]], int(years[i])) for i, name in enumerate(types)}
    pooled = scores.sum(axis=1, keepdims=True)
    every = np.concatenate([scores, _standardised(pooled)], axis=1)
    return Trends(each, _trend(every, int(years.max())))


def staying_share(pairs: Pairs, name: str) -> float:
    """Of a type's stations in the first or the last third of its record, the share that are in both."""
    present = pairs.present[:, _members(pairs, name)]
    reported = np.flatnonzero(present.sum(axis=1) > 1)
    third = max(1, (reported[-1] - reported[0] + 1) // 3)
    early = present[reported[0] : reported[0] + third].mean(axis=0) >= 0.2
    late = present[reported[-1] + 1 - third : reported[-1] + 1].mean(axis=0) >= 0.2
    return float((early & late).sum() / max((early | late).sum(), 1))


def _members(pairs: Pairs, name: str) -> Bools:
    return np.append(pairs.types == name, False)[pairs.slot].any(axis=1)


def _tail_sizes(cells: Cells) -> tuple[Floats, Floats]:
    """How far each score lies past its own threshold as a pair's first and second; for ``ad``, whether."""
    first, second = scaled_scores(cells.pairs, cells.regime, cells.omega)
    if cells.regime == "ad":
        return 1.0 * (first < cells.threshold), 1.0 * (second < cells.threshold)
    return np.fmax(first - cells.threshold, 0), np.fmax(second - cells.threshold, 0)


def _standings(cells: Cells, name: str, first: Floats, second: Floats) -> Floats:
    """For each month: its standing in joint and in marginal extremes, and its lead in years on its rivals."""
    pairs, sums = cells.pairs, cells.sums
    members, own = np.flatnonzero(_members(pairs, name)), pairs.types == name
    slot, present = pairs.slot[members][:, members], pairs.present[:, members].astype(np.float32)
    first, second = first[:, members].astype(np.float32), second[:, members].astype(np.float32)
    alone = (first + second) / 2

    # Far pairs mostly echo how extreme the whole month was, so near ones count for more.
    rows = sums.rows.sum(axis=0)
    reach = max(np.average(pairs.distance_km[own], weights=rows[own]) / 7, pairs.resolution)
    weight = own / (1 + pairs.distance_km / reach)
    if sums.marginal_events is not None:
        together = sums.marginal_events - sums.events
    else:
        together = sums.exposure - sums.events * cells.threshold * (cells.regime == "ims")
    bands = distance_bands(pairs).member
    usual = bands @ ratio(together.sum(axis=0) @ bands, rows @ bands * alone.sum() / present.sum())
    weight, expected = (np.append(part, 0).astype(np.float32) for part in (weight, weight * usual))

    standings = np.zeros((3, len(present)))
    for calendar_month in range(12):
        months = np.flatnonzero(pairs.months % 12 == calendar_month)
        rivals = present[months].T
        joint = np.zeros((len(months), len(months)))
        for i, t in enumerate(months):
            tail = np.flatnonzero(alone[t])
            near, shared = slot[tail], rivals[tail]
            both = weight[near[:, tail]] * np.minimum.outer(first[t, tail], second[t, tail])
            baseline = alone[t, tail, None] * (expected[near] @ (rivals * present[t, :, None]))
            joint[i] = ((both @ shared - baseline) * shared).sum(axis=0)
        common = (rivals.T @ rivals).astype(float)
        overlap = np.where(common > 1, common, 0)
        for row, value in enumerate((joint, alone[months] @ rivals)):
            standings[row, months] = ratio(
                (overlap * np.sign(value - value.T)).sum(axis=1), overlap.sum(axis=1)
            )
        # The tiny shift marks a month that has rivals even when they lie evenly on both sides of it.
        lead = np.subtract.outer(pairs.months[months], pairs.months[months]) / 12 + 1e-9
        np.fill_diagonal(lead, 0)
        standings[2, months] = ratio((overlap * lead).sum(axis=1), overlap.sum(axis=1))
    return standings


def _permuted(standing: Floats, time: Floats, used: Bools, noise: Floats) -> Floats:
    """The standardised covariance of standing with time, for each row's order of the years."""
    if not used.any():
        return np.zeros(len(noise))
    orders = np.argsort(noise[:, used], axis=1)
    return _standardised(standing[used][orders] @ (time[used] - time[used].mean()))


def _standardised(statistics: Floats) -> Floats:
    return ratio(statistics, np.sqrt((statistics**2).mean(axis=-1, keepdims=True)))


def _trend(scores: Floats, years: int) -> Trend:
    """From (joint and marginal, statistics, orders): the largest statistic against its permuted values."""
    largest = np.abs(scores).max(axis=1)
    p_value, marginal = (
        (largest >= largest[:, :1] - 1e-9).mean(axis=1) if years >= MIN_YEARS else (np.nan,) * 2
    )
    observed = scores[0, :, 0]
    return Trend(float(p_value), 1 if observed[np.abs(observed).argmax()] > 0 else -1, float(marginal), years)
