"""One zone's table by year: the days counted, and those of the replay."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcore.alerting.rate import days_a_year, single_year_range
from tailcore.alerting.replay import Replay, stations_in
from tailcore.alerting.rule import Rule
from tailcore.alerting.weather import weather_of
from tailcore.margins.grid import Grid
from tailcore.margins.result import Margins
from tailcore.network.selection import among, in_years
from tailcore.settings import Settings
from tailcore.wording import alerts as words

RATES = ("expected", "lower", "upper", "low_year", "high_year", "independent")
_NOTED_DRAWN_SHARE = 0.005


@dataclass(frozen=True, eq=False)
class ZoneYears:
    """A zone's rows of `Alerts.table`, and the factor on its latest levels for nine years in ten."""

    table: pd.DataFrame
    scale_needed: float
    notes: list[str]


def zone_years(
    margins: Margins, grid: Grid, members: pd.DataFrame, rule: Rule, settings: Settings
) -> ZoneYears:
    """`grid` has the values of the whole network, since stations without a margin are counted too."""
    table = _counted(
        grid, among(margins.network.stations["station_id"], members["station_id"]), rule, settings
    )
    fitted = among(margins.stations["station_id"], members["station_id"])
    notes: list[str] = []
    if len(unfitted := members[~among(members["station_id"], margins.stations["station_id"])]):
        notes.append(words.counted_only(unfitted))
    rows: dict[int, dict[str, Any]] = {}
    latest = None
    if fitted.any():
        weather = weather_of(margins, tuple(np.flatnonzero(fitted).tolist()), settings.seed)
        thresholds, chosen = weather.thresholds(rule.limit / rule.scale), in_years(weather.months, settings)
        part_time = defaultdict(list)
        for year in table["year"].tolist():
            stations = stations_in(weather, year)
            reported = np.flatnonzero(weather.seen[:, weather.years == year].any(axis=1))
            for station in np.setdiff1d(reported, stations):
                part_time[margins.stations["station_id"][fitted].iloc[station]].append(year)
            rows[year] = {"stations": len(stations)}
            replay = Replay(weather, thresholds, rule, year, stations, chosen)
            if len(stations) >= rule.at_least and replay.replayed.any():
                rows[year] |= replayed_row(replay, settings)
                latest = replay
        if part_time:
            notes.append(words.part_of_year(dict(part_time)))
    columns = [*RATES, "within_allowed", "stations", "weather_years", "months", "basis"]
    table = table.join(pd.DataFrame.from_dict(rows, orient="index").reindex(columns=columns), on="year")
    counts = ["stations", "weather_years", "months"]
    table[counts] = table[counts].fillna(0).astype(int)
    table["basis"] = table["basis"].astype("str")
    if without := table.loc[table["expected"].isna(), "year"].tolist():
        notes.append(words.no_rate(without, rule.at_least, rule.days))
    scale_needed = np.nan
    if latest is not None:
        notes += _notes_on(latest)
        if rule.allowed is not None and latest.whole_years.any():
            scale_needed = latest.scale_for_nine_in_ten(rule.allowed)
    return ZoneYears(table, scale_needed, notes)


def _counted(grid: Grid, rows: np.ndarray, rule: Rule, settings: Settings) -> pd.DataFrame:
    """``year, observed, days_reported``, for the chosen years in which the zone reported."""
    values = grid.values[rows]
    days = {"observed": rule.met(values > rule.limit), "days_reported": ~np.isnan(values).all(axis=0)}
    table = pd.DataFrame({"year": grid.months // 12, **days})[in_years(grid.months, settings)]
    return table.groupby("year", as_index=False).sum().query("days_reported > 0").reset_index(drop=True)


def replayed_row(replay: Replay, settings: Settings) -> dict[str, Any]:
    """A year's rates, by their columns in `Alerts.table`."""
    expected, lower, upper = days_a_year(replay, settings.resampling)
    independent = expected if len(replay.stations) == 1 else replay.independent(settings.seed)
    row = {"expected": expected, "lower": lower, "upper": upper, "independent": independent}
    if len(years := replay.single_years()):
        low_year, high_year = single_year_range(replay, (expected, lower, upper))
        row |= {"low_year": low_year, "high_year": high_year, "weather_years": len(years)}
        if replay.rule.allowed is not None:
            row["within_allowed"] = replay.years_within(replay.rule.allowed).mean()
    return row | {"months": 12 - len(replay.unseen_months), "basis": replay.basis}


def _notes_on(replay: Replay) -> list[str]:
    weather = replay.weather
    first, last = weather.years[replay.replayed][[0, -1]].tolist()
    drawn = replay.drawn_share if replay.drawn_share >= _NOTED_DRAWN_SHARE else 0
    notes: list[str] = [words.replayed(replay.year, int(replay.replayed.sum()), first, last, drawn)]
    if replay.unseen_months:
        notes.append(words.unseen_months(replay.unseen_months))
    if any(weather.laws[station].floor_share for station in replay.stations):
        notes.append(words.tied_days())
    return notes
