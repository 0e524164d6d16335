"""The review's and the episodes' tables as they are read, on a page or in the report."""

from collections.abc import Mapping

import pandas as pd

from tailcore.reviewing.wording.episodes import span_text
from tailcore.reviewing.wording.stations import STABILITY, region_name
from tailcore.wording.phrases import in_100

CAUGHT = "Caught, in 100"
_RULES = {
    "alone": "The best stand-in",
    "together": "A regression on the best",
    "best": "Any of the best {}",
    "any": "Any of all {:,} left",
}


def _caught(table: pd.DataFrame) -> list[str]:
    rows = table[["caught", "lower", "upper"]].itertuples(index=False)
    return ["too few to judge" if pd.isna(row[0]) else in_100(row) for row in rows]


def stand_ins(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """Three columns, which fit a phone. Any ``flag`` and ``distinct_for`` follow the station's name."""
    station = table["station_id"].map(labels)
    if "flag" in table:
        station = station.mask(table["flag"] != "", station + " (to check)")
        station = station.mask(
            table["distinct_for"] != "", station + " (distinct for " + table["distinct_for"] + ")"
        )
    stand_in = table["stand_in"].map(labels).fillna("none")
    return pd.DataFrame({"Station": station, "Stand-in": stand_in, CAUGHT: _caught(table)})


def rules(table: pd.DataFrame) -> pd.DataFrame:
    names = [_RULES[row.rule].format(row.watchers) for row in table.itertuples()]
    false = ["" if pd.isna(share) else f"{100 * share:.0f}" for share in table["false_share"]]
    return pd.DataFrame({"Alarm raised by": names, CAUGHT: _caught(table), "False, in 100 alarms": false})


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
            "Severity": table["severity"].round(1),
            "Stations": table["stations"],
            "Out of": table["reporting"],
            "Days": table["days"],
            f"Highest, {unit}" if unit else "Highest": [
                float(f"{value:.4g}") for value in table["highest_value"]
            ],
            "Highest at": table["highest_station"].map(labels),
        }
    )


def worst_episodes(table: pd.DataFrame, labels: Mapping[str, str], unit: str) -> pd.DataFrame:
    """As `episodes`, for a reader who needs no score of severity."""
    return pd.DataFrame(
        {
            "When": [span_text(row.start, row.end) for row in table.itertuples()],
            "Days": table["days"],
            "Stations at once": [f"{row.stations:,} of {row.reporting:,}" for row in table.itertuples()],
            "Highest value": [
                f"{float(f'{value:.3g}'):g} {unit}".strip() for value in table["highest_value"]
            ],
            "Measured at": table["highest_station"].map(labels),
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
