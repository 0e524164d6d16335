"""Coasts and borders round a set of stations, from the file that ships with tailcore."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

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

    def scale_bar(self) -> tuple[float, float, float, float]:
        """A round length in km, and where to draw it: its west and east ends, and its latitude."""
        quarter = self.span * self.km_per_degree_east / 4
        power = 10 ** math.floor(math.log10(quarter))
        km = max(step * power for step in (1, 2, 5) if step * power <= quarter)
        west = self.west + (self.east - self.west) * 0.08
        return km, west, west + km / self.km_per_degree_east, self.south + (self.north - self.south) * 0.03


@lru_cache(maxsize=8)
def land(frame: Frame) -> list[list[list[list[float]]]]:
    """Polygons in and well beyond the frame, each a list of rings of [longitude, latitude]."""
    import geopandas

    reach = max(frame.span * 0.8, 3)
    box = (
        frame.west - reach,
        max(frame.south - reach, -85),
        frame.east + reach,
        min(frame.north + reach, 85),
    )
    countries = geopandas.read_file(data_folder() / "outlines" / "countries-50m.fgb", bbox=box)
    # Detail under a pixel would only slow the page.
    pieces = countries.clip_by_rect(*box).simplify(frame.span / 700).explode()
    return [
        [np.round(ring.coords, 3).tolist() for ring in (polygon.exterior, *polygon.interiors)]
        for polygon in pieces[(pieces.geom_type == "Polygon") & ~pieces.is_empty]
    ]
