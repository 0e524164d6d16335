"""The brief: two printed pages, with which the full report opens too. Each part yields HTML."""

from collections.abc import Collection, Iterator, Sequence

from tailcore.choices import EPISODES, Choice, Comparison
from tailcore.covariates.wording import in_force
from tailcore.dependence.findings import distance_finding, findings
from tailcore.dependence.wording import titles
from tailcore.diagnostics.margins import margin_faults
from tailcore.diagnostics.trust import margins_check
from tailcore.errors import FitError
from tailcore.network.fault_wording import far_away, stuck_values
from tailcore.network.naming import analysed
from tailcore.plots import chi as chi_plots
from tailcore.plots.dependence import Extras
from tailcore.plots.focus import Focus
from tailcore.plots.static_map import static_map
from tailcore.report import episodes, markup, results
from tailcore.report import wording as words
from tailcore.report.analysis import Analysis
from tailcore.report.answer import Answer, written
from tailcore.report.answers import Answered
from tailcore.report.markup import Chart
from tailcore.showing import SIMULATED
from tailcore.version import __version__
from tailcore.wording.notes import of_kind
from tailcore.wording.phrases import STEP

_LEFT_TO_THE_FULL_REPORT = ("gap",)
_MOST_FAR = 2
_MAP_HEIGHT, _TREND_HEIGHT = 250, 190
_USUAL_MAP_HEIGHT = 330  # once the sheet is filled; names are placed for this


def brief(analysis: Analysis, answers: Sequence[Answered], omit: Collection[str]) -> Iterator[str]:
    """Its sections. The fewer the answers, the more room there is for charts of the record itself."""
    comparisons = [each for each in answers if isinstance(each.choice, Comparison)]
    decisions = [each for each in answers if not isinstance(each.choice, Comparison)]
    sections = [[*_opening(analysis), *_findings(analysis, answers)]]
    if len(answers) <= 1:
        sections[0] += results.trend_chart(analysis, _TREND_HEIGHT)
    sections += [_answer(analysis, *each) for each in comparisons]
    if EPISODES not in omit and analysis.margins.network.daily is not None:
        sections.append(list(_episodes(analysis, len(answers))))
    sections += [_answer(analysis, *each) for each in decisions]
    sections[-1].append(_source(analysis))
    return (markup.block(parts, "section") for parts in sections)


def _findings(analysis: Analysis, answers: Sequence[Answered]) -> Iterator[str]:
    yield markup.heading("Findings")
    below = {finding.text for _, answer in answers for finding in answer.findings}
    for finding in findings(analysis.pooled(analysis.settings.tail)):
        if finding.text not in below and finding.topic not in _LEFT_TO_THE_FULL_REPORT:
            yield from results.finding(analysis, finding)
    yield from analysis.once(_doubts(analysis), "alert")
    yield markup.paragraph(words.MARKS, "aside")
    yield _map_and_distance(analysis)


def _answer(analysis: Analysis, choice: Choice, answer: Answer) -> list[str]:
    return [markup.heading(choice.title, note=answer.about), *written(analysis, answer)]


def _episodes(analysis: Analysis, answers: int) -> Iterator[str]:
    yield markup.heading("The worst episodes", note=analysed(analysis.margins.network, "days"))
    try:
        yield from episodes.worst_episodes(analysis, 3 if answers > 2 else 5)
    except FitError as error:
        yield markup.paragraph(str(error))
        return
    if answers <= 1:
        yield from episodes.calendar(analysis)
    if not answers:
        yield from episodes.course(analysis)


def _source(analysis: Analysis) -> str:
    source = analysis.margins.network.source or "The dataset does not say where it comes from."
    return markup.paragraph(
        f"Data source: {source.rstrip('.')}. Made by tailcore {__version__}. The full report has the checks, "
        "and lists what was left out.",
        "aside source",
    )


def _opening(analysis: Analysis) -> Iterator[str]:
    network, settings = analysis.margins.network, analysis.settings
    fit = analysis.pooled(settings.tail)
    yield markup.heading(network.title, 1)
    yield markup.paragraph(f"When one station has an extreme {STEP[settings.events]}, do the others?")
    period = "–".join(map(str, dict.fromkeys((fit.years[0], fit.years[-1]))))
    sides = network, network.of(settings.with_pollutant)
    listed = len({station for side in sides for station in side.measuring_stations["station_id"]})
    used = len(fit.stations)
    stations = f"the network's {listed} stations"
    if used < listed:
        stations = f"{used} of {stations}"
    about = [f"{analysis.values} at {stations}, {period}.", in_force(settings.covariates, settings.group_by)]
    yield markup.paragraph(" ".join(filter(None, about)), "aside")
    if network.simulated:
        yield markup.paragraph(SIMULATED, "alert")
    yield from analysis.once(analysis.failures, "alert")
    if settings.method == "published":
        yield markup.paragraph(words.published_method(settings.events), "alert")


def _doubts(analysis: Analysis) -> list[str]:
    """About the data and the margins, on which every finding rests."""
    margins, settings = analysis.margins, analysis.settings
    doubts: list[str] = [*margin_faults(margins, settings, ["year", *settings.covariates])]
    if not doubts:
        check = margins_check(margins, settings)
        if check.doubtful:
            doubts.append(check.text)
    return doubts + of_kind(margins.notes, stuck_values) + of_kind(margins.notes, far_away)[:_MOST_FAR]


def _map_and_distance(analysis: Analysis) -> str:
    fit = analysis.pooled(analysis.settings.tail)
    stations, chi = fit.stations, fit.chi.in_100
    curves = chi_plots.distance_figure(chi, analysis.colours, Extras(focus=True, zoom=True))
    about = f"Shared extremes in all years{analysis.bands}. {Focus.of(chi).sentence()}"
    return markup.charts(
        Chart(
            static_map(stations, analysis.colours, width=markup.HALF_WIDTH, height=_USUAL_MAP_HEIGHT),
            "The stations in the analysis. Outlines: Natural Earth.",
        ),
        Chart(curves, titles.caption(distance_finding(fit).title, about)),
        height=_MAP_HEIGHT,
    )
