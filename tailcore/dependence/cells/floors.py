"""Keeps values at a floor from passing for dependence.

Where a station lies on its floor more often than under the threshold, the scores just past the threshold are
hidden. Those that are seen start higher, and their excess would look too large.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.covariates.covariate import Covariate
from tailcore.dependence.cells.slots import Pairs
from tailcore.margins import wording as words
from tailcore.margins.scores import EDGE
from tailcore.memory import remembered
from tailcore.tail.regimes import Regime
from tailcore.wording.notes import Note

_MOST_HIDDEN = 0.5  # of the readings behind a point of a curve; with more, the point is blank
_MOST_DROPPED = 0.75  # of a type's readings; with more, too few excesses may be left to fit


def threshold_score(regime: Regime, omega: float, threshold: float) -> float:
    """The uniform score that a station must pass. Off the centre, that of the pair's rarer side."""
    scores = threshold * np.array([omega, 1 - omega])
    return float(1 - regime.chance_of_score(scores).min())


def without_hidden(pairs: Pairs, regime: Regime, score: float) -> Pairs:
    """The pairs, with readings made harmless wherever the floor is above the threshold `score`.

    Where the likelihood has excesses alone, those readings give none. Otherwise, or if a type would have next
    to none left, the excess is measured from the floor: 1 − U becomes (1 − U)(1 − score) / (1 − p). That
    overstates the link between stations with unlike floors.
    """
    high = [(station, chances) for station, chances in _floor_chances(pairs) if chances.max() > score]
    if not high:
        return pairs
    hidden = _hidden(pairs, score)
    by_type = pd.DataFrame({"hidden": hidden.sum(axis=0), "reported": pairs.present.sum(axis=0)})
    by_type = by_type.groupby([pairs.stations["type"].to_numpy(), pairs.on_second_side]).transform("sum")
    dropped = (by_type["hidden"] <= _MOST_DROPPED * by_type["reported"]).to_numpy()
    uniform = pairs.uniform.copy()
    for station, chances in high:
        steps = hidden[:, station]
        if regime is Regime.AI and dropped[station]:
            uniform[steps, station] = EDGE
        else:
            stretch = (1 - score) / np.maximum(1 - chances[steps], EDGE)
            uniform[steps, station] = np.maximum(1 - (1 - uniform[steps, station]) * stretch, EDGE)
    return replace(pairs, uniform=uniform)


def above_floor(pairs: Pairs, score: float, grid: pd.DataFrame) -> Bools:
    """For rows of ``type, year`` and any covariates, whether enough values lie above the floor then."""
    shown = np.ones(len(grid), dtype=bool)
    if not any(pairs.selection.floors):
        return shown
    stated = [
        covariate for covariate in pairs.covariates if not covariate.of_pairs and covariate.name in grid
    ]
    values = {covariate.name: covariate.on(pairs.starts) for covariate in stated}
    years = pairs.months[pairs.month_of] // 12
    places = grid[["type", "year", *values]].reset_index(drop=True).round({"year": 0})
    for (name, year, *given), rows in places.groupby(list(places), dropna=False).indices.items():
        counts = _counts(pairs, score, name)
        if not counts.hidden.any():
            continue
        steps = np.isnan(year) | (years == year)
        for covariate, value in zip(stated, given, strict=True):
            steps &= _alike(covariate, values[covariate.name], value)
        shown[rows] = not counts.mostly_hidden(steps)
    return shown


def floor_notes(pairs: Pairs, score: float, coefficient: str) -> list[Note]:
    """For each type, the years and the months of the year in which the floor hides the threshold."""
    if not any(pairs.selection.floors):
        return []
    notes = []
    months = pairs.months[pairs.month_of]
    for name in dict.fromkeys(pairs.types):
        counts = _counts(pairs, score, name)
        years = counts.hidden_periods(months // 12)
        seasons = counts.hidden_periods(months % 12 + 1)
        if years or seasons:
            notes.append(words.floor_hides(coefficient, name, pairs.events, years, seasons))
    return notes


def _floor_chances(pairs: Pairs) -> Iterator[tuple[int, Floats]]:
    """Each station with a floor, by its column, and its chance of lying there on each of the pairs' steps."""
    floors = pairs.selection.floors
    steps = pairs.steps - pairs.selection.steps.start
    for station, row in enumerate(pairs.kept if floors else ()):
        if floor := floors[row]:
            yield station, floor.chances[steps]


def _hidden(pairs: Pairs, score: float) -> Bools:
    """(steps, stations): the readings whose floor is above the `score`."""
    hidden = np.zeros_like(pairs.present)
    for station, chances in _floor_chances(pairs):
        hidden[:, station] = pairs.present[:, station] & (chances > score)
    return hidden


@dataclass(frozen=True, eq=False)
class _Counts:
    """How many stations `reported`, and at how many the threshold is `hidden`: (pollutants, steps)."""

    hidden: Ints
    reported: Ints

    def mostly_hidden(self, steps: Bools) -> bool:
        """One pollutant is enough to spoil a pair."""
        hidden, reported = self.hidden[:, steps].sum(axis=1), self.reported[:, steps].sum(axis=1)
        return bool((hidden > _MOST_HIDDEN * reported).any())

    def hidden_periods(self, period: Ints) -> list[int]:
        """From each step's year, or its month of the year."""
        return [one for one in np.unique(period).tolist() if self.mostly_hidden(period == one)]


@remembered(kept=16)
def _counts(pairs: Pairs, score: float, name: str) -> _Counts:
    """Over the stations that can be in pairs of this type."""
    hidden = _hidden(pairs, score)
    members = np.isin(pairs.kept, pairs.selection.members(name))
    sides = [members & ~pairs.on_second_side, members & pairs.on_second_side]
    return _Counts(
        hidden=np.array([hidden[:, side].sum(axis=1) for side in sides]),
        reported=np.array([pairs.present[:, side].sum(axis=1) for side in sides]),
    )


def _alike(covariate: Covariate, values: Floats, given: object) -> Bools:
    """The steps on which the covariate is in the same bin as the `given` value."""
    known = ~np.isnan(values)
    alike = np.zeros(len(values), dtype=bool)
    alike[known] = covariate.bins(values[known]) == covariate.bins(covariate.coded([given]))
    return alike
