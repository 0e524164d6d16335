"""The question put to a pair of stations: which two, their levels, and when."""

from calendar import month_name
from dataclasses import dataclass, replace

import numpy as np
import streamlit as st

from tailcore.dashboard import display, inputs, state
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import risk, station_pickers
from tailcore.dashboard.panels.partners import pair_estimates
from tailcore.margins import Margins
from tailcore.risk.pair import LARGEST_LEVEL
from tailcore.risk.stations import StationPair, station_pair, without_stuck_days

NAMES = ("station", "partner", "first_level", "second_level", "month", "year")
"""Of the inputs, in the URL."""
# Common enough for the record to check the first answer.
_OPENING_QUANTILE = {"months": 0.8, "days": 0.9}


@dataclass(frozen=True, eq=False)
class Question:
    pair: StationPair
    levels: tuple[float, ...]
    year: int
    month: int


def ask(view: View) -> Question:
    """Draw the inputs: the stations first, and then those whose defaults depend on the pair."""
    view.need_pair()
    if view.network.others:
        _pick_second_pollutant(view)
    chosen = station_pickers.pick_pair(view)
    settings = replace(view.settings, omega=0.5)
    margins, left_out = without_stuck_days(view.margins(), chosen, settings)
    pair = station_pair(margins, chosen, settings, risk.source(margins, settings), pair_estimates, left_out)
    usual_year, usual_month, usual_levels, steps = _opening_question(pair)
    labels = ["First level", "Second level"]
    months = range(1, 13)
    if settings.with_pollutant:
        labels = [f"{side.network.pollutant} level" for side in pair.sides]
    with st.container(horizontal=True):
        levels = tuple(
            st.number_input(
                display.escape(with_unit(label, side)),
                step=step,
                format="%g",
                help=f"The value to be passed at the {which} station.",
                **inputs.kept_number(f"{which}_level", usual, -LARGEST_LEVEL, LARGEST_LEVEL),
            )
            for which, label, side, usual, step in zip(
                ("first", "second"), labels, pair.sides, usual_levels, steps, strict=True
            )
        )
        month = st.selectbox(
            "Month", months, format_func=month_name.__getitem__, **inputs.kept("month", months, usual_month)
        )
        year = st.selectbox("Year", pair.years, **inputs.kept("year", pair.years, usual_year))
    return Question(pair, levels, year, month)


def with_unit(label: str, side: Margins) -> str:
    return f"{label} ({side.network.unit})" if side.network.unit else label


def _pick_second_pollutant(view: View) -> None:
    def choose() -> None:
        second = st.session_state["risk_second"]
        state.update(with_pollutant=None if second == view.network.pollutant else second)
        st.session_state.pop("partner", None)  # so that it opens on the nearest, which may be the same

    st.session_state["risk_second"] = view.settings.with_pollutant or view.network.pollutant
    st.selectbox("Second pollutant", view.network.pollutants, key="risk_second", on_change=choose, width=170)


def _opening_question(pair: StationPair) -> tuple[int, int, list[float], list[float]]:
    """The last year that the two share, a month, levels that are high for it, and round steps.

    The month is January, or for two pollutants that in which both are most often high.
    """
    year = int(pair.shared["year"].max()) if len(pair.shared) else pair.years[-1]
    quantile = _OPENING_QUANTILE[pair.margins.events]
    month, records = 1, pair.records
    if pair.settings.with_pollutant:
        both_high = (pair.scores > quantile).all(axis=0)
        month += int(np.bincount(pair.margins.months % 12, both_high).argmax())
    else:
        records = [np.concatenate(records)] * 2
    levels, steps = [], []
    for side, id_, values in zip(pair.sides, pair.ids, records, strict=True):
        digits = -int(np.floor(np.log10(np.ptp(np.nanquantile(values, [0.25, 0.75])) / 4 or 1)))
        levels.append(round(float(side.quantile(id_, year, month, quantile)), digits))
        steps.append(10.0**-digits)
    return year, month, levels, steps
