"""An area from the bytes of a GeoJSON file or a zipped shapefile.

GDAL is not used: it goes by a file's content, and some content makes it open other files and addresses.
"""

import io
import json
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from tailcore.arrays import Bools, Floats
from tailcore.errors import DataError
from tailcore.io.limits import check_count, check_size

MAX_BYTES = 20 * 10**6  # of the file, and of each part unpacked: a country's regions take a few
MAX_POINTS = 500_000  # merging more would hold up the page for many seconds
_MAX_PRJ_BYTES = 20_000
_POLYGON_RECORDS = (5, 15, 25)  # plain, with heights and with measures, which all begin alike
# The rest of WKT, and settings written as name=value, can name grid files for PROJ to open.
_PLAIN_WKT = re.compile(
    r"PROJCS|GEOGCS|DATUM|SPHEROID|PRIMEM|UNIT|PROJECTION|PARAMETER|AUTHORITY|AXIS|TOWGS84|COMPD_CS"
    r"|VERT_?CS|VDATUM|VERT_DATUM"
)
_RESAVE = "Save the area again in longitude and latitude (WGS 84, EPSG:4326)."

Rings = list[Floats]


def read_area(content: bytes) -> shapely.Geometry:
    """All the file's polygons as one shape, in degrees.

    Raises
    ------
    DataError
        If the file is not one of the two kinds, holds no polygon, or does not say where on Earth it lies.
    """
    check_size(len(content), MAX_BYTES, "The area's file")
    polygons, system = _shapefile(content) if content.startswith(b"PK") else _geojson(content)
    check_count(sum(len(ring) for rings in polygons for ring in rings), MAX_POINTS, "points in the outline")
    if not all(len(ring) >= 3 and np.isfinite(ring).all() for rings in polygons for ring in rings):
        raise DataError("An outline has fewer than three points, or a coordinate that is not a number.")
    # Whatever lies within an odd number of a polygon's rings is inside, so their order does not matter.
    mended = shapely.make_valid([shapely.Polygon(rings[0], rings[1:]) for rings in polygons if rings])
    parts = shapely.get_parts(shapely.get_parts(mended)) if len(mended) else mended
    area = shapely.union_all([part for part in parts if part.area > 0])
    if area.is_empty:
        raise DataError("The file holds no polygon. Points and lines enclose no stations.")
    area = area if system is None else _in_degrees(area, system)
    if not (np.abs(area.bounds) <= (180.001, 90, 180.001, 90)).all():
        raise DataError(
            "The coordinates are not degrees, and the file names no system that fits them. A shapefile "
            f"needs its .prj in the zip. {_RESAVE}"
        )
    return area


def inside(area: shapely.Geometry, stations: pd.DataFrame) -> Bools:
    """Which stations lie in the area or on its edge. One without coordinates does not."""
    return shapely.intersects_xy(area, *stations[["longitude", "latitude"]].to_numpy(float).T)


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
    if not (code := re.search(r"EPSG[:/][\d.]*[:/]?\b(\d{4,6})$", name, re.IGNORECASE)):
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


def _in_degrees(area: shapely.Geometry, system: int | str) -> shapely.Geometry:
    """`system` is an EPSG code, or the text of a .prj."""
    import pyproj

    if isinstance(system, str):
        words = re.findall(r"(\w+)\s*[\[(]", re.sub(r'"[^"]*"', "", system))
        plain = system.isascii() and not set("={") & set(system)
        if not (plain and words and all(map(_PLAIN_WKT.fullmatch, words))):
            raise DataError(f"The .prj is not a plain description of a coordinate system. {_RESAVE}")
    pyproj.network.set_network_enabled(False)  # PROJ can be set to fetch datum grids
    try:
        source = pyproj.CRS.from_epsg(system) if isinstance(system, int) else pyproj.CRS.from_wkt(system)
        convert = pyproj.Transformer.from_crs(source, 4326, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise DataError(f"The file's coordinate system is not a known one. {_RESAVE}") from None
    # A long straight edge is a curve in degrees.
    return shapely.transform(shapely.segmentize(area, area.length / 1000), convert, interleaved=False)
