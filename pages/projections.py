"""Projections: what does the method see in this pair, at this ω and threshold?"""

import math

import streamlit as st

from tailcore.dashboard import display, shell
from tailcore.dashboard.panels import coefficient_help, station_pickers
from tailcore.dependence.one_pair import pair_projections
from tailcore.plots.projections import projections_figure
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.regimes import Regime
from tailcore.wording.phrases import SYMBOLS

view = shell.begin("Projections", "What does the method see in one pair of stations?")
settings = view.settings
pair = pair_projections(view.margins(), *station_pickers.pick_pair(view), settings)

with st.container(horizontal=True):
    st.metric("Distance", "unknown" if math.isnan(pair.distance_km) else f"{pair.distance_km:,.1f} km")
    st.metric("Months in common", len(pair.table))
    for regime, row in ((Regime.AD, "top"), (Regime.AI, "bottom")):
        estimate, count = pair.estimates[regime], pair.table[f"extreme_{regime}"].sum()
        scale = Coefficient.of(regime, settings.omega)
        st.metric(
            f"{SYMBOLS[scale.name]}, from the {row} row",
            "none" if math.isnan(estimate) else f"{estimate:.2f}",
            f"rough: only {count} extreme months",
            delta_color="off",
            delta_arrow="off",
            help=f"{scale.independent:g} is chance alone and {scale.fully_dependent:g} is always together. "
            "One pair says little, and may pass those limits; the Dependence page pools all pairs.",
        )

display.figure(
    *projections_figure(pair),
    "projections",
    alt="Six panels: the pair on Fréchet and exponential scales, and its projections by month",
    caption="Each dot is a month. Move the threshold level and the direction ω in the sidebar.",
)
top, bottom = st.columns(2, gap="medium")
top.markdown(
    "**Top row: either station is extreme.** The max-projection keeps the larger of the two weighted scores. "
    "Stations that peak together make fewer distinct extreme months, and θ measures that."
)
bottom.markdown(
    "**Bottom row: both are extreme.** The min-projection keeps the smaller score, so it is high only when "
    "both are. η measures how far past the threshold those months reach."
)
coefficient_help.formulas()
