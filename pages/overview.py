"""Overview: what is in this network, and what did we find?"""

import streamlit as st

from tailcore.dashboard import display, inputs, results, shell, state
from tailcore.dashboard.panels import coefficient_help, curves, findings
from tailcore.plots.dependence import Extras
from tailcore.plots.focus import Focus
from tailcore.plots.static_map import static_map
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
    st.markdown(
        f"#### {counted(len(chosen), 'station')}, {first}" + f"–{last}" * (last > first), anchors=False
    )
    plot = static_map(network.measuring_stations, view.colours, chosen=chosen["station_id"], height=330)
    source = f"Data: {display.escape(network.source)}" if network.source else ""
    display.figure(*plot, "stations", alt="Map of the stations, coloured by type", caption=source)

with summary:
    fit = view.curves(**results.pooled(view.settings)[0])
    findings.write_summary(view)

with right:
    coefficient_help.chi_heading(view.settings, None)
    curves.chi_by_distance(
        view, Extras(focus=True), height=330, caption="Bands and brackets are 95% intervals."
    )

curves.by_distance(view, captions=False)
findings.write_further(view)
curves.fit_notes(view, *results.pooled(view.settings), further=[Focus.of(fit).sentence()])
coefficient_help.formulas()
next_questions()
