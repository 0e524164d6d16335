"""Which station could stand in for which.

Every share is cross-validated: each fold is judged with stand-ins and weights that the other folds gave.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints, ratio
from tailcore.inference.estimate import Uncertainty
from tailcore.inference.shares import share_limits
from tailcore.memory import remembered
from tailcore.parallel import one_blas_thread
from tailcore.reviewing.likeness import PARTNERS
from tailcore.reviewing.open_network import OpenNetwork
from tailcore.reviewing.shares import scatter

WATCHERS = (2, 3, 5)
"""A closed station's extreme counts as flagged when any of so many best stand-ins has one too."""
REPLACEABLE = 0.5  # a stand-in that misses most extremes is no replacement
FEWEST_JUDGED = 5  # extremes; an interval from fewer spans most of 0 to 1
ALONE, TOGETHER = 0, 1
"""The first rules of `Judged`: the best stand-in, and a regression that raises as many alarms as it does."""


@dataclass(frozen=True, eq=False)
class Judged:
    """What stand-ins did for n stations.

    `stand_in` is each one's row, or −1. `steps` and `extremes` are (periods, n), over the steps on which
    the station and its best stand-in reported. `hits` and `false_alarms` are (rules, periods, n): ALONE and
    TOGETHER, then if asked for a rule for each of WATCHERS, and one that listens to every remaining station.
    """

    stand_in: Ints
    steps: Floats
    extremes: Floats
    hits: Floats
    false_alarms: Floats


class Clustering(NamedTuple):
    """The variance of a share over that of independent trials, and the degrees of freedom behind it."""

    factor: Floats
    freedom: int


def stand_ins(network: OpenNetwork) -> pd.DataFrame:
    """`by_station` for every open station, as if it alone closed."""
    return by_station(network, np.arange(len(network.ids)), _each_alone(network))


@remembered(kept=1)
def _each_alone(network: OpenNetwork) -> Judged:
    count = len(network.ids)
    return judge(network, np.arange(count), np.ones(count, bool))


@one_blas_thread
def judge(network: OpenNetwork, rows: Ints, remaining: Bools, *, every_rule: bool = False) -> Judged:
    """Choose stand-ins for the stations in `rows` from those `remaining`, and count what they catch."""
    *held_out, whole = network.likeness
    alarms, watched = [], []
    for fold, likeness in zip(network.folds, held_out, strict=True):
        extreme, present, scores = network.extreme[:, fold], network.present[:, fold], network.scores[:, fold]
        partners, usable = _best(np.where(remaining, likeness.merit[rows], -1))
        watch = present[rows] & present[partners[:, 0]] & usable[:, :1]
        alone = extreme[partners[:, 0]] & watch
        rules = [alone, alone]  # above a limit, only a measured value shows anything
        if network.limit is None:
            estimate = _estimate(scores, present, partners, *likeness.weights(rows, partners, usable))
            rules[TOGETHER] = _highest(np.where(watch, estimate, -np.inf), alone.sum(axis=1))
        if every_rule:
            heard = extreme[partners] & usable[..., None]
            rules += [np.logical_or.reduce(heard[:, :count], axis=1) for count in WATCHERS]
            rules.append(np.broadcast_to(extreme[remaining].any(axis=0), watch.shape))
        alarms.append(np.array(rules) & watch)
        watched.append(watch)
    raised = np.concatenate(alarms, axis=-1)
    watch = np.hstack(watched)
    to_catch = network.extreme[rows] & watch
    merit = np.where(remaining, whole.merit[rows], -1)
    counts = map(network.by_period, (watch, to_catch, raised & to_catch, raised & ~to_catch))
    return Judged(np.where(merit.max(axis=1) >= 0, merit.argmax(axis=1), -1), *counts)


def _best(merit: Floats) -> tuple[Ints, Bools]:
    """Each row's PARTNERS best columns in order, and whether each may stand in. Overwrites `merit`."""
    each = np.arange(len(merit))
    partners = []
    usable = []
    for _ in range(PARTNERS):
        partners.append(merit.argmax(axis=1))
        usable.append(merit[each, partners[-1]] >= 0)
        merit[each, partners[-1]] = -1
    return np.column_stack(partners), np.column_stack(usable)


def _estimate(scores: Floats, present: Bools, partners: Ints, weights: Floats, correlation: Floats) -> Floats:
    """The regression's value, scaled up on the steps at which some of its stations are missing."""
    explained = np.abs(weights * correlation)
    value = (weights[:, None] @ scores[partners])[:, 0]
    reported = np.einsum("nk,nkt->nt", explained, present[partners])
    return value / np.maximum(reported, 1e-6)


def _highest(estimate: Floats, counts: Ints) -> Bools:
    """So many of each row's highest steps."""
    lowest = np.sort(estimate, axis=1)[np.arange(len(counts)), -counts]
    return (estimate >= lowest[:, None]) & (counts > 0)[:, None]


def by_station(network: OpenNetwork, rows: Ints, judged: Judged) -> pd.DataFrame:
    """``station_id, stand_in``, then `shares` for that stand-in, then ``together``, which a limit lacks."""
    # Pooled over the whole network, so that a station's interval does not hang on which others are listed.
    everyone = _each_alone(network)
    clustering = clustering_of(everyone.hits[ALONE], everyone.extremes, pooled=True)
    alone, together = (
        shares(
            network, judged.steps, judged.extremes, judged.hits[rule], judged.false_alarms[rule], clustering
        )
        for rule in (ALONE, TOGETHER)
    )
    alone.insert(0, "stand_in", np.where(judged.stand_in >= 0, network.ids[judged.stand_in], ""))
    alone.insert(0, "station_id", network.ids[rows])
    return alone.assign(together=together["caught"] if network.limit is None else np.nan)


def clustering_of(hits: Floats, extremes: Floats, *, pooled: bool) -> Clustering:
    """From the scatter between periods of counts (periods, n): for each column, or `pooled` over them."""
    caught = ratio(hits.sum(axis=0), extremes.sum(axis=0))
    squares, room = scatter(hits, extremes)
    binomial = room * caught * (1 - caught)
    if pooled:
        return Clustering(ratio(squares.sum(), binomial.sum(), 1), int(np.count_nonzero(extremes)) - 1)
    return Clustering(ratio(squares, binomial, 1), len(hits) - 1)


def shares(
    network: OpenNetwork,
    steps: Floats,
    extremes: Floats,
    hits: Floats,
    false_alarms: Floats,
    clustering: Clustering,
) -> pd.DataFrame:
    """``extremes, caught, lower, upper, false_share, false_a_year``, from counts (periods, n)."""
    total, false = extremes.sum(axis=0), false_alarms.sum(axis=0)
    caught = ratio(hits.sum(axis=0), total)
    effective_size = np.maximum(total, 1) / np.maximum(clustering.factor, 1)
    smoothed = (caught * total + 0.5) / (total + 1)  # so that a share of 0 or 1 still has a variance
    error = np.sqrt(smoothed * (1 - smoothed) / effective_size)
    lower, upper = share_limits(caught, Uncertainty(error, np.array(max(clustering.freedom, 2))), total)
    table = pd.DataFrame({"caught": caught, "lower": lower, "upper": upper})
    table["false_share"] = ratio(false, false + hits.sum(axis=0), np.nan)
    table["false_a_year"] = ratio(false * network.steps_a_year, steps.sum(axis=0), np.nan)
    table[total < FEWEST_JUDGED] = np.nan
    table.insert(0, "extremes", total.astype(int))
    return table
