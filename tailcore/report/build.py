"""Puts the report's sections in order."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from typing import Any

from tailcore.choices import Choices, ClosingPlan
from tailcore.errors import FitError
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.parallel import one_blas_thread
from tailcore.report import checks, markup, results, review
from tailcore.report.analysis import Analysis
from tailcore.report.answers import Answer, Answered, answered, closing_plan
from tailcore.report.brief import brief as brief_parts
from tailcore.report.brief import written
from tailcore.report.markup import Chart
from tailcore.settings import Settings
from tailcore.version import __version__

_CHECKS = {
    "Verdict: do the rarest extremes still come together?": checks.regime,
    "Does the answer depend on the threshold?": checks.threshold,
    "Does the tail have the assumed shape?": checks.tail_shape,
    "Which months drive the fit?": checks.months,
    "Which stations' margins fit badly?": checks.margins,
    "Does another program find the same curves?": checks.pygam,
}


@one_blas_thread
@takes_margins
def build_report(
    margins: Margins,
    settings: Settings | None = None,
    *,
    brief: bool = False,
    choices: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> str:
    """The text of an HTML file that opens offline. The same inputs give the same text.

    A section or a choice that the data cannot support says why. `options` are fields of `Settings`.

    Parameters
    ----------
    brief
        Only the two pages with which the full report opens.
    choices
        A ``comparison``, a ``rule`` and a ``plan`` to answer, each a dict as in a settings file.

    Raises
    ------
    FitError
        If the selection allows no fit at all.
    """
    chosen = Choices.from_dict(choices)
    analysis = Analysis(*matched(margins, settings, options), executor)
    analysis.pooled(analysis.settings.tail)
    answers = answered(analysis, chosen)
    chart = next((answer.chart for _, answer in answers if answer.chart), None)
    body = [markup.block(brief_parts(analysis, answers, chart), "brief")]
    if not brief:
        details = [*_details(analysis, chosen, answers, chart)]
        body += [*analysis.once(analysis.failures, "alert"), *details, *_closing(analysis, chosen)]
    network = analysis.margins.network
    return markup.document(
        f"{network.title}: tail dependence" + " (simulated data)" * network.simulated, body
    )


def _details(
    analysis: Analysis, choices: Choices, answers: Sequence[Answered], shown: Chart | None
) -> Iterator[str]:
    """What follows the brief, whose chart of an answer is the one `shown`."""
    analysis.fit()  # first, so that its notes are not taken for an answer's own
    for title, answer in answers:
        yield from _section(f"{title}, in detail", partial(_beyond_the_brief, analysis, answer, shown))
    yield from _section("θ and η by distance", partial(results.by_distance, analysis))
    yield from _section("Cross-sections", partial(_over_the_years, analysis, trend=bool(answers)))
    yield from _section("Comparison of station types", partial(results.comparison, analysis))
    yield from _section("What else drives it", partial(results.covariates, analysis))
    yield from _section("Network review", partial(review.network_review, analysis))
    if not choices.of(ClosingPlan):
        yield from _section("Which stations could close?", partial(_usual_plan, analysis), 3)
    yield from _section("Episodes", partial(review.episodes, analysis))
    yield from _section("Tests, sizes and the model", partial(results.model_tables, analysis))
    yield markup.heading("Diagnostics")
    for title, write in _CHECKS.items():
        yield from _section(title, partial(write, analysis), 3)


def _section(title: str, write: Callable[[], Iterable[str]], rank: int = 2) -> list[str]:
    """Nothing, if all that it has to say has been said."""
    parts: list[str] = []
    try:
        parts.extend(write())
    except FitError as error:
        parts.append(markup.paragraph(str(error)))
    return [markup.heading(title, rank), *parts] if parts else []


def _beyond_the_brief(analysis: Analysis, answer: Answer, shown: Chart | None) -> Iterator[str]:
    if answer.chart and answer.chart is not shown:
        yield markup.charts(answer.chart)
    yield from answer.details()
    yield from analysis.once((note for note in answer.notes if note not in analysis.notes), "aside")


def _over_the_years(analysis: Analysis, *, trend: bool) -> Iterator[str]:
    if trend:  # else the brief has it
        with suppress(FitError):
            yield markup.charts(results.trend_chart(analysis))
    yield from results.cross_sections(analysis)


def _usual_plan(analysis: Analysis) -> Iterator[str]:
    answer = closing_plan(analysis, ClosingPlan())
    yield from written(analysis, answer)
    yield from _beyond_the_brief(analysis, answer, None)


def _closing(analysis: Analysis, choices: Choices) -> Iterator[str]:
    network = analysis.margins.network
    notes = analysis.unsaid(analysis.notes)
    yield markup.heading("What was left out, simplified or doubtful")
    yield markup.bullets(notes) if notes else markup.paragraph("Nothing more.")
    yield markup.heading("Data, settings and version")
    known = {
        "Pollutant": network.pollutant,
        "Unit": network.unit,
        "Measured values": network.frequency,
    }
    details = [f"{name}: {value}." for name, value in known.items() if value]
    digests = " and ".join(
        dict.fromkeys(side.own_digest for side in (network, network.of(analysis.settings.with_pollutant)))
    )
    yield markup.paragraph(" ".join([*details, f"Fingerprint of the data: {digests}."]), "aside")
    yield markup.paragraph(
        f"Made by tailcore {__version__}. To repeat it, save the text below as settings.json and run: "
        "tailcore report DATASET --settings settings.json --out report.html"
    )
    stored = analysis.settings.to_json(choices=choices.to_dict())
    yield markup.preformatted(" ".join(line.strip() for line in stored.splitlines()))
    yield markup.paragraph(
        "The method follows Mhalla, Opitz and Chavez-Demoulin, Exceedance-based nonlinear regression of tail "
        "dependence.",
        "aside",
    )
