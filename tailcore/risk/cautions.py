"""What must be said beside a joint risk: where it goes beyond the data, and what it rests on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.dates import days_of
from tailcore.dependence.model.prediction import has_pairs
from tailcore.margins.wording import fall_included
from tailcore.risk import wording as say
from tailcore.risk.counts import ExpectedCounts
from tailcore.risk.formula import JointLaw
from tailcore.risk.model import POOLED
from tailcore.risk.record import PairRecord
from tailcore.risk.stations import StationPair
from tailcore.risk.steps import month_numbers
from tailcore.tail.direction_curves import OMEGAS

_NEARLY_SURE = 0.8  # with one level this common, the Fréchet bounds leave the direction little to decide
_FEWEST_DAYS_IN_A_MONTH = 4  # over all years; one-in-six sampling gives five in a single year
_MOST_BORROWED = 0.1  # of a year's days; fewer hardly change its total
_SHORT_RECORD = 36  # months; with under three of each season, one odd winter passes for the usual one
# A gap between the pair's own count and the model's is told if it is beyond chance and big enough to matter.
_MISFIT_ERRORS, _MISFIT_RATIO = 2.0, 1.25


def extrapolations(
    pair: StationPair, counts: ExpectedCounts, levels: tuple[float, ...], year: int, month: int
) -> Iterator[str]:
    """A note for each way in which the question lies outside the data."""
    for side, expected in enumerate((counts.first, counts.second)):
        if expected[0, month - 1] == 0:
            yield say.past_margin(pair.labels[side], levels[side], year, month)
        yield from _outside_a_record(pair, side, levels[side], year)
    events, shared = pair.margins.events, pair.shared
    chance = counts.both[0, month - 1] / counts.lengths[month - 1]
    if shared.empty:
        yield say.nothing_shared(events)
    elif not ((shared["first"] > levels[0]) & (shared["second"] > levels[1])).any():
        yield say.never_together(len(shared), events)
    elif counts.basis == "handover":
        yield say.few_spells(year)
    elif counts.basis == "model" and 0 < chance * len(shared) < 1:
        yield say.rarer_than_record(len(shared), year, month, events)
    if counts.law is not None:
        yield from _outside_the_model(pair, counts.law, counts.typical, year)


def _outside_a_record(pair: StationPair, side: int, level: float, year: int) -> Iterator[str]:
    label = pair.labels[side]
    events = pair.margins.events
    if level >= pair.highest[side]:
        yield say.never_passed(label, level, pair.highest[side])
    months = pair.sides[side].months[~np.isnan(pair.records[side])]
    fewest = _FEWEST_DAYS_IN_A_MONTH if events == "days" else 1
    unseen = np.flatnonzero(np.bincount(months % 12, minlength=12) < fewest) + 1
    if unseen.size:
        yield say.unseen_season(label, unseen.tolist())
    years = months // 12
    if not years[0] <= year <= years[-1]:
        yield say.outside_record(label, years[0], years[-1], np.clip(year, years[0], years[-1]), year)
    elif year not in years:
        yield say.year_bridged(label, year, events)


def _outside_the_model(pair: StationPair, law: JointLaw, typical: Floats, year: int) -> Iterator[str]:
    fit = pair.model.directions.centre
    asked = pd.DataFrame({"type": [pair.group], "year": year, "distance_km": pair.distance_km})
    if not has_pairs(fit.cells, asked)[0]:
        yield say.no_pairs_near(pair.distance_km, year)
    days = days_of(year * 12, year * 12 + 11)
    for covariate in fit.covariates:
        lacking = 0 if covariate.record is None else int(np.isnan(covariate.on(days)).sum())
        if lacking > _MOST_BORROWED * len(days):
            yield say.borrowed_days(covariate.name, lacking, year)
    omega = law.place(*typical)[0]
    if typical.min() > 0 and typical.max() < _NEARLY_SURE and not OMEGAS[0] <= omega <= OMEGAS[-1]:
        yield say.outside_directions()


def notes(pair: StationPair, counts: ExpectedCounts, year: int) -> Iterator[str]:
    """How the figures and their intervals were made."""
    margins, settings = pair.margins, pair.settings
    if counts.basis == "replay":
        yield say.replayed(len(pair.shared), year, counts.spells or 0)
    elif counts.basis == "handover":
        yield say.handed_over(len(pair.shared), year)
    if counts.law is not None:
        yield from _notes_on_the_model(pair, counts.law, counts.typical)
    if counts.basis != "model":
        yield say.months_by_margins()
    elif margins.events == "days" and "season" not in pair.model.directions.centre.settings.covariates:
        yield say.same_link_all_year()
    if not settings.bootstrap:
        yield say.no_intervals()
    elif counts.basis == "replay":
        yield say.replay_intervals()
    elif counts.replicates > 1:
        yield say.intervals(counts.replicates, counts.margins_drawn)
    if margins.kind == "rank":
        yield say.rank_margins()
    if settings.covariates:
        yield say.follows_covariates(settings.covariates, year)
    if settings.group_by:
        yield say.not_by_groups(settings.group_by)
    if margins.laws:
        for first, last in margins.laws[pair.rows[0]].terms.falls:
            if first // 12 <= year <= last // 12:
                yield fall_included(year, first, last)


def _notes_on_the_model(pair: StationPair, law: JointLaw, typical: Floats) -> Iterator[str]:
    fit = pair.model.directions.centre
    if fit.suite.pollutants:
        apart = None if pair.ids[0] == pair.ids[1] else pair.distance_km
        by_season = "season" in fit.settings.covariates
        yield say.risk_source(fit.suite.pollutants, apart, by_season, fit.model == "full")
    else:
        chis = (pair.estimate.chi, pair.estimate.chi_at_distance) if pair.estimate else None
        yield say.dependence_source(pair.group, pair.group == POOLED, pair.distance_km, chis)
    _, _, past_threshold = law.place(*typical)
    if past_threshold:
        yield say.past_threshold(pair.settings.regime)
    else:
        yield say.short_of_threshold(pair.margins.events)


def warnings(pair: StationPair, counts: ExpectedCounts, record: PairRecord) -> Iterator[str]:
    """Faults in the fits that the figures rest on."""
    yield from pair.left_out
    if counts.law is not None:
        if not pair.converged:
            yield say.not_converged()
        if pair.settings.method == "published":
            yield say.published_method()
    reported = []
    for margins, station_id, label, row in zip(pair.sides, pair.ids, pair.labels, pair.rows, strict=True):
        report = margins.report.set_index("station_id").loc[station_id]
        reported.append(int(report["months"]))
        if report["poor_fit"]:
            yield say.poor_margin(label)
        if margins.laws and margins.laws[row].floor_share:
            yield say.dry_days(label, margins.laws[row].floor, margins.laws[row].floor_share)
    shared_months = len(np.unique(month_numbers(pair.shared)))
    if pair.margins.kind != "uniform" and min(reported) < _SHORT_RECORD:
        yield say.short_record(min(reported))
    elif counts.basis != "model" and shared_months < _SHORT_RECORD:
        yield say.short_overlap(shared_months)
    observed, expected, errors = record.misfit(pair.settings.resampling)
    if abs(errors) > _MISFIT_ERRORS and max(observed, expected) > _MISFIT_RATIO * min(observed, expected):
        yield say.record_disagrees(observed, expected, pair.margins.events)
