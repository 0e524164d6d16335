"""The sidebar's choice of covariates and grouping."""

from collections.abc import Callable
from datetime import date
from typing import Any

import streamlit as st

from tailcore.covariates.lookup import offered
from tailcore.covariates.wording import in_force
from tailcore.dashboard import display, state
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels.comparison_choice import record_days
from tailcore.network.selection import groupings
from tailcore.settings import AFTER, MAX_COVARIATES

_DATE = "sidebar_step"


def draw(view: View, mirror: Callable[..., dict[str, Any]], *, groups: bool) -> None:
    """`mirror` ties a widget to a field of the settings. `groups` says whether the page can go by groups."""
    settings = view.settings
    names = dict.fromkeys([*offered(view.network, settings.events), *settings.covariates])
    st.multiselect(
        "Allow for",
        [name for name in names if name != settings.group_by],
        max_selections=MAX_COVARIATES,
        placeholder="No covariate",
        help=f"Up to {MAX_COVARIATES}. Each is taken out of the stations' levels, and then tested for an "
        "effect on shared extremes. Compare draws the effects; Joint risk and the report follow them.",
        **mirror("covariates", list(settings.covariates)),
    )
    if days := record_days(view):
        st.date_input(
            "Add a step at a date",
            None,
            days[0],
            days[-1],
            _DATE,
            format="YYYY-MM-DD",
            disabled=len(settings.covariates) >= MAX_COVARIATES,
            on_change=_add_step,
        )
    columns = dict.fromkeys([*groupings(view.network.stations), *filter(None, [settings.group_by])])
    if groups and (free := [name for name in columns if name not in settings.covariates]):
        st.selectbox(
            "Group stations by",
            ["type", *free],
            help="A column of the station list, which then takes the place of type in the fits.",
            **mirror("group_by", settings.group_by or "type"),
        )


def remind(view: View, *, groups: bool) -> None:
    """Say what is in force while the controls are folded away."""
    if text := in_force(view.settings.covariates, view.settings.group_by if groups else None):
        st.caption(display.escape(text))


def _add_step() -> None:
    picked = st.session_state[_DATE]
    if isinstance(picked, date):
        state.update(covariates=(*state.settings().covariates, AFTER + picked.isoformat())[:MAX_COVARIATES])
        st.session_state[_DATE] = None
