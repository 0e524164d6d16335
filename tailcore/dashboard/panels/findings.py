"""Findings as sentences, each with its mark and its cautions."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import streamlit as st

from tailcore.dashboard import display, results
from tailcore.dashboard.page_view import View
from tailcore.dependence.findings import Finding, strength_finding
from tailcore.dependence.fit import Fit
from tailcore.dependence.wording.effects import held_still, no_cause
from tailcore.dependence.wording.findings import heading
from tailcore.diagnostics.evidence import evidence
from tailcore.diagnostics.evidence_wording import CAPTION, evidence_in_words
from tailcore.wording.notes import of_kind
from tailcore.wording.phrases import p_text

MARKS = {True: ":green[:material/check_circle:]", False: ":gray[:material/help:]"}
DOUBT = ":orange[:material/warning:]"
_FURTHER = ("gap",)


def write_summary(view: View) -> None:
    """The headline, and a line for each plain question."""
    write_later(view, lambda: [each for each in _summary(view) if each.topic not in _FURTHER], p_values=False)


def write_further(view: View) -> None:
    """What the summary leaves out, and the tests behind it all. It is computed only when unfolded."""
    folded = st.expander("More findings, and p-values", icon=":material/add:", key="more", on_change="rerun")
    if not folded.open:
        return
    with folded, display.sentences():
        fits = {changes["regime"].linked: changes for changes in results.pooled(view.settings)}
        for finding in _summary(view):
            if finding.topic in _FURTHER:
                write(finding, p_value=False)
        with display.sentences():
            write(strength_finding(view.curves(**fits[False])))
        write_tests(view.curves(**fits[view.settings.tail.linked]))


def _summary(view: View) -> list[Finding]:
    return results.found(view.margins(), replace(view.settings, **results.pooled(view.settings)[0]))


def write_tests(fit: Fit) -> None:
    with st.spinner("Testing…"):
        tests = evidence(fit)
    display.table(tests, "tests", shown=evidence_in_words(tests), caption=CAPTION, height="content")


def write_later(view: View, find: Callable[[], Sequence[Finding]], *, p_values: bool = True) -> None:
    """Write findings once the rest of the page is drawn. The last ones stay till then, so nothing jumps."""
    slot = st.container(key="findings", gap="xsmall")

    def fill() -> None:
        with slot, display.sentences():
            for finding in find():
                with st.container(border=True) if finding.topic == "share" else nullcontext():
                    write(finding, p_value=p_values)

    view.later(fill)


def write(finding: Finding, title: str = "", *, p_value: bool = True) -> None:
    """Cautions that always hold are set in grey, so that the others stand out."""
    lines = [f"{MARKS[finding.supported]} **{heading(finding.topic, title)}** {display.escape(finding.text)}"]
    for note in finding.cautions:
        usual = note in of_kind(finding.cautions, no_cause, held_still)
        lines.append(f":gray[{display.escape(note)}]" if usual else f"{DOUBT} {display.escape(note)}")
    if finding.levels:
        lines.append(f":gray[:material/height:] **Levels.** {display.escape(finding.levels)}")
    tested = p_value and not np.isnan(finding.p_value)
    st.markdown("  \n".join(lines), help=display.escape(p_text(finding.p_value)) if tested else None)
