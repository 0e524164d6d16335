"""What must be said beside a joint risk: where it goes beyond the data, and what it rests on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.dates import days_of
from tailcore.dependence.model.prediction import has_pairs
from tailcore.risk import wording as say
from tailcore.risk.formula import JointLaw
from tailcore.risk.model import POOLED
from tailcore.risk.record import PairRecord
from tailcore.risk.stations import StationPair
from tailcore.tail.direction_curves import OMEGAS
from tailcore.wording import two_pollutants
from tailcore.wording.margins import fall_included

_NEARLY_SURE = 0.8  # with one level this common, the Fréchet bounds leave the direction little to decide
_FEWEST_DAYS_IN_A_MONTH = 4  # over all years; one-in-six sampling gives five in a single year
_MOST_BORROWED = 0.1  # of a year's days; fewer hardly change its total
_SHORT_RECORD = 36  # months; with under three of each season, one odd winter passes for the usual one
# A gap between the pair's own count and the model's is told if it is beyond chance and big enough to matter.
_MISFIT_ERRORS, _MISFIT_RATIO = 2.0, 1.25


def extrapolations(
    pair: StationPair,
    law: JointLaw,
    levels: tuple[float, ...],
    year: int,
    month: int,
    chances: pd.Series,
    typical: Floats,
) -> Iterator[str]:
    """A note for each way in which the question lies outside the data.

    `chances` are the estimates for the month, and `typical` the two own chances behind the headline.
    """
    events, shared, marginal = pair.margins.events, pair.shared, chances[["first", "second"]].to_numpy(float)
    for margins, label, row, level, highest, chance in zip(
        pair.sides, pair.labels, pair.rows, levels, pair.highest, marginal, strict=True
    ):
        if chance == 0:
            yield say.past_margin(label, level, year, month)
        if level >= highest:
            yield say.never_passed(label, level, highest)
        months = margins.months[~np.isnan(margins.values[row])]
        years, least = months // 12, _FEWEST_DAYS_IN_A_MONTH if events == "days" else 1
        if unseen := (np.flatnonzero(np.bincount(months % 12, minlength=12) < least) + 1).tolist():
            yield say.unseen_season(label, unseen)
        if not years[0] <= year <= years[-1]:
            nearest = np.clip(year, years[0], years[-1])
            yield say.outside_record(label, years[0], years[-1], nearest, year)
        elif year not in years:
            yield say.year_bridged(label, year, events)
    if shared.empty:
        yield say.nothing_shared(events)
    elif not ((shared["first"] > levels[0]) & (shared["second"] > levels[1])).any():
        yield say.never_together(len(shared), events)
    elif 0 < chances["both"] * len(shared) < 1:
        yield say.rarer_than_record(len(shared), year, month, events)
    at = pd.DataFrame({"type": [pair.group], "year": year, "distance_km": pair.distance_km})
    if not has_pairs(pair.model.directions.centre.cells, at)[0]:
        yield say.no_pairs_near(pair.distance_km, year)
    for covariate in pair.model.directions.centre.covariates:
        if covariate.record is None:
            continue
        days = days_of(year * 12, year * 12 + 11)
        if (lacking := int(np.isnan(covariate.on(days)).sum())) > _MOST_BORROWED * len(days):
            yield say.borrowed_days(covariate.name, lacking, year)
    omega = law.place(*typical)[0]
    if typical.min() > 0 and typical.max() < _NEARLY_SURE and not OMEGAS[0] <= omega <= OMEGAS[-1]:
        yield say.outside_directions()


def notes(
    pair: StationPair, law: JointLaw, year: int, typical: Floats, replicates: int, redrawn: bool
) -> Iterator[str]:
    """How the figures and their intervals were made."""
    margins, settings = pair.margins, pair.settings
    chis = (pair.estimate.chi, pair.estimate.chi_at_distance) if pair.estimate else None
    centre = pair.model.directions.centre
    by_season = "season" in centre.settings.covariates
    if pollutants := centre.suite.pollutants:
        apart = None if pair.ids[0] == pair.ids[1] else pair.distance_km
        yield two_pollutants.risk_source(pollutants, apart, by_season, centre.model == "full")
    else:
        yield say.dependence_source(pair.group, pair.group == POOLED, pair.distance_km, chis)
    if law.place(*typical)[2]:
        yield say.past_threshold(settings.regime)
    else:
        yield say.short_of_threshold(margins.events)
    if not settings.bootstrap:
        yield say.no_intervals()
    elif replicates > 1:
        yield say.intervals(replicates, redrawn)
    if margins.kind == "rank":
        yield say.rank_margins()
    if settings.covariates:
        yield say.follows_covariates(settings.covariates, year)
    if margins.events == "days" and not by_season:
        yield say.same_link_all_year()
    if settings.group_by:
        yield say.not_by_groups(settings.group_by)
    for first, last in margins.laws[pair.rows[0]].terms.falls if margins.laws else ():
        if first // 12 <= year <= last // 12:
            yield fall_included(year, first, last)


def warnings(pair: StationPair, record: PairRecord) -> Iterator[str]:
    """Faults in the fits that the figures rest on."""
    if not (pair.model.converged and pair.curve_converged):
        yield say.not_converged()
    if pair.settings.method == "published":
        yield say.published_method()
    reports = [
        side.report.set_index("station_id").loc[id_] for side, id_ in zip(pair.sides, pair.ids, strict=True)
    ]
    for margins, report, label, row in zip(pair.sides, reports, pair.labels, pair.rows, strict=True):
        if report["poor_fit"]:
            yield say.poor_margin(label)
        if margins.laws and (law := margins.laws[row]).floor_share:
            yield say.dry_days(label, law.floor, law.floor_share)
    months = min(report["months"] for report in reports)
    if pair.margins.kind != "uniform" and months < _SHORT_RECORD:
        yield say.short_record(int(months))
    observed, expected, errors = record.misfit(pair.settings.resampling)
    if abs(errors) > _MISFIT_ERRORS and max(observed, expected) > _MISFIT_RATIO * min(observed, expected):
        yield say.record_disagrees(observed, expected, pair.margins.events)
