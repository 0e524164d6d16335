"""The pairs on which χ is modelled: all of a small network's, and of a large one the near pairs and a sample.

Far pairs are many and share their days, so beyond some dozens at a distance, more add next to nothing.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.errors import FitError
from tailcore.memory import remembered
from tailcore.pairing.selection import MIXED, MIXED_OF, SAME_STATION, Selection

# Near pairs give a station this many partners on average, but are no more than this share of all pairs
# unless that leaves too few. Five is about the stations of one town.
_PARTNERS, _MOST_SHARE, _FEWEST = 5, 0.2, 6
_COMMON = 0.25  # of the commonest type's stations
_FEWEST_OF_A_TYPE = 3
_CROSSED_TYPES = 4  # pairs across rarer types go as one group, which bounds the number of terms
SAMPLED_PAIRS = 3000  # beside the near ones: all the pairs of some 80 stations
_LEAST_A_BAND = 8
_BANDS_A_DOUBLING = 3  # of the distance


@dataclass(frozen=True, eq=False)
class Panel:
    """P pairs of a selection's stations, in an order that does not depend on that of the stations.

    Attributes
    ----------
    group
        Each pair's group. `names` gives the first groups' names: the types, ``traffic-background`` and
        ``same-station``. The further ones hold other pairs of two types.
    represents
        How many of the selection's pairs each stands for.
    in_range
        Whether a pair is within the greatest distance. Those beyond it serve only the curve by distance.
    reach_km
        For each name that has pairs in range, how far apart its near pairs may lie.
    kind, group_of_kinds
        Each station's type as a number, and the group of any two of those.
    """

    first: Ints
    second: Ints
    distance_km: Floats
    group: Ints
    represents: Floats
    in_range: Bools
    names: tuple[str, ...]
    reach_km: dict[str, float]
    kind: Ints
    group_of_kinds: Ints

    @property
    def groups(self) -> int:
        return max(int(self.group_of_kinds.max()) + 1, len(self.names))

    @property
    def same_station(self) -> int:
        """The group of two pollutants at one station, or −1."""
        return self.names.index(SAME_STATION) if SAME_STATION in self.names else -1

    @remembered(kept=64)
    def of_type(self, name: str) -> Ints:
        return np.flatnonzero((self.group == self.names.index(name)) & self.in_range)

    @remembered(kept=64)
    def near(self, name: str) -> Ints:
        """Far pairs mostly echo how extreme the whole network was, so differences show best in these."""
        pairs = self.of_type(name)
        return pairs[self.distance_km[pairs] < self.reach_km[name]]

    def group_of(self, first: Ints, second: Ints) -> Ints:
        """For any pairs of the selection's stations."""
        return self.group_of_kinds[self.kind[first], self.kind[second]]


@remembered(kept=1)
def panel_of(selection: Selection) -> Panel:
    types, kind, sizes = np.unique(
        selection.stations["type"].to_numpy(object), return_inverse=True, return_counts=True
    )
    names, group_of_kinds = _groups(types.tolist(), sizes, bool(selection.pollutants))
    first, second = selection.in_order(selection.overlapping, slice(None))
    if not len(first):
        raise FitError("No two selected stations report at the same time.")
    distance, group = selection.distance_km[first, second], group_of_kinds[kind[first], kind[second]]
    if selection.pollutants:
        group[selection.station[first] == selection.station[second]] = names.index(SAME_STATION)
    in_range = selection.in_range(distance)

    distances = {name: distance[in_range & (group == index)] for index, name in enumerate(names)}
    reach = _reaches(selection, {name: apart for name, apart in distances.items() if len(apart)})
    reach_of_group = np.zeros(max(group_of_kinds.max() + 1, len(names)))
    reach_of_group[: len(names)] = [reach.get(name, 0.0) for name in names]
    far = distance >= reach_of_group[group]
    represents = np.ones(len(first))
    represents[far] = _sampling_weights(group[far], distance[far] / selection.resolution)
    kept = np.random.default_rng(0).random(len(first)) * represents < 1
    return Panel(
        first=first[kept],
        second=second[kept],
        distance_km=distance[kept],
        group=group[kept],
        represents=represents[kept],
        in_range=in_range[kept],
        names=names,
        reach_km=reach,
        kind=kind,
        group_of_kinds=group_of_kinds,
    )


def _groups(types: list[str], sizes: Ints, two_pollutants: bool) -> tuple[tuple[str, ...], Ints]:
    names = list(types)
    crossed = []
    if set(MIXED_OF) <= set(types) and MIXED not in types:
        names.append(MIXED)
        crossed.append(tuple(sorted(map(types.index, MIXED_OF))))
    if two_pollutants:
        names.append(SAME_STATION)
        crossed.append(())  # it takes a group's number, but no two types fall in it
    commonest = np.sort(np.argsort(-sizes, kind="stable")[:_CROSSED_TYPES]).tolist()
    crossed += [two for two in combinations(commonest, 2) if two not in crossed]
    group_of_kinds = np.full((len(types),) * 2, len(types) + len(crossed), dtype=np.int16)
    np.fill_diagonal(group_of_kinds, np.arange(len(types)))
    for index, two in enumerate(crossed, len(types)):
        if two:
            group_of_kinds[two] = group_of_kinds[two[::-1]] = index
    return tuple(names), group_of_kinds


def _reaches(selection: Selection, distances: dict[str, Floats]) -> dict[str, float]:
    """The same for every type, unless a rare one would then have next to no near pair."""
    stations = {name: len(selection.members(name)) for name in distances}
    alone = {}
    for name, apart in distances.items():
        wanted = max(min(_PARTNERS * stations[name] / 2, _MOST_SHARE * len(apart)), _FEWEST)
        alone[name] = selection.reach_holding(apart, wanted)
    sizes = {name: count for name, count in stations.items() if name not in (MIXED, SAME_STATION)}
    usual = max((alone[name] for name in sizes if sizes[name] >= _COMMON * max(sizes.values())), default=0.0)
    enough = {
        name: name != SAME_STATION and (apart < usual).sum() >= min(_FEWEST_OF_A_TYPE, len(apart))
        for name, apart in distances.items()
    }
    return {name: usual if enough[name] else alone[name] for name in distances}


def _sampling_weights(group: Ints, distance: Floats) -> Floats:
    """One over each pair's chance to be drawn, when each group and band of distances has the same quota."""
    if len(group) <= SAMPLED_PAIRS:
        return np.ones(len(group))
    band = (_BANDS_A_DOUBLING * np.log2(1 + distance)).astype(np.int32)
    stratum = band * (int(group.max()) + 1) + group
    sizes = np.bincount(stratum)
    quotas = np.arange(_LEAST_A_BAND, SAMPLED_PAIRS)
    drawn = np.minimum(sizes[sizes > 0], quotas[:, None]).sum(axis=1)
    quota = quotas[max(int(np.count_nonzero(drawn <= SAMPLED_PAIRS)) - 1, 0)]
    return np.maximum(sizes / quota, 1)[stratum]
