"""From the names in the settings to covariates, with a reason for each that a network cannot give."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tailcore.covariates import wording as words
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dates import Dates
from tailcore.errors import SettingsError
from tailcore.network import Network
from tailcore.network.selection import further_columns
from tailcore.settings import AFTER

MOST_LABELS = 16  # the points of a compass
# Curves are given for, and averaged over, every combination of labels. Ten years have only 3,650 days.
MOST_COMBINATIONS = 1024
LEAST_DAYS = 40  # two extremes a station at the usual level
_CALENDAR = {
    "season": Covariate("season", "season", Kind.SEASON, shown=(1, 4, 7, 10), sides=(1, 7)),
    "weekend": Covariate("weekend", "weekend", Kind.WEEKEND),
}
# Tables have columns and effects of these names already.
_TAKEN = frozenset(
    {"type", "year", "distance", "distance_km", "coefficient", "estimate", "lower", "upper", "share", "gap"}
    | {"all", "after"}
)


def daily_columns(network: Network) -> list[str]:
    return [] if network.covariates is None else list(network.covariates.columns.drop("date"))


def offered(network: Network, events: str) -> list[str]:
    """The covariates that can be named for this network, apart from steps."""
    by_day = ["weekend", *daily_columns(network)] if events == "days" else []
    names = dict.fromkeys(["season", *by_day, *further_columns(network.stations)])
    return [name for name in names if name not in _TAKEN and not name.startswith(AFTER)]


def in_margins(network: Network, options: Sequence[str]) -> tuple[str, ...]:
    """The options that change the margins."""
    columns = set(daily_columns(network)) - set(_CALENDAR)
    return tuple(option for option in options if option.startswith(AFTER) or option in columns)


def look_up(network: Network, options: Sequence[str], events: str, dates: Dates) -> tuple[Covariate, ...]:
    """`dates` are the record's days, or the first days of its months. A difference has no scale yet."""
    covariates = []
    steps = sum(option.startswith(AFTER) for option in options)
    for option in options:
        by_day = option == "weekend" or (option in daily_columns(network) and option not in _CALENDAR)
        if option in _TAKEN:
            raise SettingsError(words.name_taken(option))
        if by_day and events != "days":
            raise SettingsError(words.needs_days(option))
        if option in _CALENDAR:
            covariates.append(_CALENDAR[option])
        elif option.startswith(AFTER):
            covariates.append(_step(option, option if steps > 1 else "after", dates))
        elif by_day:
            assert network.covariates is not None
            covariates.append(_daily(network.covariates.set_index("date")[option], dates))
        elif option in further_columns(network.stations):
            covariates.append(_of_stations(network.stations[option]))
        else:
            raise SettingsError(words.unknown(option, offered(network, events)))
    labels = {
        covariate.name: len(covariate.labels) for covariate in covariates if covariate.kind == Kind.TEXT
    }
    if math.prod(labels.values()) > MOST_COMBINATIONS:
        raise SettingsError(words.too_many_combinations(labels, MOST_COMBINATIONS))
    return tuple(covariates)


def _step(option: str, name: str, dates: Dates) -> Covariate:
    date = np.datetime64(option.removeprefix(AFTER), "D")
    if len(dates) and not dates[0] < date <= dates[-1]:
        raise SettingsError(words.date_outside(str(date), str(dates[0]), str(dates[-1])))
    return Covariate(option, name, Kind.STEP, date=date)


def _daily(column: pd.Series, dates: Dates) -> Covariate:
    name = str(column.name)
    known = column.reindex(dates.astype("datetime64[s]")).dropna()
    if len(known) < 2 * LEAST_DAYS:
        raise SettingsError(words.few_days(name, len(known), 2 * LEAST_DAYS))
    if known.nunique() < 2:
        raise SettingsError(words.constant(name))
    if column.dtype.kind == "f":
        return Covariate(name, name, Kind.NUMBER, record=column).scaled_to(known.to_numpy())
    counts = known.value_counts(sort=False).sort_index().sort_values(ascending=False, kind="stable")
    labels = counts.index[counts >= LEAST_DAYS]
    if not 2 <= len(labels) <= MOST_LABELS:
        raise SettingsError(words.unusable_labels(name, list(counts.index), MOST_LABELS, LEAST_DAYS))
    codes = pd.Series(labels.get_indexer(column), column.index).where(lambda code: code >= 0)
    return Covariate(name, name, Kind.TEXT, tuple(range(len(labels))), labels=tuple(labels), record=codes)


def _of_stations(column: pd.Series) -> Covariate:
    name = str(column.name)
    if column.nunique() < 2:
        raise SettingsError(words.constant(name))
    same = Covariate(name, name, Kind.SAME, labels=("different", "same"))
    return replace(same, kind=Kind.DIFFERENCE, labels=()) if column.dtype.kind in "fiu" else same
