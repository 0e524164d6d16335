"""Widgets that choose a station, a pair, or the stations round a place or in an area."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailcore.dashboard import display, inputs, results, state
from tailcore.dashboard.page_view import View
from tailcore.errors import DataError, FitError
from tailcore.geo import great_circle_km
from tailcore.io import areas
from tailcore.pairing.selection import selecting
from tailcore.pairing.sides import margins_of
from tailcore.plots.maps import Click
from tailcore.wording.phrases import counted, named

_AREA, _AREA_FILE, _AREA_PROBLEM = "tailcore.area", "area_file", "tailcore.area_problem"
_CLICKED = "tailcore.first_clicked"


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


def pick_pair(view: View, places: Sequence[DeltaGenerator] = ()) -> tuple[str, str]:
    """Two stations, at first a typical pair. Every page that shows a pair shows this one.

    The second is offered nearest first, among those that share months with the first.
    """
    view.need_pair()
    stations, typical = usable(view), typical_pair(view)
    ids = stations["station_id"].tolist()
    inputs.kept("station", ids, typical[0] if typical else next(iter(ids), None))
    first = st.session_state.get("station")
    partners = set(view.chosen()["station_id"]) if view.settings.with_pollutant else set(ids) - {first}
    inputs.kept("partner", partners, typical[1] if typical and first == typical[0] else None)
    left, right = places or st.columns(2)
    if view.settings.with_pollutant:
        return _pick_sides(view, left, right)

    with left:
        first = pick_station(view, "First station", stations, "station")
    margins, others = view.margins(), stations[stations["station_id"] != first]
    present = pd.DataFrame(np.isfinite(margins.uniform), index=margins.stations["station_id"])
    shared = (present.loc[others["station_id"]] & present.loc[first]).sum(axis=1).to_numpy()
    here = stations[stations["station_id"] == first].iloc[0]
    away = great_circle_km(others["latitude"], others["longitude"], here["latitude"], here["longitude"])
    order = np.lexsort((away, shared < shared.max(initial=0) / 2))
    with right:
        return first, pick_station(view, "Second station, nearest first", others.iloc[order], "partner")


def typical_pair(view: View) -> tuple[str, str] | None:
    """None where no two stations are of one type, though any two can still be looked at."""
    # It goes by the selection alone, so that no other control moves the pair or repeats the search.
    plain = replace(selecting(view.settings), group_by=None, mixed_pairs=False)
    with suppress(FitError):
        return results.typical_pair(view.margins(), replace(plain, resolution=None, max_distance=None))
    return None


def pair_clicked(station_id: str) -> None:
    """One click picks a station and its nearest partner. The next picks another partner."""
    if awaits_partner() and station_id != inputs.chosen("station"):
        inputs.choose("partner", station_id)
        del st.session_state[_CLICKED]
    else:
        inputs.choose("station", station_id)
        inputs.forget("partner")
        st.session_state[_CLICKED] = station_id


def awaits_partner() -> bool:
    return _CLICKED in st.session_state and st.session_state[_CLICKED] == inputs.chosen("station")


def _pick_sides(view: View, left: DeltaGenerator, right: DeltaGenerator) -> tuple[str, str]:
    """A station for each of two pollutants, at first the same one."""
    names = view.network.pollutant, view.settings.with_pollutant
    firsts, seconds = usable(view), view.chosen(margins_of(view.margins(), names[1]).stations)
    firsts = firsts.iloc[np.argsort(~firsts["station_id"].isin(seconds["station_id"]), kind="stable")]
    with left:
        first = pick_station(view, display.escape(f"{names[0]} at"), firsts, "station")
    here = firsts[firsts["station_id"] == first].iloc[0]
    away = great_circle_km(seconds["latitude"], seconds["longitude"], here["latitude"], here["longitude"])
    seconds = seconds.iloc[np.lexsort((away, seconds["station_id"] != first))]
    with right:
        return first, pick_station(view, display.escape(f"{names[1]} at"), seconds, "partner")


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


def uploaded_area() -> Any:
    """The shape of the area that was last uploaded for this dataset, or None. Every map draws it."""
    dataset, _, area = st.session_state.get(_AREA, (None, (), None))
    return area if dataset == state.dataset_name() else None


def pick_area(view: View) -> None:
    """An uploader that selects the stations in an area."""
    st.file_uploader(
        "An area, as GeoJSON or a zipped shapefile",
        ["geojson", "json", "zip"],
        key=_AREA_FILE,
        on_change=_take_area,
        max_upload_size=areas.MAX_BYTES // 10**6,
        help="The stations inside any of the file's polygons are selected. Zip a shapefile with its .prj.",
    )
    if problem := st.session_state.pop(_AREA_PROBLEM, None):
        st.error(display.escape(f"{problem} The selection is unchanged."), icon=":material/error:")
    ids = st.session_state.get(_AREA, (None, (), None))[1]
    if uploaded_area() is None or set(ids) != set(view.settings.station_ids or ()):
        return
    stations = view.network.stations
    unplaced = stations[stations[["latitude", "longitude"]].isna().any(axis=1)]
    left_out = f" Left out for want of coordinates: {named(unplaced)}." if len(unplaced) else ""
    st.caption(display.escape(f"The area holds {counted(len(ids), 'station')}.{left_out}"))


def _take_area() -> None:
    file = st.session_state[_AREA_FILE]
    if not file:
        st.session_state.pop(_AREA, None)
        return
    network = state.network()
    try:
        area = areas.read_area(file.getvalue())
        ids = tuple(network.stations["station_id"][areas.inside(area, network.stations)])
        if not ids:
            west, south, east, north = area.outline.bounds
            raise DataError(
                f"No station lies in this area, which spans longitudes {west:.2f} to {east:.2f} and "
                f"latitudes {south:.2f} to {north:.2f}."
            )
    except DataError as error:
        st.session_state[_AREA_PROBLEM] = str(error)
    else:
        state.update(station_ids=ids)
        st.session_state[_AREA] = state.dataset_name(), ids, area.outline
