"""The lessons that are folded away under a step of Learn."""

import numpy as np
import streamlit as st

from tailcore.dashboard import display, inputs
from tailcore.dashboard.panels import lesson_results
from tailcore.plots import lessons as plots
from tailcore.plots.study import error_figure, recovery_figure
from tailcore.settings import METHODS
from tailcore.study.lessons import Experiment, Projected, gaussian_theta
from tailcore.study.wording import further as say

# Each choice's design, and its case in that design.
DESIGNS = {
    "Archimedean": ("archimedean", "archimedean"),
    "Logistic": ("logistic", "logistic"),
    "Gaussian": ("independence", "gaussian"),
    "Inverted logistic": ("independence", "inverted-logistic"),
}
REPETITIONS = (5, 8, 25, 50, 100)
RECORD_YEARS = (2, 5, 10, 20, 40)
STUDY_LEVELS = (0.9, 0.95, 0.98)
STUDY_EXTREMES = 25


def why_these_months(sample: Projected) -> None:
    st.markdown(say.months_worked_through(sample))


def noise_and_bias(experiment: Experiment) -> None:
    st.markdown(say.NOISE_AND_BIAS)
    table = lesson_results.growing_samples(experiment)
    st.markdown(say.bias_left(table["at_level"].iloc[0], table["limit"].iloc[0]))
    display.figure(*plots.growth_figure(table, experiment.scale), "growth", alt="Estimates as samples grow")


def gaussian() -> None:
    st.markdown(say.GAUSSIAN)
    with st.container(horizontal=True, gap="medium"):
        q = st.slider("Level q: 1 month in $10^q$", **inputs.kept_number("q", 2, 1, 10))
        rho = st.slider("Correlation ρ", step=0.05, **inputs.kept_number("rho", 0.7, 0.0, 0.95))
    st.markdown(say.gaussian_theta_seen(gaussian_theta(rho, q).iloc[0]))
    table = gaussian_theta(np.arange(100) / 100, np.arange(1, 11))
    display.figure(
        *plots.gaussian_figure(table, q, rho), "gaussian", alt="θ of a Gaussian pair by correlation and level"
    )
    with st.expander("The formulas, and the correction", icon=":material/function:"):
        st.markdown(say.GAUSSIAN_FORMULAS)


def study(seed: int) -> None:
    st.markdown(say.STUDY)
    with st.container(horizontal=True, gap="medium"):
        name = st.selectbox(
            "Design", list(DESIGNS), **inputs.kept("design", DESIGNS, "Archimedean"), width=190
        )
        method = st.selectbox("Fitted by", METHODS, **inputs.kept("fitted", METHODS, "calibrated"), width=150)
        count = st.select_slider(
            "Repetitions", REPETITIONS, **inputs.kept("repetitions", REPETITIONS, 5), width=260
        )
    design, case = DESIGNS[name]
    with st.spinner("Simulating…"):
        result = lesson_results.run_study(
            repetitions=count,
            seed=seed,
            methods=(method,),
            designs=(design,),
            levels=STUDY_LEVELS,
            extremes=STUDY_EXTREMES,
            only=case,
        )
    curves = result.curves
    left, right = st.columns(2, gap="medium")
    with left:
        plot = recovery_figure(curves[curves["level"] == 0.95], panels="case", colours="method")
        caption = "At the 95% level: the mean estimate, and the middle 95% of estimates."
        display.figure(*plot, "recovery", alt="Estimates beside the truth", caption=caption)
    with right:
        caption = f"Every level has about {STUDY_EXTREMES} extreme rows at each of 50 values of t."
        display.figure(*error_figure(curves, panels="case"), "errors", alt="Error by level", caption=caption)
    st.caption(" ".join(result.notes))


def days_or_months(seed: int) -> None:
    st.markdown(say.DAYS_OR_MONTHS)
    with st.container(horizontal=True, gap="medium"):
        rho = st.slider("Daily correlation ρ", step=0.05, **inputs.kept_number("daily", 0.7, 0.0, 0.95))
        years = st.select_slider("Years in a record", RECORD_YEARS, **inputs.kept("record", RECORD_YEARS, 10))
    result = lesson_results.days_and_months(rho, years, seed)
    st.markdown(say.days_against_months(result))
    caption = (
        "Rings mark a month's maxima, in a month chosen for their falling on two days. Here each day is "
        "drawn afresh; real spells last several days, so real days gain less."
    )
    display.figure(
        *plots.days_figure(result), "days", alt="Shared extremes by days and by months", caption=caption
    )
