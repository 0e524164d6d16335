"""Which year a zone is judged by, and where each of its stations stands in that year."""

import pandas as pd

from tailcore.alerting.status import BREACH, NO_VALUES, STATUSES, UNKNOWN, WITHIN

_MOST_MONTHS = 0.75  # of those in the zone's fullest year at a station, since some networks run in one season
_RECENT_YEARS = 3  # after so long without values, a station is no longer part of its zone


def reported_years(by_station: pd.DataFrame) -> list[int]:
    """The years in which most of the zone's recent stations reported in most months."""
    months = by_station["months_reported"]
    reported = by_station[by_station["covered"] | (months >= _MOST_MONTHS * months.max())]
    years = []
    for year, count in reported.groupby("year").size().items():
        recent = reported.loc[reported["year"].between(year - _RECENT_YEARS + 1, year), "station_id"]
        if count > recent.nunique() / 2:
            years.append(int(year))
    return years


def verdict_year(by_station: pd.DataFrame) -> int:
    """The last of the `reported_years`, or the one before if only that is complete enough to judge."""
    *earlier, last = reported_years(by_station)
    covered = by_station.groupby("year")["covered"].mean() > 0.5
    if last - 1 in earlier and covered[last - 1] and not covered[last]:
        return last - 1
    return last


def standings(by_station: pd.DataFrame, year: int) -> pd.DataFrame:
    """A row for each station that the verdict on `year` must account for, the worst first.

    A breach in a later, unfinished year takes the place of that year's row. ``last_year`` is the station's
    last year with values up to `year`, and ``last_breach`` its last year in breach.
    """
    breaches = by_station[by_station["status"] == BREACH]
    rows = [
        breaches[breaches["year"] == year],
        breaches[breaches["year"] > year],
        by_station[by_station["year"] == year],
        _dropped_out(by_station, year),
    ]
    table = pd.concat(rows, ignore_index=True).drop_duplicates("station_id")
    last_years = by_station[by_station["year"] <= year].groupby("station_id")["year"].max()
    table["last_year"] = table["station_id"].map(last_years).astype("Int64")
    table["last_breach"] = (
        table["station_id"].map(breaches.groupby("station_id")["year"].max()).astype("Int64")
    )
    return worst_first(table)


def worst_first(stations: pd.DataFrame) -> pd.DataFrame:
    """By status, the cut needed and days. One that has dropped out goes last, unless it did so in breach."""
    keys = {
        "dropped out": (stations["doubt"] == NO_VALUES) & ~left_in_breach(stations),
        "status": severity(stations["status"]),
        "cut": -stations["cut_needed"].where(stations["status"] == WITHIN).clip(lower=0).fillna(0),
        "days": -stations["averaged"].fillna(stations["observed"]).fillna(-1),
        "expected": -stations["expected"].fillna(0),
    }
    return stations.loc[pd.DataFrame(keys).sort_values(list(keys)).index]


def left_in_breach(stations: pd.DataFrame) -> pd.Series:
    """In their last year or, since that is often cut short, in the one before."""
    return (stations["last_year"] - stations["last_breach"] <= 1).fillna(False).astype(bool)


def _dropped_out(by_station: pd.DataFrame, year: int) -> pd.DataFrame:
    """Rows for the stations of the zone's previous year, and for recent ones last judged in breach."""
    before = by_station[by_station["year"] < year]
    previous = before[before["year"] == before["year"].max()]
    recent = before[(before["year"] >= year - _RECENT_YEARS) & (before["status"] != UNKNOWN)]
    last_judged = recent.sort_values("year").drop_duplicates("station_id", keep="last")
    stations = pd.concat([previous, last_judged[last_judged["status"] == BREACH]])
    status = stations["status"].mask(stations["status"].notna(), UNKNOWN)
    kept = stations[["station_id", "name", "allowed"]]
    return kept.assign(year=year, days_reported=0, status=status.array, doubt=NO_VALUES)


def severity(statuses: pd.Series) -> pd.Series:
    """0 for a breach, 1 for unknown and 2 for within, or for no status."""
    return statuses.map(STATUSES.index, na_action="ignore").astype(float).fillna(2).astype(int)
