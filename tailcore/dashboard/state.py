"""One visitor's dataset and settings, kept across pages and in the URL.

The session holds one Settings, which widgets only mirror. `url` spells it, and `inputs` puts it in the URL.
"""

from dataclasses import replace
from typing import Any

import streamlit as st

from tailcore.covariates.lookup import offered
from tailcore.dashboard import absent, datasets, inputs, keeping, own_machine, saved, url
from tailcore.errors import DataError, TailcoreError
from tailcore.network import Network
from tailcore.network.selection import further_columns
from tailcore.settings import AFTER, Settings

_DATASET, _SETTINGS, _UPLOAD = "tailcore.dataset", "tailcore.settings", keeping.DATASET
_WRITTEN, _TOUCHED, _ABSENT = "tailcore.written", "tailcore.touched", "tailcore.absent"
_SWITCHED = "tailcore.switched"


def dataset_name() -> str:
    return st.session_state[_DATASET]


def dataset_names() -> list[str]:
    """The datasets that this visitor may open."""
    upload = [datasets.UPLOAD] if _UPLOAD in st.session_state else []
    return list(dict.fromkeys([*upload, *datasets.names(), *(saved.names() if on_own_machine() else ())]))


def dataset_labels() -> dict[str, str]:
    """What a list calls each of `dataset_names`, in plain text."""
    labels = {datasets.UPLOAD: "Your upload", **(saved.labels() if on_own_machine() else {})}
    return {name: labels.get(name, name) for name in dataset_names()}


def on_own_machine() -> bool:
    return own_machine.is_owner(st.context.headers)


def network() -> Network:
    """That of the chosen pollutant and statistic."""
    return _dataset().of(settings().pollutant).with_statistic(settings().statistic)


def _dataset() -> Network:
    name = dataset_name()
    if name == datasets.UPLOAD:
        return st.session_state[_UPLOAD]
    return saved.network(name) if _is_saved(name) else datasets.network(name)


def _is_saved(name: str) -> bool:
    return saved.is_name(name) and name != datasets.launch.name


def settings() -> Settings:
    return st.session_state[_SETTINGS]


def update(**changes: Any) -> None:
    """Change fields of the settings. Call it from a widget's callback, or follow it with ``st.rerun``."""
    st.session_state[_SETTINGS] = replace(settings(), **changes)
    st.session_state[_TOUCHED] = True


def open_dataset(name: str) -> None:
    """Switch dataset, and reset the settings that belonged to the last one."""
    if name in dataset_names() or _is_saved(name):
        _choose(name)
        update(pollutant=None, with_pollutant=None, statistic=None)
        update(types=None, station_ids=None, exclude=None, years=None, resolution=None, max_distance=None)
        update(events=datasets.first_events(network()), covariates=(), group_by=None)
        update(mixed_pairs=False, margins="gev" if settings().margins == "uniform" else settings().margins)


def open_pollutant(name: str) -> None:
    """Switch pollutant, and keep every other setting that suits it. A pair of pollutants is turned round."""
    second = settings().with_pollutant
    update(with_pollutant=network().pollutant if second == name else second)
    update(pollutant=name, statistic=None)
    st.session_state[_SWITCHED] = True


def _settle_pollutants() -> list[str]:
    """Read the chosen pollutants and statistic, or fall back on the main ones. Returns why it had to."""
    problems, dataset = [], _dataset()

    def spelled(name: str | None, usual: str) -> str | None:
        try:
            name = name and dataset.of(name).pollutant
        except TailcoreError as error:
            problems.append(str(error))
            return None
        return None if name == usual else name

    first = spelled(settings().pollutant, dataset.pollutant)
    second = spelled(settings().with_pollutant, first or dataset.pollutant)
    try:
        statistic = dataset.of(first).with_statistic(settings().statistic).chosen_statistic
    except TailcoreError as error:
        problems.append(str(error))
        statistic = None
    st.session_state[_SETTINGS] = replace(
        settings(), pollutant=first, with_pollutant=second, statistic=statistic
    )
    return problems


def open_upload(upload: Network) -> None:
    """Make `upload` the dataset of every page, for this visitor alone. Call it as you would `update`."""
    st.session_state[_UPLOAD] = upload
    open_dataset(datasets.UPLOAD)


def year_span(of: Network) -> tuple[int, int]:
    years = of.record.maxima["year"]
    return (int(years.min()), int(years.max())) if len(years) else (1, 1)


def synchronise() -> list[str]:
    """Follow a URL that we did not write, then write ours. Returns what could not be followed.

    If the URL names an upload or a saved dataset that is not here, this says so in place of the page.
    """
    keeping.greet()
    if _UPLOAD not in st.session_state and (latest := keeping.find(_UPLOAD)):
        st.session_state[_UPLOAD] = latest
    query = {name: inputs.asked(name) for name in ("dataset", "upload", *url.NAMES)}
    query = {name: texts for name, texts in query.items() if texts}
    # A change of page empties the query, and a request sent just after a change carries the old one.
    touched = st.session_state.pop(_TOUCHED, False)
    followed = query and not touched and query != st.session_state.get(_WRITTEN)
    problems = _follow(query) if followed or _SETTINGS not in st.session_state else []
    if _is_saved(dataset_name()) and _why_not(dataset_name()) is not None:
        open_dataset(dataset_name())  # its folder was deleted or damaged while it was open
    problems += _settle_pollutants()
    if st.session_state.pop(_SWITCHED, False):
        st.session_state[_SETTINGS], unsuited = _conform(settings(), network())
        problems += (
            [f"Reset what does not suit {network().pollutant}: {', '.join(unsuited)}."] if unsuited else []
        )

    named = {"dataset": [dataset_name()]}
    if missing := st.session_state.get(_ABSENT):
        named = missing.named
    elif dataset_name() == datasets.UPLOAD:
        named["upload"] = [label := keeping.label(_dataset().digest)]
        keeping.keep(_UPLOAD, label, _dataset(), keeping.size_of(_dataset()))
    ours = {**named, **url.to_query(settings(), _dataset())}
    if missing and query and not touched:
        ours = query  # left whole, to be opened where the dataset is
    st.session_state[_WRITTEN] = ours
    inputs.write({name: [] for name in query} | ours)
    if missing:
        absent.explain(missing, dataset_labels(), open_dataset)
    return [] if missing else problems


def _why_not(name: str, label: str | None = None) -> str | None:
    """None if the dataset can be opened. Otherwise why it cannot be read, or "" if it is not here."""
    if name not in dataset_names() or (label and label != keeping.label(st.session_state[_UPLOAD].digest)):
        return ""
    if _is_saved(name):
        try:
            saved.network(name)
        except DataError as error:
            return str(error)
    return None


def _choose(name: str, label: str | None = None) -> None:
    """Open a dataset or note its absence. Then the launch dataset serves the pages that show none."""
    if label and (upload := keeping.find(_UPLOAD, label)):
        st.session_state[_UPLOAD] = upload
    st.session_state.pop(_ABSENT, None)
    problem = _why_not(name, label)
    if problem is not None:
        named = {"dataset": [name], **({"upload": [label]} if label else {})}
        st.session_state[_ABSENT], name = absent.Absent(named, problem), datasets.launch.name
    st.session_state[_DATASET] = name


def _follow(query: url.Query) -> list[str]:
    launch, problems = datasets.launch, []
    name = query.get("dataset", [launch.linked if query and launch.linked else launch.name])[-1]
    if name not in (datasets.UPLOAD, *datasets.names()) and not _is_saved(name):
        problems.append("The link names a dataset that is not here.")
        name, query = launch.name, {}
    _choose(name, query["upload"][-1] if name == datasets.UPLOAD and "upload" in query else None)
    base = Settings() if "dataset" in query else launch.settings
    if query:  # a link holds only what differs from the defaults
        base = replace(base, events=Settings.events)
    st.session_state[_SETTINGS], ignored = url.from_query(query, _dataset(), base)
    problems += _settle_pollutants()
    st.session_state[_SETTINGS], unknown = _conform(settings(), network())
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
        if first > last:
            unknown.append("years")
    return replace(wanted, **changes), unknown
