"""The Compare page for pollutants: what each two share, how far each reaches, and the curves of two."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import pandas as pd
import streamlit as st

from tailcore.dashboard import display, inputs, results, state, work
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import curves, findings
from tailcore.dependence import pollutants
from tailcore.dependence.findings import share_finding
from tailcore.margins import Margins
from tailcore.plots.dependence import Extras
from tailcore.plots.pollutants import matrix_figure, reach_figure
from tailcore.settings import Settings
from tailcore.wording.phrases import and_list

_NONE = "none"


@cached(entries=8)
def _shared(margins: Margins, settings: Settings) -> pd.DataFrame:
    return pollutants.shared_by_season(margins, settings)


@cached(entries=8)
def _reach(margins: Margins, settings: Settings) -> pd.DataFrame:
    return pollutants.reach_by_distance(margins, settings)


def draw(view: View, controls: Any) -> None:
    """`controls` is the row that takes the choice of two."""
    with controls:
        two = _pick_two(view)
    names, level, events = view.network.pollutants, view.settings.level, view.settings.events
    asked = view.margins(), replace(view.settings, with_pollutant=None)
    paired, title = None, ""
    if two:
        work.note_sides(first=two[0], second=two[1])
        with display.sentences():  # the matrix still stands if these two cannot be fitted
            paired, title = _lead(view, *two)
    left, right = st.columns(2, gap="medium")
    with left, display.sentences():
        _heading(
            title or "What each two share, by season",
            f"Of 100 extreme {events} at one station, those shared. Chance gives {100 * (1 - level):.3g}.",
        )
        with st.spinner("Learning what is usual for each pollutant…"):
            plot = matrix_figure(_shared(*asked), names, level)
        display.figure(*plot, "pollutants", alt="Extremes that each two pollutants share, by season")
    with right, display.sentences():
        table = _reach(*asked)
        lacking = [name for name in names if name not in set(table["pollutant"])]
        caption = f"Between {table['type'].iloc[0]} stations, with 95% bands."
        _heading(
            "How far each reaches", caption + (f" No such pairs for {and_list(lacking)}." if lacking else "")
        )
        display.figure(*reach_figure(table, names, level), "reach", alt="χ against distance, by pollutant")
    if paired:
        curves.chi_by_distance(paired, Extras(focus=True), height=340)
        curves.by_distance(paired)
        curves.fit_notes(paired, *results.pooled(paired.settings))


def _heading(title: str, caption: str) -> None:
    with st.container(gap=None):
        st.markdown(f"#### {display.escape(title)}", anchors=False)
        st.caption(display.escape(caption))


def _pick_two(view: View) -> tuple[str, str] | None:
    """At first the sidebar's two, if it has a second."""
    twos = {" and ".join(two): two for two in combinations(view.network.pollutants, 2)}
    paired = {view.network.pollutant, view.settings.with_pollutant}
    usual = next((label for label, two in twos.items() if set(two) == paired), _NONE)
    options = [_NONE, *twos]
    label = st.selectbox(
        "Curves for",
        options,
        format_func=lambda label: "Choose two" if label == _NONE else label,
        width=220,
        **inputs.kept("two", options, usual),
    )
    return twos.get(label)


def _lead(view: View, first: str, second: str) -> tuple[View, str]:
    """Write what these two share. Returns the view that pairs them, and the finding's title."""
    if first == view.settings.with_pollutant:  # the sidebar's ω is the weight of its own first pollutant
        first, second = second, first
    pair: dict[str, Any] = {"pollutant": first, "with_pollutant": second}
    in_use = (view.network.pollutant, view.settings.with_pollutant) == (first, second)
    network = view.network.of(first)
    settings = replace(view.settings, **pair, statistic=network.chosen_statistic)
    view = replace(view, network=network, settings=settings)
    finding = share_finding(view.curves(**results.pooled(view.settings)[0]))
    with st.container(border=True, gap="xsmall", key="sentence"):
        findings.write(finding)
    if not in_use:
        st.button("Use these two on every page", on_click=state.update, kwargs=pair)
    return view, finding.title
