"""The fitted margins of a network."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats, Ints
from tailcore.errors import SettingsError
from tailcore.margins import gev
from tailcore.network import Network


@dataclass(frozen=True, eq=False)
class GevParameters:
    """`location` and `scale` by station, year from `first_year` and month, (S, Y, 12); `shape` is (S,)."""

    first_year: int
    location: Floats
    scale: Floats
    shape: Floats

    def of(self, rows: Bools) -> "GevParameters":
        return GevParameters(self.first_year, self.location[rows], self.scale[rows], self.shape[rows])

    def at(self, row: int | Ints, year: ArrayLike, month: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Location, scale and shape. Trends are not extrapolated: years outside take the nearest one's."""
        years = np.clip(np.asarray(year, dtype=int) - self.first_year, 0, self.location.shape[1] - 1)
        where = (row, years, np.asarray(month, dtype=int) - 1)
        return self.location[where], self.scale[where], self.shape[row]


@dataclass(frozen=True, eq=False, kw_only=True)
class Margins:
    """Uniform scores of the stations that have a margin. Treat the frames and arrays as read-only.

    Attributes
    ----------
    kind
        ``gev``, ``rank`` or ``uniform``.
    digest
        A hash of the network and the options, for use as a cache key.
    stations
        The S stations with a margin, in the network's order and with its columns.
    months
        T consecutive months, as year * 12 + month − 1.
    values, uniform
        Maxima and their scores, (S, T), NaN where missing. Scores lie strictly between 0 and 1.
    report
        A row per station of the network: ``station_id, name, type, months, status, model, reason,
        shape, outliers, ad_statistic, ad_p_value, poor_fit``. The status is ``fitted``,
        ``simplified`` or ``left out``.
    notes
        What was left out or simplified, as plain sentences.
    """

    network: Network = field(repr=False)
    kind: str
    min_coverage: float
    digest: str = field(repr=False)
    stations: pd.DataFrame = field(repr=False)
    months: Ints = field(repr=False)
    values: Floats = field(repr=False)
    uniform: Floats = field(repr=False)
    report: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = ()
    _gev: GevParameters | None = field(default=None, repr=False)

    @property
    def options(self) -> dict[str, Any]:
        """The options of `fit_margins` that gave these margins."""
        return {"margins": self.kind, "min_coverage": self.min_coverage}

    def table(self) -> pd.DataFrame:
        """``station_id, year, month, value, location, scale, shape, uniform``, a row per usable month."""
        rows, columns = np.nonzero(~np.isnan(self.uniform))
        year, month = self.months[columns] // 12, self.months[columns] % 12 + 1
        location, scale, shape = self._gev.at(rows, year, month) if self._gev else (np.nan,) * 3
        return pd.DataFrame(
            {
                "station_id": self.stations["station_id"].array.take(rows),
                "year": year,
                "month": month,
                "value": self.values[rows, columns],
                "location": location,
                "scale": scale,
                "shape": shape,
                "uniform": self.uniform[rows, columns],
            }
        )

    def cdf(self, station_id: str, year: ArrayLike, month: ArrayLike, value: ArrayLike) -> Floats:
        """The chance that the station's maximum in that month is at most `value`. The arguments broadcast.

        Rank margins interpolate between the observed values, and stay level beyond them.
        """
        row = self.row(station_id)
        year, month, value = _broadcast(year, month, value)
        if self._gev:
            return gev.cdf(value, *self._gev.at(row, year, month))
        if self.kind == "uniform":
            return np.clip(value, 0.0, 1.0)
        return np.interp(value, *self._steps(row))

    def quantile(self, station_id: str, year: ArrayLike, month: ArrayLike, p: ArrayLike) -> Floats:
        """The inverse of `cdf`: the level that the month's maximum stays under with probability `p`."""
        row = self.row(station_id)
        year, month, p = _broadcast(year, month, p)
        if ((p < 0) | (p > 1)).any():
            raise SettingsError("A probability must be from 0 to 1.")
        if self._gev:
            return gev.quantile(p, *self._gev.at(row, year, month))
        if self.kind == "uniform":
            return p.copy()
        return np.interp(p, *self._steps(row)[::-1])

    def qq(self, station_id: str) -> pd.DataFrame:
        """A QQ plot on the Gumbel scale: ``year, month, value, theoretical, observed, lower, upper``.

        `lower` and `upper` bound each ordered score with 95% probability if the margin is right.
        """
        from scipy.special import betaincinv

        row = self.row(station_id)
        n = np.count_nonzero(~np.isnan(self.uniform[row]))
        order, rank = np.argsort(self.uniform[row], kind="stable")[:n], np.arange(1, n + 1)
        scores = {
            "theoretical": rank / (n + 1),
            "observed": self.uniform[row, order],
            "lower": betaincinv(rank, n + 1 - rank, 0.025),
            "upper": betaincinv(rank, n + 1 - rank, 0.975),
        }
        months = self.months[order]
        table = pd.DataFrame(
            {"year": months // 12, "month": months % 12 + 1, "value": self.values[row, order]}
        )
        return table.assign(**{name: -np.log(-np.log(p)) for name, p in scores.items()})

    def row(self, station_id: str) -> int:
        """The station's place in `stations` and in the arrays."""
        found = np.flatnonzero(self.stations["station_id"] == station_id)
        if found.size:
            return int(found[0])
        reasons = self.report.loc[self.report["station_id"] == station_id, "reason"]
        if reasons.empty:
            raise SettingsError(f"The network has no station with the id {station_id!r}.")
        raise SettingsError(f"Station {station_id} has no margin: {reasons.iloc[0]}.")

    def _steps(self, row: int) -> tuple[Floats, Floats]:
        """The station's distinct values in order, and their scores."""
        seen = ~np.isnan(self.values[row])
        values, first = np.unique(self.values[row, seen], return_index=True)
        return values, self.uniform[row, seen][first]


def _broadcast(year: ArrayLike, month: ArrayLike, x: ArrayLike) -> tuple[Floats, ...]:
    if not np.isin(month, np.arange(1, 13)).all():
        raise SettingsError("A month must be a whole number from 1 to 12.")
    return tuple(np.broadcast_arrays(year, month, np.asarray(x, dtype=float)))
