"""Two pollutants as the two sides of every pair."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.errors import FitError
from tailcore.margins.fit import checked
from tailcore.margins.result import Margins
from tailcore.margins.shared import shared_margins
from tailcore.memory import remembered
from tailcore.network import Network
from tailcore.network.selection import grouped
from tailcore.pairing import wording as words
from tailcore.pairing.selection import (
    Selection,
    chosen_steps,
    default_resolution,
    select,
    selecting,
    usable_stations,
)
from tailcore.settings import Settings


def margins_of(margins: Margins, pollutant: str | None) -> Margins:
    """Those of a pollutant of the same dataset, fitted with the same options. None means these."""
    network = margins.network.of(pollutant)
    if network.pollutant == margins.network.pollutant:
        return margins
    return _fitted(network, tuple((margins.options | {"pollutant": None, "statistic": None}).items()))


@remembered(kept=2)  # kept, since no caller holds on to them
def _fitted(network: Network, options: tuple[tuple[str, Any], ...]) -> Margins:
    return shared_margins(network, **dict(options))


def sides_of(margins: Margins, settings: Settings) -> tuple[Margins, Margins]:
    """The margins of a pair's first series and of its second. For one pollutant they are one object."""
    return margins, margins_of(margins, settings.with_pollutant)


def two_series(sides: Sequence[Margins], rows: Sequence[int], part: str) -> Floats:
    """The ``values`` or ``uniform`` scores of a row of each side, (2, the first side's steps)."""
    series = np.full((2, len(sides[0].months)), np.nan)
    for row, margins, aligned in zip(rows, sides, series, strict=True):
        here, there = _common_steps(sides[0], margins)
        aligned[here] = getattr(margins, part)[row, there]
    return series


def select_sides(margins: Margins, settings: Settings) -> Selection:
    """As `select`, but with a series for each station and pollutant if the settings pair two."""
    first, second = sides_of(margins, settings)
    if first is second:
        return select(margins, settings)
    return _select_sides(first, second, replace(selecting(settings), mixed_pairs=False))


@remembered(kept=4)
def _select_sides(first: Margins, second: Margins, settings: Settings) -> Selection:
    sides = (first, second)
    common = _common_steps(first, second)
    names = first.network.pollutant or "", second.network.pollutant or ""
    chosen = chosen_steps(first.months[common[0]], settings)
    if not chosen.stop:
        raise FitError(words.no_common_time(*names))
    steps = [slice(span.start + chosen.start, span.start + chosen.stop) for span in common]
    covariates = checked(
        first.network, settings.covariates, first.kind, first.events, first.starts[common[0]]
    )
    needed = [*(covariate.name for covariate in covariates if covariate.of_pairs), settings.group_by]
    rows = []
    notes = []
    scores = []
    fitted = 0
    for name, margins, span in zip(names, sides, steps, strict=True):
        keep, left_out = usable_stations(margins, settings, needed=needed)
        notes += [words.of_pollutant(name, note) for note in left_out]
        if not keep.any():
            raise FitError(" ".join([words.no_station(name), *notes]))
        rows.append(np.flatnonzero(keep))
        scores.append(margins.uniform[keep, span])
        fitted += int(np.count_nonzero(~np.isnan(margins.uniform)[keep]))
    notes += [words.of_pollutant(names[1], note) for note in second.notes]  # a caller has only the first's
    stations = pd.concat([margins.stations.iloc[kept] for margins, kept in zip(sides, rows, strict=True)])
    # A station has one type, though a caller may have changed the first side's.
    stations["type"] = stations["station_id"].map(first.report.set_index("station_id")["type"])
    uniform = np.vstack(scores)
    everywhere = pd.concat([first.stations, second.stations])
    return Selection(
        stations=grouped(stations.reset_index(drop=True), settings),
        rows=np.concatenate(rows),
        steps=steps[0],
        uniform=uniform,
        events=first.events,
        months=first.months[steps[0]],
        starts=first.starts[steps[0]],
        resolution=settings.resolution or default_resolution(everywhere.drop_duplicates("station_id")),
        max_distance=settings.max_distance or np.inf,
        covariates=covariates,
        fitted_share=0.0 if first.kind == "uniform" else np.count_nonzero(~np.isnan(uniform)) / fitted,
        notes=tuple(notes),
        pollutants=names,
        first_side=len(rows[0]),
        floors=first.floors_of(rows[0], steps[0]) + second.floors_of(rows[1], steps[1]),
    )


def _common_steps(first: Margins, second: Margins) -> tuple[slice, slice]:
    """The columns of each that cover the time of both."""
    here, there = first.starts, second.starts
    start, end = max(here[0], there[0]), min(here[-1], there[-1])
    one, other = (slice(int(np.sum(days < start)), int(np.sum(days <= end))) for days in (here, there))
    return (one, other) if start <= end else (slice(0, 0), slice(0, 0))
