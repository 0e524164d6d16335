"""Episodes: what were the worst, how long did they last, and where?"""

from functools import partial

import streamlit as st

from tailcore.dashboard import display, inputs, shell, state
from tailcore.dashboard.panels import episodes
from tailcore.network.fault_wording import far_away, stuck_left_out
from tailcore.reviewing.wording.episodes import no_days
from tailcore.wording.notes import of_kind

EXAMPLE = "towns-simulated"
TABS = {"Episodes": episodes.listed, "Length and types": episodes.lengths_and_types}

if inputs.asked(inputs.TAB) == ["How often"]:  # that tab is now on Joint risk
    inputs.forward(shell.script("risk"))
view = shell.begin("Episodes", "What were the worst episodes, how long did they last, and where?")
if view.network.daily is None:
    st.info(no_days(), icon=":material/info:")
    with st.container(horizontal=True, vertical_alignment="center"):
        if EXAMPLE in state.dataset_names():
            st.button("Open a simulated example with days", on_click=state.open_dataset, args=(EXAMPLE,))
        st.page_link(shell.script("data"), label="Import your own files →")
else:
    found = episodes.controls(view)
    meaning, summary = map(display.escape, found.findings(view.network.unit))
    st.markdown(f"**{summary}**  \n:gray[{meaning}]")
    for warning in of_kind(found.notes, stuck_left_out, far_away):
        st.warning(display.escape(warning), icon=":material/build:")
    display.tabs({title: partial(draw, view, found) for title, draw in TABS.items()})
    display.notes(found.notes)
