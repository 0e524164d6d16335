import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.reviewing import links
from tailcore.reviewing.comparison import compare_regions
from tailcore.reviewing.matrix import clustered
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.regions import find_regions
from tailcore.simulate.networks import town_layout
from tests.reviewing.planted import planted_regions, simulate_regions

STATIONS = town_layout({"background": 42}, towns=20)
PLANTED = planted_regions(STATIONS, 3)


def estimates(*region, **options):
    margins = tc.fit_margins(simulate_regions(STATIONS, *region, **options), events="days", margins="uniform")
    return estimate_pairs(margins, tc.Settings())


@pytest.mark.parametrize("near_only", [False, True])
def test_planted_regions_are_recovered_and_stable(near_only, monkeypatch):
    if near_only:
        monkeypatch.setattr(links, "ALL_PAIRS_UP_TO", 10)
        monkeypatch.setattr(links, "NEAR_PARTNERS", 25)
    found = find_regions(estimates(PLANTED, across=0.2))
    assert found.outcome == "found" and found.across < found.within
    assert sorted(pd.crosstab(PLANTED, found.label).max()) == [14, 14, 14]
    assert found.stability.min() > 0.8


@pytest.mark.parametrize(
    "options", [{}, {"stretch": 3}, {"strength": np.where(PLANTED == 0, 0.3, 0.85)}, {"range_km": 60}]
)
def test_a_smooth_field_has_none(options):
    found = find_regions(estimates(**options))
    assert found.outcome != "found" and not found.label.any()


def test_regions_are_compared_at_like_distances():
    made = estimates(PLANTED, strength=np.where(PLANTED == 0, 0.4, 0.85))
    table, lead = compare_regions(made, PLANTED + 1, 1, 2)
    assert lead[1] < lead[0] < lead[2] < 0
    assert table.groupby("pairs_of")["pairs"].sum().to_dict() == {"first": 91, "second": 91, "between": 196}
    alike = compare_regions(made, PLANTED + 1, 2, 3)[1]
    assert abs(alike[0]) < abs(lead[0]) / 2


def test_the_matrix_keeps_regions_together():
    made = estimates(PLANTED, across=0, range_km=2000)
    chi = clustered(made)
    assert np.count_nonzero(np.diff(pd.Series(PLANTED, STATIONS["station_id"])[chi.index])) == 2
    assert chi.loc["SIM0009", "SIM0002"] == pytest.approx(made.pair("SIM0002", "SIM0009").chi)


def test_a_small_network_says_why_it_has_none(daily):
    few = tc.Settings(station_ids=daily.stations["station_id"][:5])
    assert find_regions(estimate_pairs(daily, few)).outcome == "too few stations"
