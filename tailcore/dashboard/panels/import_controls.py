"""The controls with which a visitor settles what their files leave open."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.uploads import Uploads
from tailcore.errors import SettingsError
from tailcore.io.importing.importer import Imported
from tailcore.io.importing.wording.days import STATISTIC_NAMES
from tailcore.io.options import ALL, CHOICES, LIMITS, STATISTICS
from tailcore.io.tabular.encodings import CODE_PAGES
from tailcore.io.tabular.parsing import is_number, number
from tailcore.io.vocabulary import POLLUTANTS, limit_statistic
from tailcore.network import Network
from tailcore.wording.advice import COLUMN_CONTROLS, CONTROLS, NO_COLUMN, say

HEADING = "How to read the files"
_WORDS: dict[str, dict[str, str]] = {
    "frequency": {name: name for name in CHOICES["frequency"]},
    "station_from": {"file": "the files' names"},
    "repeats": {"highest": "keep the highest"},
    "stamps": {"start": "the hour's start", "end": "the hour's end"},
    "date_order": {"dmy": "day first (31/01)", "mdy": "month first (01/31)"},
    "decimal": {"point": "point (1.5)", "comma": "comma (1,5)"},
    "encoding": {page: f"{script[0].upper()}{script[1:]} ({page})" for page, script in CODE_PAGES.items()},
    "headers": {name: name for name in CHOICES["headers"]},
}
_DOUBTS = {"unused": "much left out", "one-station": "only one station"}
_DOUBTS |= {"highest": "odd highest values", "dates": "scattered dates"}
_MOST_COLUMNS = 500


def for_page(message: object) -> str:
    """A reader's message, naming the control that settles it."""
    return say(message, "page")


def _bound(uploads: Uploads, name: str, to_options: Callable[[Any], Mapping[str, Any]]) -> dict[str, Any]:
    key = f"reading-{name}-{uploads.revision}"

    def change() -> None:
        try:
            uploads.read_with(**to_options(st.session_state[key]))
        except SettingsError as error:  # a pattern or a year that was mistyped
            st.error(display.escape(error), icon=":material/error:")

    return {"key": key, "on_change": change}


def _select(label: str, words: Mapping[str, str], chosen: str | None, **options: Any) -> None:
    words = {**words, chosen: words.get(chosen, chosen)} if chosen is not None else words
    index = None if chosen is None else list(words).index(chosen)
    options |= {"placeholder": options.get("placeholder", "Automatic"), "width": 190}
    st.selectbox(label, list(words), index, lambda choice: words.get(choice, choice), **options)


def _option(uploads: Uploads, name: str) -> None:
    words = _WORDS.get(name) or {choice: choice for choice in sorted(uploads.choices.get(name, ()))}
    bound = _bound(uploads, name, lambda choice: {name: choice})
    _select(
        CONTROLS[name], words, getattr(uploads.options, name), accept_new_options=name not in _WORDS, **bound
    )


def _list(uploads: Uploads, name: str, example: str, read: Callable[[list[str]], tuple[Any, ...]]) -> None:
    def to_options(text: str) -> dict[str, Any]:
        return {name: read([item.strip() for item in text.split(",") if item.strip()])}

    value = ", ".join(f"{item:g}" if name == "missing" else item for item in getattr(uploads.options, name))
    st.text_input(CONTROLS[name], value, placeholder=example, width=190, **_bound(uploads, name, to_options))


def _years(uploads: Uploads) -> None:
    def to_options(text: str) -> dict[str, Any]:
        years = [int(year) for year in re.findall(r"\d{4}", text)]
        if text.strip() and len(years) not in (1, 2):
            raise SettingsError(f"{text!r:.40} is not a year, or a range such as 2020-2024.")
        return {"years": (years[0], years[-1]) if years else None}

    value = "-".join(map(str, uploads.options.years or ()))
    bound = _bound(uploads, "years", to_options)
    st.text_input(CONTROLS["years"], value, placeholder="such as 2020-2024", width=190, **bound)


def _column(uploads: Uploads, role: str, names: tuple[str, ...]) -> None:
    def to_options(name: str | None) -> dict[str, Any]:
        others = {other: column for other, column in uploads.options.columns.items() if other != role}
        return {"columns": others if name is None else others | {role: name}}

    words = {"": NO_COLUMN} | {name: name for name in names[:_MOST_COLUMNS]}
    _select(
        COLUMN_CONTROLS[role],
        words,
        uploads.options.columns.get(role),
        accept_new_options=role == "flag",  # a pattern, such as qc_*
        **_bound(uploads, f"{role}-column", to_options),
    )


def _ignore(uploads: Uploads, names: tuple[str, ...]) -> None:
    chosen = uploads.options.ignore
    offered = list(dict.fromkeys([*names[:_MOST_COLUMNS], *chosen]))
    bound = _bound(uploads, "ignore", lambda columns: {"ignore": columns})
    st.multiselect(
        CONTROLS["ignore"], offered, chosen, placeholder="None", accept_new_options=True, width=290, **bound
    )


def _accept(uploads: Uploads) -> None:
    bound = _bound(uploads, "accept", lambda doubts: {"accept": doubts})
    chosen, words = uploads.options.accept, _DOUBTS.__getitem__
    st.multiselect(
        CONTROLS["accept"], list(_DOUBTS), chosen, words, placeholder="Nothing", width=290, **bound
    )


def _where(uploads: Uploads) -> None:
    def to_options(choice: str | None) -> dict[str, Any]:
        name, _, cell = (choice or "").partition("=")
        return {"where": {name.strip(): cell.strip()} if choice else {}}

    words = {choice: choice for choice in sorted(uploads.choices.get("where", ()))}
    chosen = next((f"{name}={cell}" for name, cell in uploads.options.where.items()), None)
    bound = _bound(uploads, "where", to_options)
    _select(CONTROLS["where"], words, chosen, accept_new_options=True, placeholder="column=cell", **bound)


def _pollutants(uploads: Uploads) -> None:
    chosen = uploads.options.pollutants
    offered = sorted({*uploads.choices.get("pollutant", ()), *chosen})
    bound = _bound(uploads, "pollutant", lambda names: {"pollutant": tuple(names) or ALL})
    st.multiselect(
        CONTROLS["pollutant"], offered, chosen, placeholder="All", accept_new_options=True, width=290, **bound
    )


def daily_control(uploads: Uploads, network: Network) -> None:
    """One pollutant's statistic. Kept in sight, since it changes what every analysis by day means."""
    name = network.pollutant
    suggested = limit_statistic(name) if name in POLLUTANTS and network.frequency == "hourly" else None

    def words(statistic: str) -> str:
        label = f"its {STATISTIC_NAMES[statistic]}"
        return f"{label} (suggested)" if statistic == suggested else label

    def chosen(statistic: str | None) -> dict[str, Any]:
        return {"daily": uploads.options.statistics | {name: statistic or LIMITS}}

    bound = _bound(uploads, f"daily-{name}", chosen)
    st.session_state[bound["key"]] = network.daily_statistic
    st.selectbox(
        f"{CONTROLS['daily']} of {display.escape(name)}" if name else CONTROLS["daily"],
        STATISTICS,
        index=0 if network.frequency == "hourly" else None,
        format_func=words,
        placeholder="Not stated",
        help="Limits go by the mean for particles, the highest hour for NO2, and the highest running 8-hour "
        "mean for ozone and CO.",
        width=300,
        **bound,
    )


def _as_daily_means(uploads: Uploads) -> None:
    uploads.read_with(frequency="daily", daily="mean")
    uploads.revision += 1  # so that the controls show it


def _control(uploads: Uploads, outcome: Imported, name: str) -> None:
    if name.endswith(" column"):
        _column(uploads, name.removesuffix(" column"), outcome.columns)
    elif name == "daily" and "frequency" in outcome.needed:
        st.button("Keep all as daily means", on_click=partial(_as_daily_means, uploads))
    elif name == "daily":
        st.button("Keep the dataset's daily values", on_click=lambda: uploads.read_with(daily=LIMITS))
    elif name == "pollutant":
        _pollutants(uploads)
    elif name == "ignore":
        _ignore(uploads, outcome.columns)
    elif name == "years":
        _years(uploads)
    elif name == "where":
        _where(uploads)
    elif name == "accept":
        _accept(uploads)
    elif name == "valid":
        _list(uploads, name, "such as 1, V", tuple)
    elif name == "missing":
        _list(uploads, name, "such as 9999", lambda items: tuple(map(number, filter(is_number, items))))
    else:
        _option(uploads, name)


def controls(uploads: Uploads, outcome: Imported) -> None:
    """The options that a file needs, and below them all the others, folded away."""
    options = ["pollutant", "unit", "daily", *_WORDS, "date_format", "years"]
    options += ["valid", "missing", "ignore", "where", "accept"]
    columns = [f"{role} column" for role in COLUMN_CONTROLS]
    needed = [name for name in options if name in outcome.needed]
    if "columns" in outcome.needed:
        needed += [f"{role} column" for role in COLUMN_CONTROLS if role in outcome.needed["columns"]]

    def draw(names: list[str]) -> None:
        with st.container(horizontal=True):
            for name in names:
                _control(uploads, outcome, name)

    draw(needed)
    with st.expander(HEADING, icon=":material/tune:"):
        draw([name for name in options if name not in (*needed, "daily")])
        st.markdown("**Columns** :gray[A choice applies to each file that has a column of that name.]")
        draw([name for name in columns if name not in needed])
