"""Which stations and towns a map names, and on which side, so that none covers a dot or another name."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.plots.outlines import Frame, mercator, towns

SIZE = 12
"""The height of a name, in pixels."""
CREDIT = "Place names: GeoNames"

# Right, left, above, below, and then the corners.
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_CLEAR = 2  # pixels from a station's dot to its name
_TOWN_GAPS = (4, 8, 12, 16, 20)  # pixels: a town's name steps out past the town's own stations
_MOST_CORNER_GAP = 8  # further off at a corner, a name would seem to be of another place
_LETTER = 0.6 * SIZE  # a generous mean width
_LONGEST = 20
_FEW = 60  # with more stations than this, the names that fit would be an arbitrary handful
_MOST_STATIONS, _MOST_TOWNS, _TOWNS_TRIED = 14, 12, 150
_TOWNS_APART = 48  # pixels, or a capital's suburbs would take every name
_STATIONS_APART = 16  # pixels: of dots that touch, only one is named
_SIMULATED = " (simulated)"


class Label(NamedTuple):
    """`side` is the step (east, north) from the point towards its name, which starts `gap` pixels away."""

    text: str
    longitude: float
    latitude: float
    side: tuple[int, int]
    gap: float
    town: bool


def invented(stations: pd.DataFrame) -> bool:
    """Whether these are a simulation's stations, which stand in no real street."""
    return "name" in stations and bool(stations["name"].astype(str).str.endswith(_SIMULATED).any())


def labels(
    stations: pd.DataFrame,
    frame: Frame,
    width: int,
    height: int,
    first: pd.DataFrame | None = None,
    *,
    radius: float,
    widest: int | None = None,
    towns_only: bool = False,
) -> list[Label]:
    """Names for a map on which `frame` fits a box of that many pixels.

    `radius` is that of the largest dot. A map that grows with its page gives the `widest` that it gets.
    The stations in `first` are named if they are few, then the others if they are, and then towns.
    Simulated stations get only the towns that they are named after, since theirs may be invented.
    """
    page = _Page(stations, frame, width, height, radius, widest or width)
    groups = [_spread(rows) for rows in (first, stations) if rows is not None and len(rows) <= _FEW]
    written = []
    if groups and not towns_only:
        rows = pd.concat(groups).drop_duplicates("station_id")
        names = rows["name"].fillna("").astype(str).str.removesuffix(_SIMULATED)
        rows = rows.assign(name=names.where(names != "", rows["station_id"]))
        written = page.write(rows, _MOST_STATIONS, town=False)
    near = towns(frame)
    near = near[~near["name"].isin([label.text for label in written])]
    if invented(stations):
        near = near[near["name"].isin(stations["name"].str.replace(r"( \d+)? \(.*", "", regex=True))]
    return written + page.write(near.head(_TOWNS_TRIED), _MOST_TOWNS - len(written) // 2, town=True)


def _spread(stations: pd.DataFrame) -> pd.DataFrame:
    """Those with coordinates, each the farthest from all before it, so that names do not crowd the centre."""
    placed = stations.dropna(subset=["longitude", "latitude"])
    points, away, order = mercator(placed[["longitude", "latitude"]]), np.full(len(placed), np.inf), []
    for _ in points:
        order.append(int(away.argmax()))
        away = np.minimum(away, np.hypot(*(points - points[order[-1]]).T))
        away[order] = -1
    return placed.iloc[order]


class _Page:
    """The room that is left, in pixels from the map's centre. A box is (x, y, half width, half height)."""

    def __init__(
        self, stations: pd.DataFrame, frame: Frame, width: int, height: int, radius: float, widest: int
    ) -> None:
        self.scale, self.half = frame.pixels_per_radian(width, height), np.array([width, height]) / 2
        self.centre = mercator([[frame.west, frame.south], [frame.east, frame.north]]).mean(axis=0)
        self.dots = self._pixels(stations[["longitude", "latitude"]].dropna())
        self.radius = radius
        self.growth = np.unique(np.linspace(1, frame.pixels_per_radian(widest, height) / self.scale, 4))
        _, west, east, south = frame.scale_bar()
        left, right = self._pixels([[west, south], [east, south]])
        self.taken = np.array(
            [[(left[0] + right[0]) / 2, left[1] + SIZE / 2, (right[0] - left[0]) / 2 + SIZE, SIZE]]
        )

    def write(self, rows: pd.DataFrame, most: int, *, town: bool) -> list[Label]:
        written: list[Label] = []
        named, places = np.empty((0, 2)), rows[["longitude", "latitude"]].to_numpy(float)
        gaps = _TOWN_GAPS if town else (self.radius + _CLEAR,)
        for name, place, at in zip(rows["name"], places, self._pixels(places), strict=True):
            if len(written) >= most:
                break
            if (np.hypot(*(named - at).T) < (_TOWNS_APART if town else _STATIONS_APART)).any():
                continue
            text = " ".join(name.split())
            text = text if len(text) <= _LONGEST else text[: _LONGEST - 1].rstrip() + "…"
            among_dots = (np.hypot(*(self.dots - at).T) < 2 * self.radius).any()
            for gap in gaps if among_dots else gaps[:1]:
                if side := self._claim(at, len(text), gap, town):
                    written.append(Label(text, round(place[0], 5), round(place[1], 5), side, gap, town))
                    named = np.vstack([named, at])
                    break
        return written

    def _claim(self, at: Floats, letters: int, gap: float, town: bool) -> tuple[int, int] | None:
        """Take the first side that is free of dots and names."""
        half = np.array([(letters + 0.5) * _LETTER, SIZE]) / 2
        steps = np.array(_SIDES) * (half + gap)
        middles = at + steps
        apart = np.abs(middles[:, None] - self.taken[:, :2]) > half + self.taken[:, 2:] + 3
        free = apart.any(axis=2).all(axis=1) & (np.abs(middles) + half <= self.half).all(axis=1)
        free &= (gap <= _MOST_CORNER_GAP) | ~np.all(_SIDES, axis=1) | (not town)
        # As a map grows, dots move away from the point while its name stays beside it.
        near = self.dots[(np.abs(self.dots - at) < 2 * half + gap + self.radius).all(axis=1)]
        dots = (self.growth[:, None, None] * (near - at)).reshape(-1, 2)
        beyond = np.maximum(np.abs(steps[:, None] - dots) - half, 0)
        free &= ((beyond**2).sum(axis=2) > self.radius**2).all(axis=1)
        if not free.any() or (
            town and (np.abs(at - self.taken[:, :2]) < self.taken[:, 2:]).all(axis=1).any()
        ):
            return None
        best = int(free.argmax())
        self.taken = np.vstack([self.taken, np.r_[middles[best], half], np.r_[at, 2, 2]])
        return _SIDES[best]

    def _pixels(self, places: object) -> Floats:
        return (mercator(np.asarray(places)) - self.centre) * self.scale
