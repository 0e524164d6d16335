"""Dependence's one screen, without a browser. tests/browser/test_screen.py checks what is in view."""

import json

import numpy as np
import pytest

import tailcore as tc
from tailcore.dashboard import shell
from tailcore.geo import great_circle_km
from tests.networks import fit_margins


def figures(app):
    names = ("map", "scatter", "distance", "year")
    return dict(zip(names, (json.loads(chart.proto.spec) for chart in app.get("plotly_chart")), strict=True))


def trace(figure, name):
    return next(trace for trace in figure["data"] if trace.get("name") == name)


def test_the_curves_follow_the_pairs_distance(open_page, towns):
    ids = ["SIM0003", "SIM0011"]
    shown = figures(open_page("dependence", station=ids[0], partner=ids[1], regime="ad"))
    places = towns.stations.set_index("station_id").loc[ids, ["latitude", "longitude"]]
    distance = great_circle_km(*places.to_numpy(float).ravel())
    assert sorted(trace(shown["map"], "the pair")["y"]) == pytest.approx(sorted(places["latitude"]))
    assert shown["distance"]["layout"]["shapes"][-1]["x0"] == pytest.approx(distance)
    fit = tc.fit_dependence(fit_margins(towns), regime="ad", bootstrap=0)
    direct = fit.predict(distance_km=distance, type="background")["estimate"]
    assert np.array(trace(shown["year"], "background")["y"], float) == pytest.approx(direct.to_numpy())


@pytest.mark.parametrize("page", ["projections", "risk"])
@pytest.mark.parametrize("chosen", [False, True])
def test_the_pair_carries_over(open_page, page, chosen):
    app = open_page("dependence")
    if chosen:
        app.selectbox("partner").set_value("SIM0020").run()
    pair = app.selectbox("station").value, app.selectbox("partner").value
    app.switch_page(shell.script(page)).run()
    assert (app.selectbox("station").value, app.selectbox("partner").value) == pair


def test_without_years_the_other_three_figures_stand(open_page):
    app = open_page("dependence", years="2005-2006")
    assert len(app.get("plotly_chart")) == 3 and "too few years" in app.info[0].value


def test_the_street_map_is_one_click_away(open_page):
    app = open_page("dependence")
    assert not app.get("deck_gl_json_chart")
    app.toggle("streets-map").set_value(True).run()
    deck = json.loads(app.get("deck_gl_json_chart")[0].proto.json)
    assert "openfreemap" in deck["mapStyle"] and "marked" in [layer["id"] for layer in deck["layers"]]
