"""Network review: which stations repeat each other, which could close, and which have gone wrong?"""

from functools import partial

import streamlit as st

from tailcore.dashboard import display, shell
from tailcore.dashboard.panels import closing, review
from tailcore.reviewing.wording.stations import by_months

TABS = {
    "Stand-ins": review.stand_ins,
    "What if": closing.what_if,
    "To check": review.to_check,
    "Regions and pairs": review.regions_and_pairs,
}
FORMER = {"Regions": "Regions and pairs", "Pairs": "Regions and pairs"}

view = shell.begin(
    "Network review", "Which stations repeat each other, which could close, and which have gone wrong?"
)
found = review.reviewed(view)
if view.network.daily is None:
    st.info(by_months(has_days=False), icon=":material/info:")
for warning in found.far:
    st.warning(display.escape(warning), icon=":material/wrong_location:")
display.tabs({title: partial(draw, view, found) for title, draw in TABS.items()}, FORMER)
