"""Labels clear of curves, dots on them, whole bands, and gaps that stay gaps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.dependence.chi_curves import ChiScale
from tailcore.diagnostics.evenness import extremes_by_period
from tailcore.plots import chi as chi_plots
from tailcore.plots import dependence, margins
from tailcore.plots.callouts import Callout, add_callouts, on_curve
from tailcore.plots.curves import add_curve, add_limits, layer_bands
from tailcore.plots.focus import Focus
from tailcore.plots.static_map import static_map
from tailcore.plots.theme import NOT_TYPES, new_figure, rgba, type_colours
from tailcore.simulate.networks import simulate_network

COLOURS = type_colours([])
MISSING = 2004


@pytest.fixture(scope="module")
def scores():
    """Two traffic stations stand 100 m apart, and one year has no data."""
    rng = np.random.default_rng(1)
    latitude = 45 + np.repeat(np.linspace(0, 3, 12), 2) + rng.uniform(0, 0.05, 24)
    latitude[3] = latitude[1] + 0.001
    stations = pd.DataFrame({"station_id": [f"S{i}" for i in range(24)], "name": "", "latitude": latitude})
    network = simulate_network(stations=stations.assign(type=["background", "traffic"] * 12, longitude=2.0))
    network = replace(network, maxima=network.maxima[network.maxima["year"] != MISSING])
    return tc.fit_margins(network)


@pytest.fixture(scope="module")
def fit(scores):
    return tc.fit_dependence(scores, bootstrap=10)


def curve(estimate, x="distance_km"):
    estimate = np.array(estimate, dtype=float)
    table = {x: np.arange(len(estimate), dtype=float), "estimate": estimate}
    return pd.DataFrame(table).assign(lower=estimate - 5, upper=estimate + 5)


def drawn(table, x="distance_km"):
    figure = new_figure()
    add_curve(figure, table, x, name="one", colour="#000000")
    return figure


@pytest.mark.parametrize(
    ("x", "gap", "bands"), [("distance_km", 2, 1), ("distance_km", 12, 2), ("year", 1, 2)]
)
def test_only_a_short_gap_in_distance_is_crossed(x, gap, bands):
    estimate = np.linspace(60, 20, 20)
    estimate[4 : 4 + gap] = np.nan
    figure = drawn(curve(estimate, x), x)
    assert sum(bool(trace.fill) for trace in figure.data) == bands
    assert np.isnan(figure.data[-1].y).sum() == gap  # no value is offered where there are no pairs


@pytest.mark.parametrize("count", [2, 3])
def test_three_bands_together_are_no_darker_than_two(count):
    figure = new_figure()
    for name in "abc"[:count]:
        add_curve(figure, curve([50, 40, 30]), "distance_km", name=name, colour="#000000")
    layer_bands(figure)
    assert [bool(trace.fill) for trace in figure.data] == [True] * count + [False] * count
    assert sum(rgba(trace.fillcolor)[3] for trace in figure.data[:count]) / 255 < 0.27


@pytest.mark.parametrize(("value", "dot"), [(45, (2.5, 45)), (70, (1, 60))])
def test_the_dot_is_where_the_curve_takes_the_value_or_comes_nearest(value, dot):
    assert on_curve(curve([40, 60, 50, 40, 30, 45]), value, reach_km=3) == pytest.approx(dot)


@pytest.mark.parametrize("level", [30, 90])
@pytest.mark.parametrize("x", [1, 8])
def test_labels_keep_off_the_band_the_limits_and_each_other(level, x):
    figure = drawn(curve([level] * 10)).update_yaxes(range=[0, 105])
    add_callouts(
        figure, [Callout(x, level + up, "text", "#000000", "one") for up in (-1, 0, 1)], lines=(5, 100)
    )
    heights = np.array([trace.y[1] for trace in figure.data if trace.text])
    assert (np.abs(heights - level) > 10).all() and (np.diff(heights) > 8).all()
    assert heights.min() > 10 and heights.max() < 95


@pytest.mark.parametrize(("estimate", "side"), [([40, 30, 20, 2], "left"), ([2, 20, 30, 40], "right")])
def test_the_label_of_chance_avoids_a_curve_that_dips_under_it(estimate, side):
    figure = drawn(curve(estimate))
    add_limits(figure, ChiScale("chi_in_100", 5, 100))
    assert figure.layout.annotations[0].xanchor == side


def test_each_share_sits_on_its_curve():
    chi = tc.fit_dependence(
        tc.fit_margins(tc.load("towns-simulated")), model="distance", bootstrap=0
    ).chi.in_100
    figure = chi_plots.distance_figure(chi, COLOURS, dependence.Extras(focus=True)).figure
    dots = [trace for trace in figure.data if trace.text]
    assert len(dots) == len(chi.suite.main_types)
    for dot in dots:
        line = next(trace for trace in figure.data if trace.name == dot.legendgroup)
        assert dot.y[0] == pytest.approx(np.interp(dot.x[0], line.x, line.y))
        assert f"<b>{100 * chi.suite.share(dot.legendgroup).estimate:.0f}</b>" in dot.text[1]


def test_one_close_pair_does_not_start_the_curve_and_that_is_said(fit):
    chi = fit.chi.in_100
    for focus, first in ((True, chi.resolution), (False, 0)):
        extras = dependence.Extras(focus=focus)
        figure, numbers = dependence.sections_figure(chi, COLOURS, extras, years=[2001])
        assert next(trace for trace in figure.data if trace.name == "traffic").x[0] == first
        assert numbers["distance_km"].min() == 0
    assert "traffic at 0 km, with under 3 pairs" in Focus.of(chi).sentence()


def test_a_year_without_data_is_a_gap_in_every_chart_by_year(scores, fit):
    at = {"distances_km": [60]}
    by_margin = extremes_by_period(scores, fit.settings)
    figures = [
        chi_plots.trend_figure(fit.chi.in_100, COLOURS).figure,
        dependence.sections_figure(fit, COLOURS, **at).figure,
        dependence.difference_figure(fit, **at).figure,
        *(plot.figure for plot in margins.evenness_figures(by_margin, "year", 0.95, COLOURS)),
    ]
    for figure in figures:
        assert "no data" in [note.text for note in figure.layout.annotations]
        for trace in figure.data:
            x, y = np.asarray(trace.x, dtype=float), np.asarray(trace.y, dtype=float)
            assert np.isnan(y[x == MISSING]).all()
            if "lines" in trace.mode and x.min() < MISSING < x.max():
                assert MISSING in x


def test_a_stations_usual_range_stops_in_a_year_without_data(scores):
    figure = margins.series_figure(scores, "S0", 0.95, "#000000").figure
    assert sum(bool(trace.fill) for trace in figure.data) == 2
    for trace in figure.data:
        assert np.isnan(np.asarray(trace.y)[np.char.startswith(np.asarray(trace.x, str), str(MISSING))]).all()


def test_pollutants_take_no_types_colour():
    assert not set(NOT_TYPES) & set(type_colours("abcde").values())


@pytest.mark.parametrize(
    ("height", "width", "second"),
    [(330, None, "Rotterdam"), (520, 600, "Rotterdam"), (330, 340, "The Hague")],  # the brief's is too narrow
)
def test_the_dutch_map_first_names_the_cities_that_hold_its_stations(shared, height, width, second):
    stations = tc.load(shared / "data" / "netherlands").stations
    figure = static_map(stations, COLOURS, height=height, width=width).figure
    names = next(trace.text for trace in figure.data if trace.name == "names")
    assert "Amsterdam" in names[0] and second in names[1]
