"""Overview: what is in this network, and what did we find?"""

import streamlit as st

from tailcore.dashboard import curves, results, shell, show, sidebar, state, words
from tailcore.dashboard.maps import show_map
from tailcore.dependence.coefficients import SYMBOLS, Coefficient
from tailcore.plots.maps import type_map

MAP_HEIGHT = 400

view = shell.begin("Overview", "When one station has an extreme month, do the others?")
network, chosen = view.network, view.chosen()

left, right = st.columns([4, 5], gap="medium")
with left, show.sentences():
    first, last = view.settings.years or state.year_span(network)
    measured = show.escape(
        f"Monthly maxima of {network.pollutant}" if network.pollutant else "Monthly maxima"
    )
    with st.container(gap=None):
        st.markdown(f"#### {len(chosen)} stations, {first}" + f"–{last}" * (last > first), anchors=False)
        st.caption(measured + (f", from {network.frequency} values." if network.frequency else "."))
    show_map(
        type_map(network.stations, view.colours, chosen=chosen["station_id"], height=MAP_HEIGHT),
        chosen,
        "stations",
        alt="Map of the stations, coloured by type",
        caption=sidebar.type_counts(view, " &ensp; "),
        height=MAP_HEIGHT,
    )

with right:
    view.curves(**results.pooled(view.settings)[0])
    with st.container(gap=None):
        st.markdown("#### What the data show", anchors=False)
        symbol = SYMBOLS[Coefficient.of(view.settings.regime, view.settings.omega).name]
        st.caption(f"Distance, trend and type are tested on {symbol}; the sidebar's regime changes that.")
    findings = st.container()

curves.by_distance(view)
with findings:
    curves.write_findings(view)
curves.fit_notes(view, *results.pooled(view.settings))
words.formulas()
if network.source:
    st.caption(f"Data: {show.escape(network.source)}")
