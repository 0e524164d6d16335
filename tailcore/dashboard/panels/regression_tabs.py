"""The Regression page's tabs of results: effects, tables and direction curves."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from tailcore.dashboard import display, inputs
from tailcore.dashboard.cache import Cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import coefficient_help, regression
from tailcore.dashboard.panels.regression import Request
from tailcore.dashboard.panels.regression_form import SWITCH, kept
from tailcore.errors import FitError
from tailcore.io.export import spreadsheet_csv
from tailcore.plots.directions import directions_figure
from tailcore.plots.regression import effect_figure
from tailcore.regression import Regression
from tailcore.regression import wording as say
from tailcore.regression.directions import direction_curves
from tailcore.regression.partial_effects import describe, typical_values
from tailcore.study.example_truth import has_true_curves, true_effects
from tailcore.study.wording import examples as about_examples

_MOST_ROWS = 1000
_MOST_CURVES = 6


def _in_two_steps(view: View, draw: Callable[[Any], None], results: Cached, request: Request) -> None:
    with st.spinner("Fitting…"):
        draft = results(request.changed(bootstrap=0))
    view.in_two_steps(draw, draft, partial(results, request), ready=results.has(request))


def _about_bands(view: View, fit: Regression) -> str:
    waiting = view.settings.bootstrap and not fit.options.bootstrap
    return "Bands are on their way." if waiting else display.escape(fit.band_method)


def effects(view: View, request: Request, bare: Regression) -> None:
    if bare.sample.covariates.columns.empty:
        _estimates(view, request, bare)
        return
    head = st.container()
    link = st.toggle("Show each term alone, on the link's scale", **inputs.kept("link", SWITCH, False))
    example = request.source.example
    sentences = _how_to_read(bare, link)
    if example and not link:
        sentences.append(about_examples.about_true_curves(example, bare))

    def draw(fit: Regression) -> None:
        st.caption(f"{display.escape(' '.join(sentences))} {_about_bands(view, fit)}")
        table = fit.effects(link=link)
        if example and not link and has_true_curves(example, fit):
            table["truth"] = true_effects(example, fit)
        terms = table.groupby("term", sort=False)
        for index, (term, rows) in enumerate(terms):
            if index % 2 == 0:
                sides = st.columns(min(len(terms), 2), gap="medium")
            title = f"**{display.escape(term)}**"
            if "truth" in rows:
                title += f"  \n{display.escape(about_examples.effect_beside_truth(rows, fit.coefficient))}"
            factor = rows["covariate"].iloc[0] in fit.factors
            with sides[index % 2], st.container(gap=None):
                st.markdown(title)
                plot = effect_figure(rows, None if link else fit.scale, factor=factor)
                display.figure(*plot, f"effect-{index + 1}", alt="A term's partial effect")

    with head:
        _in_two_steps(view, draw, regression.fitted, request)


def _how_to_read(fit: Regression, link: bool) -> list[str]:
    scale, typical = fit.scale, typical_values(fit.sample)
    if link:
        return [say.link_scale(scale.name, scale.lowest_rate, scale.dimension), "Up is still stronger."]
    sentences = [say.which_way(scale.name, scale.independent, scale.fully_dependent)]
    if len(typical) > 1:
        sentences.append(f"While one covariate moves, the others stay at {describe(typical)}.")
    return sentences


def _terms(request: Request, bare: Regression) -> None:
    number = partial(st.column_config.NumberColumn, format="%.3f")
    columns: dict[str, Any] = {
        "term": "Term",
        "estimate": number("Estimate (link)"),
        "se": number("Std. error"),
        "edf": number("Freedom", format="%.1f", help="Its degrees: 1 is a straight line; more is more bent."),
        "p_value": st.column_config.TextColumn(
            "p-value", help="Small if chance would rarely do this.", alignment="right"
        ),
        "dependence": "Dependence",
    }
    scale, table, options = bare.scale, bare.summary(), request.options
    st.markdown(display.escape(say.link_scale(scale.name, scale.lowest_rate, scale.dimension)))
    caption = display.escape(say.term_tests(options.method, options.block))
    display.table(table, "terms", shown=say.terms_shown(table), caption=caption, column_config=columns)


def every_direction(view: View, request: Request, bare: Regression) -> None:
    at = typical_values(bare.sample)
    levels: dict[str, dict[str, Any]] = {}
    with st.container(horizontal=True, gap="medium"):
        for name, column in bare.sample.covariates.items():
            label, tie = display.escape(name), partial(kept, request.source)
            if name not in bare.factors:
                stops = column.quantile([step / 40 for step in range(41)], interpolation="nearest").unique()
                at[name] = st.select_slider(
                    label, stops, format_func="{:.5g}".format, **tie(f"at.{name}", stops, at[name])
                )
            elif not levels and column.nunique() <= _MOST_CURVES:
                levels = {describe({name: level}): {name: level} for level in sorted(column.unique())}
            else:
                choices = sorted(column.unique())
                at[name] = st.selectbox(label, choices, **tie(f"level.{name}", choices, at[name]))
        band = coefficient_help.band_choice("band")
    places = {name: at | level for name, level in (levels or {"estimate": {}}).items()}

    def draw(fits: list[Regression]) -> None:
        curves = direction_curves(fits, places, band)
        if not curves:
            raise FitError("Too few rows are extreme here for a curve in every direction.")
        if not all(fit.converged for fit in fits):
            st.warning("A fit did not converge: do not rely on these curves.", icon=":material/warning:")
        text = (
            f"Nearer the dotted V is stronger. ω is the weight of {request.columns[0]}. Curves are smoothed "
            "across ω, and lean to one side only where noise cannot explain it; bands allow for a lean."
        )
        if missing := [name for name in places if name not in curves]:
            text += f" Too few extremes for a curve: {'; '.join(missing)}."
        caption = f"{display.escape(text)} {_about_bands(view, fits[0])}"
        display.figure(
            *directions_figure(curves), "directions", alt="Dependence in every direction", caption=caption
        )

    _in_two_steps(view, draw, regression.every_direction, request.changed(omega=None))


def _estimates(view: View, request: Request, bare: Regression) -> None:
    places = bare.sample.distinct()

    def draw(fit: Regression) -> None:
        shown = f"The first {_MOST_ROWS:,} of {len(places):,} rows. " if len(places) > _MOST_ROWS else ""
        numbers = dict.fromkeys(("estimate", "lower", "upper"), st.column_config.NumberColumn(format="%.3f"))
        st.dataframe(
            fit.predict(places.head(_MOST_ROWS)), hide_index=True, placeholder="", column_config=numbers
        )
        st.caption(f"A row for each distinct value of the covariates. {shown}{_about_bands(view, fit)}")

    _in_two_steps(view, draw, regression.fitted, request)
    st.download_button(
        "All estimates (CSV)",
        lambda: spreadsheet_csv(regression.fitted(request).estimates()),
        "estimates.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )


def tables(view: View, request: Request, bare: Regression) -> None:
    _terms(request, bare)
    st.markdown("#### Estimates")
    _estimates(view, request, bare)
