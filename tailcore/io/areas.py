"""An area from the bytes of a GeoJSON file or a zipped shapefile.

geopandas does the geometry, but not the reading: its GDAL goes by a file's content, and some content makes
it open other files and addresses.
"""

import io
import json
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from tailcore.arrays import Bools, Floats
from tailcore.errors import DataError, LimitError
from tailcore.io.limits import check_count, check_size

if TYPE_CHECKING:
    import geopandas
    import pyproj

MAX_BYTES = 20 * 10**6  # of the file, and of each part unpacked: a country's regions take a few
MAX_POINTS = 500_000  # merging more would hold up the page for many seconds
MAX_CROSSINGS = 500  # slips of the pen are mended, at a cost that grows faster than their number
_DEGREES = 4326
_ROUND_TRIP = 1000  # metres or feet: more than two ways of changing the datum differ by
_MAX_PRJ_BYTES = 20_000
_POLYGON_RECORDS = (5, 15, 25)  # plain, with heights and with measures, which all begin alike
# The rest of WKT, and settings written as name=value, can name grid files for PROJ to open.
_PLAIN_WKT = re.compile(
    r"PROJCS|GEOGCS|DATUM|SPHEROID|PRIMEM|UNIT|PROJECTION|PARAMETER|AUTHORITY|AXIS|TOWGS84|COMPD_CS"
    r"|VERT_?CS|VDATUM|VERT_DATUM"
)
_RESAVE = "Save the area again in longitude and latitude (WGS 84, EPSG:4326)."

Rings = list[Floats]


@dataclass(frozen=True, eq=False)
class Area:
    """`shape` is one row in the file's own system, where its edges are straight.

    `outline` is the same in degrees and cut at 180°, for maps.
    """

    shape: "geopandas.GeoSeries"
    outline: shapely.Geometry


def read_area(content: bytes) -> Area:
    """All the file's polygons as one area.

    Raises
    ------
    DataError
        If the file is not one of the two kinds, holds no polygon, or does not say where on Earth it lies.
    """
    import geopandas  # only now, since few visitors bring an area

    check_size(len(content), MAX_BYTES, "The area's file")
    polygons, system = _shapefile(content) if content.startswith(b"PK") else _geojson(content)
    check_count(sum(len(ring) for rings in polygons for ring in rings), MAX_POINTS, "points in the outline")
    if not all(len(ring) >= 3 and np.isfinite(ring).all() for rings in polygons for ring in rings):
        raise DataError("An outline has fewer than three points, or a coordinate that is not a number.")
    shapes = geopandas.GeoSeries([shapely.Polygon(rings[0], rings[1:]) for rings in polygons if rings])
    _check_crossings(shapes[~shapes.is_valid].to_numpy())
    # Whatever lies within an odd number of a polygon's rings is inside, so their order does not matter.
    parts = shapes.make_valid().explode().explode()
    merged = parts[parts.area > 0].union_all()
    if merged.is_empty:
        raise DataError("The file holds no polygon. Points and lines enclose no stations.")
    shape = geopandas.GeoSeries([merged], crs=_system(system))
    return Area(shape, _in_degrees(shape))


def inside(area: Area, stations: pd.DataFrame) -> Bools:
    """Which stations lie in the area or on its edge. One without coordinates does not."""
    import geopandas

    places = geopandas.GeoSeries.from_xy(stations["longitude"], stations["latitude"], crs=_DEGREES)
    places = places.to_crs(area.shape.crs)
    # In degrees, an area may run on past 180°.
    turns = (0, -360, 360) if area.shape.crs.is_geographic else (0,)
    x, y = places.x.to_numpy(), places.y.to_numpy()
    return np.any([shapely.intersects_xy(area.shape.iloc[0], x + turn, y) for turn in turns], axis=0)


def _check_crossings(invalid: np.ndarray) -> None:
    """Counted a few edges at a time, since a tangle can have billions."""
    crossings = 0
    for polygon in invalid:
        points, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
        edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]])
        tree, start, size = shapely.STRtree(edges), 0, 1
        while start < len(edges):
            crossings += tree.query(edges[start : start + size], predicate="crosses").shape[1]
            if crossings > 2 * MAX_CROSSINGS:  # each is met from both its edges
                raise LimitError(
                    f"The outline crosses itself more than {MAX_CROSSINGS} times, so it has no clear inside. "
                    "Its points may be out of order."
                )
            start, size = start + size, min(2 * size, 64)


def _geojson(content: bytes) -> tuple[list[Rings], int | None]:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise DataError(
            "This is neither GeoJSON nor a zip. Zip a shapefile's .shp and .prj together."
        ) from None
    try:
        polygons = list(_polygons(document))
        name = str(document["crs"]["properties"].get("name")) if document.get("crs") else "CRS84"
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError):
        raise DataError("The file is JSON, but not well-formed GeoJSON.") from None
    if name.endswith("CRS84"):
        return polygons, None
    code = re.search(r"EPSG[:/][\d.]*[:/]?\b(\d{4,6})$", name, re.IGNORECASE)
    if not code:
        raise DataError(f"The file's coordinate system is not given by an EPSG code. {_RESAVE}")
    return polygons, int(code[1])


def _polygons(item: Any) -> Iterator[Rings]:
    kind = item["type"]
    if kind in ("FeatureCollection", "GeometryCollection"):
        for part in item["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _polygons(part)
    elif kind == "Feature" and item["geometry"]:
        yield from _polygons(item["geometry"])
    elif kind in ("Polygon", "MultiPolygon"):
        for rings in [item["coordinates"]] if kind == "Polygon" else item["coordinates"]:
            yield [
                np.array([(x, y) for x, y, *_ in ring], dtype=float).reshape(len(ring), 2) for ring in rings
            ]


def _shapefile(content: bytes) -> tuple[list[Rings], str | None]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = {name.lower(): name for name in archive.namelist()}
            shapes = [n for n in names if n.endswith(".shp") and not PurePosixPath(n).name.startswith("._")]
            if len(shapes) != 1:
                raise DataError(f"The zip must hold one shapefile (.shp), and holds {len(shapes)}.")
            prj = names.get(shapes[0].removesuffix("shp") + "prj")
            system = _unpacked(archive, prj, _MAX_PRJ_BYTES).decode("utf-8-sig", "replace") if prj else None
            return list(_records(_unpacked(archive, names[shapes[0]], MAX_BYTES))), system
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, struct.error, ValueError):
        raise DataError("The zip or its shapefile is damaged, or needs a password.") from None


def _unpacked(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    # Other methods are unpacked whole, whatever size is asked for.
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DataError("The zip is packed in an unusual way. Make it again with ordinary compression.")
    with archive.open(name) as member:
        data = member.read(limit + 1)
    check_size(len(data), limit, f"Unpacked, the {name[-4:]} file")
    return data


def _records(data: bytes) -> Iterator[Rings]:
    """The rings of each polygon record, after the header of 100 bytes."""
    if struct.unpack_from(">i", data)[0] != 9994:
        raise ValueError("Not a shapefile.")
    at = 100
    while at < len(data):
        size = 2 * struct.unpack_from(">I", data, at + 4)[0]
        record, at = data[at + 8 : at + 8 + size], at + 8 + size
        if struct.unpack_from("<i", record)[0] in _POLYGON_RECORDS:
            rings, points = struct.unpack_from("<II", record, 36)
            check_count(max(rings, points), MAX_POINTS, "points in the outline")
            starts = np.frombuffer(record, "<u4", rings, 44)
            xy = np.frombuffer(record, "<f8", 2 * points, 44 + 4 * rings).reshape(-1, 2)
            yield np.split(xy, starts[1:]) if points else []


def _system(given: int | str | None) -> "pyproj.CRS":
    """From an EPSG code or the text of a .prj. With neither, the file is in degrees."""
    import pyproj

    if isinstance(given, str):
        words = re.findall(r"(\w+)\s*[\[(]", re.sub(r'"[^"]*"', "", given))
        plain = given.isascii() and not set("={") & set(given)
        if not (plain and words and all(map(_PLAIN_WKT.fullmatch, words))):
            raise DataError(f"The .prj is not a plain description of a coordinate system. {_RESAVE}")
    pyproj.network.set_network_enabled(False)  # PROJ can be set to fetch datum grids
    with suppress(pyproj.exceptions.ProjError):
        code = _DEGREES if given is None else given
        system = pyproj.CRS.from_wkt(code) if isinstance(code, str) else pyproj.CRS.from_epsg(code)
        pyproj.Transformer.from_crs(system, _DEGREES)  # fails for a system of another planet
        if system.is_geographic or system.is_projected:
            return system
    raise DataError(f"The file's coordinate system is not a known one. {_RESAVE}")


def _in_degrees(shape: "geopandas.GeoSeries") -> shapely.Geometry:
    # A long straight edge is a curve in degrees.
    step = shape.iloc[0].length / 1000
    dense = shape.segmentize(min(step, 90) if shape.crs.is_geographic else step)
    outline = dense.to_crs(_DEGREES)
    if shape.crs.is_geographic:
        fits = (np.abs(shape.total_bounds) <= (360.001, 90, 360.001, 90)).all()
    else:  # a point beyond the edge of a projection's world does not come back to its place
        moved = outline.to_crs(shape.crs).get_coordinates() - dense.get_coordinates()
        fits = (np.abs(moved.to_numpy()) < _ROUND_TRIP).all()
    if not fits:
        raise DataError(
            "The coordinates are not degrees, and the file names no system that fits them. A shapefile "
            f"needs its .prj in the zip. {_RESAVE}"
        )
    parts = shapely.get_parts(outline.iloc[0])
    west, _, east, _ = shapely.bounds(parts).T
    for part in np.flatnonzero((east - west > 180) | (west < -180) | (east > 180)):
        shell, *holes = map(_cut_at_180, shapely.get_rings(parts[part]))
        parts[part] = shell - shapely.union_all(holes)
    parts = shapely.get_parts(parts)
    return shapely.multipolygons(parts[shapely.area(parts) > 0])


def _cut_at_180(ring: shapely.LinearRing) -> shapely.Geometry:
    """What a ring of short edges encloses, in pieces that lie between 180° W and 180° E."""
    east, north = shapely.get_coordinates(ring).T
    east = np.unwrap(east, period=360)
    if abs(east[-1] - east[0]) > 180:  # it runs round a pole
        east, north = np.r_[east, east[-1], east[0]], np.r_[north, [np.copysign(90, north.mean())] * 2]
    turned = [shapely.Polygon(np.c_[east + turn, north]).buffer(0) for turn in (-360, 0, 360)]
    return shapely.union_all(shapely.intersection(turned, shapely.box(-180, -90, 180, 90)))
