"""How every page shows a figure, a table, a note or an error."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from tailcore.dashboard import charts, inputs
from tailcore.errors import FitError, TailcoreError
from tailcore.io.export import spreadsheet_csv

_suffix = ContextVar("suffix", default="")
_PLOTLY = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}
_MOST_NOTES = 12
_IN_A_ROW = 3


def escape(text: object) -> str:
    """Markdown that shows `text` as it is. Labels, captions, alerts and help all take Markdown."""
    # Streamlit finds links, emoji and icons after it has undone escapes; a word joiner hides them.
    hidden = re.sub(r"(:(?=\S)|@|www(?=\.))", "\\1\u2060", " ".join(str(text).split()), flags=re.IGNORECASE)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", hidden)


def figure(
    figures: go.Figure | Sequence[go.Figure],
    numbers: pd.DataFrame,
    name: str,
    *,
    alt: str,
    caption: str = "",
    help: str | None = None,
    title: str = "",
    on_click: Callable[[Mapping[str, Any]], None] | None = None,
) -> None:
    """A figure, with its numbers to download as ``name.csv``.

    `name` is unique on the page, and of our own making. `alt` describes the figure to screen readers.
    `caption`, its tooltip `help` and `title` are Markdown. A title takes the download into its own line,
    above the figure. `on_click` is a callback, and gets plotly's account of the point that was clicked.
    Several charts stand three to a row, and stack on a phone.
    """
    with st.container(key=f"figure-{name}{_suffix.get()}", gap=None):
        if title:
            header(numbers, name, title)
        if isinstance(figures, go.Figure):
            chart(figures, name, alt=alt, on_click=on_click, tools=not on_click)
        else:
            places = [place for _ in range(0, len(figures), _IN_A_ROW) for place in st.columns(_IN_A_ROW)]
            for number, (place, part) in enumerate(zip(places, figures, strict=False), 1):
                with place:
                    chart(part, f"{name}-{number}", alt=f"{alt}, panel {number}")
        if not title:
            footer(numbers, name, caption, help)
        elif caption:
            st.caption(caption, help=help)


def chart(
    figure: go.Figure,
    name: str,
    *,
    alt: str,
    on_click: Callable[[Mapping[str, Any]], None] | None = None,
    tools: bool = True,
) -> None:
    """`figure` without its title, caption and download."""
    key = f"chart-{name}{_suffix.get()}"
    config = {**_PLOTLY, "toImageButtonOptions": {"filename": name, "scale": 2}}

    def clicked() -> None:
        points = st.session_state[key]["selection"]["points"]
        if on_click and points:
            on_click(points[0])

    clicks = {"on_select": clicked, "selection_mode": "points"} if on_click else {}
    charts.show(figure, config=config if tools else {"displayModeBar": False}, alt=alt, key=key, **clicks)


def table(
    numbers: pd.DataFrame, name: str, *, caption: str = "", shown: pd.DataFrame | None = None, **options: Any
) -> None:
    """A table with a download that is safe in spreadsheets. `options` go to ``st.dataframe``.

    `shown` stands on the page in place of the `numbers`, which are still what is downloaded.
    """
    shown = _without_minus_zero(numbers if shown is None else shown, options.get("column_config") or {})
    with st.container(key=f"table-{name}{_suffix.get()}", gap="xsmall"):
        st.dataframe(shown, **{"hide_index": True, "placeholder": "", **options})
        footer(numbers, name, caption)


def _without_minus_zero(numbers: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """The browser would print a small negative number as -0.00."""
    for name, column in columns.items():
        pattern = (column.get("type_config") or {}).get("format") if isinstance(column, dict) else None
        if name in numbers and (digits := re.fullmatch(r"%\.(\d)f", pattern or "")):
            values = numbers[name].astype(float)
            numbers = numbers.assign(**{name: values.mask(values.round(int(digits[1])) == 0, 0.0)})
    return numbers


def footer(numbers: pd.DataFrame, name: str, caption: str = "", help: str | None = None) -> None:
    """A caption and a CSV download on one line, to go under a figure or a map."""
    with st.container(horizontal=True, wrap=False, horizontal_alignment="right"):
        if caption:
            st.caption(caption, help=help)
        _download(numbers, name)


def header(numbers: pd.DataFrame, name: str, title: str) -> None:
    """A Markdown title and a CSV download on one line, to go above a figure or a map."""
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
        st.markdown(title, width="stretch")
        _download(numbers, name)


def _download(numbers: pd.DataFrame, name: str) -> None:
    st.download_button(
        "CSV",
        lambda: spreadsheet_csv(numbers),
        f"{name}.csv",
        "text/csv",
        key=f"csv-{name}{_suffix.get()}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def tabs(views: Mapping[str, Callable[[], None]], former: Mapping[str, str] | None = None) -> str:
    """Tabs of which only the open one is computed. Returns its title, which is also kept in the URL.

    `former` maps the title of a merged tab to the tab that now holds its content, so that old links open it.
    """
    opened = st.tabs(list(views), on_change="rerun", **inputs.kept_tab(list(views), former or {}))
    title, tab = next((title, tab) for title, tab in zip(views, opened, strict=True) if tab.open)
    with tab, sentences():
        views[title]()
    return title


def bullets(sentences: Iterable[str]) -> None:
    """Plain-text sentences as a list."""
    st.markdown("\n".join(f"- {escape(sentence)}" for sentence in sentences))


def notes(sentences: Iterable[str], label: str = "Notes: what was left out, simplified or doubtful") -> None:
    """Plain-text notes, folded away under their count."""
    if unique := list(dict.fromkeys(sentences)):
        folded = st.expander(f"{label} ({len(unique)})", icon=":material/info:")
        with folded.container(height=400 if len(unique) > _MOST_NOTES else "content", border=False):
            bullets(unique)


@contextmanager
def sentences() -> Iterator[None]:
    """Show our own errors as a sentence, and go on with what follows the block."""
    try:
        yield
    except FitError as error:
        st.info(escape(error), icon=":material/info:")
    except TailcoreError as error:
        st.error(escape(error), icon=":material/error:")


@contextmanager
def drafting() -> Iterator[None]:
    """Figures and tables in this block will be drawn again in the same run, so they take other keys."""
    token = _suffix.set("-draft")
    try:
        yield
    finally:
        _suffix.reset(token)
