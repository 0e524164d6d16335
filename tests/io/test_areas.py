import io
import json
import zipfile

import geopandas
import pandas as pd
import pytest
import shapely

from tailcore.errors import DataError
from tailcore.io import areas

# Round Paris with a hole at its centre, and round Lyon.
SHAPE = shapely.box(2, 48, 3, 49.5) - shapely.box(2.3, 48.8, 2.4, 48.9) | shapely.box(4.5, 45.5, 5, 46)
STATIONS = pd.DataFrame(
    {"longitude": [2.1, 2.35, 4.84, 3.01, None], "latitude": [48.8, 48.86, 45.76, 49, None]}
)
INSIDE = [True, False, True, False, False]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def written(folder, name, code):
    """The files that GDAL writes for SHAPE."""
    geopandas.GeoSeries([SHAPE.segmentize(0.1)], crs=4326).to_crs(code).to_file(folder / name)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("code", [4326, 2154, 3035, 25831])
def test_both_kinds_select_the_same_stations_in_any_system(tmp_path, code):
    shapefile = zipped(written(tmp_path, "a.shp", code))
    for content in (shapefile, written(tmp_path, "a.geojson", code)["a.geojson"]):
        assert areas.inside(areas.read_area(content), STATIONS).tolist() == INSIDE


def geojson(**more):
    return json.dumps(shapely.geometry.mapping(SHAPE) | more).encode()


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "neither GeoJSON"),
        (b"<OGRVRTDataSource><SrcDataSource>other.csv</SrcDataSource></OGRVRTDataSource>", "neither"),
        (b"[1]", "not well-formed"),
        (b'{"type": "Point", "coordinates": [1, 2]}', "no polygon"),
        (b'{"type": "Polygon", "coordinates": [[[1, 2], [NaN, 3], [4, 4]]]}', "not a number"),
        (geojson(crs={"type": "link", "properties": {"href": "other.prj"}}), "EPSG code"),
        (geojson(crs={"properties": {"name": "EPSG:999999"}}), "not a known"),
        (b"PK broken", "damaged"),
        (zipped({"a.txt": "a"}), "holds 0"),
        (zipped({"a.shp": "short"}), "damaged"),
        (zipped({"a.shp": bytes(areas.MAX_BYTES + 1)}), "limit of 20 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_says_why(content, says):
    with pytest.raises(DataError, match=says):
        areas.read_area(content)


def test_a_shapefile_needs_a_plain_prj_and_all_its_bytes(tmp_path):
    files = written(tmp_path, "a.shp", 2154)
    with_grid = files["a.prj"][:-1] + b',EXTENSION["PROJ4_GRIDS","other.gsb"]]'
    for changed, says in (
        ({"a.shp": files["a.shp"]}, "needs its .prj"),
        (files | {"a.prj": with_grid}, "not a plain"),
        (files | {"a.prj": "+init=other:1"}, "not a plain"),
        (files | {"a.shp": files["a.shp"][:-40]}, "damaged"),
    ):
        with pytest.raises(DataError, match=says):
            areas.read_area(zipped(changed))
