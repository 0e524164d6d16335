"""Regression: can I use this on any table, with my own covariates?"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from tailcore.dashboard import display, shell, state
from tailcore.dashboard.panels import regression, regression_checks, regression_form, regression_tabs
from tailcore.dashboard.panels.regression import Request
from tailcore.regression import Regression
from tailcore.regression import wording as say
from tailcore.study.wording.examples import finding
from tailcore.wording.phrases import SYMBOLS

view = shell.begin(
    "Regression", "How does tail dependence in any table change with its covariates?", about_network=False
)
TABLES, CHECKS = "Terms and estimates", "Verdict and checks"
FORMER = {"Terms": TABLES, "Estimates": TABLES, "Verdict": CHECKS, "Threshold": CHECKS, "QQ plot": CHECKS}
REGIMES = {"ad": "stay linked (θ)", "ai": "drift apart (η)"}


def results(request: Request) -> None:
    with st.spinner("Fitting…"):
        bare = regression.fitted(request.changed(bootstrap=0))
    if request.source.example and not bare.sample.covariates.columns.empty:
        st.markdown(f"**{display.escape(finding(bare))}**")
    st.markdown(
        f"**{SYMBOLS[bare.coefficient]}** from the {bare.events:,} most extreme of {bare.rows:,} rows. "
        ":gray[The level, regime, ω and method are the sidebar's.]"
    )
    regression_checks.export(request)
    against = say.wrong_regime(regression.verdict(request)["verdict"], bare.tally.regime.linked)
    if warnings := list(filter(None, [against, *bare.warnings])):
        st.warning("  \n".join(map(display.escape, warnings)), icon=":material/warning:")
    views: dict[str, Callable[[Request, Regression], None]] = {
        "Effects": partial(regression_tabs.effects, view),
        TABLES: partial(regression_tabs.tables, view),
        "Every direction": partial(regression_tabs.every_direction, view),
        CHECKS: regression_checks.checks,
    }
    display.tabs({title: partial(draw, request, bare) for title, draw in views.items()}, FORMER)
    slot = st.empty()

    def notes() -> None:
        fit = regression.fitted(request) if regression.fitted.has(request) else bare
        with slot.container():
            display.notes(fit.notes[len(fit.warnings) :], "What was left out or assumed")

    view.later(notes)


form, answer = st.columns([3, 7], gap="medium")
with form:
    source = regression_form.choose_source()
with answer:
    if source.example:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.badge("Simulated data", icon=":material/science:", color="violet")
            st.caption(f"The truth: {source.example.truth}", width="content")
        suited = source.example.regime
        if suited.linked != view.settings.tail.linked:
            label = f"These extremes {REGIMES[suited]}: switch to that regime"
            st.button(label, icon=":material/swap_horiz:", on_click=partial(state.update, regime=suited))
    else:
        with st.expander(
            f"{display.escape(source.name)}: {len(source.table):,} rows", icon=":material/table:"
        ):
            st.dataframe(source.table.head(100), hide_index=True, height=220)
with answer, display.sentences():
    with form:
        request = regression_form.choose_request(source, view.settings)
    results(request)
