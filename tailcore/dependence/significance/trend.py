"""A rank test for a trend over the years in how often nearby stations are extreme together.

Each month is compared with the same calendar month of every other year, on the stations that report in
both. Under no change either is as likely to come out ahead, whichever stations open and close. Whole
years are then permuted, so months that depend on each other do no harm.
"""

import numpy as np

from tailcore.arrays import Bools, Floats
from tailcore.dependence.pairs.distance_bands import distance_bands
from tailcore.dependence.pairs.selection import Pairs
from tailcore.dependence.pairs.sums import PairSums, reduce_pairs, scaled_scores
from tailcore.dependence.significance.outcome import ByType, Outcome
from tailcore.settings import Settings
from tailcore.tail.likelihood import ratio
from tailcore.tail.regimes import Regime
from tailcore.wording import dependence as words
from tailcore.wording.notes import Note

# Sound margins leave each station's own extremes level. A trend in them withholds a finding, so it must be
# plainer than the finding itself.
_MARGINAL_SIGNIFICANCE = 0.01
PERMUTATIONS = 1999
MIN_YEARS = 5  # four years have too few orders to reach p < 0.05
MIN_STAYING = 0.6
"""With fewer of its stations in both periods, a type's early and late curves share about a third of pairs."""
_REPORTING = 0.2  # the share of a period's months from which a station counts as open in it
# A pair's weight halves at this share of the mean distance: about the size of a town in a national network,
# within which pairs share far more than the month's general level.
_REACH_SHARE = 1 / 7
_COUNT_TERMS = 4  # a cubic: joint extremes grow faster than in proportion to the stations that are extreme


def trend_tests(cells: PairSums, types: tuple[str, ...], settings: Settings) -> ByType:
    """One test serves every regime: the joint excesses of ``ai`` see a trend in θ better than ``ad`` does."""
    if cells.regime is not Regime.AI:
        cells = reduce_pairs(cells.pairs, cells.sums.rows, Regime.AI, cells.omega, settings.level)
    year = cells.pairs.months // 12
    in_year = (year[:, None] == np.unique(year)).astype(float)
    noise = np.random.default_rng(settings.seed).random((PERMUTATIONS, in_year.shape[1]))
    noise = np.vstack([np.linspace(0, 1, in_year.shape[1]), noise])  # the first order is the observed one
    first, second = (
        np.fmax(part - cells.threshold, 0) for part in scaled_scores(cells.pairs, Regime.AI, cells.omega)
    )
    scores, years = {}, {}
    for name in types:
        standings, lead, compared = _standings(cells, name, first, second)
        months = compared @ in_year
        used = months > 0
        time = (lead @ in_year)[used] / months[used]
        orders = np.argsort(noise[:, used], axis=1)
        scores[name] = _standardised(
            (standings @ in_year)[:, used][:, orders] @ (time - time.sum() / max(used.sum(), 1))
        )
        years[name] = int(used.sum())
    pooled = _standardised(np.sum(list(scores.values()), axis=0))
    each = {name: _trend([scores[name]], years[name], turnover_notes(cells.pairs, name)) for name in types}
    return ByType(each, _trend([*scores.values(), pooled], max(years.values())))


def turnover_notes(pairs: Pairs, name: str) -> tuple[Note, ...]:
    """A warning if so many of a type's stations changed that its curves by year compare different places."""
    share = staying_share(pairs, name)
    return (words.turnover(name, share),) if share < MIN_STAYING else ()


def staying_share(pairs: Pairs, name: str) -> float:
    """Of a type's stations in the first or the last third of its record, the share that are in both."""
    present = pairs.present[:, _members(pairs, name)]
    reported = np.flatnonzero(present.sum(axis=1) > 1)
    third = max(1, (reported[-1] - reported[0] + 1) // 3)
    early = present[reported[0] : reported[0] + third].mean(axis=0) >= _REPORTING
    late = present[reported[-1] + 1 - third : reported[-1] + 1].mean(axis=0) >= _REPORTING
    return float((early & late).sum() / max((early | late).sum(), 1))


def _members(pairs: Pairs, name: str) -> Bools:
    return np.asarray(np.append(pairs.types == name, False)[pairs.slot].any(axis=1))


def _standings(cells: PairSums, name: str, first: Floats, second: Floats) -> tuple[Floats, Floats, Bools]:
    """How each month stands against its rivals, its lead on them in years, and whether it has any.

    The standings (3, months) are in joint extremes, in those net of marginal ones, and in marginal ones.
    """
    pairs, sums = cells.pairs, cells.sums
    members, own = np.flatnonzero(_members(pairs, name)), pairs.types == name
    slot, present = pairs.slot[members][:, members], pairs.present[:, members].astype(np.float32)
    first, second = first[:, members].astype(np.float32), second[:, members].astype(np.float32)
    alone = (first + second) / 2

    # Far pairs mostly echo how extreme the whole month was, so near ones count for more.
    rows = sums.rows.sum(axis=0)
    reach = max(np.average(pairs.distance_km[own], weights=rows[own]) * _REACH_SHARE, pairs.resolution)
    weight = own / (1 + pairs.distance_km / reach)
    bands = distance_bands(pairs).member
    usual = bands @ ratio(sums.exposure.sum(axis=0) @ bands, rows @ bands * alone.sum() / present.sum())
    weight, expected = (np.append(part, 0).astype(np.float32) for part in (weight, weight * usual))

    standings, compared = np.zeros((4, len(present))), np.zeros(len(present), dtype=bool)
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
        compared[months] = (overlap > 0).sum(axis=1) > 1
        single = alone[months] @ rivals
        gaps = np.sign(joint - joint.T), np.sign(single - single.T), ratio(single - single.T, common)
        lead = np.subtract.outer(pairs.months[months], pairs.months[months]) / 12
        standings[:, months] = ratio((overlap * np.array([*gaps, lead])).sum(axis=2), overlap.sum(axis=1))

    # Errors in fitted margins are shared by stations and drift over the years. They move how many stations
    # are extreme in a month, so the net standing leaves out whatever that number explains.
    ranked, marginal_rank, marginal, lead = standings
    count = np.vander(marginal_rank, _COUNT_TERMS) * compared[:, None]
    net = ranked - count @ np.linalg.lstsq(count, ranked)[0]
    return np.array([ranked, net, marginal]), lead, compared


def _standardised(statistics: Floats) -> Floats:
    return ratio(statistics, np.sqrt((statistics**2).mean(axis=-1, keepdims=True)))


def _trend(statistics: list[Floats], years: int, notes: tuple[Note, ...] = ()) -> Outcome:
    """Set the largest of several statistics (3, orders) against its values in the permuted orders."""
    if years < MIN_YEARS:
        return Outcome(notes=(words.too_few_years(years, MIN_YEARS),))
    largest = np.abs(statistics).max(axis=0)
    joint, net, marginal = (largest >= largest[:, :1] - 1e-9).mean(axis=1)
    observed = max((statistic[1, 0] for statistic in statistics), key=abs)
    notes += (words.marginal_trend(),) * bool(marginal < _MARGINAL_SIGNIFICANCE)
    # A trend must show both before and after the allowance for marginal extremes.
    return Outcome(float(max(joint, net)), 1 if observed > 0 else -1, notes)
