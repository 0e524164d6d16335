"""A dataset's pollutants side by side: what each two share at one station, and how far each one reaches."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd

from tailcore.chi.model import ChiModel, chi_model, paired_model
from tailcore.chi.suite import Suite
from tailcore.dependence.model.cell_grid import MIN_EXTREME_MONTHS
from tailcore.errors import FitError
from tailcore.inference.outcome import Outcome, Size
from tailcore.margins.result import Margins
from tailcore.pairing.selection import MIXED, SAME_STATION
from tailcore.pairing.sides import margins_of
from tailcore.settings import Settings

SEASONS = {"Dec-Feb": (12, 1, 2), "Mar-May": (3, 4, 5), "Jun-Aug": (6, 7, 8), "Sep-Nov": (9, 10, 11)}
"""Named by their months, which holds in either hemisphere."""
_COLUMNS = ["first", "second", "season", "stations", "extremes", "both", "estimate", "lower", "upper"]
_FAR_MORE = 2
_FEWEST_YEARS = 3  # with fewer, one odd summer would pass for the season
_POINTS, _MOST_PAIRS = 40, 0.97  # a curve stops short of the farthest pairs, whose band would hide the rest


def shared_by_season(margins: Margins, settings: Settings) -> pd.DataFrame:
    """`same_station_counts` for every two pollutants that overlap for as long as a fit needs."""
    tables = []
    for first, second in combinations(margins.network.pollutants, 2):
        with suppress(FitError):
            two = replace(settings, with_pollutant=second, covariates=(), group_by=None)
            model = paired_model(margins_of(margins, first), two)
            extremes = model.counts.of(model.panel.of_type(SAME_STATION)).one
            if extremes.any(axis=0).sum() >= MIN_EXTREME_MONTHS:
                tables.append(same_station_counts(model, settings.block))
    if not tables:
        raise FitError(
            f"No two pollutants are measured together in {MIN_EXTREME_MONTHS} months or more with an extreme."
        )
    return pd.concat(tables, ignore_index=True)


def same_station_counts(model: ChiModel, block: int) -> pd.DataFrame:
    """``first, second, season, stations, extremes, both, estimate, lower, upper``.

    The estimate of χ is `both` over `extremes`, the mean of the two pollutants' own while both report.
    """
    rows = []
    suite = Suite(model, (), block)
    pairs = model.panel.of_type(SAME_STATION)
    counts = model.counts.of(pairs)
    for season, months in SEASONS.items():
        within = np.isin(model.selection.calendar % 12 + 1, months)
        if extremes := counts.one[:, within].sum(dtype=float):
            chi = model.counted(pairs, months=within)
            both = int(counts.both[:, within].sum(dtype=float))
            stations = int(counts.shared[:, within].any(axis=1).sum())
            shares = chi.value.item(), *suite.limits(chi)[:, 0]
            rows.append((*model.selection.pollutants, season, stations, extremes, both, *shares))
    return pd.DataFrame(rows, columns=_COLUMNS)


def unlike_seasons(suite: Suite) -> dict[str, Size]:
    """The seasons in which two pollutants share the most and the least at one station, or nothing.

    They are given only if the year's figure would hide them: the first lies above chance and is at least
    twice the second, and they differ by a test that allows for every two seasons having been looked at.
    """
    model = suite.model
    pairs = suite.model.panel.of_type(SAME_STATION)
    month, year = model.selection.calendar % 12 + 1, model.selection.calendar // 12
    has_extreme = model.counts.one[pairs].any(axis=0)
    chi = {}
    for season, months in SEASONS.items():
        within = np.isin(month, months)
        if len(np.unique(year[within & has_extreme])) >= _FEWEST_YEARS:
            chi[season] = model.counted(pairs, months=within)
    if len(chi) < 2:
        return {}
    least, *_, most = sorted(chi, key=lambda season: chi[season].value.item())
    gap = chi[most] - chi[least]
    test = Outcome(gap.value.item(), (suite.uncertainty(gap, in_time=True),), allowance=comb(len(chi), 2))
    high, low = (
        Size(chi[name].value.item(), *suite.limits(chi[name])[:, 0].tolist()) for name in (most, least)
    )
    if test.found and high.lower > 1 - model.level and high.estimate >= _FAR_MORE * low.estimate:
        return {most: high, least: low}
    return {}


def reach_by_distance(margins: Margins, settings: Settings) -> pd.DataFrame:
    """``pollutant, type, distance_km, estimate, lower, upper``: χ of each pollutant with itself.

    It is for one type, the one that most pollutants have pairs of, so that like is set beside like.
    """
    models = {}
    alone = replace(settings, covariates=(), group_by=None)
    for name in margins.network.pollutants:
        with suppress(FitError):
            model = chi_model(margins_of(margins, name), alone)
            models[name] = model, {kind: model.panel.of_type(kind) for kind in model.panel.reach_km}
    sizes = pd.DataFrame([{kind: len(pairs[kind]) for kind in pairs} for _, pairs in models.values()])
    sizes = sizes.drop(columns=MIXED, errors="ignore")
    if sizes.empty:
        raise FitError("No pollutant has two selected stations of one type.")
    kind = max(sizes, key=lambda kind: (sizes[kind].count(), sizes[kind].min()))
    tables = []
    for name, (model, pairs) in models.items():
        if kind in pairs:
            apart = model.panel.distance_km[pairs[kind]]
            roots = np.sqrt(np.quantile(apart, [0, _MOST_PAIRS]))
            distance = np.unique(np.linspace(roots[0], roots[1], _POINTS) ** 2)
            chi = model.curve.at(model.panel.names.index(str(kind)), distance)
            lower, upper = Suite(model, (), settings.block).limits(chi)
            curve = {"distance_km": distance, "estimate": chi.value, "lower": lower, "upper": upper}
            tables.append(pd.DataFrame({"pollutant": name, "type": kind, **curve}))
    return pd.concat(tables, ignore_index=True)
