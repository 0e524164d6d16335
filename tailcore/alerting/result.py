"""The public function, and its result."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from tailcore.alerting.presets import NAMES, suitable_preset
from tailcore.alerting.rule import WHOLE, Rule, Zones, members_of
from tailcore.alerting.zone import RATES, zone_years
from tailcore.checks import check_choice
from tailcore.errors import DataError, FitError, SettingsError
from tailcore.margins.grid import usable_grid
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.network import Network
from tailcore.network.selection import check_names, chosen
from tailcore.settings import Settings
from tailcore.wording import alerts as words
from tailcore.wording.margins import fall_included

BY_DAY: dict[str, Any] = {"events": "days", "margins": "gev", "covariates": ()}
"""The margins that a replay needs, whatever the settings say."""
_FEWEST_YEARS = 4  # with fewer, a trend cannot be told from the weather


@dataclass(frozen=True, eq=False)
class Alerts:
    """How often a rule is met. Treat the frames as read-only.

    Attributes
    ----------
    table
        ``zone, year, observed, expected, lower, upper, low_year, high_year, independent``, in days a year;
        ``within_allowed`` if the rule has allowed days; then ``stations, days_reported, weather_years,
        months, basis``. The rates cover that many `months` of the year. The `basis` is ``replay`` or, for a
        rule rarer than the record, ``rare``.
    latest
        Each zone's latest row with a rate, or else its last. With allowed days, ``cut_needed`` is the share
        by which that year's own levels must fall for nine years in ten to stay within them.
    notes
        What was left out or assumed.
    """

    rule: Rule
    unit: str
    table: pd.DataFrame = field(repr=False)
    latest: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)

    @property
    def zones(self) -> list[str]:
        return self.latest["zone"].tolist()

    def sentence(self, zone: str | None = None) -> str:
        """The rule and its rate at the latest year's levels, in plain text. By default for the first zone."""
        row, rule = self._latest(zone), self.rule
        stated = words.rule(rule.limit, self.unit, rule.at_least, rule.days, row["stations"])
        return words.headline(None if row["zone"] == WHOLE else row["zone"], stated, row, rule.scale)

    def findings(self, zone: str | None = None) -> list[str]:
        """The `sentence`, then those on the count, single years, independence and allowed days."""
        row, rule = self._latest(zone), self.rule
        years = self.table[self.table["zone"] == row["zone"]]
        findings = [self.sentence(zone), words.observed(years, row["year"], rule.scale)]
        if not np.isnan(row["expected"]):
            findings += [words.single_years(row), words.rarity(row), words.independence(row)]
            if row["weather_years"] < _FEWEST_YEARS:
                findings.append(words.short_record())
            if rule.allowed is not None and row["weather_years"]:
                findings.append(words.within_allowed(row, rule.allowed, rule.scale))
                findings.append(words.cut_needed(row))
        return [finding for finding in findings if finding]

    def plot(self, zone: str | None = None) -> Any:
        """A plotly figure of the zone's days by year: counted, and at each year's levels."""
        return import_module("tailcore.plots.risk").alerts_figure(self, self._latest(zone)["zone"]).figure

    def _latest(self, zone: str | None) -> pd.Series:
        if zone is not None:
            check_choice("zone", zone, tuple(self.zones))
        return self.latest.iloc[0 if zone is None else self.zones.index(zone)]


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
    **options: Any,
) -> Alerts:
    """How often `at_least` stations of a zone are above `limit`, for `days` days running.

    Other margins than fitted daily ones are refitted. `options` are fields of `Settings`.

    Parameters
    ----------
    zones
        A column of the stations, or station ids by the name of their zone. By default all form one zone.
    scale
        A factor on every level: 0.8 is a cut of 20%. The observed days stay as they were.
    allowed
        The days a year on which each station may be above the limit.
    preset
        ``eu``, ``eu-2030`` or ``who``, in place of `limit`. It sets `allowed` too, unless that is given.
    """
    if isinstance(margins, Margins):
        need_days(margins.network)
    options.pop("covariate", None)
    margins, settings = matched(margins, settings, options | BY_DAY)
    network = margins.network
    rule, notes = rule_for(network, limit, preset, allowed, at_least=at_least, days=days, scale=scale)
    check_names(network.stations, settings)
    selected = chosen(network.stations[network.measuring], settings)
    members, left_out = members_of(zones, network.stations, selected)
    notes += left_out
    if max(map(len, members.values())) < rule.at_least:
        raise FitError(words.too_few_stations(rule.at_least, max(map(len, members.values()))))
    grid = usable_grid(network, margins.min_coverage, "days")
    tables, latest = [], []
    for name, stations in members.items():
        zone = zone_years(margins, grid, stations, rule, settings)
        if zone.table.empty:
            notes.append(words.empty_zone(name))
            continue
        tables.append(table := zone.table.assign(zone=name))
        rated = table.dropna(subset="expected")
        latest.append((rated if len(rated) else table).tail(1).assign(cut_needed=1 - zone.scale_needed))
        notes += zone.notes if zones is None else [words.in_zone(name, note) for note in zone.notes]
    if not tables:
        raise FitError(words.no_zone_has_stations())
    has_allowed = rule.allowed is not None
    columns = ["zone", "year", "observed", *RATES, *(["within_allowed"] if has_allowed else [])]
    columns += ["stations", "days_reported", "weather_years", "months", "basis"]
    table = pd.concat(tables, ignore_index=True)[columns]
    latest_rows = pd.concat(latest, ignore_index=True)[[*columns, "cut_needed"] if has_allowed else columns]
    for first, last in margins.laws[0].terms.falls if margins.laws else ():
        years = sorted(set(range(first // 12, last // 12 + 1)) & set(table["year"]))
        notes += [fall_included(year, first, last) for year in years]
    notes += [*grid.notes, words.BY_THE_DAY, words.WHAT_COUNTS]
    return Alerts(rule, network.unit, table, latest_rows, tuple(notes))


def need_days(network: Network) -> None:
    if network.daily is None:
        raise DataError(words.NO_DAYS)


def rule_for(
    network: Network, limit: float | None, preset: str | None, allowed: int | None, **parts: Any
) -> tuple[Rule, list[str]]:
    """The rule from a limit or a preset, and what is to be said of the preset."""
    if (limit is None) == (preset is None):
        raise SettingsError(words.LIMIT_OR_PRESET)
    if limit is not None:
        return Rule(limit, allowed=allowed, **parts), []
    check_choice("preset", preset, tuple(NAMES))
    standard = suitable_preset(str(preset), network)
    rule = Rule(standard.limit, allowed=standard.allowed if allowed is None else allowed, **parts)
    return rule, [words.preset(standard, network.daily_statistic is None)]
