"""The answer to an alert rule."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tailcore import plotting
from tailcore.alerting import preset_wording, verdict_wording
from tailcore.alerting import wording as words
from tailcore.alerting.rule import WHOLE, Rule
from tailcore.checks import check_choice
from tailcore.margins.wording import fall_included
from tailcore.network.fault_wording import stuck_left_out
from tailcore.showing import Shown, Summary
from tailcore.wording.notes import of_kind

_FEWEST_YEARS = 4  # with fewer, a trend cannot be told from the weather


@dataclass(frozen=True, eq=False, repr=False)
class Alerts(Shown):
    """How often a rule is met, and which stations are above its limit. Treat the frames as read-only.

    Attributes
    ----------
    rule
        The limit, stations, days running, scale and allowed days that were asked for, or a preset's.
    unit, values
        The limit's unit, and what it applies to, such as "Daily means of PM10".
    table
        A row per zone and year. ``zone, year, observed, expected, lower, upper, low_year, high_year,
        independent`` are in days a year; ``within_allowed`` follows if the rule has allowed days; then
        ``stations, days_reported, weather_years, months, basis, mostly_reported``. The rates are for that
        many `stations` and `months` of the year. The `basis` is ``replay`` or, for a rule rarer than the
        record, ``rare``.
    latest
        Each zone's row for the last year in which most of its stations reported. With allowed days, the
        worst zone comes first, ``status`` is that of its worst station, and ``cut_needed`` is the share by
        which that year's levels must fall for nine years in ten to stay within them.
    by_station
        A row per station and year with values: ``zone, station_id, year, observed, expected, allowed,
        status, name, days_reported, unrounded, averaged, doubt, cut_measured, cut_needed``. `observed` is
        the station's days above the limit. `status` is ``breach``, ``within`` or ``unknown``; it goes by
        measurements alone, and is missing if the rule has no allowed days. `doubt` says why it is
        unknown, or what ``within`` hangs on.
    latest_by_station
        The stations of the years in `latest`, the worst first, with those that have dropped out and any
        breach since. It adds ``last_year, last_breach, type, latitude, longitude``.
    notes
        What was left out or assumed.
    title, simulated
        Which network it is about, and whether its values are invented.

    Examples
    --------
    >>> import tailcore
    >>> margins = tailcore.fit_margins(tailcore.load("germany-pm10"), events="days")
    >>> answer = tailcore.alerts(margins, limit=50, allowed=35, years=(1998, 2003))
    >>> answer.latest[["zone", "year", "status"]]
      zone  year  status
    0  all  2003  breach
    >>> answer.latest_by_station[["station_id", "observed", "status"]].head(1)
      station_id  observed  status
    0    DENI059        50  breach
    """

    rule: Rule
    unit: str
    table: pd.DataFrame = field(repr=False)
    latest: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    by_station: pd.DataFrame = field(repr=False)
    latest_by_station: pd.DataFrame = field(repr=False)
    values: str
    title: str = ""
    simulated: bool = False

    @property
    def zones(self) -> list[str]:
        """The zones' names, in the order of `latest`."""
        return self.latest["zone"].tolist()

    def verdict(self, zone: str | None = None) -> list[str]:
        """Who is in breach, who cannot be judged, and the cut that is needed.

        A rule with no allowed days has no breaches, so there it names the stations most often above.

        Parameters
        ----------
        zone : str, optional
            One of `zones`. By default every zone: a lead, then a paragraph for each, the worst first.

        Returns
        -------
        list of str
            Plain sentences. Show `cautions` with them.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("germany-pm10"), events="days")
        >>> answer = tc.alerts(margins, limit=50, allowed=35, years=(2003, 2003))
        >>> answer.verdict()[0].split(":")[0]
        'In 2003, 4 of 53 stations exceeded the 35 days allowed above 50 µg/m³'
        """
        if zone is not None or len(self.zones) == 1:
            sentences = self._verdict_on(zone)
        else:
            sentences = [
                verdict_wording.over_zones(self.latest, self.latest_by_station, self.rule, self.unit)
            ]
            zones = self.latest_by_station["zone"].unique() if self.rule.allowed is None else self.zones
            sentences += [" ".join(self._verdict_on(name)) for name in zones]
        if zone is None:
            sentences += of_kind(self.notes, words.in_no_zone, words.empty_zone)
        return sentences

    def sentence(self, zone: str | None = None) -> str:
        """The rule and its rate at the latest year's levels.

        Parameters
        ----------
        zone : str, optional
            One of `zones`. By default the first.

        Returns
        -------
        str
            Plain text, with the 95% interval.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("germany-pm10"), events="days")
        >>> answer = tc.alerts(margins, limit=50, allowed=35, years=(2003, 2003))
        >>> answer.sentence().split(" on about")[0]
        "At 2003's levels, at least 1 of 53 stations is above 50 µg/m³"
        """
        row = self._latest(zone)
        stations = self._stations(zone)
        rule = self.rule
        stated = words.rule(rule.limit, self.unit, rule.at_least, rule.days, row["stations"])
        sentence = words.headline(stated, row, rule.scale)
        unrated = stations[stations["expected"].isna() & (stations["observed"] > 0)]
        if len(unrated) and not np.isnan(row["expected"]):
            sentence += f" {words.outside_the_rate(unrated)}"
        return self._in_zone(row, sentence)

    def findings(self, zone: str | None = None) -> list[str]:
        """All that there is to say of one zone.

        Parameters
        ----------
        zone : str, optional
            One of `zones`. By default the first.

        Returns
        -------
        list of str
            Its `verdict`, and the sentences on its rate. The verdict leads if the rule has allowed days.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("germany-pm10"), events="days")
        >>> answer = tc.alerts(margins, limit=50, allowed=35, years=(2003, 2003))
        >>> answer.sentence() in answer.findings()
        True
        """
        if self.rule.allowed is None:
            return self.rate_findings(zone) + self._verdict_on(zone)
        return self._verdict_on(zone) + self.rate_findings(zone)

    def rate_findings(self, zone: str | None = None) -> list[str]:
        """The `sentence`, then those on the count, single years, independence and other years' weather."""
        row = self._latest(zone)
        rule = self.rule
        findings = [self.sentence(zone), words.observed(self._years(zone), row["year"], rule.scale)]
        if not np.isnan(row["expected"]):
            findings += [words.single_years(row), words.rarity(row), words.independence(row)]
            if row["weather_years"] < _FEWEST_YEARS:
                findings.append(words.short_record())
            if rule.allowed is not None:
                findings.append(verdict_wording.within_allowed(row, self._stations(zone), rule))
        return list(filter(None, findings))

    def cautions(self) -> list[str]:
        """The `notes` that should go wherever the verdict goes.

        Returns
        -------
        list of str
            Those on a preset, stuck values, months that were never seen, and a sudden fall in levels.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("germany-pm10"), events="days")
        >>> answer = tc.alerts(margins, limit=50, allowed=35, years=(2003, 2003))
        >>> set(answer.cautions()) <= set(answer.notes)
        True
        """
        years = set(self.latest["year"])
        falls = [note for note in of_kind(self.notes, fall_included) if note.facts["year"] in years]
        return [*of_kind(self.notes, preset_wording.preset, stuck_left_out, words.unseen_months), *falls]

    def plot(self, zone: str | None = None) -> Any:
        """Draw a zone's days by year: counted, and at each year's levels.

        Parameters
        ----------
        zone : str, optional
            One of `zones`. By default the first.

        Returns
        -------
        plotly.graph_objects.Figure
            A notebook shows it; elsewhere, call its ``show`` or ``write_html``.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("germany-pm10"), events="days")
        >>> answer = tc.alerts(margins, limit=50, allowed=35, years=(2003, 2003))
        >>> type(answer.plot()).__name__
        'Figure'
        """
        return plotting.alerts_plot(self, self._latest(zone)["zone"])

    def _summary(self) -> Summary:
        facts = [f"{self.values}, against a limit of {self.rule.limit:g} {self.unit}".rstrip() + "."]
        findings = self.findings() if len(self.zones) == 1 else self.verdict()
        notes = list(dict.fromkeys([*self.cautions(), *self.notes]))
        return Summary(f"Alerts: {self.title}", facts, findings, notes, self.simulated)

    def _verdict_on(self, zone: str | None) -> list[str]:
        row = self._latest(zone)
        stations = self._stations(zone)
        rule = self.rule
        year = row["year"]
        if rule.allowed is None:
            year = stations["year"].iloc[0]  # the rate may be an earlier one
            sentences = [self._in_zone(row, verdict_wording.stations_above(stations, rule, self.unit))]
        else:
            headline = self._in_zone(row, verdict_wording.headline(stations, year, rule, self.unit))
            sentences = [
                headline,
                verdict_wording.short_year(row),
                verdict_wording.cut_needed(row, stations, rule),
            ]
        sentences += verdict_wording.exceptions(stations, year, rule)
        own_years = self.by_station.loc[self.by_station["zone"] == row["zone"], "year"]
        later = sorted(other for other in {*own_years, self.latest["year"].max()} if other > year)
        sentences.append(verdict_wording.later_years(later))
        return list(filter(None, sentences))

    def _in_zone(self, row: pd.Series, sentence: str) -> str:
        return sentence if row["zone"] == WHOLE else words.in_zone(row["zone"], sentence)

    def _latest(self, zone: str | None) -> pd.Series:
        if zone is not None:
            check_choice("zone", zone, tuple(self.zones))
        return self.latest.iloc[0 if zone is None else self.zones.index(zone)]

    def _years(self, zone: str | None) -> pd.DataFrame:
        return self.table[self.table["zone"] == self._latest(zone)["zone"]]

    def _stations(self, zone: str | None) -> pd.DataFrame:
        return self.latest_by_station[self.latest_by_station["zone"] == self._latest(zone)["zone"]]
