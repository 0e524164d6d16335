"""What must be said beside a joint risk: where it goes beyond the data, and what it rests on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailcore.dependence.model.prediction import has_pairs
from tailcore.risk.formula import JointLaw
from tailcore.risk.model import POOLED
from tailcore.risk.stations import StationPair
from tailcore.tail.direction_curves import OMEGAS
from tailcore.wording import risk as say

_NEARLY_SURE = 0.8  # with one level this common, the Fréchet bounds leave the direction little to decide


def extrapolations(
    pair: StationPair, law: JointLaw, levels: tuple[float, ...], year: int, month: int, chances: pd.Series
) -> Iterator[str]:
    """A note for each way in which the question lies outside the data."""
    margins, shared, own = pair.margins, pair.shared, chances[["first", "second"]].to_numpy(float)
    for label, row, level, highest, chance in zip(
        pair.labels, pair.rows, levels, pair.highest, own, strict=True
    ):
        if chance == 0:
            yield say.past_margin(label, level, year, month)
        if level >= highest:
            yield say.never_passed(label, level, highest)
        years = margins.months[~np.isnan(margins.values[row])] // 12
        if not years[0] <= year <= years[-1]:
            nearest = np.clip(year, years[0], years[-1])
            yield say.outside_record(label, years[0], years[-1], nearest, year)
        elif year not in years:
            yield say.year_bridged(label, year)
    if shared.empty:
        yield say.no_shared_months()
    elif not ((shared["first"] > levels[0]) & (shared["second"] > levels[1])).any():
        yield say.never_together(len(shared))
    elif 0 < chances["both"] * len(shared) < 1:
        yield say.rarer_than_record(len(shared), year, month)
    at = pd.DataFrame({"type": [pair.group], "year": year, "distance_km": pair.distance_km})
    if not has_pairs(pair.model.directions.centre.cells, at)[0]:
        yield say.no_pairs_near(pair.distance_km, year)
    omega = law.place(*own)[0]
    if own.min() > 0 and own.max() < _NEARLY_SURE and not OMEGAS[0] <= omega <= OMEGAS[-1]:
        yield say.outside_directions()


def notes(
    pair: StationPair, law: JointLaw, chances: pd.Series, replicates: int, redrawn: bool
) -> Iterator[str]:
    """How the figures and their intervals were made."""
    margins, settings = pair.margins, pair.settings
    yield say.dependence_source(pair.group, pair.group == POOLED, pair.distance_km)
    if law.place(chances["first"], chances["second"])[2]:
        yield say.past_threshold(settings.regime)
    else:
        yield say.short_of_threshold()
    if not settings.bootstrap:
        yield say.no_intervals()
    elif replicates > 1:
        yield say.intervals(replicates, redrawn)
    if margins.kind == "rank":
        yield say.rank_margins()


def warnings(pair: StationPair) -> Iterator[str]:
    """Faults in the fits that the figures rest on."""
    report = pair.margins.report
    if not pair.model.converged:
        yield say.not_converged()
    if pair.settings.method == "published":
        yield say.published_method()
    poor = set(report.loc[report["poor_fit"], "station_id"])
    for id_, label in zip(pair.ids, pair.labels, strict=True):
        if id_ in poor:
            yield say.poor_margin(label)
