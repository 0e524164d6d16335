"""The report's section on the network's review. It yields HTML."""

from collections.abc import Iterator

import pandas as pd

from tailcore.memory import remembered
from tailcore.plots import review as plots
from tailcore.plots.static_map import static_map
from tailcore.plots.theme import Plot, station_labels
from tailcore.report import markup
from tailcore.report.analysis import Analysis
from tailcore.reviewing.matrix import clustered
from tailcore.reviewing.station_review import Review
from tailcore.reviewing.wording import stations as words
from tailcore.reviewing.wording import tables

_ROWS = 5  # at each end of a ranking


@remembered(kept=2)
def for_review(analysis: Analysis, pollutant: str | None, statistic: str | None) -> Analysis:
    """By day wherever there are days, and without covariates: a calm day's extreme is still one to catch."""
    values = analysis.values_of(pollutant, statistic)
    events = "months" if analysis.margins.network.of(values["pollutant"]).daily is None else "days"
    return analysis.under(**values, events=events, covariates=(), group_by=None)


def network_review(analysis: Analysis) -> Iterator[str]:
    analysis = for_review(analysis, None, None)
    review = Review(analysis.margins, analysis.settings)
    labels = station_labels(analysis.margins.network.stations)
    if review.margins.events == "months":
        yield from analysis.once([words.by_months(has_days=False)], "aside")
    yield markup.heading("Which stations repeat each other?", 3)
    yield from _stand_ins(review, labels)

    yield markup.heading("Are there regions?", 3)
    yield markup.paragraph(review.on_regions())
    if review.record is not None and review.regions.label.any():
        yield from _regions(review, labels)

    yield markup.heading("Which stations should be checked?", 3)
    yield markup.paragraph(review.on_flags())
    if len(review.flags):
        yield markup.bullets((f"{labels[row.station_id]}.", row.detail) for row in review.flags.itertuples())
        yield markup.paragraph(words.NOT_PROOF, "aside")
    yield from analysis.once(review.notes, "aside")


def _stand_ins(review: Review, labels: dict[str, str]) -> Iterator[str]:
    yield markup.paragraph(" ".join([review.on_stand_ins(), *review.on_other_pollutants()]))
    shown = tables.stand_ins(review.remarked.dropna(subset="caught"), labels)
    if len(shown) > 2 * _ROWS:
        yield markup.whole_table(pd.concat([shown.head(_ROWS), shown.tail(_ROWS)]))
        which = f"The {_ROWS} most replaceable, then the {_ROWS} most distinct; tailcore review lists all."
        yield markup.paragraph(which, "aside")
    elif len(shown):
        yield markup.whole_table(shown)


def _regions(review: Review, labels: dict[str, str]) -> Iterator[str]:
    record = review.estimates.record
    stations = record.stations.assign(type=list(map(words.region_name, review.regions.label)))
    colours = plots.region_colours(len(review.region_table))
    yield markup.figure(static_map(stations, colours, height=340), alt="Map of the regions")
    yield markup.whole_table(tables.regions(review.region_table, labels))
    if len(record.stations) <= plots.NAMED_UP_TO:  # on paper, a matrix without names says nothing
        chi = clustered(review.estimates)
        caption = (
            "Extremes shared by each pair, in 100. Like stations stand together; columns follow the rows."
        )
        yield markup.figure(
            Plot(plots.matrix_figure(chi, labels, record.chance), chi),
            alt="Matrix of shared extremes",
            caption=caption,
        )
