"""Overview: what is in this network, and what did we find?"""

import streamlit as st

from tailcore.dashboard import curves, shell, show, sidebar, state, words
from tailcore.dashboard.maps import show_map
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
    st.markdown("#### What the data show", anchors=False)
    view.curves()
    findings = st.empty()
    findings.caption("Testing for effects of distance, type and year…")


def write_findings() -> None:
    from tailcore.dependence.findings import findings as find

    found = find(view.banded())
    with findings.container(gap="xsmall"):
        for finding in found:
            icon = ":green[:material/check_circle:]" if finding.supported else ":gray[:material/help:]"
            st.markdown(f"{icon} **{show.escape(finding.topic.capitalize())}.** {show.escape(finding.text)}")


curves.by_distance(view)
view.later(write_findings)
curves.fit_notes(view, {}, *(curves.pooled(view, regime) for regime in curves.regimes(view)))
words.formulas()
if network.source:
    st.caption(f"Data: {show.escape(network.source)}")
