"""The months or days of a year on which each station, and both, are expected to pass their levels."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tailcore.alerting.rate import days_a_year
from tailcore.arrays import Floats, Ints, ratio
from tailcore.inference.exact import Z
from tailcore.risk.formula import JointLaw
from tailcore.risk.handover import Handover
from tailcore.risk.margin_draws import chance_draws
from tailcore.risk.months import shared_out
from tailcore.risk.pair_replay import BOTH, WHO, chances_of
from tailcore.risk.stations import StationPair
from tailcore.tail.bands import percentiles
from tailcore.wording.phrases import Interval

Basis = Literal["replay", "handover", "model"]
MONTHS = np.arange(1, 13)
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class ExpectedCounts:
    """Expected counts by calendar month. They add up even if steps depend on each other.

    Attributes
    ----------
    first, second, both
        (1 + draws, 12): the estimate, then its draws.
    independent
        (3, 12): the same three from the margins alone, for unrelated stations.
    lengths
        The steps in each month.
    typical
        The two own chances behind the headline.
    law
        The network's model, or None where the record shows the rate without it.
    replicates, margins_drawn
        How many resamples the draws come from, and whether they vary the margins.
    spells
        In how many the replay passes both levels, or None if there is no replay.
    """

    first: Floats
    second: Floats
    both: Floats
    independent: Floats
    lengths: Ints
    typical: Floats
    law: JointLaw | None
    replicates: int
    margins_drawn: bool
    spells: int | None = None

    @property
    def basis(self) -> Basis:
        if self.spells is None:
            return "model"
        return "replay" if self.law is None else "handover"


def expected_counts(pair: StationPair, levels: tuple[float, ...], year: int, month: int) -> ExpectedCounts:
    """A year's totals are the replay's as far as the record shows them. The margins share them out."""
    steps = pair.steps_in(year)
    if pair.replay is None:
        return _modelled(pair, levels, year, month, pair.law(steps, replicates=True))
    thresholds = pair.replay.thresholds(levels, year)
    replay = pair.replay.replay(thresholds, year)
    beyond_record = Handover.of(replay.room, replay.weights).shift > 0
    counts = _modelled(pair, levels, year, month, pair.law(steps, replicates=True) if beyond_record else None)
    return replace(_with_replayed_totals(counts, pair, thresholds, year), spells=replay.spells)


def _modelled(
    pair: StationPair, levels: tuple[float, ...], year: int, month: int, law: JointLaw | None
) -> ExpectedCounts:
    """From the margins, joined by the `law` or else by the pair's own link."""
    steps = pair.steps_in(year)
    replicates = pair.settings.bootstrap if law is None else len(law.tail) - 1
    marginal = pair.chances(steps, levels)
    draws = chance_draws(pair, levels, steps, replicates)
    draws_a_replicate = 1 if draws is None else draws.shape[-1]
    chances = np.tile(marginal[:, None, :, None], (1, 1 + replicates, 1, draws_a_replicate))
    if draws is not None:
        chances[:, 1:] = draws
    usable = np.ones(1 + replicates, bool)
    if law is None:
        assert pair.replay is not None
        both = pair.replay.link(*chances)
    else:
        both = law.both(*chances)
        usable &= ~np.isnan(both + law.tail[..., :1]).any(axis=(1, 2))
    in_month = steps["month"].to_numpy()[:, None] == MONTHS

    def by_month(per_step: Floats) -> Floats:
        counts = per_step[usable].swapaxes(1, 2) @ in_month
        return np.vstack([counts[0, :1], *counts[1:]])

    # The headline is of the chosen month or, by day, of the days on which both are likely.
    weights = both[0, :, 0] + _TINY if pair.margins.events == "days" else in_month[:, month - 1]
    return ExpectedCounts(
        first=by_month(chances[0]),
        second=by_month(chances[1]),
        both=by_month(both),
        independent=np.array([*marginal, marginal[0] * marginal[1]]) @ in_month,
        lengths=in_month.sum(axis=0),
        typical=np.average(marginal, axis=1, weights=weights),
        law=law,
        replicates=int(usable.sum()) - 1,
        margins_drawn=draws is not None,
    )


def _with_replayed_totals(
    counts: ExpectedCounts, pair: StationPair, thresholds: Floats, year: int
) -> ExpectedCounts:
    """Move the estimates to the replay's days a year, and the draws to its intervals."""
    modelled = np.array([counts.first, counts.second, counts.both])
    sums = modelled.sum(axis=-1)
    intervals, spells = zip(
        *(_replayed_total(total, pair, thresholds, year, who) for total, who in zip(sums, WHO, strict=True)),
        strict=True,
    )
    estimates = np.array(intervals)[:, 0]
    shares = ratio(estimates[2], estimates[:2]).clip(0, 1)[:, None]
    noise = np.random.default_rng([pair.settings.seed, 3]).standard_normal((3, sums.shape[1] - 1))
    # A count and a part of it have the correlation √share.
    noise[:2] = np.sqrt(shares) * noise[2] + np.sqrt(1 - shares) * noise[pair.places]
    # The margins' draws cannot show how many of the rarer station's spells the other happened to share.
    least_errors = 0, 0, np.sqrt((1 - shares.max()) / max(spells[2], 1))
    totals = np.array(list(map(_drawn_totals, sums, intervals, noise, least_errors)))
    first, second, both = shared_out(totals, modelled, counts.lengths)
    return replace(counts, first=first, second=second, both=both)


def _replayed_total(
    modelled: Floats, pair: StationPair, thresholds: Floats, year: int, who: tuple[int, ...]
) -> tuple[Interval, int]:
    """Days a year with their interval, and the spells of the replay that they rest on.

    `modelled` has the days a year from the margins and the model: the estimate, then its draws.
    """
    assert pair.replay is not None
    replay = pair.replay.replay(thresholds, year, who)
    handover = Handover.of(replay.room, replay.weights)
    if handover.shift == 0:
        return days_a_year(replay, pair.settings.resampling), replay.spells

    lowered = thresholds - handover.shift.astype(thresholds.dtype)
    chances = chances_of(lowered)
    by_day = pair.link(pair.steps_in(year))(*chances) if who == BOTH else chances[who[0]]
    estimate = handover.days_a_year(modelled[0], by_day.sum())
    # The limits go over from the replay's to the model's as the rate falls.
    replay = pair.replay.replay(lowered, year, who)
    weight = estimate / handover.rate
    by_replay = np.array(days_a_year(replay, pair.settings.resampling)[1:]) * weight
    # Where the two disagree either may be right, so the model's limits only ever move outwards.
    factor = ratio(estimate, modelled[0], 1)
    by_model = percentiles(modelled[1:, None], outward=True)[:, 0] * [min(factor, 1), max(factor, 1)]
    lower, upper = weight * by_replay + (1 - weight) * by_model
    return (float(estimate), min(lower, estimate), max(upper, estimate)), replay.spells


def _drawn_totals(modelled: Floats, interval: Interval, noise: Floats, least_error: float) -> Floats:
    """The estimate of `interval`, then the `modelled` draws, moved so that they have its 95% limits.

    Where they scatter too little, standard normal `noise` makes up the rest. It adds at least `least_error`,
    as a share of the estimate. All this is on the cube root's scale, where counts are normal.
    """
    if len(noise) < 2:
        return np.full(len(modelled), interval[0])
    centre, lower, upper = np.cbrt(interval)
    drawn = np.cbrt(modelled[1:])
    lacking = ((upper - lower) / (2 * Z)) ** 2 - drawn.var()
    drawn += noise * np.sqrt(max(lacking, (centre * least_error / 3) ** 2))
    deviations = drawn - np.median(drawn)
    low, high = percentiles(deviations[:, None], outward=True)
    deviations *= np.where(deviations < 0, ratio(centre - lower, -low), ratio(upper - centre, high))
    return np.r_[interval[0], np.maximum(centre + deviations, 0) ** 3]
