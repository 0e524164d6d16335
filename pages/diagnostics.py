"""Diagnostics: can I trust it, and which regime applies?"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from tailcore.dashboard import display, inputs, shell
from tailcore.dashboard.panels import coefficient_help, curves, diagnostics, margin_faults, trust
from tailcore.dashboard.parts import Parts
from tailcore.dependence.regime_verdict import WELL_BELOW_ONE
from tailcore.diagnostics import wording as words
from tailcore.diagnostics.margins import doubtful_margins
from tailcore.diagnostics.trust import tail_checks
from tailcore.diagnostics.wording import about_evenness, influence_sentences
from tailcore.plots import diagnostics as plots
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.regimes import Regime
from tailcore.tail.wording import VERDICT_WORDS

view = shell.begin("Diagnostics", "Can this fit be trusted?")
settings, number = view.settings, st.column_config.NumberColumn
INTERVALS = (
    "Pointwise 95% intervals from resampled months." if settings.bootstrap else "The bootstrap is off."
)


def computed(check: Callable[..., Any], **changes: Any) -> Any:
    view.need_pair()
    margins = view.margins()
    with st.spinner("Checking…"):
        return check(margins, replace(settings, **changes))


def introduce(question: str, advice: str) -> None:
    with st.container(gap=None):
        st.markdown(f"#### {question}", anchors=False)
        st.caption(advice)


def focused(caption: str = "") -> str:
    """A caption that also names the types which the figure leaves out."""
    hidden = curves.out_of_sight(view, "Choose them alone in the sidebar.", by_distance=False)
    return f"{caption} {hidden}".strip()


def formula(text: str) -> None:
    with st.expander("The formulas", icon=":material/function:"):
        st.markdown(text)


def verdict() -> None:
    with display.sentences():
        trust.write_answer(view)
    introduce("Do the rarest extremes still come together?", words.VERDICT)
    table = computed(diagnostics.verdict)
    display.figure(*plots.verdict_figure(table), "verdict", alt="The verdict by station type and distance")
    reasons = words.reasons_beside(table, WELL_BELOW_ONE)
    st.table(reasons.map(display.escape).set_index("Verdict"), border="horizontal")
    with st.expander("The figures behind each verdict", icon=":material/table:"):
        verdict_figures(table.assign(distance=plots.band_labels(table)))
    coefficient_help.formulas()


def verdict_figures(labelled: pd.DataFrame) -> None:
    columns = {
        "type": "Type",
        "distance": "Distance",
        "verdict": "Verdict",
        "eta": number("η", format="%.2f"),
        "eta_upper": number("η at most", format="%.2f", help="One-sided 95% limit"),
        "eta_milder_upper": number(
            "η at most, milder", format="%.3f", help="The same limit, with four times as many extremes"
        ),
        "chi": number("χ", format="%.2f", help="The share of one station's extremes that the other has too"),
        "two_minus_theta": number("2 − θ", format="%.2f", help="The share that would last at any level"),
        "two_minus_theta_lower": number("2 − θ at least", format="%.2f", help="One-sided 95% limit"),
        "two_minus_theta_milder": number(
            "2 − θ, milder", format="%.2f", help="With four times as many extremes"
        ),
        "extreme_months": number("Months", help="Months in which some pair had a joint extreme"),
        "reason": "Why",
    }
    display.table(
        labelled,
        "verdict-evidence",
        shown=labelled.assign(verdict=labelled["verdict"].map(VERDICT_WORDS)),
        caption="The evidence: unsmoothed values at ω = 0.5, with whole months resampled.",
        column_order=list(columns),
        column_config=columns,
    )


def against_level(table: pd.DataFrame, names: list[str]) -> None:
    bands = {label.removesuffix(" km").replace("–", "-"): label for label in plots.bands_of(table)}
    tie = inputs.kept("pairs_at", bands, next(iter(bands)))
    band = st.segmented_control(
        "Pairs at", list(bands), format_func=bands.__getitem__, required=True, wrap=True, **tie
    )
    for column, name in zip(st.columns(2, gap="medium"), names, strict=True):
        with column:
            plot = plots.level_figure(
                table, name, bands[band], view.colours, settings.omega, curves.rare_types(view)
            )
            alt = f"{name} against the threshold level, by station type"
            display.figure(*plot, f"level-{name}", alt=alt, caption=INTERVALS)


def level() -> None:
    introduce("Does the answer depend on the threshold?", words.LEVEL)
    names = [Coefficient.of(regime, settings.omega).name for regime in Regime.AD.both]
    against_level(computed(diagnostics.by_level), names)
    coefficient_help.formulas()


def chi() -> None:
    introduce("How often is one station extreme when the other is?", words.CHI)
    against_level(computed(diagnostics.chi_by_level), ["chi", "chi_bar"])
    formula(
        r"With scores $U_1, U_2$ and a level $p$: $\chi(p) = P(U_2 > p \mid U_1 > p)$ and "
        r"$\bar\chi(p) = 2 \log P(U_1 > p) / \log P(U_1 > p,\ U_2 > p) - 1$. "
        r"As $p \to 1$ they tend to $2 - \theta$ and $2\eta - 1$."
    )


def qq() -> None:
    introduce("Does the tail have the shape that the chosen regime assumes?", words.QQ)
    table, rare = computed(diagnostics.qq), curves.rare_types(view)
    trust.write(tail_checks(table, rare))
    plot = plots.qq_figure(table, view.colours, rare)
    display.figure(*plot, "qq", alt="Exponential QQ plots by station type", caption=focused(INTERVALS))
    formula(
        r"With $m$ the projection, $u$ the threshold and $r$ the fitted rate, the residual is $r (m - u)$ "
        r"in regimes ai and ims, and $-\log\{(1 - e^{-rm}) / (1 - e^{-ru})\}$ in regime ad. "
        "Under the model both are unit exponential."
    )


def months() -> None:
    introduce("Which months drive the fit?", words.INFLUENCE)
    table = computed(diagnostics.influence)
    display.bullets(influence_sentences(table))
    plot = plots.influence_figure(table, view.colours, curves.rare_types(view))
    display.figure(*plot, "influence", alt="Each month's pull on the fit", caption=focused())


def margins() -> None:
    if settings.with_pollutant:
        st.caption(display.escape(f"For {view.network.pollutant}. Switch pollutant to see the other's."))
    introduce("Which stations' margins fit badly?", words.MARGINS)
    table, sentence = doubtful_margins(view.margins(), settings)
    st.markdown(display.escape(sentence))
    report = view.chosen(view.margins().report)
    problems = report["station_id"].map(table.set_index("station_id")["problem"])
    doubtful_first = report.assign(problem=problems).sort_values(
        ["poor_fit", "problem", "ad_p_value"], ascending=[False, True, True], kind="stable"
    )
    columns = {
        "station_id": "Id",
        "name": "Station",
        "type": "Type",
        settings.events: settings.events.capitalize(),
        "problem": st.column_config.TextColumn("Problem", width=260),
        "shape": number("Shape ξ", format="%.2f", help="Above 0 the tail is heavy; below, it has a top"),
        "outliers": number("Outliers", help="Values far outside the fitted margin"),
        "ad_p_value": number("Fit p-value", format="%.3f", help="Anderson–Darling test"),
        "model": "Margin",
    }
    display.table(doubtful_first, "margins", column_config=columns, column_order=list(columns), height=300)
    st.page_link(
        shell.script("stations"),
        label="See a station's series and QQ plot →",
        query_params={"view": "One station's record"},
    )
    introduce(
        "Are extremes as common, and as large, at all times?", about_evenness(settings.events, settings.level)
    )
    margin_faults.evidence(view, curves.rare_types(view))


def second_opinion() -> None:
    introduce("Does another program find the same curves?", words.SECOND_OPINION)
    if settings.tail.censored:
        st.info("pygam has no inverted max-stable form, so η is compared without it.", icon=":material/info:")
    for column, regime in zip(st.columns(2, gap="medium"), Regime.AD.both, strict=True):
        with column, display.sentences():
            opinion = computed(diagnostics.pygam, regime=regime, model="distance", bootstrap=0)
            fit = view.curves(regime=regime, model="distance")
            plot = plots.second_opinion_figure(fit, opinion.table, view.colours)
            display.figure(*plot, f"pygam-{regime}", alt="Our curves against distance, with pygam's")
            display.bullets(opinion.notes)


LEVELS = Parts("Threshold", "against_level", {"coefficients": "θ and η", "chi": "Joint chances"})
CHECKS = Parts(
    "Fit", "check", {"tail": "Tail shape", "months": "Influential months", "pygam": "Second opinion"}
)
DRAW = {"coefficients": level, "chi": chi, "tail": qq, "months": months, "pygam": second_opinion}
VIEWS = {
    "Verdict": verdict,
    LEVELS.tab: lambda: DRAW[LEVELS.pick()](),
    CHECKS.tab: lambda: DRAW[CHECKS.pick()](),
    "Margins": margins,
}
display.tabs(VIEWS, LEVELS.former | CHECKS.former)
curves.fit_notes(view, {})
