"""One covariate: its values as numbers, and the columns by which they enter margins, model and tests."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from tailcore.arrays import Floats, Ints
from tailcore.dates import DAYS_A_YEAR, Dates, months_of, weekdays
from tailcore.errors import SettingsError
from tailcore.gam.bases import spline_basis
from tailcore.wording.phrases import listing

# A number enters by the normal score of its rank, so neither its unit nor a wild value matters. Beyond this
# score lies about one day a year.
_MOST_SCORE = 2.75
_BIN_EDGES = {False: (-1.1, -0.35, 0.35, 1.1), True: (-0.8, 0.0, 0.8)}  # by day, and by pair
_LOW_AND_HIGH = (0.1, 0.9)
# A level that follows the wind in a way that the margins miss would lift every station at once, and pass
# for dependence. So the margins get a far freer curve than the dependence does.
_MARGIN_CURVE = spline_basis(np.linspace(-_MOST_SCORE, _MOST_SCORE, 51), 7)
_MARGIN_BEND, _MARGIN_LINE = 2e-3, 0.01  # in days of data, as the margins' other penalties are


class Kind(StrEnum):
    """The last two are of a pair: its `difference` in a number, and whether a text is the `same`."""

    SEASON = "season"
    WEEKEND = "weekend"
    STEP = "step"
    NUMBER = "number"
    TEXT = "text"
    DIFFERENCE = "difference"
    SAME = "same"


@dataclass(frozen=True, eq=False)
class Covariate:
    """Values are floats, NaN where unknown: a month from 1 to 12, 0 or 1, a number, or a place in `labels`.

    Attributes
    ----------
    option, name
        What it is called in the settings, and in tables.
    shown, sides
        The values at which tables give estimates, and the two that are compared: first minus second.
    points, scores
        A number's distinct values, and the normal score of each.
    record
        A column's values by date.
    held
        If not NaN, the value on every day.
    """

    option: str
    name: str
    kind: Kind
    shown: tuple[float, ...] = (0, 1)
    sides: tuple[float, float] = (1, 0)
    labels: tuple[str, ...] = ()
    date: np.datetime64 | None = None
    points: Floats = field(default_factory=lambda: np.zeros(0), repr=False)
    scores: Floats = field(default_factory=lambda: np.zeros(0), repr=False)
    record: pd.Series | None = field(default=None, repr=False)
    held: float = np.nan

    def scaled_to(self, values: Floats) -> "Covariate":
        """This number, with the scale and the usual low and high values of a sample."""
        points, counts = np.unique(values, return_counts=True)
        scores = ndtri((np.cumsum(counts) - counts / 2) / len(values)).clip(-_MOST_SCORE, _MOST_SCORE)
        low, middle, high = np.quantile(values, (_LOW_AND_HIGH[0], 0.5, _LOW_AND_HIGH[1]), method="nearest")
        if low == high:  # as for an alert that is seldom in force
            others = values[values != low]
            low, high = sorted([low, np.quantile(others, 0.5, method="nearest") if others.size else low])
        if high > low:  # to two digits of their gap, for a sentence's sake
            digits = 1 - int(np.floor(np.log10(high - low)))
            low, middle, high = np.round([low, middle, high], digits).clip(points[0], points[-1])
        shown = tuple(sorted({float(low), float(middle), float(high)}))
        return replace(self, points=points, scores=scores, shown=shown, sides=(shown[-1], shown[0]))

    @property
    def of_pairs(self) -> bool:
        return self.kind in (Kind.DIFFERENCE, Kind.SAME)

    @property
    def numeric(self) -> bool:
        return self.kind in (Kind.NUMBER, Kind.DIFFERENCE)

    @property
    def adds_to_margins(self) -> bool:
        """Season and weekday are in every fitted margin already."""
        return self.kind in (Kind.STEP, Kind.NUMBER, Kind.TEXT)

    @property
    def year(self) -> int:
        """That of a step."""
        return int(str(self.date)[:4])

    def share_after(self, years: Floats) -> Floats:
        """How much of each year lies after a step."""
        assert self.date is not None
        return np.clip(years + 1 - (1970 + self.date.astype(int) / DAYS_A_YEAR), 0, 1)

    def on(self, dates: Dates) -> Floats:
        """A time covariate's value on each day."""
        if not np.isnan(self.held):
            return np.full(len(dates), self.held)
        if self.record is not None:
            return self.record.reindex(dates.astype("datetime64[s]")).to_numpy(float)
        if self.date is not None:
            return (dates >= self.date).astype(float)
        if self.kind == Kind.SEASON:
            return months_of(dates) % 12 + 1.0
        return (weekdays(dates) >= 5).astype(float)

    def filled(self, dates: Dates) -> Floats:
        """`on`, but a day without a value takes that of the same day in the nearest year that has one.

        A middling value instead would leave a year without its calm days, and understate its extremes.
        """
        values = self.on(dates)
        gaps = np.isnan(values)
        if self.record is not None and gaps.any():
            first, last = self.record.dropna().index.to_numpy().astype("datetime64[D]")[[0, -1]]
            lacking = dates[gaps]
            start = np.rint((np.clip(lacking, first, last) - lacking).astype(int) / DAYS_A_YEAR)
            most = int((last - first).astype(int) / DAYS_A_YEAR) + 1
            # The shifts in years to try for each day, from the one that just reaches the record, outwards.
            years = start[:, None] + sorted(range(-most, most + 1), key=abs)
            others = self.on((lacking[:, None] + np.rint(years * DAYS_A_YEAR).astype(int)).ravel())
            others = np.column_stack([others.reshape(years.shape), np.full(len(years), self.quantile(0.5))])
            values = values.copy()
            values[gaps] = others[np.arange(len(others)), np.isfinite(others).argmax(axis=1)]
        return values

    def quantile(self, share: float) -> float:
        """A number's; of anything else, the commonest value."""
        return float(self.points[np.abs(self.scores - ndtri(share)).argmin()]) if self.numeric else 0.0

    def between(self, first: Floats, second: Floats) -> Floats:
        """A station covariate's value for pairs, from the numbers or codes of their two stations."""
        return np.abs(first - second) if self.numeric else (first == second) * 1.0

    def bins(self, values: Floats) -> Ints:
        """Each value's bin. A number with many values is cut by normal score, and others get one each."""
        edges = _BIN_EDGES[self.of_pairs]
        if self.numeric and len(self.points) > len(edges) + 1:
            return np.searchsorted(edges, self._score(values))
        return np.searchsorted(self.points, values) if self.numeric else values.astype(int)

    def columns(self, values: ArrayLike) -> Floats:
        """(n, len(roughness)): the terms of the dependence model."""
        values = np.asarray(values, dtype=float)
        if self.kind == Kind.SEASON:
            angle = 2 * np.pi * (values - 1) / 12
            return np.column_stack([wave(k * angle) for k in (1, 2) for wave in (np.cos, np.sin)])
        if self.numeric:
            score = self._score(values)
            return np.column_stack([score, (score**2 - 1) / 2])[:, : len(self.roughness)]
        return (values[:, None] == np.arange(1, len(self.shown))).astype(float)

    def line(self, values: Floats) -> Floats:
        """The first column of a number or of a station covariate, for values of any shape."""
        return self._score(values) if self.numeric else values

    @property
    def roughness(self) -> tuple[float, ...]:
        """1 for the columns that the model keeps only as far as the data ask for them."""
        if self.kind == Kind.SEASON:
            return (0, 0, 1, 1)
        if self.numeric:
            return (0, 1) if len(np.unique(self.bins(self.points))) > 2 else (0,)
        return (0,) * (len(self.shown) - 1)

    def margin_columns(self, dates: Dates) -> Floats:
        """The terms of a station's level and spread."""
        values = self.filled(dates)
        return _MARGIN_CURVE(self._score(values)) if len(self.points) > 2 else self.columns(values)

    @property
    def margin_penalty(self) -> Floats:
        bends = _MARGIN_CURVE.roughness if len(self.points) > 2 else np.zeros(len(self.roughness))
        return _MARGIN_BEND * bends + _MARGIN_LINE

    def around(self, value: float) -> Floats:
        """The values that a side of a comparison stands for: a month stands for its season."""
        if self.kind != Kind.SEASON:
            return np.array([value], float)
        from_zero = value + np.arange(-2, 1)  # the month and its two neighbours, with January as 0
        return from_zero % 12 + 1

    def public(self, values: ArrayLike) -> np.ndarray:
        """Values as tables give them."""
        values = np.asarray(values, dtype=float)
        if self.labels:
            return np.array(self.labels, dtype=object)[values.astype(int)]
        return values if self.numeric or (values % 1).any() else values.astype(int)

    def coded(self, given: Any) -> Floats:
        """The inverse of `public`. Raises SettingsError for a value that the covariate cannot have."""
        given = np.atleast_1d(np.asarray(given, dtype=object)).ravel()
        if self.labels:
            values = pd.Index(self.labels).get_indexer(given).astype(float)
            known = values >= 0
            wanted = f"one of {listing(self.labels)}"
        else:
            values = pd.to_numeric(pd.Series(given), errors="coerce").to_numpy(float)
            if self.kind == Kind.SEASON:
                known = (values >= 1) & (values <= 12)
                wanted = "a month from 1 to 12"
            else:
                known = np.isfinite(values) if self.numeric else np.isin(values, (0, 1))
                wanted = "a number" if self.numeric else "0 or 1"
        if not known.all():
            raise SettingsError(f"{self.name} must be {wanted}, not {given[~known][0]!r}.")
        return values

    def _score(self, values: Floats) -> Floats:
        """The normal score of a number's rank in its sample."""
        return np.interp(values, self.points, self.scores)
