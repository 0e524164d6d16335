"""Coverage and test size on a few seeded networks. benchmarks/calibration.py measures them closely."""

import numpy as np
import pytest

import tailcore as tc
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_curve

NETWORKS = 30


@pytest.fixture(scope="module")
def fits():
    found = []
    for seed in range(NETWORKS):
        stations = town_layout({"background": 16, "traffic": 12}, towns=9, seed=seed)
        network = simulate_network(stations=stations, margins="uniform", seed=seed)
        margins = tc.fit_margins(network, margins="uniform")
        found.append(
            (tc.fit_dependence(margins, model="distance", resolution=40, bootstrap=100), network.truth)
        )
    return found


def test_bands_cover_the_truth_without_spanning_the_range(fits):
    covered, widths = [], []
    for fit, truth in fits:
        table = fit.estimates()
        where = {name: table[name] for name in ("type", "distance_km")}
        true = true_curve(truth, **where, regime="ai", threshold=fit.threshold)
        covered.append(true.clip(0.5, 1) == true.clip(table["lower"], table["upper"]))
        widths.append(table["upper"] - table["lower"])
    assert np.concatenate(covered).mean() > 0.92
    assert np.concatenate(widths).mean() < 0.35


@pytest.mark.parametrize("effect", ["year", "type"])
def test_absent_effects_are_seldom_found(fits, effect):
    p_values = np.array(
        [fit.tests().set_index(["effect", "type"])["p_value"][effect, "all"] for fit, _ in fits]
    )
    # At 5%, five or more of thirty has a chance under 2%.
    assert (p_values <= 0.05).sum() <= 4
    assert 0.3 < p_values.mean() < 0.75
