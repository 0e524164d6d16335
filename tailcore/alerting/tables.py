"""The tables of zones and of stations, for a reader."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from tailcore.alerting.status import BREACH, FEW_DAYS, GAPS, HOURS, NO_VALUES, ROUNDING, STUCK
from tailcore.alerting.wording import interval
from tailcore.wording.phrases import amount, each_named

if TYPE_CHECKING:
    from tailcore.alerting.result import Alerts

_DOUBTS = {
    FEW_DAYS: "few days",
    HOURS: "needs hours",
    NO_VALUES: "no values",
    ROUNDING: "by rounding",
    STUCK: "stuck left out",
    GAPS: "days missing",
}


def zones_table(latest: pd.DataFrame) -> pd.DataFrame:
    """From `Alerts.latest`, the worst first."""
    judged = "status" in latest
    rows = []
    for _, row in (latest if judged else latest.sort_values("expected", ascending=False)).iterrows():
        rated = not math.isnan(row["expected"])
        rate = "too rare to say" if row["basis"] == "rare" else amount(row["expected"])
        shown = {"Zone": row["zone"], "Year": str(row["year"])}
        if judged:
            shown |= {"Status": row["status"], "Cut needed": _cut(row["cut_needed"])}
        shown |= {"Stations": row["stations"], "Observed": row["observed"]}
        shown["At its levels"] = rate if rated else "too few stations or days"
        shown["95% interval"] = interval(row) if rated else ""
        rows.append(shown)
    return pd.DataFrame(rows)


def stations_table(answer: "Alerts") -> pd.DataFrame:
    """From `Alerts.latest_by_station`, the worst first. Columns that would say nothing are left out."""
    stations, rule = answer.latest_by_station, answer.rule
    table = pd.DataFrame({"Station": each_named(stations)})
    if rule.allowed is not None:
        table["Status"] = [status_text(row.status, row.doubt) for row in stations.itertuples()]
    table["Days above"] = stations["observed"]
    if rule.years > 1:
        table[f"{rule.years}-year mean"] = stations["averaged"].round(1)
    if rule.allowed is not None:
        table["Allowed"] = f"{rule.allowed} h" if rule.hourly else rule.allowed
        table["Cut needed"] = [_cut(cut, at_least=rule.hourly) for cut in stations["cut_needed"]]
    if len(answer.zones) > 1:
        table["Zone"] = stations["zone"]
    if stations["year"].nunique() > 1:
        table["Year"] = stations["year"].astype(str)
    table["Expected"] = stations["expected"].round(1)
    table["Days measured"] = stations["days_reported"]
    if rule.allowed is not None and (stations["last_breach"].notna() & (stations["status"] != BREACH)).any():
        table["Last breach"] = stations["last_breach"].astype("string").fillna("")
    return table.loc[:, (table.astype("string").fillna("") != "").any()]


def status_text(status: object, doubt: object) -> str:
    """As "within, by rounding"."""
    return f"{status}, {_DOUBTS[str(doubt)]}" if doubt else str(status)


def _cut(share: float, *, at_least: bool = False) -> str:
    if math.isnan(share):
        return ""
    if share <= 0:
        return "none"
    return f"{'≥ ' if at_least else ''}{math.ceil(100 * share)}%"
