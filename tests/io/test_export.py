import csv
import io
import json
import math

import pandas as pd

from tailcore.io.export import spreadsheet_csv, stations_geojson


def test_text_cannot_run_in_a_spreadsheet_and_numbers_stay_numbers():
    frame = pd.DataFrame({"=x": ["=1+1", " @a", "-b", "a=b", None], "y": [-1.5, 2, 3, 4, 5]})
    rows = list(csv.reader(io.StringIO(spreadsheet_csv(frame).decode("utf-8-sig"))))
    assert [row[0] for row in rows] == ["'=x", "'=1+1", "' @a", "'-b", "a=b", ""]
    assert rows[1][1] == "-1.5"


def test_geojson_is_longitude_first_and_keeps_stations_without_a_place():
    stations = pd.DataFrame(
        {"station_id": ["007", "B"], "latitude": [45.5, math.nan], "longitude": [2.25, 1]}
    )
    first, second = json.loads(stations_geojson(stations))["features"]
    assert (first["geometry"]["coordinates"], first["properties"]) == ([2.25, 45.5], {"station_id": "007"})
    assert second["geometry"] is None
