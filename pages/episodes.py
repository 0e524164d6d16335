"""Episodes: when were many stations extreme at once?"""

from functools import partial

import streamlit as st

from tailcore.dashboard import display, shell, state
from tailcore.dashboard.panels import episodes
from tailcore.wording.episodes import no_days

EXAMPLE = "towns-simulated"
TABS = {
    "Episodes": episodes.listed,
    "How often": episodes.how_often,
    "Length and types": episodes.lengths_and_types,
}

view = shell.begin("Episodes", "When were many stations extreme at once, for how long, and where?")
if view.network.daily is None:
    st.info(no_days(), icon=":material/info:")
    with st.container(horizontal=True, vertical_alignment="center"):
        if EXAMPLE in state.dataset_names():
            st.button("Open a simulated example with days", on_click=state.open_dataset, args=(EXAMPLE,))
        st.page_link(shell.script("data"), label="Import your own files →")
else:
    found = episodes.controls(view)
    meaning, summary = map(display.escape, found.findings(view.network.unit))
    by_day = " This page is always by day." * (view.settings.events == "months")
    st.markdown(f"**{summary}**  \n:gray[{meaning}{by_day}]")
    display.tabs({title: partial(draw, view, found) for title, draw in TABS.items()})
    display.notes(found.notes)
