"""The stations whose margins deserve a second look, and the faults that margins leave in a selection."""

from calendar import month_abbr
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, Ints
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.covariates.lookup import look_up
from tailcore.dependence.wording.effects import side_label, subject
from tailcore.diagnostics import wording as say
from tailcore.diagnostics.evenness import Extremes, equal_ratios_p_value, extremes_by_type, ratios
from tailcore.diagnostics.wording import uneven_extremes
from tailcore.margins.result import Margins
from tailcore.margins.scores import POOR_FIT_LEVEL
from tailcore.network.selection import chosen, in_years
from tailcore.settings import Settings
from tailcore.wording.notes import Note

YEAR = "year"
_FAULT_LEVEL = 0.005  # for each measure of each type, so that sound margins are seldom flagged
# The least ratio of highest to lowest that matters. In the mean excess it moves η by about 0.1.
_FAULT_RATIO = {"share": 1.5, "mean_excess": 1.15}
_PERIODS = 3


def doubtful_margins(margins: Margins, settings: Settings) -> tuple[pd.DataFrame, str]:
    """The selected stations that fit badly, were simplified or were left out, and a sentence that sums up.

    The table has ``station_id, name, type``, the count of ``months`` or ``days``, and
    ``problem, shape, outliers, ad_p_value``, worst first.
    """
    report = chosen(margins.report[margins.network.measuring], settings)
    rejected, wild = report["ad_p_value"] < POOR_FIT_LEVEL, report["outliers"] > 0
    problems = map(say.margin_problem, rejected, report["outliers"], report["status"], report["reason"])
    table = report.assign(problem=list(problems))[rejected | wild | (report["status"] != "fitted")]
    table = table.sort_values(["poor_fit", "ad_p_value"], ascending=[False, True])

    columns = ["station_id", "name", "type", margins.events, "problem", "shape", "outliers", "ad_p_value"]
    return table[columns].reset_index(drop=True), margins_summary(margins, settings)


def margins_summary(margins: Margins, settings: Settings) -> str:
    """How many selected stations have a margin, and how many fit badly: the report's ``poor_fit``."""
    report = chosen(margins.report[margins.network.measuring], settings)
    return say.margins_checked(
        margins.kind,
        selected=len(report),
        fitted=(report["status"] != "left out").sum(),
        poor=report["poor_fit"].sum(),
        tested=report["ad_p_value"].notna().sum(),
        rejected=(report["ad_p_value"] < POOR_FIT_LEVEL).sum(),
        level=POOR_FIT_LEVEL,
    )


def margin_faults(margins: Margins, settings: Settings, by: Sequence[str] | None = None) -> list[Note]:
    """Where the selected stations' own extremes differ in number or size, which would pass for dependence.

    `by` has ``year`` and covariates, by their options; by default the year, the season and those of the
    `settings`. There is at most one note for each of them and each station type, and its `facts` have both.
    """
    options = dict.fromkeys((YEAR, "season", *settings.covariates) if by is None else by)
    splits = {YEAR: (*_periods(margins, settings), "over the years")} if YEAR in options else {}
    named = [option for option in options if option != YEAR]
    for covariate in look_up(margins.network, named, margins.events, margins.starts):
        if not covariate.of_pairs:
            about = subject(covariate.kind, str(covariate.date or covariate.name))
            splits[covariate.option] = (*_sides(covariate, margins), about)

    faults = []
    for sums in extremes_by_type(margins, settings):
        if sums.stations < 2:  # it has no curve
            continue
        for option, (group, labels, about) in splits.items():
            if uneven := _uneven_measure(sums, group):
                measure, sizes = uneven
                lowest, highest = (
                    (labels[end], float(sizes[end])) for end in (np.nanargmin(sizes), np.nanargmax(sizes))
                )
                facts = margins.events, margins.kind, sums.type, option, about, measure
                faults.append(uneven_extremes(*facts, lowest, highest))
    return faults


def _uneven_measure(sums: Extremes, group: Ints) -> tuple[str, Floats] | None:
    """A measure that differs between the groups of steps, the mean excess first, and its size in each."""
    inside = group >= 0
    known = np.maximum(group, 0)
    for measure, parts in reversed(sums.measures().items()):
        top, bottom = (np.where(inside, part, 0) for part in parts)
        sizes = ratios(top, bottom, known)
        matters = np.fmax.reduce(sizes) > _FAULT_RATIO[measure] * np.fmin.reduce(sizes)
        if matters and equal_ratios_p_value(top, bottom, known, sums.months) < _FAULT_LEVEL:
            return measure, sizes
    return None


def _periods(margins: Margins, settings: Settings) -> tuple[Ints, list[str]]:
    """Each step's third of the selected years, −1 outside them, and the thirds' names."""
    years = margins.months // 12
    inside = np.unique(years[in_years(margins.months, settings)])
    group = np.full(len(years), -1)
    labels = []
    for place, part in enumerate(np.array_split(inside, min(_PERIODS, len(inside)))):
        group[np.isin(years, part)] = place
        labels.append(f"{part[0]}–{part[-1]}" if len(part) > 1 else str(part[0]))
    return group, labels


def _sides(covariate: Covariate, margins: Margins) -> tuple[Ints, list[str]]:
    """Each step's group by a covariate, −1 where it has none, and the groups' names."""
    if covariate.kind == Kind.SEASON:
        return (margins.months + 1) % 12 // 3, [
            f"{month_abbr[(first - 1) % 12 + 1]}–{month_abbr[first + 2]}" for first in range(0, 12, 3)
        ]
    values = covariate.on(margins.starts)
    known = ~np.isnan(values)
    group = np.full(len(values), -1)
    labels = []
    group[known] = np.unique(covariate.bins(values[known]), return_inverse=True)[1]
    for place in range(group.max() + 1):
        middle = np.quantile(values[group == place], 0.5, method="nearest")
        shown = covariate.public([middle])[0]
        labels.append(side_label(covariate.kind, covariate.name, shown))
    return group, labels
