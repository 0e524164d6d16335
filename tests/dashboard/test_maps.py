import json

import pytest
import shapely
from streamlit.testing.v1 import AppTest

from tailcore.dashboard import basemaps, datasets
from tailcore.errors import SettingsError
from tailcore.settings import Settings


def picker():
    import streamlit as st

    from tailcore.dashboard import state
    from tailcore.dashboard.page_view import View
    from tailcore.dashboard.panels.maps import show_map
    from tailcore.dashboard.panels.station_pickers import pick_area
    from tailcore.plots.maps import type_map

    state.synchronise()
    view = View(state.dataset_name(), state.network(), state.settings())
    pick_area(view)
    deck = type_map(view.network.stations, view.colours)
    show_map(deck, view.chosen(), "stations", alt="Map")
    st.text(len(view.chosen()))


@pytest.fixture
def app(towns, monkeypatch):
    monkeypatch.setattr(datasets, "launch", datasets.Launch("towns", towns, Settings()))
    return AppTest.from_function(picker, default_timeout=60).run()


def deck(app):
    return json.loads(app.get("deck_gl_json_chart")[0].proto.json)


def test_the_street_map_is_off_until_asked_for_and_stays_out_of_the_url(app):
    assert "http" not in str(deck(app))
    before = dict(app.query_params)
    app.toggle[0].set_value(True).run()
    assert deck(app)["mapStyle"] == "https://tiles.openfreemap.org/styles/positron"
    assert any("OpenMapTiles" in line.value and "OpenStreetMap" in line.value for line in app.caption)
    assert dict(app.query_params) == before


def test_a_host_can_name_another_street_map(app, monkeypatch):
    monkeypatch.setenv("TAILCORE_MAP_STYLE", "https://maps.example/light.json")
    monkeypatch.setenv("TAILCORE_MAP_CREDIT", "© The survey")
    app.toggle[0].set_value(True).run()
    assert deck(app)["mapStyle"] == basemaps.chosen(dark=True).style == "https://maps.example/light.json"
    assert "maps.example" in app.toggle[0].help.replace("\\", "") and app.caption[0].value == "© The survey"
    monkeypatch.setenv("TAILCORE_MAP_STYLE_DARK", "dark.json")
    with pytest.raises(SettingsError, match="TAILCORE_MAP_STYLE_DARK must be the address"):
        basemaps.chosen(dark=True)


def test_an_area_selects_its_stations_and_an_empty_one_changes_nothing(app, towns):
    middle = towns.stations["latitude"].median()
    north = str((towns.stations["latitude"] >= middle).sum())
    app.file_uploader[0].upload(
        "a.geojson", shapely.to_geojson(shapely.box(-90, middle, 90, 80)).encode()
    ).run()
    assert app.text[0].value == north
    assert "area" in [layer["id"] for layer in deck(app)["layers"]]
    app.file_uploader[0].upload("b.geojson", shapely.to_geojson(shapely.box(0, -80, 1, -79)).encode()).run()
    assert "No station lies" in app.error[0].value
    assert app.text[0].value == north
