"""Puts a station report into sentences."""

from collections.abc import Iterable

import pandas as pd


def listing(names: Iterable[object], most: int = 40) -> str:
    """Names joined by commas, the end of a long list as a count."""
    listed = [str(name) for name in names]
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")


def named(stations: pd.DataFrame) -> str:
    """Stations as "name (id)", or by id alone where that is all the name says."""
    pairs = zip(stations["station_id"], stations["name"].fillna(""), strict=True)
    return listing(f"{name} ({code})" if name and name != code else code for code, name in pairs)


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
