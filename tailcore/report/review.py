"""The report's sections on the network's review and on episodes. Each yields HTML."""

from collections.abc import Iterator

import pandas as pd

from tailcore.margins.matching import matched
from tailcore.plots import episodes as episode_plots
from tailcore.plots import review as plots
from tailcore.plots.static_map import static_map
from tailcore.plots.theme import Plot, station_labels
from tailcore.report import markup
from tailcore.report.analysis import Analysis
from tailcore.reviewing import episode_patterns as patterns
from tailcore.reviewing.episode_days import Rule, own_episodes
from tailcore.reviewing.matrix import clustered
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.station_review import Review
from tailcore.wording import episodes as episode_words
from tailcore.wording import review as words
from tailcore.wording import review_tables as tables

_ROWS = 10  # at each end of a ranking


def network_review(analysis: Analysis) -> Iterator[str]:
    plain = matched(analysis.margins, analysis.settings, {"covariates": ()})
    found, labels = Review(estimate_pairs(*plain)), station_labels(analysis.margins.network.stations)
    record, ranked = found.estimates.record, found.ranking.dropna(subset="caught")
    if record.events == "months":
        yield markup.paragraph(words.by_months(analysis.margins.network.daily is not None), "aside")

    yield markup.heading("Which stations repeat each other?", 3)
    yield markup.paragraph(found.on_stand_ins())
    if len(ranked):
        cut = len(ranked) > 2 * _ROWS
        shown = tables.stand_ins(ranked, labels)
        yield _table(pd.concat([shown.head(_ROWS), shown.tail(_ROWS)]) if cut else shown)
        which = (
            f"The {_ROWS} most replaceable, then the {_ROWS} most distinct; tailcore review lists all. " * cut
        )
        judged = f"Stand-ins are judged on {record.period} that were not used to choose them."
        yield markup.paragraph(f"{which}{judged} {words.ONE_INPUT}", "aside")
        yield _table(tables.rivals(found.rivals))
    if len(record.stations) <= plots.NAMED_UP_TO:  # on paper, a matrix without names says nothing
        chi = clustered(found.estimates)
        caption = (
            "Extremes shared by each pair, in 100. Like stations stand together; columns follow the rows."
        )
        yield markup.figure(
            Plot(plots.matrix_figure(chi, labels, record.chance), chi),
            alt="Matrix of shared extremes",
            caption=caption,
        )

    yield markup.heading("Are there regions?", 3)
    yield markup.paragraph(found.on_regions())
    if found.regions.label.any():
        stations = record.stations.assign(type=list(map(words.region_name, found.regions.label)))
        yield markup.figure(
            static_map(stations, plots.region_colours(len(found.region_table))), alt="Map of the regions"
        )
        yield _table(tables.regions(found.region_table, labels))

    yield markup.heading("Which stations should be checked?", 3)
    yield markup.paragraph(found.on_flags())
    if flags := found.checks.flags:
        ids = record.stations["station_id"]
        yield markup.bullets((f"{labels[ids[flag.row]]}.", words.flag_detail(*flag[1:6])) for flag in flags)
        yield markup.paragraph(words.NOT_PROOF, "aside")
    yield from (markup.paragraph(note, "aside") for note in found.notes)


def episodes(analysis: Analysis) -> Iterator[str]:
    """By day, whichever events the rest of the report compares."""
    network = analysis.margins.network
    if network.daily is None:
        yield markup.paragraph(episode_words.no_days())
        return
    found = own_episodes(
        *matched(analysis.margins, analysis.settings, {"events": "days", "covariates": ()}), Rule()
    )
    yield markup.paragraph(" ".join(found.findings(network.unit)))
    yield markup.figure(
        episode_plots.calendar_figure(found.days, found.table),
        alt="Calendar of extreme stations",
        caption="The share of stations that were extreme on each day.",
    )
    if len(found.table):
        yield _table(tables.episodes(found.table.head(_ROWS), station_labels(network.stations), network.unit))
        lengths, types = (
            episode_words.lengths(found.table["days"]),
            episode_words.types_hit(patterns.by_type(found)),
        )
        yield markup.paragraph(f"{lengths} {types}")
    table = patterns.at_least(found)
    caption = episode_words.frequency(table.iloc[found.usual_count - 1])
    alt = "Days a year with at least a given number of extreme stations"
    yield markup.figure(episode_plots.frequency_figure(table), alt=alt, caption=caption, height=300)
    yield from (markup.paragraph(note, "aside") for note in found.notes)


def _table(shown: pd.DataFrame) -> str:
    return markup.table(
        shown, {name: name for name in shown}, dict.fromkeys(shown.select_dtypes("number"), "g")
    )
