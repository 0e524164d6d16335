"""The worst episodes, in the brief and in the full report. Each function yields HTML.

They are of the highest values and by day, whatever the rest of the report compares.
"""

from collections.abc import Iterator
from dataclasses import replace

from tailcore.errors import FitError
from tailcore.memory import remembered
from tailcore.network.fault_wording import stuck_left_out
from tailcore.plots import episodes as plots
from tailcore.plots.theme import colours_for, station_labels
from tailcore.report import markup
from tailcore.report.analysis import Analysis
from tailcore.report.markup import Chart
from tailcore.reviewing import episode_patterns as patterns
from tailcore.reviewing.episode_days import EpisodeRule, Episodes, measured_episodes
from tailcore.reviewing.wording import episodes as words
from tailcore.reviewing.wording import tables
from tailcore.wording.notes import of_kind

_DAYS_AROUND = 4
# What `Analysis.said` knows these parts by.
_TABLE = "The worst episodes"
_CALENDAR = "The share of stations that were extreme on each day."
_SERIES = "The worst episode's stations"


@remembered(kept=1)
def _worst(analysis: Analysis) -> Episodes:
    return measured_episodes(analysis.margins.network, analysis.settings, EpisodeRule(order="severity"))


def worst_episodes(analysis: Analysis, rows: int) -> Iterator[str]:
    """A table with so many `rows`."""
    network, worst = analysis.margins.network, _worst(analysis)
    analysis.unsaid([_TABLE])
    meaning, summary = worst.findings(network.unit)
    if worst.table.empty:
        yield markup.paragraph(summary)
    else:
        labels = station_labels(network.stations)
        yield markup.whole_table(tables.worst_episodes(worst.table.head(rows), labels, network.unit))
        meaning += f" {words.ranked(len(worst.table))}"
    yield markup.paragraph(meaning, "aside")
    yield from analysis.once(of_kind(worst.notes, stuck_left_out), "alert")


def calendar(analysis: Analysis) -> Iterator[str]:
    worst = _worst(analysis)
    if analysis.unsaid([_CALENDAR]):
        plot = plots.calendar_figure(worst.days, worst.table, 0)
        caption = f"{_CALENDAR} The worst episode is ringed." if len(worst.table) else _CALENDAR
        yield markup.charts(Chart(plot, caption), height=min(plot.figure.layout.height, 280))


def course(analysis: Analysis) -> Iterator[str]:
    """The worst episode, day by day."""
    network, worst = analysis.margins.network, _worst(analysis)
    if len(worst.table) and analysis.unsaid([_SERIES]):
        episode, labels = worst.table.iloc[0], station_labels(network.stations)
        series = worst.series(episode["start"], episode["end"], _DAYS_AROUND)
        colours = colours_for(network.stations, replace(analysis.settings, group_by=None))
        plot = plots.series_figure(series, episode, labels, colours, network.unit, None)
        some = f", the {plots.MOST_SERIES} highest" if episode["touched"] > plots.MOST_SERIES else ""
        yield markup.charts(Chart(plot, f"{_SERIES}{some}. Dots are extreme days."), height=220)


def episodes(analysis: Analysis) -> Iterator[str]:
    """What the brief has not said of them."""
    if analysis.margins.network.daily is None:
        raise FitError(words.no_days())
    worst = _worst(analysis)
    if _TABLE not in analysis.said:
        yield from worst_episodes(analysis, 5)
    yield from calendar(analysis)
    yield from course(analysis)
    if len(worst.table):
        yield markup.paragraph(
            f"{words.lengths(worst.table['days'])} {words.types_hit(patterns.by_type(worst))}"
        )
    yield from analysis.once(worst.notes, "aside")
