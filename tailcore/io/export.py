"""Tables and stations in the forms that other programs open."""

import json
import re

import pandas as pd

# A spreadsheet runs a cell that starts with one of these. Apostrophes are included in the
# pattern so that guarding can be undone exactly.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")


def guard_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguard_text(cell: str) -> str:
    """Undo `guard_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def spreadsheet_csv(frame: pd.DataFrame) -> bytes:
    """CSV in which text stays text, with the byte-order mark by which Excel knows UTF-8."""
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype) and dtype.kind != "M":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(guard_text))
    safe.columns = frame.columns.map(guard_text)
    return safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def stations_geojson(stations: pd.DataFrame) -> bytes:
    """A point per station, with the other columns as properties. No coordinates, no geometry."""
    rows = json.loads(stations.to_json(orient="records", double_precision=15))
    features = []
    for row, longitude, latitude in zip(rows, stations["longitude"], stations["latitude"], strict=True):
        del row["longitude"], row["latitude"]
        located = pd.notna(longitude) and pd.notna(latitude)
        point = {"type": "Point", "coordinates": [longitude, latitude]} if located else None
        features.append({"type": "Feature", "geometry": point, "properties": row})
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()
