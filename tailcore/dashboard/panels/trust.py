"""The answer with which Diagnostics opens."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import curves, diagnostics, findings
from tailcore.diagnostics import trust
from tailcore.diagnostics import trust_wording as words
from tailcore.diagnostics.trust import Check
from tailcore.errors import FitError
from tailcore.pairing.sides import sides_of
from tailcore.tail.bands import ENOUGH_REPLICATES


def write_answer(view: View) -> None:
    """The answer and every check, doubts first, once the rest of the page is drawn."""
    fit, margins, settings, rare = view.curves(), view.margins(), view.settings, curves.rare_types(view)
    minor = set(fit.types) - set(fit.main_types[:2])  # the example is of a leading type
    sides = dict.fromkeys(sides_of(margins, settings))
    enveloped = replace(settings, bootstrap=settings.bootstrap or ENOUGH_REPLICATES)
    askings: dict[str, Callable[[], list[Check]]] = {
        "fit": lambda: [trust.convergence_check(fit)],
        "records": lambda: [check for side in sides for check in trust.record_checks(side, settings)],
        "margins": lambda: [diagnostics.margins_check(side, settings) for side in sides],
        "regime": lambda: [trust.regime_check(diagnostics.verdict(margins, settings), settings, minor)],
        "tail": lambda: trust.tail_checks(diagnostics.qq(margins, enveloped), rare)[:1],
        "months": lambda: [trust.influence_check(diagnostics.influence(margins, settings), fit.scale, rare)],
    }
    box = st.container(border=True, gap="xsmall", key="answer")

    def fill() -> None:
        checks, unchecked = [], []
        with box:
            with st.spinner("Checking the fit…"):
                for topic, ask in askings.items():
                    try:
                        checks += ask()
                    except FitError as error:
                        unchecked.append(_line(findings.MARKS[False], topic, f"Not checked. {error}"))
            doubts = [check.topic for check in checks if check.doubtful]
            st.markdown(f"#### {words.answer(doubts, bool(unchecked))}", anchors=False)
            write(sorted(checks, key=lambda check: not check.doubtful))
            for line in unchecked:
                st.markdown(line)

    view.later(fill)


def write(checks: Iterable[Check]) -> None:
    for check in checks:
        st.markdown(
            _line(findings.DOUBT if check.doubtful else findings.MARKS[True], check.topic, check.text)
        )


def _line(mark: str, topic: str, text: str) -> str:
    return f"{mark} **{words.TOPICS[topic]}.** {display.escape(text)}"
