"""The report's diagnostics. Each section yields HTML."""

from collections.abc import Iterator

import pandas as pd

from tailcore.dependence import verdict
from tailcore.diagnostics import wording as diagnostics
from tailcore.diagnostics.influence import month_influence
from tailcore.diagnostics.levels import by_level, chi_by_level
from tailcore.diagnostics.margins import doubtful_margins
from tailcore.diagnostics.qq import exponential_qq
from tailcore.diagnostics.second_opinion import second_opinion
from tailcore.diagnostics.trust import regime_check, tail_checks
from tailcore.diagnostics.wording import influence_sentences
from tailcore.plots import diagnostics as plots
from tailcore.report import markup
from tailcore.report.analysis import Analysis
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.wording import VERDICT_WORDS
from tailcore.wording.phrases import SYMBOLS

_MOST_STATIONS = 25


def regime(analysis: Analysis) -> Iterator[str]:
    table = verdict(analysis.margins, analysis.settings)
    yield markup.paragraph(diagnostics.VERDICT, "aside")
    minor = set(analysis.fit().types) - set(analysis.fit().main_types[:2])
    yield markup.paragraph(regime_check(table, analysis.settings, minor).text)
    yield markup.figure(plots.verdict_figure(table), alt="The verdict by station type and distance")
    numbers = {
        "eta": "η",
        "eta_upper": "η at most",
        "eta_milder_upper": "η at most, milder",
        "chi": "χ",
        "two_minus_theta": "2 − θ",
        "two_minus_theta_lower": "2 − θ at least",
        "two_minus_theta_milder": "2 − θ, milder",
    }
    titles = {
        "type": "Type",
        "distance": "Distance",
        "verdict": "Verdict",
        **numbers,
        "extreme_months": "Months",
    }
    formats = dict.fromkeys(numbers, ".2f") | {"extreme_months": "d"}
    texts = {"distance": plots.band_labels(table), "verdict": table["verdict"].map(VERDICT_WORDS)}
    unbroken = {name: column.str.replace(" ", "\N{NO-BREAK SPACE}") for name, column in texts.items()}
    yield markup.table(table.assign(**unbroken), titles, formats)
    yield markup.paragraph(
        "Limits are one-sided, at 95%. The milder level has four times as many extremes. Months "
        "are those in which some pair had a joint extreme.",
        "aside",
    )


def threshold(analysis: Analysis) -> Iterator[str]:
    names = [Coefficient.of(name, analysis.settings.omega).name for name in analysis.regimes]
    yield markup.paragraph(diagnostics.LEVEL, "aside")
    yield _against_level(analysis, by_level(analysis.margins, analysis.settings), names)
    yield markup.paragraph(diagnostics.CHI, "aside")
    yield _against_level(analysis, chi_by_level(analysis.margins, analysis.settings), ["chi", "chi_bar"])


def _against_level(analysis: Analysis, table: pd.DataFrame, names: list[str]) -> str:
    band = plots.bands_of(table)[0]
    drawn = [
        plots.level_figure(
            table, name, band, analysis.colours, analysis.settings.omega, analysis.focus.rare_types
        )
        for name in names
    ]
    caption = f"The nearest pairs, at {band}. {_intervals(analysis)} {_hidden(analysis)}"
    return markup.figure(*drawn, alt="Dependence against the threshold level", caption=caption, height=230)


def tail_shape(analysis: Analysis) -> Iterator[str]:
    table = exponential_qq(analysis.fit(), analysis.settings.bootstrap)
    yield markup.paragraph(diagnostics.QQ, "aside")
    for check in tail_checks(table, analysis.focus.rare_types)[:1]:
        yield markup.paragraph(check.text, "alert" if check.doubtful else "")
    plot = plots.qq_figure(table, analysis.colours, analysis.focus.rare_types, height=230)
    yield markup.figure(
        plot,
        alt="Exponential QQ plots by station type",
        caption=f"{_intervals(analysis)} {_hidden(analysis)}",
    )


def months(analysis: Analysis) -> Iterator[str]:
    table = month_influence(analysis.fit(), executor=analysis.executor)
    yield markup.paragraph(diagnostics.INFLUENCE, "aside")
    yield markup.figure(
        plots.influence_figure(table, analysis.colours, analysis.focus.rare_types, height=140),
        alt="Each month's pull on the fit",
        caption=_hidden(analysis),
    )
    yield markup.bullets(influence_sentences(table))


def margins(analysis: Analysis) -> Iterator[str]:
    table, sentence = doubtful_margins(analysis.margins, analysis.settings)
    yield markup.paragraph(diagnostics.MARGINS, "aside")
    yield markup.paragraph(sentence)
    if len(table):
        events = analysis.settings.events
        titles = {"station_id": "Id", "name": "Station", events: events.capitalize(), "problem": "Problem"}
        yield markup.table(table.head(_MOST_STATIONS), titles, {events: ",d"})
    more = len(table) - _MOST_STATIONS
    if more > 0:
        yield markup.paragraph(f"And {more} more, which tailcore margins --by-station lists.", "aside")


def pygam(analysis: Analysis) -> Iterator[str]:
    fits = [analysis.fit(regime=name, model="distance", bootstrap=0) for name in ("ad", "ai")]
    opinions = [(fit, second_opinion(fit)) for fit in fits]
    yield markup.paragraph(diagnostics.SECOND_OPINION, "aside")
    drawn = [plots.second_opinion_figure(fit, opinion.table, analysis.colours) for fit, opinion in opinions]
    yield markup.figure(*drawn, alt="Our curves against distance, with pygam's", height=240)
    yield markup.bullets(
        (f"{SYMBOLS[fit.coefficient]}:", note) for fit, opinion in opinions for note in opinion.notes
    )


def _hidden(analysis: Analysis) -> str:
    return analysis.focus.sentence(by_distance=False)


def _intervals(analysis: Analysis) -> str:
    return "Pointwise 95% intervals from resampled months." if analysis.settings.bootstrap else ""
