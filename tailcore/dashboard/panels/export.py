"""What the visitor can take away: the reports, the stations and the settings."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from tailcore.choices import EPISODES, OPTIONAL, Choice
from tailcore.dashboard import display, results, work
from tailcore.dashboard.page_view import View
from tailcore.io.export import stations_geojson


def draw(view: View) -> None:
    done = work.current()

    def report(*, brief: bool) -> str:
        from tailcore.report import build_report

        margins = results.margins_for(view.network, view.settings)
        return build_report(margins, view.settings, brief=brief, choices=done.exported.to_dict())

    def settings() -> str:
        return view.settings.to_json(view.dataset, choices=done.exported.to_dict())

    def offer(label: str, make: Callable[[], str | bytes], name: str, mime: str, **options: Any) -> None:
        st.download_button(label, make, name, mime, on_click="ignore", width="stretch", **options)

    _contents(view, done)
    html: dict[str, Any] = {"mime": "text/html", "disabled": len(view.chosen()) < 2}
    offer("Two-page brief (HTML)", partial(report, brief=True), "tailcore-brief.html", **html)
    offer("Full report (HTML)", partial(report, brief=False), "tailcore-report.html", **html)
    offer(
        "Stations (GeoJSON)",
        lambda: stations_geojson(view.chosen()),
        "stations.geojson",
        "application/geo+json",
    )
    offer("Settings (JSON)", settings, "settings.json", "application/json")
    st.caption("To repeat it: `tailcore report DATASET --settings settings.json --brief --out brief.html`")


def _contents(view: View, done: work.Work) -> None:
    titles: dict[Choice | str, str] = {choice: choice.title for choice in done.added}
    if view.network.daily is not None:
        titles[EPISODES] = OPTIONAL[EPISODES]
    with st.container(gap="xsmall"):
        st.caption("In the brief, with the findings, for the stations and years selected now:")
        for place, (part, title) in enumerate(titles.items()):
            key = f"export_{place}"
            st.session_state[key] = part not in done.left_out
            toggle = partial(done.left_out.symmetric_difference_update, {part})
            st.checkbox(display.escape(title), key=key, on_change=toggle)
        if not done.added:
            st.caption("**Add to brief** puts in a comparison, an alert rule or a closing plan.")
