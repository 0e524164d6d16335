"""Puts the report's sections in order."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, Unpack

from tailcore.choices import Choices, ClosingPlan
from tailcore.errors import FitError
from tailcore.keywords import SettingsKeywords
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.parallel import one_blas_thread
from tailcore.report import checks, episodes, markup, results, review
from tailcore.report.analysis import Analysis
from tailcore.report.answer import Answer, written
from tailcore.report.answers import Answered, answered
from tailcore.report.brief import brief as brief_parts
from tailcore.report.closing_plan import closing_plan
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
    **options: Unpack[SettingsKeywords],
) -> str:
    r"""The text of an HTML file that opens offline. The same inputs give the same text.

    A section or a choice that the data cannot support says why.

    Parameters
    ----------
    margins : Margins
        From `fit_margins`.
    settings : Settings, optional
        Those of the fits. Alert rules, plans and episodes go by day wherever there are days.
    brief : bool, default False
        Only the brief with which the full report opens: two A4 pages, or more for many `choices`.
    choices : mapping, optional
        What to answer, as in a settings file. Each of the first three is a dict, or a list of several.

        - ``comparison``: ``by``, and any of ``date, first, second, value``
        - ``rule``: the keywords of `alerts`, and any of ``zone, pollutant, statistic``
        - ``plan``: any of ``count, keep, close, limit, pollutant, statistic``
        - ``omit``: ``["episodes"]`` leaves the worst episodes out of the brief
    executor : concurrent.futures.Executor, optional
        Runs the heavy steps. The result does not depend on it.
    **options
        Fields of `Settings`, which override it.

    Returns
    -------
    str
        The whole document, to be written as UTF-8.

    Raises
    ------
    SettingsError
        If `choices` has an unknown key, or a value of the wrong kind.
    FitError
        If the selection allows no fit at all.

    Examples
    --------
    >>> import re
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("towns-simulated"), events="days", margins="rank")
    >>> html = tc.build_report(margins, brief=True, choices={"plan": {"count": 2}}, bootstrap=0)
    >>> re.findall(r"<h2>([\w :]*\w)", html)[:3]
    ['Findings', 'The worst episodes', 'Closing plan: the best 2 to close']
    """
    chosen = Choices.from_dict(choices)
    analysis = Analysis(*matched(margins, settings, options), executor)
    analysis.pooled(analysis.settings.tail)
    answers = answered(analysis, chosen)
    body = [markup.block(brief_parts(analysis, answers, chosen.omit), "brief")]
    if not brief:
        details = [*_details(analysis, chosen, answers)]
        body += [*analysis.once(analysis.failures, "alert"), *details, *_closing(analysis, chosen)]
    network = analysis.margins.network
    title = f"{network.title}: tail dependence"
    return markup.document(f"{title} (simulated data)" if network.simulated else title, body)


def _details(analysis: Analysis, choices: Choices, answers: Sequence[Answered]) -> Iterator[str]:
    """What follows the brief."""
    analysis.fit()  # first, so that its notes are not taken for an answer's own
    for choice, answer in answers:
        yield from _section(f"{choice.title}, in detail", partial(_beyond_the_brief, analysis, answer))
    yield from _section("θ and η by distance", partial(results.by_distance, analysis))
    yield from _section("Cross-sections", partial(_over_the_years, analysis))
    yield from _section("Comparison of station types", partial(results.comparison, analysis))
    yield from _section("What else drives it", partial(results.covariates, analysis))
    yield from _section("Network review", partial(review.network_review, analysis))
    if not choices.of(ClosingPlan):
        yield from _section("Which stations could close?", partial(_usual_plan, analysis), 3)
    yield from _section("Episodes", partial(episodes.episodes, analysis))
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


def _beyond_the_brief(analysis: Analysis, answer: Answer) -> Iterator[str]:
    yield from answer.details()
    yield from analysis.once((note for note in answer.notes if note not in analysis.notes), "aside")


def _over_the_years(analysis: Analysis) -> Iterator[str]:
    yield from results.trend_chart(analysis, 240)
    yield from results.cross_sections(analysis)


def _usual_plan(analysis: Analysis) -> Iterator[str]:
    answer = closing_plan(analysis, ClosingPlan())
    yield from written(analysis, answer)
    yield from _beyond_the_brief(analysis, answer)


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
