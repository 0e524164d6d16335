"""Keeps a browser's uploads through a reload, which starts a new session.

They are found by a random cookie, which no link carries. A link has only a `label`, which says which of
that browser's uploads is meant and opens nothing in another. A session holds on to what it has open, so
an open tab loses nothing when the shelf is full.
"""

import os
import re
import secrets
from typing import Any
from urllib.parse import quote

import pandas as pd
import streamlit as st

from tailcore.dashboard.shelf import Shelf
from tailcore.errors import SettingsError
from tailcore.network import Network

DATASET, FILES, TABLE = KINDS = "tailcore.upload", "tailcore.uploads", "tailcore.table"
"""What is kept. Each is also the key under which a session holds the one that it has open."""
HOURS = 12  # a working day
_MEGABYTES = 1000
_COOKIE, _BROWSER = "tailcore_browser", "tailcore.browser"
_TOKEN_BYTES = 32
# Streamlit cannot set a cookie from the server. With no expiry date, it ends when the browser closes.
_SET_COOKIE = """<span id="tailcore-cookie"></span>
<style>[data-testid=stElementContainer]:has(#tailcore-cookie) {{display: none}}</style>
<script>
document.cookie = "{}={}; Path={}; SameSite=Strict" + (location.protocol === "https:" ? "; Secure" : "");
</script>"""


def _most_bytes() -> int:
    text = os.environ.get("TAILCORE_KEEP_MB", "").strip() or str(_MEGABYTES)
    if not text.isdecimal():
        raise SettingsError(f"TAILCORE_KEEP_MB must be a whole number of megabytes, not {text!r}.")
    return int(text) * 10**6


shelf = Shelf(_most_bytes(), HOURS * 3600)


def _cookie() -> str | None:
    sent = st.context.cookies.get(_COOKIE)
    well_formed = isinstance(sent, str) and re.fullmatch(f"[0-9a-f]{{{2 * _TOKEN_BYTES}}}", sent)
    return sent if well_formed else None


def _cookie_path() -> str:
    """Other apps on the same host must not receive the cookie."""
    return "/" + quote(st.get_option("server.baseUrlPath").strip("/"))


def _browser() -> str:
    if _BROWSER not in st.session_state:
        st.session_state[_BROWSER] = _cookie() or secrets.token_hex(_TOKEN_BYTES)
    return st.session_state[_BROWSER]


def greet() -> None:
    """Note this browser's visit, and give it a cookie if it came without. Call it in every run."""
    shelf.visit(_browser())
    if _cookie() is None:
        st.html(_SET_COOKIE.format(_COOKIE, _browser(), _cookie_path()), unsafe_allow_javascript=True)


def label(digest: str) -> str:
    """What tells one upload from another in a link."""
    return digest[:12]


def keep(kind: str, label: str, thing: Any, size: int) -> bool:
    """Returns False if `thing` is too large, and so will not outlast this session."""
    return shelf.put(_browser(), kind, label, thing, size)


def find(kind: str, label: str | None = None) -> Any:
    """This browser's upload of that label, or with no label its latest. None if there is none."""
    return shelf.get(_browser(), kind, label)


def forget() -> None:
    """Drop all that this browser left, and this session's dataset and table."""
    shelf.clear(_browser())
    for kind in (DATASET, TABLE):
        st.session_state.pop(kind, None)


def size_of(*things: Network | pd.DataFrame | None) -> int:
    """The bytes that these take."""
    size = 0
    for thing in things:
        if isinstance(thing, Network):
            size += size_of(thing.stations, thing.maxima, thing.daily, thing.covariates)
            size += size_of(*(other.network for other in thing.others if other.in_memory))
            size += size_of(*(other.daily for other in thing.other_statistics if other.in_memory))
        elif thing is not None:
            size += int(thing.memory_usage(deep=True).sum())
    return size
