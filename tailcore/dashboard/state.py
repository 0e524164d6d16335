"""One visitor's dataset and settings, kept across pages and in the URL.

The session holds one Settings; widgets and the URL only mirror it. Streamlit's own binding would put
a widget's labels in the URL, and every id of a large selection.
"""

from dataclasses import replace
from typing import Any

import streamlit as st

from tailcore.covariates.lookup import offered
from tailcore.dashboard import datasets, url
from tailcore.network import Network
from tailcore.selection import further_columns
from tailcore.settings import AFTER, Settings

_DATASET, _SETTINGS, _UPLOAD = "tailcore.dataset", "tailcore.settings", "tailcore.upload"
_WRITTEN, _TOUCHED = "tailcore.written", "tailcore.touched"


def dataset_name() -> str:
    return st.session_state[_DATASET]


def dataset_names() -> list[str]:
    """The datasets that this visitor may open."""
    return [datasets.UPLOAD] * (_UPLOAD in st.session_state) + datasets.names()


def network() -> Network:
    return (
        st.session_state[_UPLOAD] if dataset_name() == datasets.UPLOAD else datasets.network(dataset_name())
    )


def settings() -> Settings:
    return st.session_state[_SETTINGS]


def update(**changes: Any) -> None:
    """Change fields of the settings. Call it from a widget's callback, or follow it with ``st.rerun``."""
    st.session_state[_SETTINGS] = replace(settings(), **changes)
    st.session_state[_TOUCHED] = True


def open_dataset(name: str) -> None:
    """Switch dataset, and reset the settings that belonged to the last one."""
    if name in dataset_names():
        st.session_state[_DATASET] = name
        update(types=None, station_ids=None, exclude=None, years=None, resolution=None, max_distance=None)
        update(events=datasets.first_events(network()), covariates=(), group_by=None)
        update(mixed_pairs=False, margins="gev" if settings().margins == "uniform" else settings().margins)


def open_upload(upload: Network) -> None:
    """Make `upload` the dataset of every page, for this visitor alone. Call it as you would `update`."""
    st.session_state[_UPLOAD] = upload
    open_dataset(datasets.UPLOAD)


def year_span(of: Network) -> tuple[int, int]:
    years = of.maxima["year"]
    return (int(years.min()), int(years.max())) if len(years) else (1, 1)


def synchronise() -> list[str]:
    """Follow a URL that we did not write, then write ours. Returns what could not be followed."""
    query = {name: st.query_params.get_all(name) for name in ("dataset", *url.NAMES)}
    query = {name: texts for name, texts in query.items() if texts}
    # A change of page empties the query, and a request sent just after a change carries the old one.
    touched = st.session_state.pop(_TOUCHED, False)
    followed = query and not touched and query != st.session_state.get(_WRITTEN)
    problems = _follow(query) if followed or _SETTINGS not in st.session_state else []

    ours = {"dataset": [dataset_name()], **url.to_query(settings(), network())}
    st.session_state[_WRITTEN] = ours
    if ours != query:
        for name in query.keys() - ours.keys():
            del st.query_params[name]
        st.query_params.update(ours)
    return problems


def _follow(query: url.Query) -> list[str]:
    launch, problems = datasets.launch, []
    name = query.get("dataset", [launch.linked if query and launch.linked else launch.name])[-1]
    if name not in dataset_names():
        gone = "An upload lasts only as long as its browser tab; load it again on Your data."
        problems.append(gone if name == datasets.UPLOAD else "The link names a dataset that is not here.")
        name, query = launch.name, {}
    st.session_state[_DATASET] = name
    base = Settings() if "dataset" in query else launch.settings
    if query:  # a link holds only what differs from the defaults
        base = replace(base, events=Settings.events)
    wanted, ignored = url.from_query(query, network(), base)
    st.session_state[_SETTINGS], unknown = _conform(wanted, network())
    if ignored or unknown:
        problems.append(f"Ignored values that do not suit this dataset: {', '.join(ignored + unknown)}.")
    return problems


def _conform(wanted: Settings, to: Network) -> tuple[Settings, list[str]]:
    """Drop whatever the settings name and the network lacks, and say which fields had some."""
    changes: dict[str, Any] = {}
    for name, column in (("types", "type"), ("station_ids", "station_id"), ("exclude", "station_id")):
        chosen, known = getattr(wanted, name) or (), set(to.stations[column])
        if not known.issuperset(chosen):
            changes[name] = tuple(item for item in chosen if item in known) or None
    if wanted.events == "days" and to.daily is None:
        changes["events"] = "months"
    names, (first, last) = offered(to, changes.get("events", wanted.events)), year_span(to)
    usable = tuple(
        name
        for name in wanted.covariates
        if name in names or (name.startswith(AFTER) and first <= int(name.removeprefix(AFTER)[:4]) <= last)
    )
    if usable != wanted.covariates:
        changes["covariates"] = usable
    if wanted.group_by not in (None, *further_columns(to.stations)):
        changes["group_by"] = None
    unknown = list(changes)
    if wanted.years:
        first, last = max(first, wanted.years[0]), min(last, wanted.years[1])
        changes["years"] = (first, last) if first <= last else None
        unknown += ["years"] * (first > last)
    return replace(wanted, **changes), unknown
