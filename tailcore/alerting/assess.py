"""The public function: from margins and a rule to `Alerts`."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from tailcore.alerting import preset_wording
from tailcore.alerting import wording as words
from tailcore.alerting.measured import margins_without, measured_at
from tailcore.alerting.presets import suitable_preset
from tailcore.alerting.result import Alerts
from tailcore.alerting.rule import Rule, Zones, members_of
from tailcore.alerting.standing import severity, worst_first
from tailcore.alerting.status import BREACH, UNKNOWN, WITHIN
from tailcore.alerting.zone import RATES, Zone, assess_zone
from tailcore.errors import DataError, FitError, SettingsError
from tailcore.keywords import SettingsKeywords
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.margins.wording import fall_included
from tailcore.network import Network
from tailcore.network.naming import analysed
from tailcore.network.selection import check_names, chosen
from tailcore.settings import Settings

_STATION_COLUMNS = (
    *("zone", "station_id", "year", "observed", "expected", "allowed", "status", "name", "days_reported"),
    *("unrounded", "averaged", "doubt", "cut_measured", "cut_needed"),
)


@takes_margins
def alerts(
    margins: Margins,
    settings: Settings | None = None,
    *,
    limit: float | None = None,
    at_least: int = 1,
    days: int = 1,
    zones: Zones = None,
    scale: float = 1.0,
    allowed: int | None = None,
    preset: str | None = None,
    **options: Unpack[SettingsKeywords],
) -> Alerts:
    """How often `at_least` stations of a zone are above `limit`, and which pass their `allowed` days.

    Days are counted as measured, without stuck values. Rates put every recorded day's weather through one
    year's margins. docs/alerts.md has the method.

    Parameters
    ----------
    margins
        From `fit_margins`, of a network with daily values. Other margins than fitted daily ones are refitted.
    settings
        Its pollutant, statistic, stations, years, ``min_coverage``, ``block`` and ``seed`` count.
    limit
        A station counts on a day when it is above this, in the pollutant's unit.
    at_least, days
        A day meets the rule if it ends a run of `days` days, each with `at_least` stations above.
    zones
        A column of the stations, or station ids by the name of their zone. By default all form one zone.
    scale
        A factor on every level: 0.8 is a cut of 20%. The observed days and statuses stay as they were.
    allowed
        The days a year on which each station may be above the limit.
    preset
        A published limit in place of `limit`: ``eu``, ``eu-hourly``, ``eu-2030``, ``eu-2030-hourly``,
        ``eu-2030-8h``, ``eu-information``, ``eu-alert`` or ``who``. It takes its own daily statistic, and
        sets `allowed` unless that is given. The EU's round values to whole numbers first.
    **options
        Fields of `Settings`, such as ``pollutant="PM10"`` or ``years=(2015, 2023)``.

    Returns
    -------
    Alerts
        Tables by year and by station, and the verdict in sentences.

    Raises
    ------
    DataError
        If the network has no daily values.
    SettingsError
        If the preset does not suit the network's pollutant, unit or statistics.
    FitError
        If no zone has `at_least` stations with values.

    Examples
    --------
    >>> import tailcore
    >>> margins = tailcore.fit_margins(tailcore.load("germany-pm10"), events="days")
    >>> answer = tailcore.alerts(margins, preset="eu")
    >>> answer.verdict()[0]
    'In 2009, 36 of 43 stations stayed within the 35 days allowed above 50 µg/m³, and 7 cannot be judged.'
    >>> breaches = answer.by_station.query("year == 2003 and status == 'breach'")
    >>> breaches.set_index("station_id")["observed"].nlargest(2).to_dict()
    {'DENI059': 49, 'DENI058': 48}
    """
    asked = {name: value for name, value in options.items() if name != "covariate"}
    if isinstance(margins, Margins):
        pollutant = options.get("pollutant", settings.pollutant if isinstance(settings, Settings) else None)
        asked |= margin_options(margins.network.of(pollutant), preset)
    margins, settings = matched(margins, settings, asked)
    network = margins.network
    rule, notes = rule_for(network, limit, preset, allowed, at_least=at_least, days=days, scale=scale)
    check_names(network.stations, settings)
    selected = chosen(network.stations[network.measuring], settings)
    members, left_out = members_of(zones, network.stations, selected)
    notes += left_out
    if max(map(len, members.values())) < rule.at_least:
        raise FitError(words.too_few_stations(rule.at_least, max(map(len, members.values()))))
    measured = measured_at(selected, margins, rule)
    if measured.stuck:
        margins = margins_without(margins, measured.stuck)
    assessed = {}
    for name, stations in members.items():
        zone = assess_zone(margins, measured, stations, rule, settings)
        if zone is None:
            notes.append(words.empty_zone(name))
            continue
        assessed[name] = zone
        notes += zone.notes if zones is None else [words.in_zone(name, note) for note in zone.notes]
    if not assessed:
        raise FitError(words.no_zone_has_stations())
    tables = _tables(assessed, network, rule)
    for first, last in margins.laws[0].terms.falls if margins.laws else ():
        years = sorted(set(range(first // 12, last // 12 + 1)) & set(tables["table"]["year"]))
        notes += [fall_included(year, first, last) for year in years]
    notes += [*measured.notes, words.BY_THE_DAY, words.WHAT_COUNTS]
    return Alerts(
        rule,
        network.unit,
        notes=tuple(notes),
        values=analysed(network, "days"),
        title=network.label,
        simulated=network.simulated,
        **tables,
    )


def _tables(zones: dict[str, Zone], network: Network, rule: Rule) -> dict[str, pd.DataFrame]:
    """The frames of `Alerts`, by their names."""

    def joined(part: str) -> pd.DataFrame:
        frames = [getattr(zone, part).assign(zone=name) for name, zone in zones.items()]
        return pd.concat(frames, ignore_index=True)

    judged = rule.allowed is not None
    columns = ["zone", "year", "observed", *RATES, *(["within_allowed"] if judged else [])]
    columns += ["stations", "days_reported", "weather_years", "months", "basis", "mostly_reported"]
    latest = joined("latest")[[*columns, "cut_needed", "status"] if judged else columns]
    if judged:
        out_of_date = (latest["year"] < latest["year"].max()) & (latest["status"] == WITHIN)
        latest = latest.assign(status=latest["status"].mask(out_of_date, UNKNOWN))
        cut = latest["cut_needed"].fillna(0).clip(lower=0)
        latest = latest.iloc[np.lexsort((severity(latest["status"]), -cut, latest["status"] != BREACH))]
    stations = worst_first(joined("latest_by_station"))[[*_STATION_COLUMNS, "last_year", "last_breach"]]
    places = network.stations[["station_id", "type", "latitude", "longitude"]]
    by_station = joined("by_station")[list(_STATION_COLUMNS)]
    return {
        "table": joined("table")[columns],
        "latest": latest.reset_index(drop=True),
        "by_station": by_station.sort_values(["zone", "station_id", "year"], ignore_index=True),
        "latest_by_station": stations.astype({"observed": "Int64", "unrounded": "Int64"}).merge(places),
    }


def margin_options(network: Network, preset: str | None) -> dict[str, Any]:
    """The settings that a rule's margins need, whatever the others say: by day, on a preset's statistic."""
    if network.daily is None:
        raise DataError(words.NO_DAYS)
    options: dict[str, Any] = {"events": "days", "margins": "gev", "covariates": ()}
    if preset is not None:
        statistic = suitable_preset(preset, network).statistic
        if network.statistics:
            options["statistic"] = statistic
    return options


def rule_for(
    network: Network, limit: float | None, preset: str | None, allowed: int | None, **parts: Any
) -> tuple[Rule, list[str]]:
    """The rule from a limit or a preset, and what is to be said of the preset."""
    if (limit is None) == (preset is None):
        raise SettingsError(preset_wording.LIMIT_OR_PRESET)
    if limit is not None:
        return Rule(limit, allowed=allowed, **parts), []
    standard = suitable_preset(str(preset), network)
    rule = standard.rule(allowed, **parts)
    return rule, [preset_wording.preset(standard, rule, network.daily_statistic is None)]
