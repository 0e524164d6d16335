"""The paper's analysis on one screen: the map, a pair's scatter, and the curves by distance and by year."""

from collections.abc import Callable, Sequence

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailcore.dashboard import display, results
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import findings, maps, margin_faults, station_pickers
from tailcore.dependence.findings import distance_finding, trend_finding
from tailcore.dependence.fit import Fit
from tailcore.dependence.one_pair import pair_distance_km, pair_projections
from tailcore.errors import FitError
from tailcore.plots import screen as plots
from tailcore.plots.focus import Focus
from tailcore.plots.projections import scatter_figure
from tailcore.plots.theme import Plot
from tailcore.tail.coefficients import Coefficient
from tailcore.wording.phrases import SYMBOLS

HEIGHT = 246
"""Of each figure, in pixels: two rows of them fit under the controls at 1366 × 768."""


def draw(view: View, pickers: Sequence[DeltaGenerator]) -> None:
    """`pickers` are the two places for the boxes that choose the pair."""
    pair = station_pickers.pick_pair(view, pickers)
    distance_km = pair_distance_km(view.margins(), *pair)
    with st.container(key="screen", gap="xsmall"):
        top, bottom = st.columns(2, gap="medium"), st.columns(2, gap="medium")
    with top[0], display.sentences():
        _map(view, pair)
    with top[1], display.sentences():
        _scatter(view, pair)
    pooled = results.pooled(view.settings)[0]
    with bottom[0]:
        view.curves(**pooled)  # one sentence, not three, if nothing can be fitted
        view.with_bands(lambda fit: _by_distance(view, fit, distance_km), **pooled)
    with bottom[1], display.sentences():
        _need_years(view, distance_km)
        view.with_bands(lambda fit: _by_year(view, fit, distance_km))
    _explain(view)
    findings.write_summary(view)


def _title(lead: str, rest: str = "") -> str:
    bold = f"**{display.escape(lead)}**"
    return f"{bold} &ensp;:gray[{display.escape(rest)}]" if rest else bold


def _map(view: View, pair: tuple[str, str]) -> None:
    hint = (
        "Now click its partner."
        if station_pickers.awaits_partner()
        else "Click one, then its partner. Drag to zoom."
    )
    maps.station_map(
        view,
        "map",
        height=HEIGHT,
        title=_title("The stations", hint),
        pair=pair,
        on_click=station_pickers.pair_clicked,
    )


def _scatter(view: View, ids: tuple[str, str]) -> None:
    settings = view.settings
    pair = pair_projections(view.margins(), *ids, settings)
    names = view.network.stations.set_index("station_id")["name"][list(ids)].tolist()
    regime = settings.tail.uncensored
    shared = f"The pair shares {pair.both:,} of {pair.one:,.0f} extreme {settings.events}"
    display.figure(
        scatter_figure(pair, regime, names, settings.level, HEIGHT),
        pair.table,
        "scatter",
        alt=f"The pair's scores on each {view.step}, with the direction ω and the region past the threshold",
        title=_title(shared),
    )


def _by_distance(view: View, fit: Fit, distance_km: float) -> None:
    title = _title(distance_finding(fit).title or "By distance")
    _curves(fit, lambda: plots.by_distance(fit, view.colours, distance_km, HEIGHT), "distance", title)


def _by_year(view: View, fit: Fit, distance_km: float) -> None:
    title = _title(trend_finding(fit).title or "By year")
    _curves(fit, lambda: plots.by_year(fit, view.colours, distance_km, HEIGHT), "year", title)


def _curves(fit: Fit, build: Callable[[], Plot], along: str, title: str) -> None:
    if not fit.converged:
        st.warning("The fit did not converge: do not rely on these curves.", icon=":material/warning:")
    alt = f"{SYMBOLS[fit.coefficient]} against {along}, by station type"
    display.figure(*build(), f"{along}-{fit.settings.tail.uncensored}", alt=alt, title=title)


def _need_years(view: View, distance_km: float) -> None:
    if view.settings.model != "full":
        raise FitError("Curves by year need the full model. Choose it under Advanced.")
    if view.curves().model != "full":
        raise FitError("The selection has too few years or extremes for curves by year.")
    if np.isnan(distance_km):
        raise FitError("A station of this pair has no coordinates, so the pair has no distance.")


def _explain(view: View) -> None:
    settings, fit = view.settings, view.curves()
    scale = Coefficient.of(settings.tail, settings.omega)
    linked = settings.tail.linked
    meaning = "how far extremes overlap" if linked else "how well the link lasts as extremes get rarer"
    parts = [
        f"Each dot of the scatter is a {view.step}. {SYMBOLS[scale.name]} is {meaning}:",
        f"{scale.independent:g} is chance alone, and {scale.fully_dependent:.2g} is always together.",
        "The curves pool all pairs of a type." + (" Bands are 95% intervals." if settings.bootstrap else ""),
        "Their titles give the tests below, which count shared extremes.",
        Focus.of(fit).sentence(),
        *fit.floor_notes,
    ]
    st.caption(display.escape(" ".join(parts)))
    if fit.model == "full":
        margin_faults.flag(view, "year")
