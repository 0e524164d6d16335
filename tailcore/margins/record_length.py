"""Whether a record is long enough for any two of its stations to be compared."""

import numpy as np

from tailcore.errors import FitError
from tailcore.margins.fit import MIN_DAYS, MIN_MONTHS
from tailcore.margins.grid import usable_grid
from tailcore.margins.result import Margins
from tailcore.network import Network
from tailcore.wording.phrases import counted

_NEEDED = {"days": MIN_DAYS, "months": MIN_MONTHS}


def _second_longest(network: Network, min_coverage: float) -> dict[str, int]:
    """The complete days, if there are any, and months of the station with the second most."""
    lengths = {}
    for events in ("months",) if network.daily is None else ("days", "months"):
        counts = np.count_nonzero(~np.isnan(usable_grid(network, min_coverage, events).values), axis=1)
        lengths[events] = int(np.sort(counts)[-2])
    return lengths


def _too_short(held: dict[str, int]) -> str:
    short = [events for events, count in held.items() if count < _NEEDED[events]]
    if not short:
        return ""
    needed = " or ".join(f"{_NEEDED[events]} complete {events}" for events in short)
    counts = " and ".join(counted(held[events], events.removesuffix("s")) for events in short)
    figures = f"needs two stations with {needed} each, and the second longest has {counts}."
    if len(short) == len(held):
        return f"The record is too short: an analysis {figures} Add more data."
    other = "daily values" if short == ["months"] else "monthly maxima"
    return f"The record is too short to compare {short[0]}: that {figures} It is long enough for {other}."


def length_problem(network: Network, min_coverage: float) -> str:
    """Why the record cannot be analysed by day, by month or at all. Empty if it can."""
    if len(network.measuring_stations) < 2:
        return "There is only one station, and an analysis compares at least two. Add the others' files."
    return _too_short(_second_longest(network, min_coverage))


def check_length(margins: Margins) -> None:
    """Refuse a record in which fewer than two stations are long enough to have a margin."""
    if len(margins.stations) > 1 or len(margins.report) < 2:
        return
    usable = int(margins.report[margins.events].nlargest(2).iloc[1])  # a covariate's gaps can make it fewer
    if usable < _NEEDED[margins.events]:
        held = _second_longest(margins.network, margins.min_coverage)
        raise FitError(_too_short(held | {margins.events: usable}))
