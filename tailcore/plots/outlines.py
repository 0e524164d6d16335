"""Coasts, borders and towns round a set of stations, from the files that ship with tailcore."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.errors import FitError
from tailcore.resources import data_folder

_LEAST_SPAN = 0.02  # degrees, so that a single station still has surroundings


@dataclass(frozen=True)
class Frame:
    """The part of the world that a map shows, in degrees."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, stations: pd.DataFrame) -> "Frame":
        places = stations[["longitude", "latitude"]].dropna().to_numpy(float)
        if not len(places):
            raise FitError("No station has coordinates, so there is no map. Add them on the Your data page.")
        low, high = places.min(axis=0), places.max(axis=0)
        pad = np.maximum(high - low, _LEAST_SPAN) * 0.1
        return cls(*(low - pad).tolist(), *(high + pad).tolist())

    @property
    def span(self) -> float:
        return max(self.east - self.west, self.north - self.south)

    @property
    def km_per_degree_east(self) -> float:
        return 111.2 * max(math.cos(math.radians((self.south + self.north) / 2)), 0.01)

    def pixels_per_radian(self, width: float, height: float) -> float:
        """The greatest scale at which the frame fits in a box."""
        wide, tall = np.ptp(mercator([[self.west, self.south], [self.east, self.north]]), axis=0)
        return float(min(width / wide, height / max(tall, 1e-6)))

    def scale_bar(self) -> tuple[float, float, float, float]:
        """A round length in km, and where to draw it: its west and east ends, and its latitude."""
        quarter = self.span * self.km_per_degree_east / 4
        power = 10 ** math.floor(math.log10(quarter))
        km = max(step * power for step in (1, 2, 5) if step * power <= quarter)
        west = self.west + (self.east - self.west) * 0.08
        return km, west, west + km / self.km_per_degree_east, self.south + (self.north - self.south) * 0.03


def mercator(places: ArrayLike) -> Floats:
    """Rows of (longitude, latitude) as a web map's x and y, in radians."""
    east, north = np.reshape(np.asarray(places, dtype=float), (-1, 2)).T
    return np.c_[np.radians(east), np.arcsinh(np.tan(np.radians(north.clip(-85, 85))))]


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_parquet(data_folder() / "outlines" / f"{name}.parquet")


def towns(frame: Frame) -> pd.DataFrame:
    """``name, longitude, latitude`` of the towns and districts in the frame, the most populous first."""
    table = _table("places")
    inside = table["longitude"].between(frame.west, frame.east)
    return table[inside & table["latitude"].between(frame.south, frame.north)]


@lru_cache(maxsize=8)
def land(frame: Frame) -> list[list[list[list[float]]]]:
    """Polygons in and well beyond the frame, each a list of rings of [longitude, latitude]."""
    reach = max(frame.span * 0.8, 3)
    box = (
        frame.west - reach,
        max(frame.south - reach, -85),
        frame.east + reach,
        min(frame.north + reach, 85),
    )
    table = _table("countries")
    near = (table["east"] > box[0]) & (table["north"] > box[1])
    near &= (table["west"] < box[2]) & (table["south"] < box[3])
    return rings_of(shapely.clip_by_rect(shapely.from_wkb(table["shape"][near].to_numpy()), *box), frame)


def rings_of(shapes: ArrayLike, frame: Frame) -> list[list[list[list[float]]]]:
    """The polygons among shapely's `shapes`, without the detail under a pixel that would slow the page."""
    return [
        [np.round(ring.coords, 3 + (frame.span < 1)).tolist() for ring in (part.exterior, *part.interiors)]
        for part in shapely.get_parts(shapely.simplify(shapes, frame.span / 700))
        if part.geom_type == "Polygon" and not part.is_empty
    ]
