"""The answer to an alert rule: every zone's verdict, the worst first."""

from collections.abc import Iterator
from dataclasses import asdict

from tailcore.alerting import Alerts
from tailcore.alerting import wording as alert_words
from tailcore.alerting.assess import alerts, margin_options
from tailcore.alerting.tables import stations_table, zones_table
from tailcore.choices import AlertRule
from tailcore.errors import FitError
from tailcore.plots.alerts import alerts_figure, stations_figure, status_map
from tailcore.report import markup
from tailcore.report import wording as words
from tailcore.report.analysis import Analysis
from tailcore.report.answer import Answer
from tailcore.report.markup import Chart

_MOST_BARS, _MOST_TICKS, _LONGEST_NAME = 7, 6, 22  # in half a page's width
_CHART_HEIGHT = 195
_USUAL_MAP_HEIGHT = 300  # once the sheet is filled; names are placed for this


def alert_rule(analysis: Analysis, choice: AlertRule) -> Answer:
    rule = asdict(choice)
    zone = rule.pop("zone")
    values = analysis.values_of(rule.pop("pollutant"), rule.pop("statistic"))
    network = analysis.margins.network.of(values["pollutant"])
    analysis = analysis.under(**values | margin_options(network, choice.preset))
    answer = alerts(analysis.margins, analysis.settings, **rule)
    zone = zone or answer.zones[0]
    if zone not in answer.zones:
        raise FitError(alert_words.empty_zone(zone))
    several = len(answer.zones) > 1

    verdict = answer.verdict()
    if not several:
        sentences, points = verdict, []
    elif answer.rule.allowed is None:  # no zone is in breach or clear, so nothing sums them up
        sentences, points = [], verdict
    else:
        sentences, points = verdict[:1], verdict[1:]
    said = " ".join(verdict)
    by_year = alerts_figure(answer, zone)
    years = answer.table["year"]
    by_year.figure.update_xaxes(dtick=1 + (years.max() - years.min()) // _MOST_TICKS)
    charts = [Chart(by_year, words.replayed(zone if several else None))]
    stations = answer.latest_by_station
    if (stations["observed"] > 0).any():
        charts.append(
            Chart(
                stations_figure(answer, _MOST_BARS, longest=_LONGEST_NAME),
                words.highest_stations(stations, _MOST_BARS),
            )
        )
    elif stations["latitude"].notna().any():
        charts.append(Chart(status_map(answer, height=_USUAL_MAP_HEIGHT), words.NONE_ABOVE))
    return Answer(
        about=answer.values,
        sentences=sentences,
        points=points,
        more=[sentence for sentence in answer.rate_findings(zone) if sentence not in said],
        cautions=answer.cautions(),
        charts=charts,
        chart_height=_CHART_HEIGHT,
        details=lambda: _every_station(answer),
        notes=[*answer.notes, *analysis.margins.notes],
    )


def _every_station(answer: Alerts) -> Iterator[str]:
    if len(answer.zones) > 1:
        yield markup.whole_table(zones_table(answer.latest))
        yield markup.paragraph("Days a year, at the levels of each zone's latest year.", "aside")
    if answer.latest_by_station["latitude"].notna().any():
        yield markup.figure(status_map(answer, height=360), alt="Map of the stations by status")
    yield markup.whole_table(stations_table(answer))
