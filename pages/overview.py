"""Overview: what is in this network, and what did we find?"""

import streamlit as st

from tailcore.dashboard import display, inputs, results, shell, state
from tailcore.dashboard.panels import coefficient_help, curves, findings, maps
from tailcore.plots.dependence import Extras
from tailcore.plots.focus import Focus
from tailcore.wording.phrases import counted

view = shell.begin("Overview", "When one station has an extreme, do the others?")
network, chosen = view.network, view.reporting


def next_questions() -> None:
    """Each link carries the settings, so that it can also be opened in another tab."""
    by_day = network.daily is not None
    risk = "How often would alerts trigger?" if by_day else "How often do two pass a limit?"
    questions: list[tuple[str, str, dict[str, list[str]]]] = [
        ("Do seasons matter?", "compare", {"by": ["season"]}),
        ("What changed over time?", "dependence", {inputs.TAB: ["Over the years"]}),
        ("Which episodes were worst?", "episodes", {}),
        (risk, "risk", {}),
        ("Which stations could close?", "review", {inputs.TAB: ["What if"]}),
        ("Can I trust this?", "diagnostics", {}),
    ]
    st.markdown("#### Next", anchors=False)
    with st.container(horizontal=True, gap="xsmall"):
        for question, page, asked in questions:
            if by_day or page != "episodes":
                icon, link = ":material/arrow_forward:", inputs.link() | asked
                st.page_link(shell.script(page), label=question, icon=icon, query_params=link, width=310)


summary = st.container(gap="xsmall")
left, right = st.columns(2, gap="medium")
with left, display.sentences():
    first, last = view.settings.years or state.year_span(network)
    years = f"{first}–{last}" if last > first else f"{first}"
    maps.station_map(
        view,
        "stations",
        height=360,
        title=f"#### {counted(len(chosen), 'station')}, {years}",
        caption=f"Data: {display.escape(network.source)}" if network.source else "",
    )

with summary:
    fit = view.curves(**results.pooled(view.settings)[0])
    findings.write_summary(view)
    st.page_link(
        shell.script("dependence"),
        label="**Explore it:** the map, any pair, and the curves by distance and year on one screen",
        icon=":material/arrow_forward:",
        query_params=inputs.link(),
    )

with right:
    curves.chi_by_distance(
        view, Extras(focus=True), height=330, caption="Bands and brackets are 95% intervals."
    )

curves.by_distance(view, captions=False)
findings.write_further(view)
curves.fit_notes(view, *results.pooled(view.settings), further=[Focus.of(fit).sentence()])
coefficient_help.formulas()
next_questions()
