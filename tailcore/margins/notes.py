"""Puts a station report into sentences."""

import pandas as pd

from tailcore.wording.phrases import named


def report_notes(report: pd.DataFrame, kind: str) -> tuple[str, ...]:
    """Which stations were left out or simplified and why, and which have outliers."""
    notes = []
    for status, verb in (("left out", "Left out"), ("simplified", "Given a simpler margin")):
        for reason, stations in report[report["status"] == status].groupby("reason", sort=False):
            notes.append(f"{verb} ({reason}): {named(stations)}.")
    wild = report[(report["outliers"] > 0) & (report["status"] != "left out")]
    if len(wild):
        what = "Scores of exactly 0 or 1" if kind == "uniform" else "Values far outside the fitted margin"
        notes.append(
            f"{what} ({wild['outliers'].sum()} in all) are kept, with scores no rarer than one in a million. "
            f"Check them at: {named(wild)}."
        )
    return tuple(notes)
