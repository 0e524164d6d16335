"""Overview: what is in this network, and what did we find?"""

import streamlit as st

from tailcore.dashboard import display, results, shell, state
from tailcore.dashboard.panels import coefficient_help, curves
from tailcore.plots.static_map import static_map

view = shell.begin("Overview", "When one station has an extreme month, do the others?")
network, chosen = view.network, view.chosen()

left, right = st.columns(2, gap="medium")
with left, display.sentences():
    first, last = view.settings.years or state.year_span(network)
    measured = display.escape(
        f"Monthly maxima of {network.pollutant}" if network.pollutant else "Monthly maxima"
    )
    with st.container(gap=None):
        st.markdown(f"#### {len(chosen)} stations, {first}" + f"–{last}" * (last > first), anchors=False)
        st.caption(measured + (f", from {network.frequency} values." if network.frequency else "."))
    plot = static_map(network.stations, view.colours, chosen=chosen["station_id"], height=430)
    display.figure(*plot, "stations", alt="Map of the stations, coloured by type")

with right:
    view.curves(**results.pooled(view.settings)[0])
    with st.container(gap=None):
        st.markdown("#### What the data show", anchors=False)
        st.caption("Effects are stated only where a test supports them, in the sidebar's regime.")
    findings = st.container()

curves.by_distance(view)
st.caption("All years together. " + curves.out_of_sight(view, "The Dependence page can show them."))
with findings:
    curves.write_findings(view)
curves.fit_notes(view, *results.pooled(view.settings))
coefficient_help.formulas()
if network.source:
    st.caption(f"Data: {display.escape(network.source)}")
