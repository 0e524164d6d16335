"""Projections: what does the method see in this pair, at this ω and threshold?"""

import math

import streamlit as st

from tailcore.dashboard import display, inputs, shell
from tailcore.dashboard.panels import coefficient_help, station_pickers
from tailcore.dependence.one_pair import pair_projections
from tailcore.diagnostics.wording import outside_range
from tailcore.plots.projections import MOST_ORDINARY, RAY, projection_panels
from tailcore.plots.theme import ACCENT, GREY
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.regimes import Regime
from tailcore.wording.phrases import SYMBOLS, counted

view = shell.begin("Projections", "What does the method see in one pair of stations?")
view.need_pair()
settings, events = view.settings, view.settings.events


def mark(symbol: str, colour: str, meaning: str) -> str:
    return f':color[{symbol}]{{foreground="{colour}"}}&nbsp;{meaning}'


chosen = station_pickers.pick_pair(view)
if chosen == station_pickers.typical_pair(view) and not settings.with_pollutant:
    st.caption("A typical pair: of the commonest type's near pairs, the one with the most middling results.")
pair = pair_projections(view.margins(), *chosen, settings)
explanations = []
with st.container(horizontal=True):
    st.metric("Distance", "unknown" if math.isnan(pair.distance_km) else f"{pair.distance_km:,.1f} km")
    st.metric(f"{events.capitalize()} in common", f"{len(pair.table):,}")
    st.metric(
        "χ: extremes shared",
        f"{100 * pair.both / pair.one:.0f} in 100" if pair.one else "none",
        f"rough: {pair.both} of {pair.one:g}" if pair.one else None,
        delta_color="off",
        delta_arrow="off",
        help=f"When one station passes its {100 * settings.level:g}% level, how often the other does too. "
        f"Chance alone would give {100 * (1 - settings.level):.3g} in 100. This is a count.",
    )
    for regime, row in ((Regime.AD, "top"), (Regime.AI, "bottom")):
        estimate, count = pair.estimates[regime], int(pair.table[f"extreme_{regime}"].sum())
        scale = Coefficient.of(regime, settings.omega)
        ends = scale.independent, scale.fully_dependent
        explanations.append(outside_range(scale.name, estimate, *ends, count, events))
        st.metric(
            f"{SYMBOLS[scale.name]}, from the {row} row",
            "none" if math.isnan(estimate) else f"{estimate:.2f}",
            f"rough: {counted(count, 'extreme ' + view.step)}",
            delta_color="off",
            delta_arrow="off",
            help=f"{ends[0]:g} is chance alone and {ends[1]:g} is always together. "
            "One pair says little; the Dependence page pools all pairs.",
        )
for explanation in filter(None, explanations):
    st.info(display.escape(explanation), icon=":material/info:")

thinned = (~pair.table["extreme_ai"]).sum() > MOST_ORDINARY
KEY = [
    mark(
        "●",
        GREY,
        f"ordinary {events} ({MOST_ORDINARY:,} of them, evenly spaced)" if thinned else f"ordinary {events}",
    ),
    mark("●", ACCENT, f"extreme {events}"),
    mark("━", ACCENT, "threshold"),
    mark("━", RAY, "direction ω"),
    mark("┅", GREY, "mean"),
    mark("┅", ACCENT, "mean of extremes"),
]
st.caption(" &emsp;".join(KEY))
display.figure(
    projection_panels(pair),
    pair.table,
    "projections",
    alt=f"The pair on Fréchet and exponential scales, and its projections by {view.step}",
    caption=f"Each dot is a {view.step}. Move the threshold level and the direction ω in the sidebar.",
)
one, two = ("pollutant", "Pollutants") if pair.pollutants else ("station", "Stations")
top, bottom = st.columns(2, gap="medium")
top.markdown(
    f"**Top row (first three panels): either {one} is extreme.** The max-projection keeps the larger of the "
    f"two weighted scores. {two} that peak together make fewer distinct extreme {events}, and θ "
    "measures that."
)
bottom.markdown(
    "**Bottom row (last three): both are extreme.** The min-projection keeps the smaller score, so it is "
    f"high only when both are. η measures how far past the threshold those {events} reach."
)
st.page_link(
    shell.script("dependence"),
    label="Pick another pair on the map, beside the curves of all pairs",
    icon=":material/map:",
    query_params=inputs.link(),
)
coefficient_help.formulas()
