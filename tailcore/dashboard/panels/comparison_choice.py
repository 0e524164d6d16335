"""What the Compare page compares: the choice, and the settings that follow from it."""

from datetime import date

import pandas as pd
import streamlit as st

from tailcore.choices import COLUMN, DATE, GROUPS, POLLUTANTS, TYPES, Comparison
from tailcore.covariates.lookup import offered
from tailcore.dashboard import inputs, work
from tailcore.dashboard.page_view import View
from tailcore.errors import FitError
from tailcore.network.selection import groupings
from tailcore.settings import AFTER, Settings

_CALENDAR = {"season": "Seasons", "weekend": "Weekends and weekdays"}


def choose(view: View) -> str:
    """Draw the choice."""
    settings, labels = view.settings, _choices(view)
    usual = GROUPS + settings.group_by if settings.group_by else TYPES
    usual = next((key for key in map(_key, settings.covariates) if key in labels), usual)
    return st.selectbox(
        "What to compare",
        labels,
        format_func=labels.__getitem__,
        width=250,
        **inputs.kept("by", labels, usual),
    )


def settings_for(view: View, choice: str) -> tuple[Settings, str | None]:
    """The settings to fit, and the covariate, or None where groups or pollutants are compared."""
    comparison = Comparison(by=choice, date=_pick_date(view).isoformat() if choice == DATE else None)
    work.note(comparison=comparison)
    return comparison.applied_to(view.settings), comparison.covariate


def record_days(view: View) -> list[date]:
    """The days of the selected years on which a step could lie."""
    maxima = view.network.record.maxima
    months = maxima["year"] * 12 + maxima["month"] - 1
    months = months[maxima["year"].between(*view.settings.years or (0, 9999))]
    if months.nunique() < 2:
        return []
    first, last = (date(month // 12, month % 12 + 1, 1) for month in (months.min() + 1, months.max()))
    return list(pd.date_range(first, last, unit="s").date)


def _key(option: str) -> str:
    if option.startswith(AFTER):
        return DATE
    return option if option in _CALENDAR else COLUMN + option


def _choices(view: View) -> dict[str, str]:
    stations, names = view.network.stations, offered(view.network, view.settings.events)
    labels = {TYPES: "Station types"} | {name: _CALENDAR[name] for name in names if name in _CALENDAR}
    if view.network.others:
        labels[POLLUTANTS] = "Pollutants"
    labels[DATE] = "Before and after a date"
    groups = [*groupings(stations), *filter(None, [view.settings.group_by])]
    labels |= {GROUPS + name: f"Groups by {name}" for name in groups}
    for name in (name for name in names if name not in _CALENDAR):
        if name in view.network.stations and (
            view.network.covariates is None or name not in view.network.covariates
        ):
            numeric = stations[name].dtype.kind in "fiu"
            labels[COLUMN + name] = f"Pairs by gap in {name}" if numeric else f"Same or different {name}"
        else:
            labels[COLUMN + name] = f"Days by {name}"
    return labels


def _pick_date(view: View) -> date:
    days = record_days(view)
    if not days:
        raise FitError("The selection is too short to have a before and an after.")
    planted = (view.truth or {}).get("effects", {}).get("date")
    known = [name.removeprefix(AFTER) for name in view.settings.covariates if name.startswith(AFTER)]
    texts = {day.isoformat(): day for day in days}
    usual = next(
        (texts[text] for text in (*known, planted) if text in texts), days[len(days) // 2].replace(day=1)
    )
    picked = st.date_input(
        "First day after",
        min_value=days[0],
        max_value=days[-1],
        format="YYYY-MM-DD",
        width=150,
        help="Choose the date from what happened, not from the curves: among many dates, one will stand out.",
        **inputs.kept("date", days, usual),
    )
    return picked or usual
