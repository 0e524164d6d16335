"""The answer to a closing plan."""

from collections.abc import Iterator

from tailcore.choices import ClosingPlan
from tailcore.plots.review import MOST_NUMBERED, plan_figure, plan_map
from tailcore.plots.theme import station_labels
from tailcore.report import markup
from tailcore.report import wording as words
from tailcore.report.analysis import Analysis
from tailcore.report.answer import Answer
from tailcore.report.markup import Chart
from tailcore.report.review import for_review
from tailcore.reviewing.closure import closing
from tailcore.reviewing.plans import USUAL_COUNT, plan_closing
from tailcore.reviewing.station_review import Review
from tailcore.reviewing.wording import stations as review_words
from tailcore.reviewing.wording import tables
from tailcore.reviewing.wording.closing import plan_caption

_MAP_HEIGHT = 235


def closing_plan(analysis: Analysis, choice: ClosingPlan) -> Answer:
    analysis = for_review(analysis, choice.pollutant, choice.statistic)
    review = Review(analysis.margins, analysis.settings, limit=choice.limit)
    network, labels = review.network, station_labels(analysis.margins.network.stations)
    plan, doubts = None, list[str]()
    if choice.close:
        closure = closing(network, list(choice.close))
        lead, losses = words.own_choice(network.stations.iloc[closure.rows]), closure.findings()
        if already := [labels[station_id] for station_id in choice.close if station_id not in closure.ids]:
            doubts.append(words.closed_already(already))
        kept = ""
    else:
        count = min(USUAL_COUNT, len(network.ids) - 1) if choice.count is None else choice.count
        plan = plan_closing(network, count, list(choice.keep))
        closure = plan.closure
        lead, *losses = plan.findings()
        doubts += plan.notes
        kept = words.must_stay(network.stations.iloc[network.rows(list(choice.keep))])
    if network.events == "months":
        doubts.append(review_words.by_months(has_days=False))
    charts = []
    if network.stations["latitude"].notna().any():
        drawn = plan_map(network.stations, closure.ids, markup.HALF_WIDTH, _MAP_HEIGHT)
        charts.append(Chart(drawn, words.open_stations(numbered=len(closure.ids) <= MOST_NUMBERED)))

    def details() -> Iterator[str]:
        yield markup.whole_table(tables.stand_ins(closure.stations, labels))
        if plan is not None:
            what = plan.network.extremes_text
            curve = plan_figure(plan.curve, plan.count, what)
            yield markup.charts(Chart(curve, plan_caption(what, network.period)))

    return Answer(
        about=analysis.values,
        sentences=[lead, words.not_named(network.stations.iloc[closure.rows])],
        points=losses,
        footnote=f"{kept} {words.STAND_IN}".strip(),
        cautions=[*closure.cautions(), *review.on_other_pollutants(closure), *closure.notes, *doubts],
        charts=charts,
        chart_height=_MAP_HEIGHT,
        details=details,
        notes=network.notes,
    )
