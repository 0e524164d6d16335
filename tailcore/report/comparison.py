"""The answer to a comparison of types, groups, covariates or pollutants."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

from tailcore.chi.suite import compared
from tailcore.choices import POLLUTANTS, Comparison
from tailcore.dependence import pollutants
from tailcore.dependence.findings import covariate_finding, share_finding, type_findings
from tailcore.dependence.fit import fit_dependence
from tailcore.dependence.sides import model_for
from tailcore.dependence.wording import titles
from tailcore.diagnostics.margins import margin_faults
from tailcore.errors import FitError
from tailcore.inference.outcome import Size
from tailcore.network.naming import analysed
from tailcore.pairing.selection import SAME_STATION
from tailcore.pairing.sides import margins_of
from tailcore.plots import chi as chi_plots
from tailcore.plots.dependence import Extras
from tailcore.plots.pollutants import matrix_figure, reach_figure
from tailcore.plots.theme import Plot
from tailcore.report import markup, results
from tailcore.report import wording as words
from tailcore.report.analysis import Analysis
from tailcore.report.answer import Answer
from tailcore.report.markup import Chart
from tailcore.settings import Settings

_MOST_SEASONAL = 2
_Two = tuple[str, str]


def comparison(analysis: Analysis, choice: Comparison) -> Answer:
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
    usual = [name for two in fit.comparisons for name in two]
    groups = list(dict.fromkeys([*named, *usual]))
    if len(groups) < 2:
        raise FitError(words.ONE_GROUP)
    first, second = groups[:2]
    found = type_findings(fit, first, second)
    about = f"Shared extremes of {first} pairs minus those of {second} pairs{analysis.bands}."
    chart = Chart(
        chi_plots.difference_figure(fit.chi.in_100, first, second), titles.caption(found[0].title, about)
    )
    details = partial(results.differences, analysis, first, second)
    return Answer(findings=found, charts=[chart], details=details)


def _covariate(analysis: Analysis, option: str, label: str | None) -> Answer:
    fit = analysis.fit(model=model_for(option))
    covariate = next(known for known in fit.covariates if known.option == option)
    sides = {str(covariate.public([two[0]])[0]): two for two in compared(covariate)}
    if label is not None and label not in sides:
        raise FitError(words.no_label(covariate.name, label))
    values = sides[label or next(iter(sides))]
    charts, finding = [], covariate_finding(fit, covariate, value=values[0])
    if fit.chi.effect_test(covariate, values[0]).tested:
        plot = chi_plots.covariate_figure(fit.chi.in_100, covariate, values)
        charts.append(Chart(plot, titles.caption(finding.title, words.SIDES)))
    return Answer(
        findings=[finding],
        cautions=margin_faults(analysis.margins, analysis.settings, [option]),
        charts=charts,
        details=partial(results.effect_curves, analysis, option, values),
    )


def _pollutants(analysis: Analysis, choice: Comparison) -> Answer:
    network, events, level = analysis.margins.network, analysis.settings.events, analysis.settings.level
    names = network.pollutants
    if len(names) < 2:
        raise FitError(words.ONE_POLLUTANT)
    asked = analysis.margins, replace(analysis.settings, with_pollutant=None)
    answer = Answer(footnote=". ".join(analysed(network.of(name), events) for name in names) + ".")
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

    shares, by_season, refusals = _at_one_station(analysis)
    answer = replace(answer, cautions=[*answer.cautions, *refusals], details=details)
    if not shares:
        return answer
    seasons = pollutants.shared_by_season(*asked)
    seasons = seasons[[two in shares for two in zip(seasons["first"], seasons["second"], strict=True)]]
    caption = f"Extremes shared at one station, in 100. Chance gives {100 * (1 - level):.3g}."
    chart = Chart(matrix_figure(seasons, names, level), caption)
    # The chosen two have their seasons in their finding.
    others = [two for two in by_season if set(two) != {choice.first, choice.second}]
    others.sort(key=lambda two: -shares[two].estimate)
    seasonal = [f"{by_season[two]}." for two in others[:_MOST_SEASONAL]]
    return replace(answer, more=[*seasonal, words.most_and_least_shared(shares)], charts=[chart])


def _at_one_station(analysis: Analysis) -> tuple[dict[_Two, Size], dict[_Two, str], list[str]]:
    """What each two pollutants share, their seasons where those differ much, and why others are left out.

    Each two are fitted, as by ``fit``.
    """
    shares, by_season, refusals, names = {}, {}, [], analysis.margins.network.pollutants
    plain = replace(analysis.settings, covariates=(), group_by=None, model="distance", bootstrap=0)
    for first, second in combinations(names, 2):
        margins = margins_of(analysis.margins, first)
        try:
            fit = fit_dependence(
                margins, plain, pollutant=first, statistic=margins.options["statistic"], with_pollutant=second
            )
        except FitError as error:
            refusals.append(words.not_compared(first, second, str(error)))
            continue
        if SAME_STATION in fit.types:
            shares[first, second] = fit.chi.share(SAME_STATION)
            if title := share_finding(fit).title:
                by_season[first, second] = title
        else:
            refusals.append(words.not_compared(first, second, words.NOT_AT_ONE_STATION))
    return shares, by_season, refusals
