"""Each pair's χ: its count, shrunk towards the distance curve by as much as the data warrant.

A count is the curve, plus the pair's own departure (variance τ²), plus counting error (variance v). The
scatter between periods gives v, and what is left of the scatter between pairs gives τ². The count then has
the weight τ² / (τ² + v).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, log_ndtr, logit

from tailcore.arrays import Floats, Ints, ratio
from tailcore.chi.pair_effects import variance_per_extreme
from tailcore.errors import FitError, SettingsError
from tailcore.geo import great_circle_km
from tailcore.inference.exact import Z
from tailcore.margins.result import Margins
from tailcore.pairing.counts import Counts, count_pairs
from tailcore.parallel import one_blas_thread
from tailcore.reviewing.curve_grid import CurveGrid
from tailcore.reviewing.record import Record, select_record
from tailcore.reviewing.shares import scatter
from tailcore.reviewing.wording import stations as words
from tailcore.settings import Settings
from tailcore.tail.widening import even_noise

_NEAREST_CLASS = 60  # pairs; each further class of distances has twice as many, since far pairs differ less
_PAIRS_A_STATION = 4  # pairs share stations and days, so more of them add little to what is known of τ²
# Extreme days come in runs. This much clustering is assumed, with the weight of so many extremes.
_USUAL_CLUSTERING, _CLUSTERING_PRIOR_SIZE = {"days": 1.5, "months": 1.0}, 50.0
_MOST_SPREAD = 0.25  # τ² over χ(1 − χ): pairs at one distance would then range over most of 0 to 1
_FEW_EXTREMES = 20  # with fewer, a share is not known to within 20 in 100


class PairChi(NamedTuple):
    """One pair. `chi_counted` is NaN if the stations have no extreme while both report."""

    distance_km: float
    chi: float
    lower: float
    upper: float
    chi_at_distance: float
    chi_counted: float
    se: float
    extremes: float
    weight: float

    def replicates(self, count: int, seed: int = 0) -> Floats:
        """Draws of χ whose central 95% is the interval."""
        return _moved(self.chi, self.se, even_noise(count, 1, seed)[:, 0])


@dataclass(frozen=True, eq=False)
class PairEstimates:
    """The counts of a record's pairs, and what they say together.

    Attributes
    ----------
    both, of_a, of_b
        (periods, pairs): joint extremes, and each station's extremes while the other reports.
    classes
        (3, classes): log(1 + distance), τ² / χ(1 − χ), and v over that of independent steps.
    """

    record: Record
    both: Floats
    of_a: Floats
    of_b: Floats
    curve: CurveGrid
    classes: Floats

    @cached_property
    def extremes(self) -> Floats:
        return (self.of_a + self.of_b) / 2

    @cached_property
    def columns(self) -> dict[str, Floats]:
        """The fields of `PairChi` for every linked pair."""
        links = self.record.links
        both, extremes = self.both.sum(axis=0, dtype=float), self.extremes.sum(axis=0, dtype=float)
        return self._shrunk(links.a, links.b, links.distance_km, both, extremes)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        record = self.record
        extremes = self.columns["extremes"]
        usual = float(np.median(extremes[extremes > 0]))
        apart = int((extremes == 0).sum())
        notes = list(record.notes)
        if not record.model.curve.converged:
            notes.append(words.curve_not_converged())
        if usual < _FEW_EXTREMES:
            notes.append(words.thin_pairs(usual, record.events, record.margins.network.daily is not None))
        if apart:
            notes.append(words.uncounted_pairs(apart))
        return tuple(notes)

    def table(self) -> pd.DataFrame:
        """A row per pair within the greatest distance, in the network's order: ``station_a, station_b``, then
        as in `PairChi`."""
        record, links = self.record, self.record.links
        ids = record.margins.stations["station_id"].array
        rows = record.rows[links.a], record.rows[links.b]
        first, second = np.minimum(*rows), np.maximum(*rows)
        table = pd.DataFrame({"station_a": ids.take(first), "station_b": ids.take(second), **self.columns})
        order = np.argsort(first * len(ids) + second, kind="stable")
        in_range = links.distance_km[order] <= (record.settings.max_distance or np.inf)
        return table.take(order[in_range]).reset_index(drop=True)

    def partners(self, station_id: str) -> pd.DataFrame:
        """Every other station, the strongest first: its own columns, then those of `PairChi`."""
        row = self.record.row(station_id)
        stations = self.record.stations
        others = np.delete(np.arange(len(stations)), row)
        table = stations.iloc[others].assign(**self.against(row, others))
        return table.sort_values("chi", ascending=False, kind="stable", ignore_index=True)

    def pair(self, id_a: str, id_b: str) -> PairChi:
        if id_a == id_b:
            raise SettingsError("Choose two different stations.")
        columns = self.against(self.record.row(id_a), np.array([self.record.row(id_b)]))
        return PairChi(**{name: float(values[0]) for name, values in columns.items()})

    def without(self, period: int) -> Floats:
        """Every pair's χ with one period left out, of its counts and of the curve."""
        both, extremes, prior_size, point = self._totals
        curve = self.columns["chi_at_distance"] - self.curve.influence[period].take(point)
        kept_both, kept_extremes = both - self.both[period], extremes - self.extremes[period]
        return (kept_both + prior_size * curve) / (kept_extremes + prior_size)

    def counts_with(self, row: int, others: Ints) -> Counts:
        """One station's counts with each of the others, by month."""
        record = self.record
        return count_pairs(record.selection, np.full(len(others), row), others, record.settings.level)

    @cached_property
    def _totals(self) -> tuple[Floats, Floats, Floats, Ints]:
        links = self.record.links
        curve, point = self.curve.look_up(links.a, links.b, links.distance_km)
        prior_size = self._prior(curve, links.distance_km)[1]
        return self.both.sum(axis=0), self.extremes.sum(axis=0), prior_size, point

    def against(self, row: int, others: Ints) -> dict[str, Floats]:
        """The fields of `PairChi` for one station with each of the others."""
        counts = self.counts_with(row, others)
        places = self.record.stations[["latitude", "longitude"]].to_numpy(float)
        distance = great_circle_km(*places[row], *places[others].T)
        both, extremes = (count.sum(axis=1, dtype=float) for count in (counts.both, counts.one))
        return self._shrunk(np.full(len(others), row), others, distance, both, extremes)

    def _prior(self, curve: Floats, distance_km: Floats) -> tuple[Floats, Floats]:
        """The clustering of extremes, and the prior's sample size: as how many extremes the curve counts."""
        spread, clustering = (np.interp(np.log1p(distance_km), self.classes[0], y) for y in self.classes[1:])
        return clustering, clustering * (1 - curve / 2) / spread

    def _shrunk(
        self, a: Ints, b: Ints, distance_km: Floats, both: Floats, extremes: Floats
    ) -> dict[str, Floats]:
        """The fields of `PairChi` for the pairs (a, b), from their counts of joint and single extremes.

        χ = (both + n₀ × curve) / (extremes + n₀), where n₀ is the prior's sample size.
        """
        curve, point = self.curve.look_up(a, b, distance_km)
        clustering, prior_size = self._prior(curve, distance_km)
        posterior_size = extremes + prior_size
        chi, weight = (both + prior_size * curve) / posterior_size, extremes / posterior_size
        variance = clustering * variance_per_extreme(chi) / posterior_size
        # The months at hand move every count and the curve alike.
        variance += (1 - weight**2) * self.curve.limit_variance[point]
        variance += (1 - weight) ** 2 * self.curve.pair_variance[point]
        se = np.sqrt(variance)
        lower, upper = _moved(chi, se, -Z), _moved(chi, se, Z)
        columns = (distance_km, chi, lower, upper, curve, ratio(both, extremes, np.nan), se, extremes, weight)
        return dict(zip(PairChi._fields, columns, strict=True))


def _moved(chi: Floats | float, se: Floats | float, deviations: Floats | float) -> Floats:
    """χ moved by so many standard errors on the logit scale, which keeps it between 0 and 1."""
    return expit(logit(chi) + deviations * se / (chi * (1 - chi)))


@one_blas_thread
def estimate_pairs(margins: Margins, settings: Settings) -> PairEstimates:
    """Estimate χ at ``settings.level`` for the pairs of the selected stations, of any types."""
    record = select_record(margins, settings)
    links = record.links
    # For all pairs by year, matrix products are quicker than `count_pairs`: threefold on monthly maxima.
    both, of_a, of_b = np.empty((3, len(record.periods), len(links.a)), np.float32)
    for period, span in enumerate(record.periods):
        extreme, present = (part[:, span].astype(np.float32) for part in (record.extreme, record.present))
        both[period] = links.sums(extreme, extreme)
        of_a[period] = links.sums(extreme, present)
        of_b[period] = links.sums(present, extreme)
    extremes = (of_a + of_b) / 2
    if not extremes.any():
        raise FitError(words.no_extremes(settings.level))
    curve = CurveGrid.of(record)
    return PairEstimates(record, both, of_a, of_b, curve, _classes(record, both, extremes, curve))


def _classes(record: Record, both: Floats, extremes: Floats, grid: CurveGrid) -> Floats:
    """Moment estimates of the two variances, in classes of distance: `PairEstimates.classes`, (3, classes).

    `both` and `extremes` are (periods, pairs). Counting error comes from the scatter between periods, and τ²
    is what that leaves of the scatter round the curve.
    """
    links = record.links
    total = extremes.sum(axis=0, dtype=float)
    curve, point = grid.look_up(links.a, links.b, links.distance_km)
    counted = ratio(both.sum(axis=0), total)
    squares, room = scatter(both, extremes)
    shared, usual = grid.variance[point], _USUAL_CLUSTERING[record.events]
    order = np.flatnonzero(total)[np.argsort(links.distance_km[total > 0], kind="stable")]
    ends = _NEAREST_CLASS * (2 ** np.arange(1, 20) - 1)
    classes = []
    for members in np.split(order, ends[ends < len(order) / 1.5]):
        unit = variance_per_extreme(curve[members])
        scale = curve[members] * (1 - curve[members])
        prior = _CLUSTERING_PRIOR_SIZE * unit.mean()
        clustering = max((squares[members].sum() + usual * prior) / (room[members] @ unit + prior), 1)
        # The error that all pairs share went into the curve, so it is not in their scatter round it.
        noise = (
            np.maximum(clustering * unit / total[members] - shared[members], unit / total[members] / 2)
            / scale
        )
        weight = 1 / (noise + np.median(noise)) ** 2
        seen = np.average((counted[members] - curve[members]) ** 2 / scale, weights=weight)
        expected = np.average(noise, weights=weight)
        effective_pairs = min(
            len(members), _PAIRS_A_STATION * len(np.union1d(links.a[members], links.b[members]))
        )
        spread = _positive_mean(seen - expected, max(seen, expected) * np.sqrt(2 / effective_pairs))
        classes.append((np.log1p(links.distance_km[members]).mean(), min(spread, _MOST_SPREAD), clustering))
    return np.array(classes).T


def _positive_mean(estimate: float, se: float) -> float:
    """The mean of a normal law cut off at 0: a variance that cannot be seen may still be there."""
    z = estimate / se
    return estimate + se * np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
