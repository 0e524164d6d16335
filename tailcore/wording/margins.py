"""Notes on a network's margins."""

import pandas as pd

from tailcore.wording.notes import Note, worded
from tailcore.wording.phrases import named


@worded
def margin_left_out(reason: str, stations: pd.DataFrame) -> str:
    return f"Left out ({reason}): {named(stations)}."


@worded
def margin_simplified(reason: str, stations: pd.DataFrame) -> str:
    return f"Given a simpler margin ({reason}): {named(stations)}."


@worded
def outliers(kind: str, stations: pd.DataFrame) -> str:
    what = "Scores of exactly 0 or 1" if kind == "uniform" else "Values far outside the fitted margin"
    return (
        f"{what} ({stations['outliers'].sum()} in all) are kept, with scores no rarer than one in a million. "
        f"Check them at: {named(stations)}."
    )


def report_notes(report: pd.DataFrame, kind: str) -> tuple[Note, ...]:
    """Which stations were left out or simplified and why, and which have outliers."""
    notes = [
        say(str(reason), stations)
        for status, say in (("left out", margin_left_out), ("simplified", margin_simplified))
        for reason, stations in report[report["status"] == status].groupby("reason", sort=False)
    ]
    wild = report[(report["outliers"] > 0) & (report["status"] != "left out")]
    return (*notes, outliers(kind, wild)) if len(wild) else tuple(notes)
