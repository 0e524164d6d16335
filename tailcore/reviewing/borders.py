"""Draws borders between stations, and measures what they take from the pairs that cross them.

The model is a weighted regression of each pair's counted χ. Distance, direction and each station's own
strength are its nuisance terms, and "both stations are in one group" is the term of interest.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial import Delaunay
from scipy.spatial.distance import squareform

from tailcore.arrays import Bools, Floats, Ints, ratio
from tailcore.reviewing.links import Links
from tailcore.reviewing.pair_estimates import PairEstimates

_PIECES = 24  # small groups that are then merged: several for each region that a map could show
_STRATA = 20  # bands of distance, each with a level of its own
_HALF_TRUST = 10.0  # extremes at which a pair's count has half its full weight
_RIDGE = 1e-3  # keeps the strength of a station with no near partner at 0
# The share of a border's term that counts as doubt. Where distance alone nearly tells the sides apart, the
# least misfit of the curve would otherwise pass for a border.
_DOUBT = 0.01
_LINKED = 0.01  # of χ beyond chance; groups with less between them are not merged
_RESTARTS = 6  # the coarsest stages of merging, each of which is improved on as well as the best one
_NEARLY = 0.99  # fewer groups are preferred if they have this share of the best merit


@dataclass(frozen=True, eq=False)
class Borders:
    """The regression of one record.

    Attributes
    ----------
    excess, trust, stratum
        For each pair: what the curve gives it beyond chance, the weight of its count, its band of distance.
    residual
        (periods, pairs), which sums to `trust` times the count's departure from the curve.
    nuisance, inverse
        The terms (pairs, n), and the inverse of their weighted Gram matrix.
    edges
        (2, n): stations that are next to each other on the map.
    """

    links: Links
    excess: Floats
    trust: Floats
    stratum: Ints
    residual: Floats
    nuisance: sparse.csr_array
    inverse: Floats
    edges: Ints

    @classmethod
    def of(cls, estimates: PairEstimates) -> "Borders":
        record, links = estimates.record, estimates.record.links
        curve, extremes = estimates.columns["chi_at_distance"], estimates.columns["extremes"]
        excess = np.maximum(curve - record.chance, 0) + 1e-6
        trust = extremes / (extremes + _HALF_TRUST)
        residual = (estimates.both - curve.astype(np.float32) * estimates.extremes) / (extremes + _HALF_TRUST)
        root = np.sqrt(links.distance_km)
        stratum = (root / (root.max() + 1e-9) * _STRATA).astype(int)

        # Weak stations, or a range that is longer along a valley or the wind, would pass for borders.
        north, east = np.radians(record.stations[["latitude", "longitude"]].to_numpy(float).T)
        east = np.sin(east - east[0]) * np.cos(north)
        angle = 2 * np.arctan2(north[links.a] - north[links.b], east[links.a] - east[links.b])
        stretch = excess * np.log(excess.max() / excess)
        count = len(north)
        turns = stretch * np.array([np.cos(angle), np.sin(angle)])
        # A pair has five terms: one for each station, two for its direction, and its stratum's level.
        values = np.column_stack([excess, excess, *turns, np.ones(len(root))])
        columns = np.column_stack(
            np.broadcast_arrays(links.a, links.b, count, count + 1, count + 2 + stratum)
        )
        nuisance = sparse.csr_array((values.ravel(), columns.ravel(), 5 * np.arange(len(root) + 1)))
        gram = (nuisance.T @ (nuisance * trust[:, None])).toarray()
        inverse = np.linalg.inv(gram + _RIDGE * np.eye(len(gram)))

        corners = Delaunay(np.column_stack([east, north]), qhull_options="QJ").simplices
        edges = np.array([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
        return cls(links, excess, trust, stratum, residual, nuisance, inverse, edges)

    def draw(self, times: Floats) -> Ints:
        """Each station's group, when each period is weighted by how many `times` it is drawn."""
        residual = (times / times.mean()).astype(np.float32) @ self.residual
        pieces = self._pieces(residual)
        return self._merged(pieces, residual)[pieces]

    def measure(self, group: Ints, periods: Ints) -> Floats:
        """(2, periods): what each says of χ beyond chance within groups and across, at like distances."""
        across = group[self.links.a] != group[self.links.b]
        term = self.excess * across
        partialled = term - self.nuisance @ (self.inverse @ (self.nuisance.T @ (self.trust * term)))
        weight = self.trust * partialled**2
        doubt = _DOUBT * self.trust @ term**2 + 1e-12
        loss = (
            -len(self.residual)
            * (self.residual[periods] @ partialled)
            / (self.trust @ (partialled * term) + doubt)
        )
        # The curve runs between the two sides, nearer to the one with more pairs.
        crossing = ratio(
            np.bincount(self.stratum, self.trust * across), np.bincount(self.stratum, self.trust)
        )
        weight /= weight.sum() + 1e-300
        gap = loss * (weight @ self.excess)
        within = weight @ self.excess + loss * (weight @ (self.excess * crossing[self.stratum]))
        return np.array([within, within - gap])

    def _pieces(self, residual: Floats) -> Ints:
        """Ward's clusters of the stations, by the likeness of whom they share extremes with."""
        links = self.links
        count = len(self.links.partner)
        shared = (self.excess + residual).astype(np.float32).take(links.pair)
        values = np.column_stack([np.abs(shared).max(axis=1) + 1e-6, shared])
        values /= np.linalg.norm(values, axis=1, keepdims=True)
        columns = np.column_stack([np.arange(count), links.partner])
        profiles = sparse.csr_array((values.ravel(), columns.ravel(), np.arange(count + 1) * len(columns.T)))
        profiles = profiles if links.near_only else profiles.toarray()
        likeness = profiles @ profiles.T
        apart = 1 - squareform(likeness.toarray() if links.near_only else likeness, checks=False)
        return fcluster(linkage(np.sqrt(apart.clip(0)), "ward"), min(_PIECES, count // 2), "maxclust") - 1

    def _merged(self, pieces: Ints, residual: Floats) -> Ints:
        """Merge neighbouring pieces two at a time, and keep the stage at which the borders explain most."""
        count = pieces.max() + 1
        first, second = np.triu_indices(count, 1)
        cell_of = np.full((count, count), len(first))
        cell_of[first, second] = cell_of[second, first] = np.arange(len(first))
        cell = cell_of[pieces[self.links.a], pieces[self.links.b]]
        term = self.excess

        def total(values: Floats) -> Floats:
            return np.bincount(cell, values, len(first) + 1)[:-1].astype(float)

        # The regression of any grouping follows from sums over the pairs between each two pieces.
        shape = (len(cell), len(first) + 1)
        terms = sparse.csr_array((self.trust * term, cell, np.arange(len(cell) + 1)), shape)
        overlap = (terms.T @ self.nuisance).toarray()[:-1]
        explained = overlap @ self.inverse
        gram = np.diag(total(self.trust * term**2) * (1 + _DOUBT)) - explained @ overlap.T
        score = total(term * residual) - explained @ (self.nuisance.T @ residual)

        def merits(groupings: Ints) -> Floats:
            across = (groupings[:, first] != groupings[:, second]).astype(float)
            return -(across @ score) / np.sqrt((across @ gram * across).sum(axis=1) + 1e-12)

        touching: Bools = np.bincount(cell_of[*pieces[self.edges]], minlength=len(first) + 1)[:-1] > 0
        shared = ratio(total(term * (residual + self.trust * self.excess)), total(term * self.trust))
        ends = np.array([first, second])[:, touching & (shared >= _LINKED)]
        stages = [np.arange(count)]
        while len(np.unique(stages[-1])) > 2:
            group = stages[-1]
            joins = np.unique(np.sort(group[ends], axis=0), axis=1)
            kept, gone = joins[:, joins[0] != joins[1], None]
            if not kept.size:
                break
            tried = np.where(group == gone, kept, group)
            stages.append(tried[merits(tried).argmax()])
        best = int(merits(np.array(stages)).argmax())
        settled = np.array([_settled(group, ends, merits) for group in [stages[best], *stages[-_RESTARTS:]]])
        merit = merits(settled)
        sizes = np.array([len(np.unique(group)) for group in settled])
        falls_short = merit < min(merit.max(), _NEARLY * merit.max())
        ranked = np.lexsort((-merit, sizes, falls_short))  # nearly the best, then fewest groups, then merit
        return settled[ranked[0]]


def _settled(group: Ints, ends: Ints, merits: Callable[[Ints], Floats]) -> Ints:
    """Move single pieces to a neighbour's group while that helps: an early merge may have been wrong."""
    movers, hosts = np.hstack([ends, ends[::-1]])
    for _ in group:
        moved = np.where(np.arange(len(group)) == movers[:, None], group[hosts, None], group)
        tried = np.vstack([group, moved[group[movers] != group[hosts]]])
        merit = merits(tried)
        if merit.max() <= merit[0] + 1e-9:
            break
        group = tried[merit.argmax()]
    return group
