"""What the report has to say to one of the analyst's choices, and how that is laid out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from tailcore.dependence.findings import Finding
from tailcore.report import markup, results
from tailcore.report.analysis import Analysis
from tailcore.report.markup import Chart

CHART_HEIGHT = 185


@dataclass(frozen=True)
class Answer:
    """Plain text and one or two `charts`. Only the full report has the `notes` and the HTML of `details`.

    `about` names the values, beside the heading. The `sentences` make a paragraph whose first is bold.
    The `points` follow it as a list, and `more` as another paragraph.
    """

    about: str = ""
    findings: Sequence[Finding] = ()
    sentences: Sequence[str] = ()
    points: Sequence[str] = ()
    more: Sequence[str] = ()
    footnote: str = ""
    cautions: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    chart_height: int = CHART_HEIGHT
    details: Callable[[], Iterable[str]] = tuple
    notes: Sequence[str] = ()


def written(analysis: Analysis, answer: Answer) -> Iterator[str]:
    """One chart stands beside the text, and two below it."""
    text = list(_text(analysis, answer))
    if len(answer.charts) == 1:
        yield markup.beside(text, answer.charts[0], answer.chart_height)
        return
    yield from text
    if answer.charts:
        yield markup.charts(*answer.charts, height=answer.chart_height)


def _text(analysis: Analysis, answer: Answer) -> Iterator[str]:
    for finding in answer.findings:
        yield from results.finding(analysis, finding)
    if answer.sentences:
        lead, *rest = filter(None, answer.sentences)
        yield markup.led(lead, " ".join(rest))
    if answer.points:
        yield markup.bullets(answer.points)
    if answer.more:
        yield markup.paragraph(" ".join(answer.more))
    # Even if an earlier answer has the same caution: this one must not look safer for coming second.
    analysis.unsaid(answer.cautions)
    for caution in dict.fromkeys(answer.cautions):
        yield markup.paragraph(caution, "alert")
    if answer.footnote:
        yield markup.paragraph(answer.footnote, "aside")
