"""Widgets that choose a station, a pair, or the stations round a place."""

import numpy as np
import pandas as pd
import streamlit as st

from tailcore.dashboard import state
from tailcore.dashboard.page_view import View
from tailcore.errors import FitError
from tailcore.geo import great_circle_km
from tailcore.plots.maps import Click


def pick_station(view: View, label: str, stations: pd.DataFrame, key: str) -> str:
    """One of `stations`, at first the top row. The choice is kept across pages while it is on offer."""
    if stations.empty:
        raise FitError("No selected station has enough data. Choose others, in the sidebar or on the map.")
    ids = stations["station_id"].tolist()
    if st.session_state.get(key) not in ids:
        st.session_state[key] = ids[0]
    return st.selectbox(
        label,
        ids,
        format_func=view.labels.__getitem__,
        key=key,
        filter_mode="contains",
        persist_state="session",
    )


def usable(view: View) -> pd.DataFrame:
    """The chosen stations that have a margin, the longest records of the commonest type first."""
    margins = view.margins()
    months, types = np.isfinite(margins.uniform).sum(axis=1), margins.stations["type"]
    return view.chosen(margins.stations.iloc[np.lexsort((-months, -types.map(types.value_counts())))])


def pick_pair(view: View) -> tuple[str, str]:
    """Two stations; the second is offered nearest first, among those that share months with the first."""
    view.need_pair()
    stations, margins, (left, right) = usable(view), view.margins(), st.columns(2)
    with left:
        first = pick_station(view, "First station", stations, "station")
    present = pd.DataFrame(np.isfinite(margins.uniform), index=margins.stations["station_id"])
    others = stations[stations["station_id"] != first]
    shared = (present.loc[others["station_id"]] & present.loc[first]).sum(axis=1).to_numpy()
    here = stations[stations["station_id"] == first].iloc[0]
    away = great_circle_km(others["latitude"], others["longitude"], here["latitude"], here["longitude"])
    order = np.lexsort((away, shared < shared.max(initial=0) / 2))
    with right:
        return first, pick_station(view, "Second station, nearest first", others.iloc[order], "partner")


def toggle(click: Click) -> None:
    """Add the clicked station to the selection, or take it out. An empty selection means all."""
    if click.station_id is not None:
        chosen = state.settings().station_ids or ()
        kept = [id_ for id_ in chosen if id_ != click.station_id]
        state.update(station_ids=(kept if len(kept) < len(chosen) else [*kept, click.station_id]) or None)


def within(place: tuple[float, float], km: float) -> None:
    """Select the stations within `km` of a (latitude, longitude)."""
    stations = state.network().stations
    near = great_circle_km(stations["latitude"], stations["longitude"], *place) <= km
    state.update(station_ids=tuple(stations["station_id"][near]))
