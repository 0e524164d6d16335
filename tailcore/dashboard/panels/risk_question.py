"""The Joint risk page's inputs, which are kept in the URL so that a link asks the same question.

Streamlit's own binding would put labels there, and drop a value that equals the default of the moment.
"""

from calendar import month_name
from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import station_pickers
from tailcore.risk.pair import LARGEST_LEVEL
from tailcore.risk.stations import StationPair

_NAMES = ("station", "partner", "first_level", "second_level", "month", "year")
_WRITTEN = "risk.written"
# Common enough for the record to check the first answer.
_OPENING_QUANTILE = {"months": 0.8, "days": 0.9}


class Question:
    """Draws the inputs: `stations` first, and then the `rest`, whose defaults depend on the pair."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._keys: dict[str, str] = {}
        link = {name: st.query_params[name] for name in _NAMES if name in st.query_params}
        written = st.session_state.get(_WRITTEN, {})
        # A request sent just after a change carries the old URL, so a changed widget comes first.
        touched = any(st.session_state.get(key, value) != value for key, value in written.values())
        ours = link == {name: _text(value) for name, (_, value) in written.items()}
        self._link = {} if touched or ours else link

    def stations(self) -> tuple[str, str]:
        for name in _NAMES[:2]:
            self._start(name, name, str, lambda _: True)
        return station_pickers.pick_pair(self._view)

    def rest(self, pair: StationPair) -> tuple[tuple[float, ...], int, int]:
        """The levels, the year and the month."""
        network, years = self._view.network, pair.years
        usual_year, usual_levels, step = _opening_question(pair)
        unit, levels = f" ({network.unit})" if network.unit else "", []
        with st.container(horizontal=True):
            for which, usual in zip(("first", "second"), usual_levels, strict=True):
                # A limit value stays as the stations change, but not from days to monthly maxima.
                key = f"level-{which}-{pair.margins.events}-{network.digest}"
                self._start(f"{which}_level", key, float, lambda x: abs(x) <= LARGEST_LEVEL, usual)
                label = display.escape(f"{which.capitalize()} level{unit}")
                meaning = f"The value to be passed at the {which} station."
                levels.append(
                    st.number_input(
                        label, step=step, format="%g", key=key, help=meaning, persist_state="session"
                    )
                )
            months, key = range(1, 13), f"risk-year-{usual_year}"
            self._start("month", "risk-month", int, months.__contains__, 1)
            self._start("year", key, int, years.__contains__, usual_year)
            month = st.selectbox(
                "Month", months, format_func=month_name.__getitem__, key="risk-month", persist_state="session"
            )
            year = st.selectbox("Year", years, key=key, persist_state="session")
        self._write()
        return tuple(levels), year, month

    def _start(
        self, name: str, key: str, read: Callable[[str], Any], suits: Callable[[Any], bool], usual: Any = None
    ) -> None:
        """Give a widget the link's value, else leave it its own, else give it the `usual` one."""
        self._keys[name] = key
        if (linked := _read(read, self._link.get(name))) is not None and suits(linked):
            st.session_state[key] = linked
        elif usual is not None and (key not in st.session_state or not suits(st.session_state[key])):
            st.session_state[key] = usual

    def _write(self) -> None:
        values = {name: st.session_state[key] for name, key in self._keys.items()}
        if ignored := [
            name for name, text in self._link.items() if _read(type(values[name]), text) != values[name]
        ]:
            names = display.escape(", ".join(ignored))
            st.warning(f"The link's values for these do not suit this selection, and were replaced: {names}.")
        st.session_state[_WRITTEN] = {name: (self._keys[name], value) for name, value in values.items()}
        texts = {name: _text(value) for name, value in values.items()}
        if any(st.query_params.get(name) != text for name, text in texts.items()):
            st.query_params.update(texts)


def _text(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _read(read: Callable[[str], Any], text: str | None) -> Any:
    try:
        return None if text is None else read(text)
    except ValueError:
        return None


def _opening_question(pair: StationPair) -> tuple[int, list[float], float]:
    """The last year that the two share, levels that are high for a January, and a round step."""
    margins = pair.margins
    year = int(pair.shared["year"].max()) if len(pair.shared) else pair.years[-1]
    spread = np.ptp(np.nanquantile(margins.values[pair.rows], [0.25, 0.75]))
    digits = -int(np.floor(np.log10(spread / 4 or 1)))
    levels = (margins.quantile(id_, year, 1, _OPENING_QUANTILE[margins.events]) for id_ in pair.ids)
    return year, [round(float(level), digits) for level in levels], 10.0**-digits
