"""The report's sections on what was found. Each yields HTML."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from tailcore.chi.suite import compared
from tailcore.dependence.closed_form import band_estimates
from tailcore.dependence.findings import (
    Finding,
    covariate_finding,
    findings,
    strength_finding,
    trend_finding,
    type_findings,
    where_types_differ,
)
from tailcore.dependence.fit import Fit
from tailcore.dependence.sides import model_for, side_labels
from tailcore.dependence.wording import titles
from tailcore.dependence.wording.effects import about_curves
from tailcore.dependence.wording.findings import TOPICS
from tailcore.diagnostics import evidence_wording as words
from tailcore.diagnostics.evidence import evidence
from tailcore.errors import FitError
from tailcore.plots import chi as chi_plots
from tailcore.plots import dependence as plots
from tailcore.plots.covariates import Sides, effect_figure, sides_figure
from tailcore.plots.focus import Focus
from tailcore.report import markup
from tailcore.report.analysis import Analysis
from tailcore.report.markup import Chart
from tailcore.report.wording import SIDES, same_caution
from tailcore.wording.phrases import SYMBOLS, and_list, spoken

_FOCUS = plots.Extras(focus=True)


def finding(analysis: Analysis, finding: Finding) -> Iterator[str]:
    """Nothing if the report holds it already."""
    title = TOPICS[finding.topic]
    text = " ".join(filter(None, [finding.text, finding.levels]))
    if analysis.unsaid([f"{title}. {text}"]):
        # A caution is not repeated, but a finding must not look safer for coming second.
        earlier = [analysis.said[caution] for caution in finding.cautions if analysis.said.get(caution)]
        cautions = [*analysis.unsaid(finding.cautions, title), *map(same_caution, dict.fromkeys(earlier))]
        lead = finding.topic == "share"
        yield markup.finding(title, text, cautions, supported=finding.supported, lead=lead)


def trend_chart(analysis: Analysis, height: int) -> Iterator[str]:
    """Nothing if the report holds it already, or if there is no trend to draw: its finding says why."""
    fit = analysis.pooled(analysis.settings.tail)
    chi, about = (
        fit.chi.in_100,
        f"Shared extremes by year: near pairs, each compared with itself{analysis.bands}.",
    )
    caption = titles.caption(trend_finding(fit).title, about)
    if analysis.unsaid([caption]):
        with suppress(FitError):
            yield markup.charts(Chart(chi_plots.trend_figure(chi, analysis.colours), caption), height=height)


def by_distance(analysis: Analysis) -> Iterator[str]:
    fits, charts = [analysis.pooled(regime) for regime in analysis.regimes], []
    with suppress(FitError):
        yield from finding(analysis, strength_finding(fits[1]))
    for regime, fit in zip(analysis.regimes, fits, strict=True):
        what = (
            "how far a pair's extremes overlap"
            if regime.linked
            else "how well the link lasts in rarer extremes"
        )
        ends = (
            f"{fit.scale.independent:g} is chance alone, and {fit.scale.fully_dependent:g} is always together"
        )
        observed = band_estimates(analysis.margins, fit.settings, bootstrap=0)
        plot = plots.distance_figure(fit, analysis.colours, replace(_FOCUS, observed=observed))
        charts.append(Chart(plot, f"{SYMBOLS[fit.coefficient]}, {what}. Up is stronger: {ends}."))
    yield markup.charts(*charts, height=280)
    direction = "" if analysis.settings.centred else f", in the direction ω = {analysis.settings.omega:g}"
    yield markup.paragraph(
        f"All years{direction}; circles are unsmoothed values. {_bands(analysis, fits[0])} "
        f"{Focus.of(fits[0]).sentence()}",
        "aside",
    )


def cross_sections(analysis: Analysis) -> Iterator[str]:
    fit = analysis.fit()
    if fit.model != "full":
        raise FitError("The model does not vary by year, so there are no cross-sections.")
    for about, years in (
        ("distance in chosen years", plots.typical_years(fit)),
        ("year at chosen distances", None),
    ):
        plot = plots.sections_figure(fit, analysis.colours, _FOCUS, years=years)
        about = f"{SYMBOLS[fit.coefficient]} against {about}"
        caption = f"{about}. {_bands(analysis, fit)} {Focus.of(fit).sentence(by_distance=years is not None)}"
        yield markup.figure(plot, alt=about, caption=caption, height=min(plot.figure.layout.height, 440))


def comparison(analysis: Analysis) -> Iterator[str]:
    fits = [analysis.pooled(regime) for regime in analysis.regimes]
    comparisons = [two for two in fits[0].comparisons if set(two) <= set(fits[1].types)]
    if not comparisons:
        raise FitError("The selection has one station type, so there is nothing to compare.")
    first, second = comparisons[0]  # the two that the findings compare
    gaps = [gap for gap in findings(analysis.pooled(analysis.settings.tail)) if gap.topic == "gap"]
    for about_types in (*type_findings(fits[0], first, second), *gaps):
        yield from finding(analysis, about_types)
    yield from differences(analysis, first, second, with_chi=True)


def differences(analysis: Analysis, first: str, second: str, *, with_chi: bool = False) -> Iterator[str]:
    """Of two types or groups, against distance."""
    about = f"{first} pairs minus {second} pairs"
    if not analysis.unsaid([" minus ".join(sorted([first, second]))]):  # either way round
        return
    fits = [analysis.pooled(regime) for regime in analysis.regimes]
    if with_chi:
        plot = chi_plots.difference_figure(fits[0].chi.in_100, first, second)
        yield markup.charts(Chart(plot, f"Shared extremes of {about}."), height=210)
    caption = f"{and_list(SYMBOLS[fit.coefficient] for fit in fits)} of {about}. {_bands(analysis, fits[0])}"
    drawn = [plots.difference_figure(fit, first, second) for fit in fits]
    yield markup.figure(*drawn, alt=f"{about}, against distance", caption=caption, height=220)
    if where := [sentence for fit in fits for sentence in where_types_differ(fit, first, second)]:
        yield markup.bullets(where)


def covariates(analysis: Analysis) -> Iterator[str]:
    for option in analysis.settings.covariates:
        if _effect_title(option) in analysis.said:  # it was the chosen comparison
            continue
        fit = analysis.fit(model=model_for(option))
        covariate = next(known for known in fit.covariates if known.option == option)
        value, test = fit.chi.clearest_effect(covariate)
        values = value, dict(compared(covariate))[value]
        yield markup.heading(_effect_title(option), 3)
        yield from finding(analysis, covariate_finding(fit, covariate))
        if test.tested:
            yield markup.charts(
                Chart(chi_plots.covariate_figure(fit.chi.in_100, covariate, values), SIDES), height=210
            )
        yield from effect_curves(analysis, option, values)


def effect_curves(analysis: Analysis, option: str, values: tuple[float, float]) -> Iterator[str]:
    """For each main type, θ and η by distance at two `values` of a covariate, and their difference."""
    analysis.unsaid([_effect_title(option)])
    fits = [analysis.fit(regime=regime, model=model_for(option)) for regime in analysis.regimes]
    covariate = next(known for known in fits[0].covariates if known.option == option)
    for kind in fits[0].main_types:
        if kind == fits[0].leading_type:  # one station has no distances
            continue
        sides = Sides(covariate, kind, *values)
        try:
            curves = [sides_figure(fit, sides, analysis.colours[kind]) for fit in fits]
            effects = [effect_figure(fit, sides) for fit in fits]
        except FitError as error:
            yield markup.paragraph(str(error), "aside")
            continue
        about = f"{kind} pairs: {' and '.join(side_labels(fits[0], covariate, values))}"
        caption = f"The {about}, and below, their difference. {_bands(analysis, fits[0])}"
        yield markup.figure(*curves, alt=about, caption=caption, height=205)
        yield markup.figure(*effects, alt=f"{about}, their difference", height=205)
    others = [name for name in analysis.settings.covariates if name != option]
    yield from analysis.once([about_curves(covariate.kind, others, fits[0].model == "full")], "aside")


def _effect_title(option: str) -> str:
    return f"The effect of {spoken([option])}"


def model_tables(analysis: Analysis) -> Iterator[str]:
    fit = analysis.fit()
    tests, terms = words.evidence_in_words(evidence(fit)), fit.summary()
    yield markup.heading("The tests and sizes behind the findings", 3)
    yield markup.table(tests, {title: title for title in tests}, {"Times in 100": "", "p-value": ""})
    yield markup.paragraph(words.CAPTION, "aside")
    method = ", by the published method" if fit.settings.method == "published" else ""
    yield markup.heading(f"Model terms for {SYMBOLS[fit.coefficient]}{method}", 3)
    columns = {"term": "Term", "estimate": "Estimate", "se": "Standard error", "edf": "edf"}
    formats = {"estimate": ".3f", "se": ".3f", "edf": ".2f", "p_value": ".2g"}
    if fit.settings.method == "published":  # the calibrated p-values stand above
        columns["p_value"] = "p-value"
        yield from (markup.paragraph(note, "alert") for note in terms["note"].dropna().unique())
    yield markup.table(terms, columns, formats)
    yield markup.paragraph(words.TERMS, "aside")


def _bands(analysis: Analysis, fit: Fit) -> str:
    """How the bands were made, the first time."""
    return "".join(
        analysis.unsaid([f"Pointwise {fit.band_method}" if len(fit.replicates) else fit.band_method])
    )
