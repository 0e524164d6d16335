"""The answers to the analyst's own comparison, alert rule and closing plan."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from tailcore.alerting import wording as alert_words
from tailcore.alerting.assess import alerts, margin_options
from tailcore.alerting.tables import zones_table
from tailcore.chi.suite import compared
from tailcore.choices import POLLUTANTS, AlertRule, Choice, Choices, ClosingPlan, Comparison
from tailcore.dependence import pollutants
from tailcore.dependence.findings import Finding, covariate_finding, share_finding, type_findings
from tailcore.dependence.sides import model_for
from tailcore.diagnostics.margins import margin_faults
from tailcore.errors import FitError, TailcoreError
from tailcore.network.naming import analysed
from tailcore.plots import chi as chi_plots
from tailcore.plots.alerts import alerts_figure
from tailcore.plots.dependence import Extras
from tailcore.plots.pollutants import matrix_figure, reach_figure
from tailcore.plots.review import plan_figure
from tailcore.plots.theme import Plot, station_labels
from tailcore.report import markup, results
from tailcore.report import wording as words
from tailcore.report.analysis import Analysis
from tailcore.report.markup import Chart
from tailcore.reviewing.closure import closing
from tailcore.reviewing.plans import USUAL_COUNT, plan_closing
from tailcore.reviewing.station_review import Review
from tailcore.reviewing.wording import stations as review_words
from tailcore.reviewing.wording import tables
from tailcore.reviewing.wording.closing import plan_caption
from tailcore.settings import Settings


@dataclass(frozen=True)
class Answer:
    """Only the full report has the `notes`, and the HTML that `details` yields. The rest is plain text."""

    about: str = ""
    findings: Sequence[Finding] = ()
    sentences: Sequence[str] = ()
    cautions: Sequence[str] = ()
    chart: Chart | None = None
    details: Callable[[], Iterable[str]] = tuple
    notes: Sequence[str] = ()


class Answered(NamedTuple):
    title: str
    answer: Answer


def answered(analysis: Analysis, choices: Choices) -> list[Answered]:
    """One for each choice that was made. Where the data cannot support it, its sentence says why."""
    questions: dict[type[Choice], Callable[[Analysis, Any], Answer]] = {
        AlertRule: _rule,
        Comparison: _comparison,
        ClosingPlan: closing_plan,
    }
    answers = []
    for kind, ask in questions.items():
        for choice in choices.of(kind):
            try:
                answer = ask(analysis, choice)
            except TailcoreError as error:
                answer = Answer(cautions=[words.unanswered(str(error))])
            answers.append(Answered(choice.title, answer))
    return answers


def _comparison(analysis: Analysis, choice: Comparison) -> Answer:
    if choice.by == POLLUTANTS:
        return _pollutants(analysis, choice)
    settings = choice.applied_to(analysis.settings)
    analysis = analysis.under(covariates=settings.covariates, group_by=settings.group_by)
    if choice.covariate is None:
        return _with_notes(analysis, _groups(analysis, choice))
    (option,) = Settings(covariates=(choice.covariate,)).covariates  # a date in the settings' spelling
    return _with_notes(analysis, _covariate(analysis, option, choice.value))


def _with_notes(analysis: Analysis, answer: Answer) -> Answer:
    return replace(answer, cautions=[*answer.cautions, *analysis.failures], notes=analysis.notes)


def _groups(analysis: Analysis, choice: Comparison) -> Answer:
    fit = analysis.pooled(analysis.settings.tail)
    named = [name for name in (choice.first, choice.second) if name]
    if lacking := [name for name in named if name not in fit.types]:
        raise FitError(words.no_pairs_of(lacking))
    usual = [name for two in fit.suite.comparisons for name in two]
    if len(groups := list(dict.fromkeys([*named, *usual]))) < 2:
        raise FitError(words.ONE_GROUP)
    first, second = groups[:2]
    chart = Chart(
        chi_plots.difference_figure(fit.chi.in_100, first, second),
        f"Shared extremes of {first} pairs minus those of {second} pairs{analysis.bands}.",
    )
    details = partial(results.differences, analysis, first, second)
    return Answer(findings=type_findings(fit, first, second), chart=chart, details=details)


def _covariate(analysis: Analysis, option: str, label: str | None) -> Answer:
    fit = analysis.fit(model=model_for(option))
    covariate = next(known for known in fit.covariates if known.option == option)
    sides = {str(covariate.public([two[0]])[0]): two for two in compared(covariate)}
    if label is not None and label not in sides:
        raise FitError(words.no_label(covariate.name, label))
    values = sides[label or next(iter(sides))]
    chart = None
    if fit.suite.effect(covariate.name, values[0]).overall.tested:
        chart = Chart(chi_plots.sides_figure(fit.chi.in_100, covariate, values), words.SIDES)
    return Answer(
        findings=[covariate_finding(fit, covariate, value=values[0])],
        cautions=margin_faults(analysis.margins, analysis.settings, [option]),
        chart=chart,
        details=partial(results.effect_curves, analysis, option, values),
    )


def _pollutants(analysis: Analysis, choice: Comparison) -> Answer:
    network, events, level = analysis.margins.network, analysis.settings.events, analysis.settings.level
    names = network.pollutants
    if len(names) < 2:
        raise FitError(words.ONE_POLLUTANT)
    asked = analysis.margins, replace(analysis.settings, with_pollutant=None)
    answer = Answer(about=". ".join(analysed(network.of(name), events) for name in names) + ".")
    together: list[Plot] = []
    if choice.first and choice.second:
        first, second = choice.first, choice.second
        if first == analysis.settings.with_pollutant:  # ω is the weight of the settings' first pollutant
            first, second = second, first
        paired = analysis.under(pollutant=first, with_pollutant=second)
        fit = paired.pooled(paired.settings.tail)
        answer = _with_notes(paired, replace(answer, findings=[share_finding(fit)]))
        together.append(chi_plots.distance_figure(fit.chi.in_100, paired.colours, Extras(focus=True)))

    def details() -> Iterator[str]:
        for plot in together:
            yield markup.charts(Chart(plot, f"Extremes shared by {first} and {second}{analysis.bands}."))
        reach = pollutants.reach_by_distance(*asked)
        caption = f"How far each pollutant reaches, between {reach['type'].iloc[0]} stations, with 95% bands."
        yield markup.charts(Chart(reach_figure(reach, names, level), caption))

    try:
        shared = pollutants.shared_by_season(*asked)
    except FitError as error:
        return replace(answer, cautions=[str(error)], details=details)
    caption = f"Extremes shared at one station, in 100. Chance gives {100 * (1 - level):.3g}."
    chart = Chart(matrix_figure(shared, names, level), caption)
    return replace(answer, sentences=[words.most_and_least_shared(shared)], chart=chart, details=details)


def _rule(analysis: Analysis, choice: AlertRule) -> Answer:
    rule = asdict(choice)
    zone, pollutant = rule.pop("zone"), rule.pop("pollutant") or analysis.settings.pollutant
    options = margin_options(analysis.margins.network.of(pollutant), choice.preset)
    analysis = analysis.under(**options, pollutant=pollutant, with_pollutant=None)
    rates = alerts(analysis.margins, analysis.settings, **rule)
    zone = zone or rates.zones[0]
    if zone not in rates.zones:
        raise FitError(alert_words.empty_zone(zone))

    def details() -> Iterator[str]:
        if len(rates.zones) > 1:
            yield markup.whole_table(zones_table(rates.latest))
            yield markup.paragraph("Days a year, at the levels of each zone's latest year.", "aside")

    zones = f" One of {len(rates.zones)} zones by {choice.zones}." * (len(rates.zones) > 1)
    chart = Chart(alerts_figure(rates, zone), words.REPLAYED)
    notes = [*rates.notes, *analysis.margins.notes]
    return Answer(
        f"{analysis.values}.{zones}", (), rates.findings(zone), rates.cautions(), chart, details, notes
    )


def closing_plan(analysis: Analysis, choice: ClosingPlan) -> Answer:
    pollutant = choice.pollutant or analysis.settings.pollutant
    has_days = analysis.margins.network.of(pollutant).daily is not None
    events = "days" if has_days else analysis.settings.events
    analysis = analysis.under(
        events=events, covariates=(), group_by=None, pollutant=pollutant, with_pollutant=None
    )
    review = Review(analysis.margins, analysis.settings, limit=choice.limit)
    network, labels, chart = review.network, station_labels(analysis.margins.network.stations), None
    if choice.close:
        closure = closing(network, list(choice.close))
        lead, kept = words.own_choice(network.stations.iloc[closure.rows]), ""
        already = [labels[station_id] for station_id in choice.close if station_id not in closure.ids]
        losses, thin = closure.findings(), []
    else:
        count = min(USUAL_COUNT, len(network.ids) - 1) if choice.count is None else choice.count
        plan = plan_closing(network, count, list(choice.keep))
        closure, already, thin = plan.closure, [], list(plan.notes)
        lead, *losses = plan.findings()
        kept = words.must_stay(network.stations.iloc[network.rows(list(choice.keep))])
        chart = Chart(
            plan_figure(plan.curve, plan.count, plan.network.extremes_text),
            plan_caption(plan.network.extremes_text, network.period),
        )
    cautions = [*closure.cautions(), *review.on_other_pollutants(closure), *closure.notes, *thin]
    cautions += [words.closed_already(already)] if already else []
    cautions += [review_words.by_months(has_days)] if events == "months" else []

    def details() -> Iterator[str]:
        yield markup.whole_table(tables.stand_ins(closure.stations, labels))

    sentences = [
        lead,
        words.not_named(network.stations.iloc[closure.rows]),
        *losses,
        review_words.ONE_INPUT,
    ]
    return Answer(
        f"{analysis.values}. {kept}".strip(), (), sentences, cautions, chart, details, network.notes
    )
