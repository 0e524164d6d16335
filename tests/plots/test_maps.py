import json

import numpy as np
import pandas as pd
from shapely import Point, Polygon

from tailcore.plots.maps import Click, type_map, value_map
from tailcore.plots.outlines import Frame, land
from tailcore.plots.static_map import static_map
from tailcore.plots.theme import STRENGTH, rgb, type_colours

STATIONS = pd.DataFrame(
    {
        "station_id": ["@@=1", "b", "c"],
        "name": ["@@#name", "Lyon", "Nowhere"],
        "type": ["traffic", "background", "kerbside"],
        "latitude": [48.86, 45.76, np.nan],
        "longitude": [2.35, 4.84, np.nan],
    }
)


def points_of(deck):
    return next(layer for layer in json.loads(deck.to_json())["layers"] if layer["id"] == "stations")["data"]


def test_a_map_names_no_server_and_evaluates_no_name():
    deck = type_map(STATIONS, type_colours(STATIONS["type"]))
    assert "http" not in deck.to_json()
    points = points_of(deck)
    assert {Click.on(point) for point in points} == {(48.86, 2.35, "@@=1"), (45.76, 4.84, "b")}
    assert not any(str(value).startswith("@@") for point in points for value in point.values())


def test_strong_dependence_has_the_same_colour_on_a_falling_scale():
    points = points_of(value_map(STATIONS, [1.0, 2.0, 1.5], 2, 1, texts=[""] * 3))
    fills = {Click.on(point).station_id: point["fill"][:3] for point in points}
    assert fills == {"@@=1": rgb(STRENGTH[-1]), "b": rgb(STRENGTH[0])}


def test_outlines_put_paris_on_land_and_the_channel_at_sea():
    polygons = [Polygon(rings[0], rings[1:]) for rings in land(Frame.around(STATIONS))]
    assert any(polygon.contains(Point(2.35, 48.86)) for polygon in polygons)
    assert not any(polygon.contains(Point(0, 50.2)) for polygon in polygons)


def test_the_plain_map_greys_the_unchosen_and_keeps_names_as_text():
    stations = STATIONS.assign(name=["<b>x</b>", "Lyon", "Nowhere"])
    figure, numbers = static_map(stations, type_colours(stations["type"]), chosen=["@@=1"])
    grey, traffic = figure.data[-2:]
    assert (grey.name, traffic.name) == ("not selected (2)", "traffic (1)")
    assert "<b>" not in traffic.text[0]
    assert numbers["station_id"].tolist() == ["@@=1"]
