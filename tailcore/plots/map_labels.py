"""Which stations and towns a map names, and on which side, so that none covers a dot or another name."""

from collections.abc import Sequence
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
_CITY_GAPS = (*_TOWN_GAPS, 24, 28, 32, 36, 40)
_MOST_CORNER_GAP = 8  # further off at a corner, a name would seem to be of another place
_ARROWS = dict(zip(_SIDES, "←→↓↑↙↘↖↗", strict=True))  # from a name back to its place
_LETTER = 0.6 * SIZE  # a generous mean width
_LONGEST = 20
_FEW = 60  # with more stations than this, the names that fit would be an arbitrary handful
_MOST_STATIONS, _MOST_TOWNS, _TOWNS_TRIED = 14, 12, 150
_TOWNS_APART = 48  # pixels, or a capital's suburbs would take every name
_MOST_CITIES, _CITIES_APART = 3, 30  # in number, and in pixels
_CITY_KM, _CITY_STATIONS = 10, 3  # a city is a town with so many stations this near
_ONE_CITY_KM = 100  # on a narrower map, every district would pass for a city
_AMONG_KM = 25  # a town farther from every station lies outside the network
_STATIONS_APART = 16  # pixels: of dots that touch, only one is named
_SIMULATED = " (simulated)"


class Label(NamedTuple):
    """`side` is the step (east, north) from the point towards its name, which starts `gap` pixels away."""

    name: str
    longitude: float
    latitude: float
    side: tuple[int, int]
    gap: float
    town: bool

    @property
    def text(self) -> str:
        """A city's name that stands far off points to its place."""
        if not (self.town and self.gap > (_MOST_CORNER_GAP if all(self.side) else _TOWN_GAPS[-1])):
            return self.name
        arrow = _ARROWS[self.side]
        return f"{arrow} {self.name}" if self.side[0] > 0 else f"{self.name} {arrow}"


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
    taller: bool = False,
    towns_only: bool = False,
) -> list[Label]:
    """Names for a map on which `frame` fits a box of that many pixels.

    `radius` is that of the largest dot. A map that grows with its page gives the `widest` that it gets.
    One that keeps its width may be drawn `taller`, until the frame fills that width.
    The stations in `first` are named if they are few, then the largest cities that hold several stations,
    then the other stations if they are few, and then towns, those among the stations before those outside.
    Simulated stations get only the towns that they are named after, since theirs may be invented.
    """
    page, near = _Page(stations, frame, width, height, radius, widest or width, taller), towns(frame)
    if invented(stations):
        near = near[near["name"].isin(stations["name"].str.replace(r"( \d+)? \(.*", "", regex=True))]
    near = near.head(_TOWNS_TRIED)
    away_km = _km_to_stations(near, stations, frame)
    cities = near[(away_km <= _CITY_KM).sum(axis=1) >= _CITY_STATIONS]
    others = near.iloc[np.argsort(~(away_km <= _AMONG_KM).any(axis=1), kind="stable")]

    few = [rows for rows in (first, stations) if rows is not None and len(rows) <= _FEW and not towns_only]
    picked = [rows for rows in few if len(rows) < len(stations)]
    for rows in picked:
        page.write_stations(rows)
    if frame.span * frame.km_per_degree_east > _ONE_CITY_KM:
        page.write_towns(cities, _MOST_CITIES, cities=True)
    if len(few) > len(picked):
        page.write_stations(stations)
    named = sum(not label.town for label in page.written)
    page.write_towns(others, _MOST_TOWNS - named // 2)
    return page.written


def _km_to_stations(places: pd.DataFrame, stations: pd.DataFrame, frame: Frame) -> Floats:
    """(places, stations), on the map's own plane."""
    one, other = (rows[["longitude", "latitude"]].to_numpy(float) for rows in (places, stations))
    return np.linalg.norm((one[:, None] - other) * [frame.km_per_degree_east, 111.2], axis=2)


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
        self,
        stations: pd.DataFrame,
        frame: Frame,
        width: int,
        height: int,
        radius: float,
        widest: int,
        taller: bool,
    ) -> None:
        self.scale, self.half = frame.pixels_per_radian(width, height), np.array([width, height]) / 2
        self.centre = mercator([[frame.west, frame.south], [frame.east, frame.north]]).mean(axis=0)
        self.dots = self._pixels(stations[["longitude", "latitude"]].dropna())
        self.radius = radius
        self.written: list[Label] = []
        most = frame.pixels_per_radian(widest, np.inf if taller else height) / self.scale
        self.growth = np.unique(np.linspace(1, most, 4))
        self.outwards = np.array([most if taller else 1, 1])  # how far a place can move towards the edges
        _, west, east, south = frame.scale_bar()
        left, right = self._pixels([[west, south], [east, south]])
        self.taken = np.array(
            [[(left[0] + right[0]) / 2, left[1] + SIZE / 2, (right[0] - left[0]) / 2 + SIZE, SIZE]]
        )

    def write_stations(self, stations: pd.DataFrame) -> None:
        rows = _spread(stations)
        names = rows["name"].fillna("").astype(str).str.removesuffix(_SIMULATED)
        rows = rows.assign(name=names.where(names != "", rows["station_id"]))
        self._write(rows, _MOST_STATIONS, _STATIONS_APART, (self.radius + _CLEAR,), np.inf, town=False)

    def write_towns(self, rows: pd.DataFrame, most: int, *, cities: bool = False) -> None:
        """A city's stations crowd its name out, so that may stand farther off."""
        rows = rows[~rows["name"].isin([label.name for label in self.written])]
        if cities:
            self._write(rows, most, _CITIES_APART, _CITY_GAPS, np.inf, town=True)
        else:
            self._write(rows, most, _TOWNS_APART, _TOWN_GAPS, _MOST_CORNER_GAP, town=True)

    def _write(
        self, rows: pd.DataFrame, most: int, apart: float, gaps: Sequence[float], corner: float, *, town: bool
    ) -> None:
        """Until there are `most` names of this kind, of places that lie at least so many pixels `apart`."""
        named = self._pixels(
            [(label.longitude, label.latitude) for label in self.written if label.town == town]
        )
        places = rows[["longitude", "latitude"]].to_numpy(float)
        for name, place, at in zip(rows["name"], places, self._pixels(places), strict=True):
            if len(named) >= most:
                break
            if (np.hypot(*(named - at).T) < apart).any():
                continue
            text = " ".join(name.split())
            text = text if len(text) <= _LONGEST else text[: _LONGEST - 1].rstrip() + "…"
            among_dots = (np.hypot(*(self.dots - at).T) < 2 * self.radius).any()
            for gap in gaps if among_dots else gaps[:1]:
                letters = len(text) + (1.5 if town and _MOST_CORNER_GAP < gap <= corner else 0)  # an arrow
                if side := self._claim(at, letters, gap, town, corners=gap <= corner):
                    self.written.append(Label(text, round(place[0], 5), round(place[1], 5), side, gap, town))
                    named = np.vstack([named, at])
                    break

    def _claim(
        self, at: Floats, letters: float, gap: float, town: bool, *, corners: bool
    ) -> tuple[int, int] | None:
        """Take the first side that is free of dots and names."""
        half = np.array([(letters + 0.5) * _LETTER, SIZE]) / 2
        steps = np.array(_SIDES) * (half + gap)
        middles = at + steps
        apart = np.abs(middles[:, None] - self.taken[:, :2]) > half + self.taken[:, 2:] + 3
        free = apart.any(axis=2).all(axis=1) & (np.abs(middles) + half <= self.half).all(axis=1)
        free &= (np.abs(self.outwards * at + steps) + half <= self.half).all(axis=1)
        free &= corners | ~np.all(_SIDES, axis=1)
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
