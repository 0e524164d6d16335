"""The dependence of one station with each of the others."""

import numpy as np
import pandas as pd

from tailcore.errors import FitError
from tailcore.geo import great_circle_km
from tailcore.margins.result import Margins
from tailcore.selection import in_years, is_chosen
from tailcore.settings import Settings
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import free_rate, row_sums
from tailcore.tail.projections import project

MIN_MONTHS = 36  # about two extremes at the usual level
MIN_EVENTS = 3  # a rate from fewer has no finite variance


def dependence_with(margins: Margins, station_id: str, settings: Settings) -> pd.DataFrame:
    """A closed-form estimate for the pair of `station_id` with every other selected station, of any type.

    One threshold serves all these pairs. A pair has few extremes, so each value is rough; it is NaN with
    under MIN_MONTHS shared months or MIN_EVENTS events, and is clipped to the coefficient's range.

    Returns
    -------
    ``station_id, name, type, latitude, longitude, distance_km, months, events, estimate``; by day,
    ``days`` in place of ``months``.
    """
    row, stations = margins.row(station_id), margins.stations
    others = (stations["station_id"] != station_id) & is_chosen(stations, settings)
    scores = margins.uniform[:, in_years(margins.months, settings)]
    own, theirs = scores[row], scores[others.to_numpy()]
    partner, month = np.nonzero(~np.isnan(theirs + own))
    if not partner.size:
        raise FitError("No other selected station reports at the same time as this one.")
    uniform = np.column_stack([own[month], theirs[partner, month]])
    limit = settings.tail.threshold(project(uniform, settings.omega, settings.tail), settings.level)
    sums = row_sums(uniform, settings.omega, limit, settings.tail)
    sums = sums.map(lambda part: np.bincount(partner, part, len(theirs)).astype(float))
    rate = free_rate(sums.calibrated() if settings.method == "calibrated" else sums, settings.tail, limit)
    scale = Coefficient.of(settings.tail, settings.omega)
    enough = (sums.rows >= MIN_MONTHS) & (sums.events >= MIN_EVENTS)
    table, centre = stations[others].reset_index(drop=True), stations.iloc[row]
    return table.assign(
        distance_km=great_circle_km(
            table["latitude"], table["longitude"], centre["latitude"], centre["longitude"]
        ),
        **{margins.events: sums.rows.astype(int)},
        events=sums.events.astype(int),
        estimate=np.where(enough, scale.from_rate(rate.clip(scale.lowest_rate, 1)), np.nan),
    )
