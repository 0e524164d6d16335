"""The brief: two printed pages, with which the full report opens too. Each part yields HTML."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from tailcore.dependence.findings import findings
from tailcore.diagnostics.margins import margin_faults
from tailcore.diagnostics.trust import margins_check
from tailcore.errors import FitError
from tailcore.network.fault_wording import far_away, stuck_values
from tailcore.plots import chi as chi_plots
from tailcore.plots.dependence import Extras
from tailcore.plots.focus import Focus
from tailcore.plots.static_map import static_map
from tailcore.report import markup, results
from tailcore.report import wording as words
from tailcore.report.analysis import Analysis
from tailcore.report.answers import Answer, Answered
from tailcore.report.markup import Chart
from tailcore.version import __version__
from tailcore.wording.covariates import in_force
from tailcore.wording.notes import of_kind
from tailcore.wording.phrases import STEP

_LEFT_TO_THE_FULL_REPORT = ("gap",)
_MOST_FAR = 2
_MAP_HEIGHT, _CHART_HEIGHT = 340, 230


def brief(analysis: Analysis, answers: Sequence[Answered], chart: Chart | None) -> Iterator[str]:
    """`chart` is the one of the answers' charts for which there is room."""
    fit = analysis.pooled(analysis.settings.tail)
    yield from _opening(analysis)
    yield markup.heading("Findings")
    below = {finding.text for _, answer in answers for finding in answer.findings}
    headline, *others = findings(fit)
    if headline.text not in below:
        yield from results.finding(analysis, headline)
    # Before the other findings: text can run on to the second page, where a figure would leave a gap.
    yield _map_and_distance(analysis)
    for finding in others:
        if finding.text not in below and finding.topic not in _LEFT_TO_THE_FULL_REPORT:
            yield from results.finding(analysis, finding)
    yield from analysis.once(_doubts(analysis), "alert")
    yield markup.paragraph(words.MARKS, "aside")
    for title, answer in answers:
        drawn = [markup.charts(chart, height=_CHART_HEIGHT)] if chart and answer.chart is chart else []
        yield markup.block([markup.heading(title), *written(analysis, answer), *drawn], "answer")
    if not answers:
        yield from _trend(analysis)
    source = analysis.margins.network.source or "The dataset does not say where it comes from."
    yield markup.paragraph(
        f"Data source: {source.rstrip('.')}. Made by tailcore {__version__}. The full report has the checks, "
        "and lists what was left out.",
        "aside source",
    )


def written(analysis: Analysis, answer: Answer) -> Iterator[str]:
    if answer.about:
        yield markup.paragraph(answer.about, "aside")
    for finding in answer.findings:
        yield from results.finding(analysis, finding)
    if answer.sentences:
        lead, *rest = filter(None, answer.sentences)
        yield markup.led(lead, " ".join(rest)) if rest else markup.paragraph(lead)
    yield from analysis.once(answer.cautions, "alert")


def _opening(analysis: Analysis) -> Iterator[str]:
    network, settings = analysis.margins.network, analysis.settings
    fit = analysis.pooled(settings.tail)
    yield markup.heading(network.title, 1)
    yield markup.paragraph(f"When one station has an extreme {STEP[settings.events]}, do the others?")
    period = "–".join(map(str, dict.fromkeys((fit.years[0], fit.years[-1]))))
    sides = network, network.of(settings.with_pollutant)
    listed = len({station for side in sides for station in side.measuring_stations["station_id"]})
    used = fit.cells.pairs.stations["station_id"].nunique()
    direction = "" if settings.centred else f", in the direction ω = {settings.omega:g}"
    yield markup.paragraph(
        f"{analysis.values} at {f'{used} of ' * (used < listed)}the network's {listed} stations, "
        f"{period}. The fits use the most extreme {100 * (1 - settings.level):.3g}% of "
        f"pair-{settings.events}{direction}, by the {settings.method} method. "
        f"{in_force(settings.covariates, settings.group_by)}".strip(),
        "aside",
    )
    if network.simulated:
        yield markup.paragraph("Simulated data, not measurements.", "alert")
    yield from analysis.once(analysis.failures, "alert")
    if settings.method == "published":
        yield markup.paragraph(
            f"The published method takes every pair's every {STEP[settings.events]} as separate evidence. "
            "Its curves follow chance from year to year, and its p-values are too small. The findings use "
            "the calibrated tests.",
            "alert",
        )


def _doubts(analysis: Analysis) -> list[str]:
    """About the data and the margins, on which every finding rests."""
    margins, settings = analysis.margins, analysis.settings
    doubts: list[str] = [*margin_faults(margins, settings, ["year", *settings.covariates])]
    if not doubts and (check := margins_check(margins, settings)).doubtful:
        doubts.append(check.text)
    return doubts + of_kind(margins.notes, stuck_values) + of_kind(margins.notes, far_away)[:_MOST_FAR]


def _map_and_distance(analysis: Analysis) -> str:
    fit = analysis.pooled(analysis.settings.tail)
    stations, chi = fit.cells.pairs.stations.drop_duplicates("station_id"), fit.chi.in_100
    curves = chi_plots.distance_figure(chi, analysis.colours, Extras(focus=True, zoom=True))
    return markup.charts(
        Chart(
            static_map(stations, analysis.colours, height=_MAP_HEIGHT),
            "The stations in the analysis. Outlines: Natural Earth.",
        ),
        Chart(curves, f"Shared extremes in all years{analysis.bands}. {Focus.of(chi).sentence()}"),
        height=_MAP_HEIGHT,
    )


def _trend(analysis: Analysis) -> Iterator[str]:
    with suppress(FitError):  # the finding on the trend says why
        yield markup.charts(results.trend_chart(analysis), height=_CHART_HEIGHT)
