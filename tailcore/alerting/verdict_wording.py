"""The verdict on a zone's allowed days. It accounts for every station, and names each that is not clear.

`stations` are a zone's rows of `Alerts.latest_by_station`, and `row` is its row of `Alerts.latest`.
"""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from tailcore.alerting.rule import Rule
from tailcore.alerting.standing import left_in_breach
from tailcore.alerting.status import (
    BREACH,
    FEW_DAYS,
    GAPS,
    HOURS,
    NO_VALUES,
    ROUNDING,
    STUCK,
    UNKNOWN,
    WITHIN,
)
from tailcore.alerting.wording import at_levels
from tailcore.wording.phrases import and_list, counted, listing

_MOST_NAMED = 6  # in one sentence; the table of stations has them all
_NEARLY_WHOLE = 350  # days
_NINE_YEARS = 9  # with fewer, nine in ten lies beyond the worst of them


def _each(
    stations: pd.DataFrame, detail: Callable[[pd.Series], str] | None = None, most: int = _MOST_NAMED
) -> str:
    """As "Hoek (NL1, 40 days), NL2 (38 days)"."""
    names = []
    for _, station in stations.iterrows():
        code, name = station["station_id"], station["name"]
        has_name = isinstance(name, str) and name not in ("", code)
        details = [code] if has_name else []
        if detail and detail(station):
            details.append(detail(station))
        names.append((name if has_name else code) + (f" ({', '.join(details)})" if details else ""))
    return listing(names, most)


def _years(rows: pd.DataFrame) -> str:
    """As "2019 or 2020", since zones may differ in their latest."""
    return " or ".join(map(str, sorted(set(rows["year"]))))


def _days(station: pd.Series) -> str:
    if station["averaged"] == station["observed"]:
        return counted(int(station["observed"]), "day")
    return f"{station['averaged']:.1f} days a year"


def _of_measured(station: pd.Series) -> str:
    if not station["days_reported"]:
        return "stuck throughout"
    return f"above on {station['observed']} of {counted(station['days_reported'], 'day')}"


def allowance(rule: Rule, unit: str) -> str:
    """As "the 35 days allowed above 50 µg/m³"."""
    limit = f"{rule.limit:g} {unit}".rstrip()
    if not rule.allowed:
        return f"the limit of {limit}"
    averaged = f", averaged over {rule.years} years" if rule.years > 1 else ""
    return f"the {counted(rule.allowed, 'hour' if rule.hourly else 'day')} allowed above {limit}{averaged}"


def headline(stations: pd.DataFrame, year: int, rule: Rule, unit: str) -> str:
    allowed = allowance(rule, unit)
    breaches = stations[stations["status"] == BREACH]
    in_year = breaches[breaches["year"] == year]
    within = int((stations["status"] == WITHIN).sum())
    total = len(stations)
    if len(in_year):
        who = "the one station" if total == 1 else f"{len(in_year)} of {total} stations"
        return f"In {year}, {who} exceeded {allowed}: {_each(in_year, _days)}."
    if len(breaches):
        return f"Since {year}, {counted(len(breaches), 'station')} exceeded {allowed}: {_later(breaches)}."
    if within == total:
        who = {1: _each(stations), 2: "both stations"}.get(total, f"all {total} stations")
        return f"In {year}, {who} stayed within {allowed}."
    if not within:
        return f"In {year}, no station can be judged against {allowed}."
    rest = f"{total - within} cannot be judged"
    return f"In {year}, {within} of {total} stations stayed within {allowed}, and {rest}."


def stations_above(stations: pd.DataFrame, rule: Rule, unit: str) -> str:
    """The `headline` where no days are allowed or forbidden."""
    limit = f"{rule.limit:g} {unit}".rstrip()
    year = _years(stations)
    reporting = stations[stations["days_reported"] > 0]
    above = reporting[reporting["observed"] > 0]
    if above.empty:
        return f"In {year}, no value was above {limit} at the {counted(len(reporting), 'station')} reporting."
    days = _each(above.nlargest(3, "observed"), lambda station: counted(station["observed"], "day"))
    if len(reporting) == 1:
        return f"In {year}, {days} was above {limit}."
    count = f"{len(above)} of {len(reporting)} stations {'was' if len(above) == 1 else 'were'}"
    return f"In {year}, {count} above {limit}{', most often' if len(above) > 3 else ':'} {days}."


def _later(breaches: pd.DataFrame) -> str:
    return _each(breaches, lambda station: f"{_days(station)} in {station['year']}")


def exceptions(stations: pd.DataFrame, year: int, rule: Rule) -> list[str]:
    """A sentence for each kind of station that the `headline` does not settle."""
    breaches = stations[stations["status"] == BREACH]
    later = breaches[breaches["year"] > year]
    sentences = []
    if 0 < len(later) < len(breaches):
        sentences.append(f"In breach since: {_later(later)}.")
    kinds: dict[str, tuple[str, Callable[[pd.Series], str]]] = {
        FEW_DAYS: (f"Too little of {year} was measured to judge", _of_measured),
        HOURS: ("Days cannot show whether the allowed hours were kept at", _days),
        NO_VALUES: (f"There are no values in {year} from", _last_heard),
        ROUNDING: ("Within only because values are rounded:", _unrounded),
        STUCK: ("Within only because stuck values are left out:", _days),
        GAPS: ("Within, but at that pace the missing days would make a breach:", _of_measured),
    }
    for doubt, (start, detail) in kinds.items():
        rows = stations[stations["doubt"] == doubt]
        if len(rows):
            sentences.append(f"{start} {_each(rows, detail)}.")
    return sentences


def _last_heard(station: pd.Series) -> str:
    if left_in_breach(station.to_frame().T).item():
        return f"in breach in {station['last_breach']}"
    return ""


def _unrounded(station: pd.Series) -> str:
    return f"{counted(int(station['observed']), 'day')}, or {station['unrounded']} unrounded"


def short_year(row: pd.Series) -> str:
    if row["days_reported"] >= _NEARLY_WHOLE:
        return ""
    return f"The record has only {counted(row['days_reported'], 'day')} of {row['year']}."


def later_years(years: Sequence[int]) -> str:
    return f"Too little of {and_list(years)} was reported to go by." if years else ""


def cut_needed(row: pd.Series, stations: pd.DataFrame, rule: Rule) -> str:
    cut, year = row["cut_needed"], row["year"]
    if math.isnan(cut):
        return ""
    if cut > 0:
        worst = _each(stations.nlargest(1, "cut_needed"))
        about = "at least" if rule.hourly or not row["weather_years"] else "about"
        aim = "To stay within in nine years of ten" if row["weather_years"] else "To stay within"
        if row["status"] != BREACH:
            aim = f"Other years' weather would bring a breach. {aim}"
        most = f", most of all at {worst}" if len(stations) > 1 else ""
        return f"{aim}, {year}'s levels must fall by {about} {math.ceil(100 * cut)}%{most}.{_rough(row)}"
    if row["weather_years"] < 2:  # no other year's weather has been tried
        return ""
    rated = stations["cut_needed"].notna()
    where = "" if rated.all() else f" at {rated.sum()} of the {len(stations)} stations"
    unrated = stations[~rated & (stations["status"] == WITHIN)]  # `exceptions` names the others
    rest = f" There is no such figure for {_each(unrated)}." if len(unrated) else ""
    return f"To stay within in nine years of ten, {year}'s levels need no cut{where}.{_rough(row)}{rest}"


def _rough(row: pd.Series) -> str:
    if 0 < row["weather_years"] < _NINE_YEARS:
        return f" With {counted(row['weather_years'], 'year')} of weather, that is a rough guide."
    return ""


def within_allowed(row: pd.Series, stations: pd.DataFrame, rule: Rule) -> str:
    """What other years' weather would do. It is not said of a zone with a measured breach, unless cut."""
    years, share = row["weather_years"], row["within_allowed"]
    if not years or rule.hourly or (row["status"] == BREACH and rule.scale >= 1):
        return ""
    if share and row["months"] < len(rule.season):  # the other months could hold a breach
        return ""
    who = "every station"
    if row["stations"] < len(stations) and share:
        who = f"the {counted(row['stations'], 'station')} with a rate"
    return (
        f"{at_levels(row['year'], rule.scale)}, the weather of {round(share * years)} of "
        f"{counted(years, 'recorded year')} would keep {who} within the allowed days."
    )


def over_zones(latest: pd.DataFrame, stations: pd.DataFrame, rule: Rule, unit: str) -> str:
    """The lead for several zones."""
    if rule.allowed is None:
        return stations_above(stations.drop_duplicates("station_id"), rule, unit)
    allowed = allowance(rule, unit)
    breach, unknown = (latest.loc[latest["status"] == status, "zone"] for status in (BREACH, UNKNOWN))
    if len(breach):
        failing = stations[stations["status"] == BREACH]
        who = _each(failing, most=3)
        where = f"{len(breach)} of {len(latest)} zones ({listing(breach, _MOST_NAMED)})"
        count = counted(len(failing), "station")
        sentences = [f"In {_years(failing)}, {count} exceeded {allowed}, in {where}: {who}."]
    elif len(unknown):
        sentences = [f"No station is known to have exceeded {allowed} in {_years(latest)}."]
    else:
        sentences = [f"In {_years(latest)}, the stations of every zone stayed within {allowed}."]
    to_cut = latest.loc[(latest["cut_needed"] > 0) & (latest["status"] != BREACH), "zone"]
    if len(to_cut):
        also = " also" if len(breach) else ""
        sentences.append(
            f"Other years' weather would{also} bring a breach in {listing(to_cut, _MOST_NAMED)}."
        )
    if len(unknown):
        sentences.append(f"Not every station can be judged in {listing(unknown, _MOST_NAMED)}.")
    return " ".join(sentences)
