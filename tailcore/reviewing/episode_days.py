"""Episodes: runs of days on which many stations are extreme."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints, ratio
from tailcore.checks import LARGEST_LIMIT, check_number
from tailcore.dates import Dates, months_of
from tailcore.errors import DataError, FitError, SettingsError
from tailcore.margins.fit import MIN_DAYS
from tailcore.margins.grid import usable_grid
from tailcore.margins.result import Margins
from tailcore.margins.wording import falls
from tailcore.network import Network
from tailcore.network.fault_wording import far_away, stuck_values
from tailcore.network.faults import far_notes, stuck_notes, stuck_runs, without_stuck
from tailcore.network.selection import check_names, is_chosen
from tailcore.pairing.selection import chosen_steps, usable_stations
from tailcore.pairing.wording import left_out
from tailcore.reviewing.severity import excess_scores
from tailcore.reviewing.wording import episodes as words
from tailcore.settings import Settings
from tailcore.wording.notes import of_kind

USUAL_SHARE = 0.25  # five times what chance gives at the usual level
_MANY = 2  # one station is never "many", unless that is asked for

ORDERS = ("breadth", "severity")


@dataclass(frozen=True)
class EpisodeRule:
    """What makes a day part of an episode.

    Attributes
    ----------
    limit
        A station is extreme above this value. Without one, it is extreme past ``Settings.level`` for itself.
    share, at_least
        The share of the reporting stations, and their number, that must be extreme. With neither, it is a
        quarter of them and at least two.
    order
        Episodes are listed by ``breadth`` or by ``severity``.
    """

    limit: float | None = None
    share: float | None = None
    at_least: int | None = None
    order: str = "breadth"

    def __post_init__(self) -> None:
        if self.order not in ORDERS:
            raise SettingsError(words.unknown_order(self.order))
        if self.limit is not None:
            check_number("limit", self.limit, -LARGEST_LIMIT, LARGEST_LIMIT)
        if self.share is not None:
            check_number("share", self.share, 0, 1)
        if self.at_least is not None:
            check_number("at_least", self.at_least, 1, 1e6, whole=True)

    @property
    def needs(self) -> tuple[float, int]:
        """The share and the number."""
        usual = USUAL_SHARE if self.at_least is None else 0.0
        return usual if self.share is None else self.share, self.at_least or _MANY


@dataclass(frozen=True, eq=False)
class Episodes:
    """The selected stations' `values` and whether each is `extreme`, (stations, consecutive `dates`).

    `excess` has each day's sum of `excess_scores`.
    """

    stations: pd.DataFrame
    dates: Dates
    values: Floats
    extreme: Bools
    excess: Floats
    rule: EpisodeRule
    settings: Settings
    notes: tuple[str, ...]

    @cached_property
    def present(self) -> Bools:
        return ~np.isnan(self.values)

    @cached_property
    def days(self) -> pd.DataFrame:
        """``date, stations, reporting, share, in_episode``, a row per day."""
        count, reporting = self.extreme.sum(axis=0), self.present.sum(axis=0)
        share, (least_share, least) = ratio(count, reporting, np.nan), self.rule.needs
        columns = {"date": self.dates, "stations": count, "reporting": reporting, "share": share}
        return pd.DataFrame(columns | {"in_episode": (count >= least) & (share >= least_share)})

    @cached_property
    def spans(self) -> Ints:
        """(episodes, 2), in order of time: each one's first day, and the day after its last."""
        return np.flatnonzero(np.diff(np.r_[False, self.days["in_episode"], False])).reshape(-1, 2)

    @cached_property
    def table(self) -> pd.DataFrame:
        """See `tailcore.episodes`."""
        count, share, reporting = (self.days[name].to_numpy() for name in ("stations", "share", "reporting"))
        tops = np.fmax.reduce(self.values, axis=0)
        widest, top = self._greatest(count), self._greatest(tops)
        of_highest_values = self.rule.limit is None and self.settings.margins == "rank"
        start, stop = self.spans.T
        highest = (self.values[:, top] == tops[top]).argmax(axis=0)
        # A few stations are high together more easily than many, so at least half the network is counted.
        severity = self.excess / np.maximum(reporting, len(self.stations) / 2)
        table = pd.DataFrame(
            {
                "start": self.dates[start],
                "end": self.dates[stop - 1],
                "peak": self.dates[top if of_highest_values else widest],
                "days": stop - start,
                "stations": count[widest],
                "share": share[widest],
                "highest_value": tops[top],
                "highest_station": self.stations["station_id"].array.take(highest),
                "reporting": reporting[widest],
                "touched": np.array([self.extreme[:, a:b].any(axis=1).sum() for a, b in self.spans], int),
                "severity": np.array([severity[a:b].sum() for a, b in self.spans], float),
                "widest": self.dates[widest],
            }
        )
        order = ["stations", "share", "days"]
        if self.rule.order == "severity":
            order.insert(0, "severity")
        return table.sort_values(order, ascending=False, kind="stable", ignore_index=True)

    def _greatest(self, by_day: np.ndarray) -> Ints:
        """Each episode's day on which `by_day` is greatest."""
        return np.array([start + by_day[start:stop].argmax() for start, stop in self.spans], int)

    def findings(self, unit: str) -> tuple[str, str]:
        """What counts as an episode, and how many there were."""
        rule, settings = self.rule, self.settings
        meaning = words.definition(*rule.needs, rule.limit, unit, settings.level, settings.margins == "gev")
        return meaning, words.summary(self.table, rule.order, unit)

    def place(self, day: object) -> int:
        """A day's column."""
        return int((np.datetime64(pd.Timestamp(day).date()) - self.dates[0]).astype(int))

    def on(self, day: object) -> pd.DataFrame:
        """The stations, with that day's ``value`` and whether it was ``extreme``."""
        return self.stations.assign(
            value=self.values[:, self.place(day)], extreme=self.extreme[:, self.place(day)]
        )

    def series(self, start: object, end: object, around: int) -> pd.DataFrame:
        """``station_id, type, date, value, extreme`` from `around` days before an episode to as many after.

        It has the stations that were extreme in the episode, those with the highest values first.
        """
        span = slice(self.place(start), self.place(end) + 1)
        rows = np.flatnonzero(self.extreme[:, span].any(axis=1))
        rows = rows[np.argsort(-np.nanmax(self.values[rows, span], axis=1), kind="stable")]
        wide = slice(max(span.start - around, 0), span.stop + around)
        dates = self.dates[wide]
        table = self.stations.iloc[rows.repeat(len(dates))][["station_id", "type"]].reset_index(drop=True)
        values, extreme = (part[rows, wide].ravel() for part in (self.values, self.extreme))
        return table.assign(date=np.tile(dates, len(rows)), value=values, extreme=extreme)


def need_days(network: Network) -> None:
    if network.daily is None:
        raise DataError(words.no_days())


def round_limit(network: Network) -> float:
    """A limit to start from: a value of two digits that about one day in twenty passes."""
    assert network.daily is not None
    return float(f"{network.daily['value'].quantile(Settings.level):.2g}")


def own_episodes(margins: Margins, settings: Settings, rule: EpisodeRule) -> Episodes:
    """Episodes of stations that are extreme for themselves, from margins by day."""
    assert margins.dates is not None
    if margins.kind == "rank":
        return measured_episodes(margins.network, replace(settings, min_coverage=margins.min_coverage), rule)
    keep, notes = usable_stations(margins, settings, placed=False)
    notes += of_kind(margins.notes, falls)
    uniform = margins.uniform[keep]
    values = np.where(np.isnan(uniform), np.nan, margins.values[keep])
    past = uniform > settings.level
    return _episodes(margins.stations[keep], margins.dates, values, past, rule, settings, notes)


def measured_episodes(network: Network, settings: Settings, rule: EpisodeRule) -> Episodes:
    """Episodes of stations above ``rule.limit``, or without one, at their highest values.

    Neither needs a margin. With a limit no record is too short.
    """
    need_days(network)
    check_names(network.stations, settings)
    grid = usable_grid(network, settings.min_coverage, "days")
    assert grid.dates is not None
    present = ~np.isnan(grid.values)
    steps = chosen_steps(grid.months, settings)
    keep = is_chosen(network.stations, settings) & network.measuring
    # Stuck values are left out here, which `_episodes` says in the grid's place.
    warnings = of_kind(grid.notes, stuck_values, far_away)
    notes = [note for note in grid.notes if note not in warnings]
    empty = keep & ~present[:, steps].any(axis=1)
    if empty.any():
        notes.append(left_out("years", network.stations[empty]))
    keep &= ~empty
    if rule.limit is None:
        settings = replace(settings, margins="rank")
        short = keep & (present.sum(axis=1) < MIN_DAYS)
        if short.any():
            notes.append(words.too_short(MIN_DAYS, network.stations[short]))
        keep &= ~short
    values = grid.values if keep.all() else grid.values[keep]
    past = None if rule.limit is None else values > rule.limit
    return _episodes(network.stations[keep], grid.dates, values, past, rule, settings, notes)


def _episodes(
    stations: pd.DataFrame,
    dates: Dates,
    values: Floats,
    past: Bools | None,
    rule: EpisodeRule,
    settings: Settings,
    notes: list[str],
) -> Episodes:
    """From the whole record. Without `past`, a station's highest values are extreme, stuck ones aside."""
    if len(stations) < rule.needs[1]:
        raise FitError(" ".join([words.too_few_for_rule(len(stations), rule.needs[1]), *notes]))
    stuck = stuck_runs(stations, dates, values, "days")
    values = without_stuck(stations, dates, values, stuck)
    notes = [*notes, *stuck_notes(stations, stuck, "days"), *far_notes(stations)]
    excess = excess_scores(values, settings.level)
    steps = chosen_steps(months_of(dates), settings)
    extreme = excess > 0 if past is None else past & ~np.isnan(values)
    if not stations["station_id"].is_monotonic_increasing:  # no tie may go by the network's order
        by_id = np.argsort(stations["station_id"].to_numpy(str))
        stations, values, extreme = stations.iloc[by_id], values[by_id], extreme[by_id]
        excess = excess[by_id]
    stations = stations.reset_index(drop=True)
    values = values[:, steps]
    extreme = extreme[:, steps]
    by_day = excess[:, steps].sum(axis=0)
    return Episodes(stations, dates[steps], values, extreme, by_day, rule, settings, tuple(notes))
