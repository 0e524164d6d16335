"""Regions: groups of stations that share more extremes within than across, *at the same distance*.

Any clustering cuts a smooth field into groups of towns, and stably so. Here a grouping has to explain what
distance, types, direction and each station's own strength leave over, in periods that did not shape it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from tailcore.arrays import Floats, Ints, ratio
from tailcore.parallel import one_blas_thread
from tailcore.reviewing.borders import Borders
from tailcore.reviewing.pair_estimates import PairEstimates

SMALLEST_REGION = 3  # stations; two are only a pair
FEWEST_PERIODS = 4  # two to draw borders and two to test them, each way round
RESAMPLES = 20  # gives a stability to about 0.05, which is all that its three words need
STABLE, FAIRLY_STABLE = 0.85, 0.6  # mean overlaps; under 0.6, a third of a region changes in each resample
_SIGNIFICANCE = 0.01  # the two halves test each other's borders, so the real rate is a few times this
# A border worth the name takes this share of what pairs have beyond chance, and this much of χ itself.
_LEAST_DROP, _LEAST_GAP = 0.3, 0.02
_APART = 0.9  # a group whose pairs share about as much with outsiders is only what other groups left over
_BELONGS = 0.25  # of what its distances predict, which a station must share with its region


@dataclass(frozen=True, eq=False)
class Regions:
    """The regions of a record, or the reason why it has none.

    Attributes
    ----------
    outcome
        ``found``; ``none`` if no border holds in held-out periods; ``faint`` if one holds but takes too
        little; ``too few stations`` or ``too short``.
    label
        Each station's region, from 1 for the largest; 0 for none.
    within, across, p_value
        χ of pairs within and across the borders at like distances, in held-out periods, and their test.
    stays
        For each station, the share of resamples that keep it in its region.
    stability
        For each region, its mean overlap (Jaccard) with the likest region of a resample.
    """

    outcome: str
    label: Ints
    within: float = np.nan
    across: float = np.nan
    p_value: float = np.nan
    stays: Floats | None = None
    stability: Floats | None = None


@one_blas_thread
def find_regions(estimates: PairEstimates, *, faint: bool = False) -> Regions:
    """With `faint`, groups are labelled even where their borders take too little to make regions."""
    record = estimates.record
    periods = np.arange(len(record.periods))
    none = np.zeros(len(record.stations), int)
    if len(none) < 2 * SMALLEST_REGION:
        return Regions("too few stations", none)
    if len(periods) < FEWEST_PERIODS:
        return Regions("too short", none)
    borders = Borders.of(estimates)
    # Quarters alternate from one year to the next, so that neither half holds only some seasons.
    half = (periods + (periods // 4 if record.period == "quarters" else 0)) % 2
    parts = np.hstack([borders.measure(borders.draw(1.0 * (half != h)), periods[half == h]) for h in (0, 1)])
    (within, across), gaps = parts.mean(axis=1), parts[0] - parts[1]
    t = ratio(gaps.mean() * np.sqrt(len(gaps)), gaps.std(ddof=1))
    p_value = float(stdtr(len(gaps) - 1, -t))
    test = (within + record.chance, max(across, 0) + record.chance, p_value)
    if p_value > _SIGNIFICANCE:
        return Regions("none", none, *test)
    outcome = "faint" if within - across < max(_LEAST_DROP * within, _LEAST_GAP) else "found"
    if outcome == "faint" and not faint:
        return Regions(outcome, none, *test)
    label = _numbered(estimates, borders, borders.draw(np.ones(len(periods))))
    # A stray station or two is a matter for the checks on stations.
    if not label.any() or (label != 1).sum() < SMALLEST_REGION:
        return Regions("none", none, *test)
    rng = np.random.default_rng(record.settings.seed)
    draws = rng.multinomial(len(periods), np.full(len(periods), 1 / len(periods)), RESAMPLES)
    stays, stability = zip(*(_kept(label, borders.draw(times)) for times in draws), strict=True)
    stay = np.where(label > 0, np.mean(stays, axis=0), np.nan)
    return Regions(outcome, label, *test, stay, np.mean(stability, axis=0))


def _numbered(estimates: PairEstimates, borders: Borders, group: Ints) -> Ints:
    """Regions by size, without stations that do not follow their group, and without groups of leftovers."""
    links = borders.links
    excess = estimates.columns["chi"] - estimates.record.chance
    inside = group[links.a] == group[links.b]
    # (inside or across, observed or predicted, stations)
    sums = np.array(
        [
            [
                links.by_station(borders.excess * borders.trust * side * part)
                for part in (excess, borders.excess)
            ]
            for side in (inside, ~inside)
        ]
    )
    totals = sums @ (group[:, None] == np.arange(group.max() + 1))
    within, across = ratio(totals[:, 0], totals[:, 1])
    belongs = (sums[0, 0] > _BELONGS * sums[0, 1]) & (across < _APART * within)[group]
    sizes = np.bincount(group[belongs], minlength=group.max() + 1)
    number = np.argsort(np.argsort(-sizes, kind="stable")) + 1
    return np.where(belongs & (sizes[group] >= SMALLEST_REGION), number[group], 0)


def _kept(label: Ints, other: Ints) -> tuple[np.ndarray, Floats]:
    """Whether each station is in the group of `other` likest its region, and each region's overlap."""
    common = np.zeros((label.max() + 1, other.max() + 1))
    np.add.at(common, (label, other), label > 0)
    overlap = ratio(common, common.sum(axis=1, keepdims=True) + common.sum(axis=0) - common)
    return overlap.argmax(axis=1)[label] == other, overlap.max(axis=1)[1:]


def region_table(estimates: PairEstimates, regions: Regions) -> pd.DataFrame:
    """``region, stations, centre, stability, chi, distance_km``.

    `centre` is the station that shares most with the others. The last two are means over the region's pairs.
    """
    links = estimates.record.links
    ids = estimates.record.stations["station_id"]
    rows = []
    for region, stability in enumerate(() if regions.stability is None else regions.stability, 1):
        members = regions.label == region
        inside = members[links.a] & members[links.b]
        chi = estimates.columns["chi"]
        centre = ids[links.by_station(chi * inside).argmax()]
        rows.append(
            (region, members.sum(), centre, stability, chi[inside].mean(), links.distance_km[inside].mean())
        )
    return pd.DataFrame(rows, columns=["region", "stations", "centre", "stability", "chi", "distance_km"])
