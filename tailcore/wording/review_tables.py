"""The review's and the episodes' tables as they are read, on a page or in the report."""

from collections.abc import Mapping

import pandas as pd

from tailcore.wording.episodes import span_text
from tailcore.wording.phrases import in_100
from tailcore.wording.review import STABILITY, WAYS, region_name, rule_names

CAUGHT = "Caught, in 100"


def _caught(table: pd.DataFrame) -> list[str]:
    rows = table[["caught", "lower", "upper"]].itertuples(index=False)
    return ["" if pd.isna(row[0]) else in_100(row) for row in rows]


def stand_ins(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """Has a column of remarks where the table has flags and last years."""
    shown = {"Station": table["station_id"].map(labels), CAUGHT: _caught(table)}
    shown |= {"Best stand-in": table["stand_in"].map(labels).fillna("none")}
    shown |= {"False alarms a year": table["false_a_year"].round(1)}
    if "flag" in table:
        ended = table["last_year"].where(table["last_year"] < table["last_year"].max() - 1)
        remarks = [
            ", ".join(["to check"] * bool(flag) + ([] if pd.isna(year) else [f"ended {year:.0f}"]))
            for flag, year in zip(table["flag"], ended, strict=True)
        ]
        shown |= {"Remark": remarks} if any(remarks) else {}
    return pd.DataFrame(shown)


def rivals(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"Stand-ins chosen by": table["way"].map(WAYS), CAUGHT: _caught(table)})


def rules(table: pd.DataFrame) -> pd.DataFrame:
    shown = {"Alarm raised by": rule_names(table["watchers"].tolist()), CAUGHT: _caught(table)}
    false = {
        "False, in 100 alarms": (100 * table["false_share"]).round(),
        "False a year": table["false_a_year"].round(1),
    }
    return pd.DataFrame(shown | false)


def regions(table: pd.DataFrame, labels: Mapping[str, str], faint: bool = False) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Name": [region_name(number, faint) for number in table["region"]],
            "Stations": table["stations"],
            "Stability": [f"{STABILITY[row.grade]} ({row.stability:.2f})" for row in table.itertuples()],
            "Centred on": table["centre"].map(labels),
        }
    )


def episodes(table: pd.DataFrame, labels: Mapping[str, str], unit: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "When": [span_text(row.start, row.end) for row in table.itertuples()],
            "Stations": table["stations"],
            "Out of": table["reporting"],
            "Days": table["days"],
            f"Highest, {unit}" if unit else "Highest": [
                float(f"{value:.4g}") for value in table["highest_value"]
            ],
            "Highest at": table["highest_station"].map(labels),
        }
    )


def types(table: pd.DataFrame) -> pd.DataFrame:
    def hours(days: float) -> str:
        return f"{round(24 * days, 1) + 0:.1f}".replace("-", "−")

    leads = [
        ""
        if pd.isna(row.lead_days_lower)
        else f"{hours(row.lead_days)} ({hours(row.lead_days_lower)} to {hours(row.lead_days_upper)})"
        for row in table.itertuples()
    ]
    return pd.DataFrame({"Type": table["type"], "Hours ahead of the other types": leads})
