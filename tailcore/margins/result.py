"""The fitted margins of a network."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats, Ints
from tailcore.dates import Dates, days_in, first_days
from tailcore.errors import SettingsError
from tailcore.margins import gev
from tailcore.margins.daily.laws import DailyLaw
from tailcore.margins.floor import Floor
from tailcore.network import Network
from tailcore.showing import Shown, Summary
from tailcore.wording.phrases import counted, listing

NOT_MEASURED = "not measured"
"""The status of a station that measures only other pollutants of its dataset."""


@dataclass(frozen=True, eq=False)
class GevParameters:
    """`location` and `scale` by station, year from `first_year` and month, (S, Y, 12); `shape` is (S,)."""

    first_year: int
    location: Floats
    scale: Floats
    shape: Floats

    def of(self, rows: Bools) -> "GevParameters":
        return GevParameters(self.first_year, self.location[rows], self.scale[rows], self.shape[rows])

    def stepped(self, shift: Floats, factor: Floats, months: Ints) -> "GevParameters":
        """Those of value × factor + shift, which are given for each station in each of the `months`."""
        ends = (0, 0), (months[0] % 12, 11 - months[-1] % 12)
        shift, factor = (np.pad(part, ends, "edge").reshape(len(part), -1, 12) for part in (shift, factor))
        return GevParameters(self.first_year, self.location * factor + shift, self.scale * factor, self.shape)

    def at(self, row: int | Ints, year: ArrayLike, month: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Location, scale and shape. Trends are not extrapolated: years outside take the nearest one's."""
        years = np.clip(np.asarray(year, dtype=int) - self.first_year, 0, self.location.shape[1] - 1)
        where = (row, years, np.asarray(month, dtype=int) - 1)
        return self.location[where], self.scale[where], self.shape[row]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Margins(Shown):
    """Uniform scores of the stations that have a margin. Treat the frames and arrays as read-only.

    Attributes
    ----------
    kind
        ``gev``, ``rank`` or ``uniform``.
    digest
        A hash of the network and the options, for use as a cache key.
    stations
        The S stations with a margin, in the network's order and with its columns.
    months, dates
        The month of each of T consecutive steps, as year * 12 + month − 1. By day, `dates` has their days.
    values, uniform
        Values and their scores, (S, T), NaN where missing. Scores lie strictly between 0 and 1.
    report
        A row per station of the network: ``station_id, name, type, months, status, model, reason,
        shape, outliers, ad_statistic, ad_p_value, poor_fit``. The status is ``fitted``,
        ``simplified``, ``left out`` or ``not measured``. By day there is a column ``days`` too.
    laws
        Each station's distribution, where daily margins were fitted.
    floors
        Each station's floor, such as a detection limit, or None. Only fitted margins have them.
    covariates
        Those that were asked for. On a day without a value, `cdf` and `quantile` take the nearest year's.
    notes
        What was left out or simplified, as plain sentences.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("france-simulated"))
    >>> margins.kind, margins.events, len(margins.stations)
    ('gev', 'months', 569)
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
    covariates: tuple[str, ...] = ()
    dates: Dates | None = field(default=None, repr=False)
    laws: tuple[DailyLaw, ...] = field(default=(), repr=False)
    floors: tuple[Floor | None, ...] = field(default=(), repr=False)
    _gev: GevParameters | None = field(default=None, repr=False)

    @property
    def options(self) -> dict[str, Any]:
        """The options of `fit_margins` that gave these margins."""
        fitted = {"margins": self.kind, "min_coverage": self.min_coverage, "events": self.events}
        pollutant = self.network.pollutant if self.network.others else None
        chosen = {"pollutant": pollutant, "statistic": self.network.chosen_statistic}
        return fitted | {"covariates": self.covariates} | chosen

    @property
    def starts(self) -> Dates:
        """Each step's first day."""
        return first_days(self.months) if self.dates is None else self.dates

    @property
    def events(self) -> str:
        """``months`` or ``days``."""
        return "months" if self.dates is None else "days"

    def _summary(self) -> Summary:
        statuses = [f"{count:,} {status}" for status, count in self.report["status"].value_counts().items()]
        years = f"{self.months[0] // 12} to {self.months[-1] // 12}"
        facts = [
            f"By {self.events}, {years}, with margins={self.kind!r}.",
            f"{counted(len(self.report), 'station')}: {listing(statuses)}.",
        ]
        if self.covariates:
            facts.append(f"Covariates: {listing(self.covariates)}.")
        poor = self.report.loc[self.report["poor_fit"].eq(True).fillna(False), "station_id"]
        findings = [f"The margin fits poorly at {listing(poor, 10)}; see .report."] if len(poor) else []
        return Summary(f"Margins: {self.network.label}", facts, findings, self.notes, self.network.simulated)

    def floors_of(self, rows: Ints, steps: slice) -> tuple[Floor | None, ...]:
        """The floors of these stations, with their chances on these steps alone."""
        floors = (self.floors[row] if self.floors else None for row in rows)
        return tuple(floor and replace(floor, chances=floor.chances[steps]) for floor in floors)

    def table(self) -> pd.DataFrame:
        """Every usable value with its margin and its uniform score.

        Returns
        -------
        pandas.DataFrame
            ``station_id, year, month, value, location, scale, shape, uniform``, a row per usable month.
            By day there is a row per day, with its ``date`` last. The location and scale are then the day's
            level and spread, on the scale that the report's ``model`` names, and the shape is the tail's.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> margins.table()[["station_id", "year", "month", "uniform"]].head(2).round(1)
          station_id  year  month  uniform
        0     SIM001  1999      1      0.7
        1     SIM001  1999      2      0.7
        """
        rows, columns = np.nonzero(~np.isnan(self.uniform))
        year, month = self.months[columns] // 12, self.months[columns] % 12 + 1
        location, scale, shape = self._gev.at(rows, year, month) if self._gev else (np.nan,) * 3
        if self.laws and self.dates is not None:
            laws_and_days = zip(self.laws, ~np.isnan(self.uniform), strict=True)
            location, scale = np.hstack(
                [law.level_and_spread(self.dates[seen]) for law, seen in laws_and_days]
            )
            shape = np.array([law.residuals.shape for law in self.laws])[rows]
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
            | ({} if self.dates is None else {"date": self.dates[columns]})
        )

    def cdf(
        self,
        station_id: str,
        year: ArrayLike,
        month: ArrayLike,
        value: ArrayLike,
        *,
        day: ArrayLike | None = None,
    ) -> Floats:
        """The chance that the station's maximum in that month, or its value on a day, is at most `value`.

        Rank margins interpolate between the observed values, and stay level beyond them.

        Parameters
        ----------
        station_id : str
            One of `stations`.
        year, month : int or array_like
            Months run from 1 to 12. A year outside the record takes the nearest one's margin.
        value : float or array_like
            In measured units.
        day : int or array_like, optional
            For daily margins, the day of the month. By default, a day of it picked at random.

        Returns
        -------
        numpy.ndarray
            Probabilities, in the shape that the arguments broadcast to.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> margins.cdf("SIM001", 2005, [1, 7], 120).round(1)
        array([0.9, 1. ])
        """
        row = self.row(station_id)
        year, month, value = _broadcast(year, month, value)
        if self.laws:
            dates, weights = _days(year, month, day)
            return (self.laws[row].cdf(dates, value[..., None]) * weights).sum(axis=-1)
        if self._gev:
            parameters = self._gev.at(row, year, month)
            if floor := self.floors[row]:
                return np.where(value < floor.value, 0, gev.cdf(np.maximum(value, floor.origin), *parameters))
            return gev.cdf(value, *parameters)
        if self.kind == "uniform":
            return np.clip(value, 0.0, 1.0)
        return np.interp(value, *self._steps(row))

    def quantile(
        self,
        station_id: str,
        year: ArrayLike,
        month: ArrayLike,
        p: ArrayLike,
        *,
        day: ArrayLike | None = None,
    ) -> Floats:
        """The inverse of `cdf`: the level that the month's maximum stays under with probability `p`.

        Parameters
        ----------
        station_id : str
            One of `stations`.
        year, month : int or array_like
            Months run from 1 to 12. A year outside the record takes the nearest one's margin.
        p : float or array_like
            From 0 to 1.
        day : int or array_like, optional
            For daily margins, the day of the month. By default, a day of it picked at random.

        Returns
        -------
        numpy.ndarray
            Levels in measured units, in the shape that the arguments broadcast to.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> level = margins.quantile("SIM001", 2005, 1, 0.9)
        >>> print(margins.cdf("SIM001", 2005, 1, level).round(3))
        0.9
        """
        row = self.row(station_id)
        year, month, p = _broadcast(year, month, p)
        if ((p < 0) | (p > 1)).any():
            raise SettingsError("A probability must be from 0 to 1.")
        if self.laws:
            return _mixed_quantile(self.laws[row], *_days(year, month, day), p[..., None])
        if self._gev:
            level = gev.quantile(p, *self._gev.at(row, year, month))
            floor = self.floors[row]
            return np.where(level <= floor.origin, floor.value, level) if floor else level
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
        order = np.argsort(self.uniform[row], kind="stable")[:n]
        rank = np.arange(1, n + 1)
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
        table = table if self.dates is None else table.assign(date=self.dates[order])
        return table.assign(**{name: -np.log(-np.log(p)) for name, p in scores.items()})

    def row(self, station_id: str) -> int:
        """The station's place in `stations` and in the arrays."""
        rows = np.flatnonzero(self.stations["station_id"] == station_id)
        if rows.size:
            return int(rows[0])
        reasons = self.report.loc[self.report["station_id"] == station_id, "reason"]
        if reasons.empty:
            raise SettingsError(f"The network has no station with the id {station_id!r}.")
        raise SettingsError(f"Station {station_id} has no margin: {reasons.iloc[0]}.")

    def _steps(self, row: int) -> tuple[Floats, Floats]:
        """The station's distinct values in order, and their scores."""
        seen = ~np.isnan(self.values[row])
        values, first = np.unique(self.values[row, seen], return_index=True)
        return values, self.uniform[row, seen][first]


def _days(year: Floats, month: Floats, day: ArrayLike | None) -> tuple[Dates, Floats]:
    """The days meant, along a new last axis, and the weight of each."""
    months = (year * 12 + month - 1)[..., None]
    days = np.arange(1, 32) if day is None else np.asarray(day)[..., None]
    length = days_in(months)
    real = (days >= 1) & (days <= length) & (days % 1 == 0)
    if day is not None and not real.all():
        raise SettingsError("A day must be a whole number from 1 to the length of its month.")
    return first_days(months) + (days - 1).astype(int), real / real.sum(axis=-1, keepdims=True)


def _mixed_quantile(law: DailyLaw, dates: Dates, weights: Floats, p: Floats) -> Floats:
    """The quantile of a mixture of days, by bisection between those of the days themselves."""
    each = law.quantile(dates, p)
    low, high = each.min(axis=-1, keepdims=True), each.max(axis=-1, keepdims=True)
    for _ in range(24 if each.shape[-1] > 1 else 0):
        middle = (low + high) / 2
        under = (law.cdf(dates, middle) * weights).sum(axis=-1, keepdims=True) < p
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return high[..., 0]


def _broadcast(year: ArrayLike, month: ArrayLike, x: ArrayLike) -> tuple[Floats, ...]:
    if not np.isin(month, np.arange(1, 13)).all():
        raise SettingsError("A month must be a whole number from 1 to 12.")
    return tuple(np.broadcast_arrays(year, month, np.asarray(x, dtype=float)))
