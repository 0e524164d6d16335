"""Pairs, the review and joint risk rest on one curve and one count, in any order of the stations."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.chi import panel
from tailcore.dependence.cells.slots import network_pairs
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.wording import stations as words
from tailcore.risk.anchors import slot_counts
from tailcore.risk.reach import chance_elsewhere
from tailcore.risk.stations import station_pair
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout


def test_chi_at_distance_is_the_fits_curve_where_all_report_in_the_same_months():
    stations = town_layout({"background": 10, "traffic": 6}, towns=4)
    margins = tc.fit_margins(simulate_network(stations=stations))
    table, types = tc.pairs(margins), margins.stations.set_index("station_id")["type"]
    first, second = (table[end].map(types) for end in ("station_a", "station_b"))
    table["type"] = first.where(first == second, "traffic-background")
    fit = tc.fit_dependence(margins, model="distance", mixed_pairs=True, bootstrap=0)
    for kind, rows in table.groupby("type"):
        curve = fit.chi.predict(type=kind, distance_km=rows["distance_km"].to_numpy())
        np.testing.assert_allclose(rows["chi_at_distance"], curve["estimate"], atol=1e-4)


def test_a_curve_that_did_not_converge_is_told(network):
    margins = tc.fit_margins(network, margins="rank")
    assert words.curve_not_converged() not in tc.pairs(margins).attrs["notes"]
    model = estimate_pairs(margins, tc.Settings(margins="rank")).record.model
    vars(model)["curve"] = replace(model.curve, converged=False)
    assert words.curve_not_converged() in tc.pairs(margins).attrs["notes"]


def test_joint_risk_and_the_map_give_the_pairs_chi(margins, source):
    estimates, table = estimate_pairs(margins, tc.Settings()), tc.pairs(margins)
    table = table[table["station_a"] == "SIM0001"].set_index("station_b")
    reach = chance_elsewhere(estimates, "SIM0001").set_index("station_id").loc[table.index]
    np.testing.assert_allclose(reach[["chance", "chance_at_distance"]], table[["chi", "chi_at_distance"]])
    for partner, chi in table["chi"].items():
        pair = station_pair(margins, ("SIM0001", partner), tc.Settings(), source, estimate_pairs)
        assert pair.law(pair.shared).both(0.05, 0.05).mean() / 0.05 == pytest.approx(chi, abs=1e-4)


def test_anchors_count_every_ordered_pair_or_a_sample_that_stands_for_them(margins, monkeypatch):
    pairs = network_pairs(margins, tc.Settings())
    expected = np.zeros((2, len(pairs.months), len(pairs.types) + 1))
    for i, j in permutations(range(len(pairs.stations)), 2):
        first, second = pairs.uniform[:, i], pairs.uniform[:, j]
        expected[0, :, pairs.slot[i, j]] += ((first > 0.8) & ~np.isnan(second)) / 2
        expected[1, :, pairs.slot[i, j]] += ((first > 0.8) & (second > 0.5)) / 2
    np.testing.assert_array_equal(slot_counts(pairs, 0.2, 0.5), expected[..., :-1])

    monkeypatch.setattr(panel, "SAMPLED_PAIRS", 50)
    sampled = np.array(slot_counts(network_pairs(replace(margins), tc.Settings()), 0.2, 0.5))
    assert not np.array_equal(sampled, expected[..., :-1])
    assert sampled.sum() == pytest.approx(expected[..., :-1].sum(), rel=0.15)


@pytest.mark.parametrize("events", ["days", "months"])
def test_no_result_depends_on_the_order_of_stations(events):
    stations = town_layout({"background": 6, "traffic": 3}, towns=3)
    stations.loc[1:2, ["latitude", "longitude"]] = stations.loc[0, ["latitude", "longitude"]].to_numpy(float)
    network = simulate_days(stations=stations, years=(2005, 2010))
    network = replace(
        network, maxima=None, daily=network.daily.assign(value=network.daily["value"].round(-1))
    )
    backwards = replace(network, stations=network.stations[::-1].reset_index(drop=True))

    def results(network):
        margins = tc.fit_margins(network, events=events)
        pairs = tc.pairs(margins)
        pairs[["station_a", "station_b"]] = np.sort(pairs[["station_a", "station_b"]], axis=1)
        yield pairs.sort_values(["station_a", "station_b"], ignore_index=True)
        yield tc.review(margins, faint_regions=True)
        levels = {id_: float(margins.quantile(id_, 2008, 1, 0.9)) for id_ in ("SIM0001", "SIM0004")}
        yield tc.joint_risk(margins, levels, year=2008, month=1, model="constant", bootstrap=20).table
        if events == "days":
            yield tc.episodes(margins)

    for one, other in zip(results(network), results(backwards), strict=True):
        pd.testing.assert_frame_equal(one, other, rtol=1e-4)
