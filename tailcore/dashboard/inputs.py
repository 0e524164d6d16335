"""Inputs kept across pages and in the URL. No other module reads or writes the URL's query.

Streamlit's own binding would put a widget's labels in the URL, and a link would break when one is reworded.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

import streamlit as st

TAB = "view"
"""The name of a page's open tab."""
_LAST, _OWNED = "tailcore.inputs", "tailcore.owned_inputs"


class _Kept(NamedTuple):
    """An input when it was last drawn, and what was then written in the URL."""

    value: Any = None
    default: Any = None
    written: list[str] | None = None


def asked(name: str) -> list[str]:
    """What the URL holds as `name`."""
    return st.query_params.get_all(name)


def link() -> dict[str, list[str]]:
    """The URL's whole query."""
    return {name: asked(name) for name in st.query_params}


def write(query: Mapping[str, list[str]]) -> None:
    """Put these in the URL. An empty list takes its name out."""
    changed = {name: texts for name, texts in query.items() if texts != asked(name)}
    for name in [name for name, texts in changed.items() if not texts]:
        del st.query_params[name], changed[name]
    if changed:
        st.query_params.update(changed)


def forward(script: str, **changes: list[str]) -> NoReturn:
    """Open another page with this link, for content that has moved there."""
    st.switch_page(script, query_params={name: texts for name, texts in (link() | changes).items() if texts})


def kept(name: str, options: Iterable[Any], default: Any) -> dict[str, Any]:
    """The arguments that keep a widget's value in the URL as `name`. Give the widget no default of its own.

    A list as the `default` means that several `options` may be chosen. A value that was never changed
    follows the default, and so does one that is no longer on offer. None leaves the choice to the widget.
    """
    return _keep(name, default, {_text(option): option for option in options}.__getitem__)


def kept_number(name: str, default: float | None, low: float, high: float) -> dict[str, Any]:
    """As `kept`, for a number input or slider that takes any value from `low` to `high`, of their type."""

    def read(text: str) -> float:
        number = type(low)(text)
        if not low <= number <= high:
            raise ValueError(text)
        return number

    return _keep(name, default, read) | {"min_value": low, "max_value": high}


def kept_text(name: str) -> dict[str, Any]:
    """As `kept`, for free text."""
    return _keep(name, "", str)


def kept_tab(titles: Sequence[str], former: Mapping[str, str]) -> dict[str, Any]:
    """As `kept`, for a page's tabs. A link that names none of them, nor a `former` one, opens the first."""
    last = _last(TAB)
    if not asked(TAB) and st.session_state.get(TAB, last.value) == last.value:
        st.session_state[TAB] = titles[0]  # every page's tabs have this name, so none is carried over

    def read(text: str) -> str:
        title = text if text in titles else former.get(text, "")
        return title if title in titles else titles[0]

    return {"key": _keep(TAB, titles[0], read)["key"]}


def is_new(*names: str) -> bool:
    """Whether the URL sets one of these inputs to something that we did not write."""
    return any(asked(name) and asked(name) != _last(name).written for name in names)


def chosen(name: str, default: Any = None) -> Any:
    """An input's value, from any page. It is `default` until the input has been drawn."""
    value = st.session_state.get(name, _last(name).value)
    return default if value is None else value


def choose(name: str, value: Any) -> None:
    """Set an input as a link would. Call it before the input is drawn."""
    st.session_state[name] = value
    write({name: _texts(value)})


def forget(name: str) -> None:
    """Put an input back to its default. Call it before the input is drawn."""
    st.session_state[name] = None
    st.session_state.setdefault(_LAST, {}).pop(name, None)
    write({name: []})


def keep_with(owner: Hashable, names: tuple[str, ...]) -> None:
    """Give each `owner`, such as a pollutant, its own values of these inputs, before they are drawn."""
    session = st.session_state
    last_owner, put_away = session.setdefault(_OWNED, {}).get(names, (owner, {}))
    session[_OWNED][names] = owner, put_away
    if owner == last_owner:
        return
    put_away[last_owner] = {name: chosen(name) for name in names if chosen(name) != _last(name).default}
    for name in names:
        if not is_new(name):  # else a link has brought it along with its owner
            forget(name)
            session[name] = put_away.get(owner, {}).get(name)


def _keep(name: str, default: Any, read: Callable[[str], Any]) -> dict[str, Any]:
    """`read` turns a text into a value, and raises KeyError or ValueError for one that is not on offer."""
    session, last, linked = st.session_state, _last(name), asked(name)
    current = session.get(name, last.value)
    # A link that we did not write counts, unless the visitor has just changed the widget.
    follow = is_new(name) and (last.written is None or current == last.value)
    value = default
    if follow or current not in (None, last.default):
        texts, values = list(filter(None, linked if follow else _texts(current))), []
        for text in texts:
            with suppress(KeyError, ValueError):
                values.append(read(text))
        if follow and len(values) < len(texts):
            problem = f"Ignored values that do not suit this dataset: {name}."
            st.toast(problem, icon=":material/link_off:", duration="infinite")
        if isinstance(default, list):
            value = values if values or not texts else default
        elif values:
            value = values[-1]

    if value is None:
        if session.get(name) is not None:  # a None that was set on purpose must reach the browser
            session.pop(name)
    else:
        session[name] = value  # even if equal: on another page the widget is a new one
    written = [] if value == default else _texts(value)
    session[_LAST][name] = _Kept(value, default, written)
    write({name: written})
    return {"key": name, "persist_state": "session"}


def _last(name: str) -> _Kept:
    return st.session_state.setdefault(_LAST, {}).get(name, _Kept())


def _texts(value: Any) -> list[str]:
    return list(map(_text, value if isinstance(value, list) else [value])) or [""]


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower() if isinstance(value, bool) else str(value)
