"""Notes on stations that open and close, for the curves that cannot allow for them."""

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, totals_by
from tailcore.chi import caution_wording as words
from tailcore.chi.caution_wording import stations_changed_at
from tailcore.dates import months_of
from tailcore.pairing.counts import exceedances
from tailcore.pairing.selection import Selection
from tailcore.wording.notes import Note

MIN_STAYING = 0.6
"""With fewer of its stations in both periods, a type's early and late curves share about a third of pairs."""
_OPEN = 0.2  # the share of a period's months from which a station counts as open in it
_NEAR_MONTHS = 3  # a network that is rebuilt for a policy takes about a season over it


def _reporting(selection: Selection) -> Bools:
    """(stations, months of the calendar). A station with two pollutants must report both."""
    silent = exceedances(selection, 0.0) == 0
    if selection.pollutants:
        return totals_by(selection.station, silent * 1.0, selection.station.max() + 1) == 0
    return ~silent


def _stations(selection: Selection) -> pd.DataFrame:
    return selection.stations.drop_duplicates("station_id")


def _early_and_late(reporting: Bools) -> tuple[Bools, Bools]:
    """Which stations are open in the first third of their common record, and which in the last."""
    reporting = reporting[:, reporting.sum(axis=0) > 1]
    third = max(1, reporting.shape[1] // 3)
    early, late = reporting[:, :third], reporting[:, -third:]
    return early.sum(axis=1) >= _OPEN * third, late.sum(axis=1) >= _OPEN * third


def turnover_notes(selection: Selection, name: str) -> tuple[Note, ...]:
    """A warning if so many of a type's stations changed that its curves by year compare different places."""
    members = np.unique(selection.station[selection.members(name)])
    early, late = _early_and_late(_reporting(selection)[members])
    if len(members) < 2:
        return ()
    staying = float((early & late).sum() / max((early | late).sum(), 1))
    return (words.turnover(name, staying),) if staying < MIN_STAYING else ()


def changes_at(selection: Selection, date: np.datetime64) -> tuple[Note, ...]:
    """A note on the stations whose record begins or ends near a date, if there are any."""
    reporting = _reporting(selection)
    months = selection.calendar
    at = months_of(np.array([date]))[0]
    first = months[reporting.argmax(axis=1)]
    last = months[::-1][reporting[:, ::-1].argmax(axis=1)]
    stations = _stations(selection)
    # The ends of the whole record are no opening or closing.
    opened = stations[(np.abs(first - at) <= _NEAR_MONTHS) & (first != first.min())]
    closed = stations[(np.abs(last - at) <= _NEAR_MONTHS) & (last != last.max())]
    return (stations_changed_at(opened, closed, _NEAR_MONTHS),) if len(opened) or len(closed) else ()
