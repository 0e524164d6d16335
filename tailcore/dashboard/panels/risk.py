"""Joint risk for the page: its fits, cached for all visitors, and the answer's figures in words."""

from calendar import month_abbr, month_name
from dataclasses import astuple, replace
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
from tailcore.risk.return_curves import return_curves
from tailcore.risk.stations import StationPair
from tailcore.risk.wording import FROM_OWN_DAYS, in_runs, period, period_span
from tailcore.settings import Settings
from tailcore.wording.phrases import amount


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


@cached(entries=16)
def draft(pair: StationPair, levels: tuple[float, ...], year: int, month: int) -> JointRisk:
    """The answer as soon as it can be had: whole from a replay, and without intervals from the model."""
    return assess(pair, levels, year, month)


def has_intervals(pair: StationPair, drafted: JointRisk) -> bool:
    """Whether `with_intervals` would return at once."""
    return drafted.basis == "replay" or _model.has(pair.margins, pair.settings, pair.group == POOLED)


@cached(entries=16)
def with_intervals(
    pair: StationPair, levels: tuple[float, ...], year: int, month: int, *, progress: Progress | None = None
) -> JointRisk:
    drafted = draft(pair, levels, year, month)
    if drafted.basis == "replay":
        return drafted
    pooled = pair.group == POOLED
    resampled = _model(pair.margins, pair.settings, pooled, progress=progress)
    final = replace(pair, source=lambda asked: resampled if asked == pooled else pair.source(asked))
    return assess(final, levels, year, month)


@cached(entries=8)
def curves(pair: StationPair, year: int, month: int | None) -> pd.DataFrame:
    return return_curves(pair, year, month)


def _cards(by_day: bool, year: int, month: int) -> list[tuple[str, str, str]]:
    """The quantity, label and meaning of each headline figure."""
    name, short, alike = month_name[month], month_abbr[month], f"if every year were like {year}"
    if by_day:
        return [
            ("days_a_year", f"Days a year, {year}", f"The mean number of days on which both pass, {alike}."),
            ("days_this_month", f"Days in {short} {year}", f"The same, counting {name} alone."),
            (
                "second_given_first_all_year",
                f"Second if first, all {year}",
                "Of the year's days on which the first station passes its level, the share on which the "
                "second passes its own.",
            ),
            (
                "return_years_any_month",
                f"In {year}, one such day in",
                f"The return period: all the time, divided by the number of such days, {alike}.",
            ),
        ]
    return [
        ("both", f"Both, {short} {year}", "The chance that both monthly maxima pass their levels."),
        (
            "second_given_first",
            f"Second if first, {short} {year}",
            f"The chance that the second station passes its level in {name} {year} if the first does.",
        ),
        (
            "return_years_this_month",
            f"In {short}, once in",
            f"The mean time between such months, counting {name} alone, {alike}.",
        ),
        (
            "return_years_any_month",
            "All year, once in",
            f"The mean time between such months of any season, {alike}.",
        ),
    ]


def headline(risk: JointRisk, pair: StationPair, year: int, month: int) -> None:
    """The answer in a sentence, any reason to distrust it, and four figures with their intervals."""
    events = pair.margins.events
    cards = _cards(events == "days", year, month)
    if risk.headline:
        st.markdown(f"**{display.escape(risk.headline)}**")
    _cautions(risk)
    with st.container(horizontal=True):
        for quantity, label, meaning in cards:
            with st.container(border=True, gap=None, height="stretch", width="stretch"):
                _card(risk, events, quantity, label, meaning)
    sentences = [f"These are averages for years like {year}, not a forecast; single years differ widely."]
    if risk.basis == "replay":
        sentences.append(FROM_OWN_DAYS)
    if risk.runs:
        sentences.append(in_runs(*astuple(risk.runs)))
    st.caption(display.escape(" ".join(sentences)))


def _card(risk: JointRisk, events: str, quantity: str, label: str, meaning: str) -> None:
    estimate, lower, upper, independent = risk.table.loc[quantity]
    if not 0 < estimate < np.inf:
        st.metric(label, "Too rare", help=meaning)
        # The margin's top is itself an estimate, so the interval may still allow a good deal.
        bounded = 0 < lower < np.inf if estimate == np.inf else estimate == 0 < upper
        interval = f"  \n95%: {display.escape(_span(quantity, lower, upper, events))}" if bounded else ""
        st.caption(f"Past the fitted margin{interval}")
        return
    st.metric(label, _figure(quantity, estimate, events), help=meaning)
    interval = "" if np.isnan(lower) else f"95%: {display.escape(_span(quantity, lower, upper, events))}  \n"
    st.caption(f"{interval}If unrelated: {display.escape(_figure(quantity, independent, events))}")


def _cautions(risk: JointRisk) -> None:
    for warning in risk.warnings:
        st.warning(display.escape(warning), icon=":material/warning:")
    if risk.extrapolations:
        reasons = display.escape(" ".join(risk.extrapolations))
        st.warning(f"**This is an extrapolation.** {reasons}", icon=":material/trending_up:")


def _short(quantity: str, events: str) -> str:
    """The unit for a return period of under a year. One that counts a single month stays in years."""
    return events if quantity == "return_years_any_month" else ""


def _figure(quantity: str, value: float, events: str) -> str:
    if quantity.startswith("return_years"):
        return period(value, _short(quantity, events))
    return amount(value) if "days" in quantity else percent(value)


def _span(quantity: str, low: float, high: float, events: str) -> str:
    if quantity.startswith("return_years"):
        return period_span(low, high, _short(quantity, events))
    return f"{_figure(quantity, low, events)} to {_figure(quantity, high, events)}"


def chances_in_words(risk: JointRisk, events: str, year: int, month: int) -> pd.DataFrame:
    names = {
        "first": "First passes",
        "second": "Second passes",
        "both": "Both do",
        "second_given_first": "Second, if first does",
        "first_given_second": "First, if second does",
        "first_days_a_year": "First, days a year",
        "second_days_a_year": "Second, days a year",
    }
    rows = [
        (
            names[quantity],
            f"All {year}" if quantity.endswith("a_year") else f"{month_abbr[month]} {year}",
            _figure(quantity, estimate, events),
            "" if np.isnan(lower) else _span(quantity, lower, upper, events),
            _figure(quantity, independent, events),
        )
        for quantity, estimate, lower, upper, independent in risk.table.filter(
            list(names), axis=0
        ).itertuples()
    ]
    return pd.DataFrame(rows, columns=["Event", "Period", "Estimate", "95% interval", "If unrelated"])


def seasons_in_words(risk: JointRisk, events: str) -> pd.DataFrame:
    table = risk.by_season.set_index("season").map(amount)
    interval = (table["lower"] + " to " + table["upper"]).where(
        risk.by_season["lower"].notna().to_numpy(), ""
    )
    columns = {
        events.capitalize(): table["estimate"],
        "95% interval": interval,
        "If unrelated": table["independent"],
    }
    return pd.DataFrame(columns).reset_index(names="Season")


def observed_in_words(risk: JointRisk, events: str, year: int, month: int) -> pd.DataFrame:
    table = risk.observed[(risk.observed["period"] == "any month") | (risk.observed["event"] == "both")]
    when = table["period"].map(
        {"any month": "", "this month": f", in {month_name[month]}", "this year": f", in {year}"}
    )
    columns = {
        "Passed by": table["event"].str.capitalize() + when,
        "Observed": [f"{seen:,} of {steps:,}" for seen, steps in table[["observed", events]].to_numpy()],
        "Expected": table["expected"].map("{:,.1f}".format),
        "If unrelated": table["independent"].map("{:,.1f}".format),
    }
    return pd.DataFrame(columns)
