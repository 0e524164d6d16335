"""One zone's tables: by year, the days counted and those of the replay; and by station."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailcore.alerting import wording as words
from tailcore.alerting.allowance import cuts_for_nine_in_ten, years_within
from tailcore.alerting.measured import Measured
from tailcore.alerting.rate import days_a_year, single_year_range
from tailcore.alerting.replay import Replay, stations_in
from tailcore.alerting.rule import Rule
from tailcore.alerting.standing import reported_years, severity, standings, verdict_year
from tailcore.alerting.status import BREACH, STATUSES, WITHIN, station_years
from tailcore.alerting.weather import Weather, weather_of
from tailcore.arrays import Floats
from tailcore.margins.result import Margins
from tailcore.network.selection import among, in_years
from tailcore.settings import Settings

RATES = ("expected", "lower", "upper", "low_year", "high_year", "independent")
_NOTED_DRAWN_SHARE = 0.005


@dataclass(frozen=True, eq=False)
class Zone:
    """A zone's part of each table of `Alerts`, and of its notes."""

    table: pd.DataFrame
    latest: pd.DataFrame
    by_station: pd.DataFrame
    latest_by_station: pd.DataFrame
    notes: list[str]


@dataclass(frozen=True, eq=False)
class _Replays:
    """The recorded weather of the stations `ids`, which have a margin, ready for any year."""

    ids: pd.Index
    weather: Weather
    thresholds: Floats
    settings: Settings

    def of(self, rule: Rule, year: int) -> Replay | None:
        """None where the year has too few stations, or no day can be replayed."""
        stations = stations_in(self.weather, year)
        chosen = in_years(self.weather.months, self.settings)
        replay = Replay(self.weather, self.thresholds, rule, year, stations, chosen)
        return replay if len(stations) >= rule.at_least and replay.replayed.any() else None


def assess_zone(
    margins: Margins, measured: Measured, members: pd.DataFrame, rule: Rule, settings: Settings
) -> Zone | None:
    """None if the `members` have no value in the chosen years."""
    measured = measured.of(members)
    table = _counted(measured, rule, settings)
    if table.empty:
        return None
    by_station = _judged(measured, members, rule, settings)
    table["mostly_reported"] = table["year"].isin(reported_years(by_station))
    year = verdict_year(by_station[by_station["days_reported"] > 0])

    notes: list[str] = []
    unfitted = members[~among(members["station_id"], margins.stations["station_id"])]
    if len(unfitted):
        notes.append(words.counted_only(unfitted))
    replays = _replays(margins, members, rule, settings)
    table = _with_rates(table, replays, by_station, rule)
    if without := table.loc[table["expected"].isna(), "year"].tolist():
        notes.append(words.no_rate(without, rule.at_least, rule.days))
    rated = table.loc[table["expected"].notna() & (table["year"] <= year), "year"]
    rate_year = int(rated.iloc[-1]) if rule.allowed is None and len(rated) else year

    by_station["expected"] = by_station["cut_needed"] = cut = np.nan
    if replays is not None:
        by_station["expected"] = _expected(replays, by_station)
        notes += _notes_on(replays, rule, rate_year, by_station)
    if rule.allowed is not None:
        by_station["cut_needed"], cut = _cuts(replays, by_station, rule, year)
    stations = standings(by_station, year)
    absent = members[~among(members["station_id"], stations["station_id"])]
    if len(absent):
        notes.append(words.not_in_year(absent, year))
    status = STATUSES[severity(stations["status"]).min()]
    latest = table[table["year"] == rate_year].assign(cut_needed=cut, status=status)
    return Zone(table, latest, by_station, stations, notes)


def _counted(measured: Measured, rule: Rule, settings: Settings) -> pd.DataFrame:
    """``year, observed, days_reported``, for the chosen years in which the zone reported."""
    days = {
        "year": measured.years,
        "observed": rule.met(measured.values > rule.threshold),
        "days_reported": ~np.isnan(measured.values).all(axis=0),
    }
    table = pd.DataFrame(days)[in_years(measured.months, settings)]
    return table.groupby("year", as_index=False).sum().query("days_reported > 0").reset_index(drop=True)


def _judged(measured: Measured, members: pd.DataFrame, rule: Rule, settings: Settings) -> pd.DataFrame:
    """`station_years` in the chosen years, with every column whether or not the rule has allowed days."""
    table = station_years(measured, rule)
    if rule.allowed is None:
        no_text = pd.Series(np.nan, table.index, dtype="str")
        table = table.assign(averaged=np.nan, status=no_text, doubt="", cut_measured=np.nan)
    table["allowed"] = np.nan if rule.allowed is None else rule.allowed
    table = table[in_years(12 * table["year"].to_numpy(), settings)]
    return table.merge(members[["station_id", "name"]], on="station_id")


def _replays(margins: Margins, members: pd.DataFrame, rule: Rule, settings: Settings) -> _Replays | None:
    fitted = among(margins.stations["station_id"], members["station_id"])
    if not fitted.any():
        return None
    weather = weather_of(margins, tuple(np.flatnonzero(fitted).tolist()), settings.seed)
    ids = pd.Index(margins.stations["station_id"][fitted])
    return _Replays(ids, weather, weather.thresholds(rule.threshold / rule.scale), settings)


def _with_rates(
    table: pd.DataFrame, replays: _Replays | None, by_station: pd.DataFrame, rule: Rule
) -> pd.DataFrame:
    rows: dict[int, dict[str, Any]] = {}
    for year in table["year"].tolist() if replays else ():
        assert replays is not None
        rows[year] = {"stations": len(stations_in(replays.weather, year))}
        if replay := replays.of(rule, year):
            rows[year] |= replayed_row(replay, replays.settings)
            if rule.allowed is not None and replay.whole_years.any():
                rows[year]["within_allowed"] = _share_within(replay, replays.ids, by_station, rule.allowed)
    columns = [*RATES, "within_allowed", "stations", "weather_years", "months", "basis"]
    table = table.join(pd.DataFrame.from_dict(rows, orient="index").reindex(columns=columns), on="year")
    counts = ["stations", "weather_years", "months"]
    table[counts] = table[counts].fillna(0).astype(int)
    table["basis"] = table["basis"].astype("str")
    return table


def replayed_row(replay: Replay, settings: Settings) -> dict[str, Any]:
    """A year's rates, by their columns in `Alerts.table`."""
    expected, lower, upper = days_a_year(replay, settings.resampling)
    independent = expected if len(replay.stations) == 1 else replay.independent(settings.seed)
    row = {"expected": expected, "lower": lower, "upper": upper, "independent": independent}
    years = replay.single_years()
    if len(years):
        low_year, high_year = single_year_range(replay, (expected, lower, upper))
        row |= {"low_year": low_year, "high_year": high_year, "weather_years": len(years)}
    return row | {"months": 12 - len(replay.unseen_months), "basis": replay.basis}


def _share_within(replay: Replay, ids: pd.Index, by_station: pd.DataFrame, allowed: int) -> float:
    """The share of years' weather that keeps every station within. A measured breach outranks it."""
    within = years_within(replay, allowed)
    scale = replay.rule.scale
    stations = by_station[by_station["year"] == replay.year]
    failing = stations["status"] == BREACH if scale == 1 else stations["cut_measured"] > 1 - scale
    if not stations["station_id"][failing].isin(ids[replay.stations]).all():
        return 0.0  # all that is known of that station is a breach
    if failing.any() and within.all():
        return 1 - 1 / len(within)
    return float(within.mean())


def _expected(replays: _Replays, by_station: pd.DataFrame) -> Floats:
    """Days above the limit by each station's own margin, in the months of the year that it ever reported."""
    weather = replays.weather
    month = weather.months % 12
    in_season = np.stack([weather.seen[:, month == each].any(axis=1) for each in range(12)], axis=1)
    ids = replays.ids.tolist()
    days = dict[tuple[str, int], float]()
    for year in by_station["year"].unique().tolist():
        in_year = weather.years == year
        chances = ndtr(-replays.thresholds[:, in_year].astype(float))
        totals = chances.sum(axis=1, where=in_season[:, month[in_year]])
        days |= {(ids[row], year): totals[row] for row in stations_in(weather, year)}
    keys = zip(by_station["station_id"].tolist(), by_station["year"].tolist(), strict=True)
    return np.array([days.get(key, np.nan) for key in keys])


def _cuts(
    replays: _Replays | None, by_station: pd.DataFrame, rule: Rule, year: int
) -> tuple[pd.Series, float]:
    """The cut that each row of `year` and after needs, and the zone's. None is under a measured breach's."""
    assert rule.allowed is not None
    cuts = by_station["cut_measured"].where((by_station["status"] == BREACH) & (by_station["year"] >= year))
    zone_cut = np.nan
    replay = replays and replays.of(replace(rule, at_least=1, days=1), year)
    if replays and replay and replay.whole_years.any():
        replayed, zone_cut = cuts_for_nine_in_ten(replay, rule.allowed)
        by_id = pd.Series(replayed, replays.ids[replay.stations])
        cuts = np.fmax(cuts, by_station["station_id"].map(by_id).where(by_station["year"] == year))
    zone_cut = float(np.fmax(zone_cut, cuts.max()))
    # Only a measured all-clear can need no cut, and days cannot give one for hours.
    may_need_none = (by_station["status"] == WITHIN) & (not rule.hourly)
    cuts = cuts.where((cuts > 0) | may_need_none)
    return cuts, zone_cut if zone_cut > 0 or cuts.notna().any() else np.nan


def _notes_on(replays: _Replays, rule: Rule, year: int, by_station: pd.DataFrame) -> list[str]:
    notes: list[str] = []
    unrated = by_station[by_station["expected"].isna() & by_station["station_id"].isin(replays.ids)]
    part_time = defaultdict(list)
    for station, when in zip(unrated["station_id"], unrated["year"], strict=True):
        part_time[station].append(when)
    if part_time:
        notes.append(words.part_of_year(dict(part_time)))
    replay = replays.of(rule, year)
    if replay is None:
        return notes
    weather = replay.weather
    first, last = weather.years[replay.replayed][[0, -1]].tolist()
    drawn = replay.drawn_share if replay.drawn_share >= _NOTED_DRAWN_SHARE else 0
    notes.append(words.replayed(replay.year, int(replay.replayed.sum()), first, last, drawn))
    if replay.unseen_months:
        notes.append(words.unseen_months(replay.unseen_months))
    if any(weather.laws[station].floor_share for station in replay.stations):
        notes.append(words.tied_days())
    return notes
