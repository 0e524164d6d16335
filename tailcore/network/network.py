"""A monitoring network: its stations, their monthly maxima and daily values, and covariates."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from tailcore.arrays import Bools
from tailcore.checks import check_choice
from tailcore.digests import digest_of, digest_of_long
from tailcore.errors import DataError, SettingsError
from tailcore.network.checks import checked_maxima, checked_stations, unlisted_stations
from tailcore.network.days import (
    checked_covariates,
    checked_daily,
    maxima_of_checked,
    of_stations,
    stations_with_days,
)
from tailcore.network.pollutants import UNNAMED, Pollutant, find_pollutant
from tailcore.network.statistics import Statistic, not_kept
from tailcore.network.strays import DatedRows, record_of
from tailcore.network.table_wording import unlisted_rows
from tailcore.settings import STATISTICS
from tailcore.showing import Shown, Summary
from tailcore.wording.phrases import and_list, counted, listing


@dataclass(frozen=True, eq=False, repr=False)
class Network(Shown):
    """A monitoring network's stations, with one pollutant's monthly maxima and daily values.

    Get one from `load` or `import_files`, or build one from DataFrames. Treat the frames as read-only.

    The tables are checked like those of a dataset folder, and a fault raises DataError. Rows with no
    value, repeated rows and rows of stations that are not listed are left out, as `notes` then says. Stray
    rows, dated decades from all the others, are kept, but are not in the `record` that is analysed.

    Parameters
    ----------
    stations
        ``station_id, name, type, latitude, longitude``, a row per station. Ids are text;
        unknown coordinates are NaN. Further columns, such as ``altitude``, are kept.
    maxima
        ``station_id, year, month, value`` and optionally ``n_obs``, a row per station and month.
        None stands for the `monthly_maxima` of `daily`.
    title, source
        What pages and reports call the network, and where its values come from.
    pollutant, unit
        Such as "PM10" and "µg/m³". Official limits are offered by these.
    frequency
        "hourly" or "daily": what the maxima's ``n_obs`` counts. None when that is unknown.
    simulated
        Whether the values are invented, which every page and report then says.
    truth
        For a simulated network, the parameters of the dependence it was drawn from.
    notes
        What was left out or assumed while reading, as plain sentences.
    reading
        From `import_files`, a few lines to check it by: the stations, the period, the step, the columns not
        used, and the three highest values with their cells. It is not saved.
    daily
        ``station_id, date, value`` and optionally ``n_obs``, the day's valid hours; None if not kept.
        A row per station and day, in the order given. ``station_id`` is categorical, and its codes are
        positions in `stations`. ``date`` is datetime64[s] at midnight. ``n_obs`` is uint8, or float32
        with NaN where it is not known.
    covariates
        ``date``, then columns with one value a day for the whole network; None if there are none.
        A row per day, in order. Columns are float or text, with NaN for gaps.
    daily_statistic
        Whether daily values are the "max" or the "mean" of hourly ones, or "max8h", their highest running
        8-hour mean; None if that is not known.
    others, position
        The dataset's other pollutants, and this one's place among them all. They share `stations` and
        `covariates`. Use `pollutants`, `of` and `with_pollutants`.
    other_statistics, main_statistic
        The day's other statistics, and the dataset's own where `daily` is not that. Use `statistics` and
        `with_statistic`. They do not follow a new `daily`: with one, pass ``other_statistics=()``.

    Raises
    ------
    DataError
        If a table lacks a column or has a faulty row, which the message quotes.

    Examples
    --------
    >>> import pandas as pd
    >>> import tailcore as tc
    >>> stations = pd.DataFrame({"station_id": ["A"], "latitude": [52.1], "longitude": [5.2]})
    >>> dates = ["2024-01-30", "2024-01-31", "2024-02-01"]
    >>> daily = pd.DataFrame({"station_id": "A", "date": dates, "value": [31.0, 58.5, 12.0]})
    >>> network = tc.Network(stations, None, pollutant="PM10", daily=daily, daily_statistic="mean")
    >>> network.maxima
      station_id  year  month  value  n_obs
    0          A  2024      1   58.5      2
    1          A  2024      2   12.0      1
    >>> network.statistics
    ('mean',)
    """

    stations: pd.DataFrame = field(repr=False)
    maxima: pd.DataFrame = field(repr=False)
    title: str = "Untitled network"
    pollutant: str = ""
    unit: str = ""
    frequency: Literal["hourly", "daily"] | None = None
    source: str = ""
    simulated: bool = False
    truth: Mapping[str, Any] | None = None
    notes: tuple[str, ...] = ()
    reading: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    daily: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)
    covariates: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)
    daily_statistic: Literal["max", "mean", "max8h"] | None = field(default=None, kw_only=True)
    others: tuple[Pollutant, ...] = field(default=(), repr=False, kw_only=True)
    position: int = field(default=0, repr=False, kw_only=True)
    other_statistics: tuple[Statistic, ...] = field(default=(), repr=False, kw_only=True)
    main_statistic: str | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        stations = checked_stations(self.stations)
        days, day_notes = self._checked_days(list(stations["station_id"]))
        derived = self.maxima is None and days["daily"] is not None
        maxima, notes = checked_maxima(maxima_of_checked(days["daily"]) if derived else self.maxima)
        if unlisted := unlisted_stations(stations, maxima):
            lost = maxima["station_id"].isin(unlisted)
            notes.append(unlisted_rows(int(lost.sum()), unlisted))
            maxima = maxima[~lost].reset_index(drop=True)
        frequency = str(self.frequency or "").lower()
        if frequency not in ("", "hourly", "daily", "monthly"):
            raise DataError(f'frequency must be "hourly", "daily" or None, not {self.frequency!r:.60}.')
        if self.daily_statistic not in (None, "max", "mean", "max8h"):
            raise DataError(
                f'daily_statistic must be "max", "mean", "max8h" or None, not {self.daily_statistic!r:.60}.'
            )
        days["daily_statistic"] = None if days["daily"] is None else self.daily_statistic
        if days["daily_statistic"] is None:
            days |= {"other_statistics": (), "main_statistic": None}
        if derived:
            frequency = "hourly" if "n_obs" in days["daily"] else "daily"
        if not isinstance(self.truth, Mapping | None):
            raise DataError(f"truth must be a dict or None, not {type(self.truth).__name__}.")
        given = [self.notes] if isinstance(self.notes, str) else self.notes or ()
        if not isinstance(given, Iterable):
            raise DataError(f"notes must be a list of sentences, not {type(given).__name__}.")
        checked: dict[str, Any] = {"stations": stations, "maxima": maxima, **days}
        checked["notes"] = (*given, *notes, *day_notes)
        checked["frequency"] = frequency if frequency in ("hourly", "daily") else None
        checked["simulated"] = bool(self.simulated)
        for name in ("title", "pollutant", "unit", "source"):
            text = getattr(self, name)
            checked[name] = getattr(Network, name) if text is None else str(text)
        if self.others:
            checked["pollutant"] = checked["pollutant"] or UNNAMED
            if checked["pollutant"] in (other.name for other in self.others):
                raise DataError(f"Two pollutants are named {checked['pollutant']}.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _checked_days(self, listed: list[str]) -> tuple[dict[str, Any], list[str]]:
        daily, covariates, notes = None, None, []
        if self.daily is not None:
            daily, left_out = checked_daily(self.daily)
            daily, unlisted = of_stations(daily, listed)
            notes += left_out + unlisted
        if self.covariates is not None:
            covariates, averaged = checked_covariates(self.covariates)
            notes += averaged
        return {"daily": None if daily is None or daily.empty else daily, "covariates": covariates}, notes

    @property
    def label(self) -> str:
        """The title, with the pollutant if that does not name it."""
        return self.title if self.pollutant in self.title else f"{self.title} ({self.pollutant})"

    def _summary(self) -> Summary:
        stations, years = self.measuring_stations, self.maxima["year"]
        types = [f"{count:,} {name}" for name, count in stations["type"].value_counts().items()]
        values = [f"{len(self.maxima):,} monthly maxima"]
        if self.daily is not None:
            values.append(counted(len(self.daily), "daily value"))
        unit = f" in {self.unit}" if self.unit else ""
        period = f", from {years.min()} to {years.max()}" if len(years) else ""
        facts = [
            f"{counted(len(stations), 'station')}: {listing(types, 8)}.",
            f"{and_list(values)}{unit}{period}.",
        ]
        if self.others:
            facts.append(f"Pollutants: {listing(self.pollutants)}.")
        if self.statistics:
            facts.append(f"The day's statistic is {self.daily_statistic}.")
        if self.covariates is not None:
            facts.append(f"Covariates: {listing(self.covariates.columns.drop('date'))}.")
        return Summary(f"Network: {self.label}", facts, notes=self.notes, simulated=self.simulated)

    @cached_property
    def record(self) -> DatedRows:
        """`maxima` and `daily` without their stray rows."""
        return record_of(self.maxima, self.daily)

    @property
    def pollutants(self) -> tuple[str, ...]:
        """The names of the dataset's pollutants, the main one first."""
        names = [other.name for other in self.others]
        names.insert(self.position, self.pollutant)
        return tuple(names)

    def of(self, pollutant: str | None) -> "Network":
        """The network of another of the dataset's pollutants.

        Parameters
        ----------
        pollutant : str or None
            One of `pollutants`, whatever its case or punctuation. None stands for this one.

        Returns
        -------
        Network
            With the same stations and covariates, and that pollutant's values.

        Examples
        --------
        >>> import tailcore as tc
        >>> tc.load("towns-simulated").of("pm10").pollutant
        'PM10'
        """
        name = self.pollutant if pollutant is None else find_pollutant(pollutant, self.pollutants)
        if name == self.pollutant:
            return self
        if name not in self._family:
            members = list(self.others)
            members.insert(self.position, Pollutant.holding(self))
            position = self.pollutants.index(name)
            wanted = members.pop(position)
            ids = wanted.network.stations["station_id"]
            unlisted = wanted.network.stations[~ids.isin({*wanted.listed, *self.stations["station_id"]})]
            network = replace(
                wanted.network,
                stations=pd.concat([self.stations, unlisted]) if len(unlisted) else self.stations,
                covariates=self.covariates,
                others=tuple(members),
                position=position,
            )
            object.__setattr__(network, "_family", self._family)  # so that the way back makes no copy
            self._family.setdefault(name, network)
        return self._family[name]

    @cached_property
    def _family(self) -> dict[str, "Network"]:
        """The networks that `of` has made. They share this, so each is made once."""
        return {self.pollutant: self}

    @property
    def statistics(self) -> tuple[str, ...]:
        """Which of "mean", "max" and "max8h" the days have. Empty if that is not stated."""
        kept = {self.daily_statistic, *(other.name for other in self.other_statistics)}
        return tuple(name for name in STATISTICS if name in kept)

    def with_statistic(self, statistic: str | None) -> "Network":
        """The network whose `daily` values are another of the day's statistics.

        Parameters
        ----------
        statistic : {"mean", "max", "max8h"} or None
            One of `statistics`. None stands for this one.

        Returns
        -------
        Network
            Its monthly maxima and its other pollutants are the same.

        Raises
        ------
        SettingsError
            If the dataset did not keep that statistic.

        Examples
        --------
        >>> import pandas as pd
        >>> import tailcore as tc
        >>> hours = pd.date_range("2024-01-01", periods=48, freq="h", name="time")
        >>> network = tc.import_files(pd.DataFrame({"Alder": [10.5, 30.5] * 24}, hours), pollutant="NO2")
        >>> network.with_statistic("mean").daily["value"].tolist()
        [20.5, 20.5]
        """
        if statistic is None or statistic == self.daily_statistic:
            return self
        check_choice("statistic", statistic, STATISTICS)
        if self.daily is None or self.daily_statistic is None or statistic not in self.statistics:
            raise SettingsError(not_kept(statistic, self.pollutant, self.statistics, self.daily is not None))
        if statistic not in self._by_statistic:
            others = {other.name: other for other in self.other_statistics}
            others[self.daily_statistic] = Statistic.holding(self.daily_statistic, self.daily)
            main = self.main_statistic or self.daily_statistic
            changes: dict[str, Any] = {"daily": others.pop(statistic).daily, "daily_statistic": statistic}
            changes["other_statistics"] = tuple(others[name] for name in STATISTICS if name in others)
            changes["main_statistic"] = None if statistic == main else main
            self._by_statistic.setdefault(statistic, replace(self, **changes))
        return self._by_statistic[statistic]

    @cached_property
    def _by_statistic(self) -> dict[str, "Network"]:
        """The networks that `with_statistic` has made."""
        return {}

    @property
    def chosen_statistic(self) -> str | None:
        """The setting `statistic` that gives this network: None for the dataset's own."""
        return self.daily_statistic if self.main_statistic else None

    def every_pollutant(self) -> list["Network"]:
        """The network of each of `pollutants`, which reads them all."""
        return [self.of(name) for name in self.pollutants]

    def with_pollutants(self, networks: Sequence["Network"]) -> "Network":
        """This network with further pollutants, whose stations join its own.

        Parameters
        ----------
        networks : list of Network
            One for each further pollutant.

        Returns
        -------
        Network
            That of this pollutant; `of` gives the others.

        Raises
        ------
        DataError
            If a pollutant has no name, or two have the same.

        Examples
        --------
        >>> import pandas as pd
        >>> import tailcore as tc
        >>> stations = pd.DataFrame({"station_id": ["A"], "latitude": [52.1], "longitude": [5.2]})
        >>> maxima = pd.DataFrame({"station_id": ["A"], "year": 2024, "month": 1, "value": 80.0})
        >>> ozone = tc.Network(stations, maxima, pollutant="O3")
        >>> tc.Network(stations, maxima, pollutant="NO2").with_pollutants([ozone]).pollutants
        ('NO2', 'O3')
        """
        for network in networks:
            check_network(network)
        names = [*self.pollutants, *(network.pollutant for network in networks)]
        if not all(names) or len(set(names)) < len(names):
            raise DataError(f"Each pollutant needs a name of its own, but they are {names}.")
        listed = pd.concat([each.stations for each in (self, *networks)])
        stations = listed.groupby("station_id", sort=False, as_index=False).first()
        return replace(self, stations=stations, others=(*self.others, *map(Pollutant.holding, networks)))

    def with_each(self, change: Callable[["Network"], "Network"]) -> "Network":
        """The dataset with `change` made to every pollutant's network, as that of the main one."""
        alone = (
            replace(each, others=(), position=0) if self.others else each for each in self.every_pollutant()
        )
        main, *further = map(change, alone)
        return main.with_pollutants(further) if further else main

    @property
    def measuring_stations(self) -> pd.DataFrame:
        return self.stations if self.measuring.all() else self.stations[self.measuring]

    @cached_property
    def measuring(self) -> Bools:
        """Which of `stations` measure this pollutant. Where it is the only one, they all count."""
        ids = self.stations["station_id"]
        if not self.others:
            return np.ones(len(ids), bool)
        with_days = [] if self.daily is None else stations_with_days(self.daily)
        return np.asarray(ids.isin({*self.maxima["station_id"].unique(), *with_days}))

    @cached_property
    def digest(self) -> str:
        """A hash of the whole content, for use as a cache key."""
        others = [(other.name, other.digest) for other in self.others]
        others += [(other.name, other.digest) for other in self.other_statistics]
        return digest_of(self.own_digest, self.position, *others) if others else self.own_digest

    @cached_property
    def own_digest(self) -> str:
        """As `digest`, without the other pollutants and statistics."""
        described = (self.title, self.pollutant, self.unit, self.frequency, self.source)
        days = [] if self.daily is None else [digest_of_long(self.daily), self.daily_statistic]
        covariates = [] if self.covariates is None else [self.covariates]
        tables = (self.stations, self.maxima, *days, *covariates)
        return digest_of(*tables, described, self.simulated, self.truth, self.notes)


def check_network(network: object) -> None:
    """Refuse anything else that is passed where a Network is needed."""
    if not isinstance(network, Network):
        raise DataError(
            f"A Network is needed, not {type(network).__name__}. "
            "Get one from load(folder), import_files(paths) or Network(stations, maxima)."
        )
