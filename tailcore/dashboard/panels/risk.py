"""Joint risk for the page: its fits, cached for all visitors, and the answer's figures in words."""

from calendar import month_name
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.cache import cached
from tailcore.margins import Margins
from tailcore.parallel import Progress
from tailcore.plots.risk import percent
from tailcore.risk.model import POOLED, JointModel, ModelSource, fit_joint_model
from tailcore.risk.pair import JointRisk, assess
from tailcore.risk.stations import StationPair
from tailcore.settings import Settings
from tailcore.wording.risk import period, period_span

# The quantities that are return periods, and whether a short one is given in months.
_IN_MONTHS = {"return_years_this_month": False, "return_years_any_month": True}
_OPENING_QUANTILE = 0.8  # common enough for the record to check the first answer


@cached(entries=6)
def _model(
    margins: Margins, settings: Settings, pooled: bool, *, progress: Progress | None = None
) -> JointModel:
    if not settings.bootstrap:
        return fit_joint_model(margins, settings, pooled)
    bare = _model(margins, replace(settings, bootstrap=0), pooled)
    return bare.with_bootstrap(settings.bootstrap, progress=progress)


def source(margins: Margins, settings: Settings) -> ModelSource:
    """Models without replicates. Pass ω = 0.5, so that the sidebar's ω does not matter."""
    return partial(_model, margins, replace(settings, bootstrap=0))


def has_intervals(pair: StationPair) -> bool:
    """Whether `with_intervals` would return at once."""
    return _model.has(pair.margins, pair.settings, pair.group == POOLED)


def with_intervals(
    pair: StationPair, levels: tuple[float, ...], year: int, month: int, *, progress: Progress | None = None
) -> JointRisk:
    model = _model(pair.margins, pair.settings, pair.group == POOLED, progress=progress)
    return assess(replace(pair, model=model), levels, year, month)


def opening_question(pair: StationPair) -> tuple[int, list[float], float]:
    """The last year that the two share, levels that each passes one January in five, and a round step."""
    year = int(pair.shared["year"].max()) if len(pair.shared) else pair.years[-1]
    spread = np.ptp(np.nanquantile(pair.margins.values, [0.25, 0.75]))
    digits = -int(np.floor(np.log10(spread / 4 or 1)))
    return (
        year,
        [round(float(pair.margins.quantile(id_, year, 1, _OPENING_QUANTILE)), digits) for id_ in pair.ids],
        10.0**-digits,
    )


def headline(risk: JointRisk, year: int, month: int) -> None:
    """Four figures with their intervals, and then any reason to distrust them."""
    name = month_name[month]
    cards = (
        (
            "both",
            f"Both, in {name} {year}",
            "The chance that both monthly maxima pass their levels.",
        ),
        (
            "second_given_first",
            "Second, if the first does",
            f"The chance that the second station passes its level in {name} {year} if the first does.",
        ),
        (
            "return_years_this_month",
            f"In {name}, once in",
            f"The mean time between such months, counting {name} alone, if every year were like {year}.",
        ),
        (
            "return_years_any_month",
            "In any month, once in",
            f"The mean time between such months of any season, if every year were like {year}.",
        ),
    )
    for column, (quantity, label, meaning) in zip(st.columns(4, border=True), cards, strict=True):
        estimate, lower, upper, independent = risk.table.loc[quantity]
        with column, st.container(gap=None):
            if not 0 < estimate < np.inf:
                st.metric(label, "Too rare", help=meaning)
                st.caption("past the fitted margin")
                continue
            st.metric(label, _figure(quantity, estimate), help=meaning)
            interval = "" if np.isnan(lower) else f"95%: {display.escape(_span(quantity, lower, upper))}  \n"
            st.caption(f"{interval}If independent: {display.escape(_figure(quantity, independent))}")
    st.caption(f"Return periods hold if every year were like {year}. They are not a forecast.")
    for warning in risk.warnings:
        st.warning(display.escape(warning), icon=":material/warning:")
    if risk.extrapolations:
        reasons = display.escape(" ".join(risk.extrapolations))
        st.warning(f"**This is an extrapolation.** {reasons}", icon=":material/trending_up:")


def _figure(quantity: str, value: float) -> str:
    return period(value, in_months=_IN_MONTHS[quantity]) if quantity in _IN_MONTHS else percent(value)


def _span(quantity: str, low: float, high: float) -> str:
    if quantity in _IN_MONTHS:
        return period_span(low, high, in_months=_IN_MONTHS[quantity])
    return f"{percent(low)} to {percent(high)}"


def chances_in_words(risk: JointRisk) -> pd.DataFrame:
    events = {
        "first": "First passes its level",
        "second": "Second passes its level",
        "both": "Both do",
        "second_given_first": "Second, if the first does",
        "first_given_second": "First, if the second does",
    }
    table = risk.table.loc[list(events)].map(percent)
    interval = (table["lower"] + " to " + table["upper"]).where(risk.table["lower"].notna(), "")
    columns = {"Chance": table["estimate"], "95% interval": interval, "If independent": table["independent"]}
    return pd.DataFrame({"Event": events, **columns})


def observed_in_words(risk: JointRisk, year: int, month: int) -> pd.DataFrame:
    table = risk.observed[(risk.observed["period"] == "any month") | (risk.observed["event"] == "both")]
    when = table["period"].map(
        {"any month": "", "this month": f", in {month_name[month]} only", "this year": f", in {year} only"}
    )
    columns = {
        "Passed by": table["event"].str.capitalize() + when,
        "Observed": [f"{seen} of {months}" for seen, months in table[["observed", "months"]].to_numpy()],
        "Expected": table["expected"].map("{:.1f}".format),
        "If independent": table["independent"].map("{:.1f}".format),
    }
    return pd.DataFrame(columns)
