"""The sample of far pairs against the sums over every pair."""

from dataclasses import replace

import numpy as np
import pytest

import tailcore as tc
from tailcore.dependence.cells import sample
from tailcore.dependence.cells.slots import network_pairs
from tailcore.dependence.cells.sums import network_cells
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

SETTINGS = tc.Settings(level=0.9, resolution=100)


@pytest.fixture(scope="module")
def network():
    """Stations open and close, and in one month none reports."""
    stations = town_layout({"background": 60, "traffic": 30}, towns=20)
    whole = simulate_days(stations=stations, years=(2001, 2004), gaps=0.1, turnover=0.4, margins="uniform")
    return replace(whole, daily=whole.daily[~whole.daily["date"].between("2002-03-01", "2002-03-31")])


@pytest.fixture
def margins(network, monkeypatch):
    monkeypatch.setattr(sample, "FAR_PAIRS", 300)
    monkeypatch.setattr(sample, "_LEAST_SAVING", 2)
    return tc.fit_margins(network, margins="uniform", events="days")


def sampled_and_whole(margins, **options):
    settings = replace(SETTINGS, **options)
    return network_cells(margins, settings), network_cells(margins, replace(settings, method="published"))


@pytest.mark.parametrize("options", [{}, {"omega": 0.3}, {"regime": "ims", "mixed_pairs": True}])
def test_a_sample_gives_near_pairs_exactly_and_far_ones_closely(margins, options):
    sampled, whole = sampled_and_whole(margins, **options)
    far = sample._far(whole.pairs)
    assert sampled.threshold == whole.threshold
    np.testing.assert_array_equal(sampled.sums.rows, whole.sums.rows)
    assert (sampled.sums.events <= sampled.sums.rows * (1 + 1e-12)).all()
    for name in ("events", "exposure"):
        ours, exact = getattr(sampled.sums, name), getattr(whole.sums, name)
        assert exact[:, ~far].any() and not np.allclose(ours[:, far], exact[:, far])
        np.testing.assert_allclose(ours[:, ~far], exact[:, ~far], rtol=1e-5, atol=1e-4)
        assert ours[:, far].sum() == pytest.approx(exact[:, far].sum(), rel=0.02)
        full = exact.sum(axis=0) > 1000
        np.testing.assert_allclose(ours.sum(axis=0)[full], exact.sum(axis=0)[full], rtol=0.12)


def test_theta_and_small_networks_keep_every_pair(margins, monkeypatch):
    sampled, whole = sampled_and_whole(margins, regime="ad")
    assert sampled is whole
    monkeypatch.undo()
    sampled, whole = sampled_and_whole(margins)
    assert sampled is whole


def test_the_sample_does_not_depend_on_the_order_of_the_stations(network, margins):
    turned = replace(network, stations=network.stations[::-1].reset_index(drop=True))
    other = tc.fit_margins(turned, margins="uniform", events="days")
    assert list(other.stations["station_id"]) != list(margins.stations["station_id"])
    one, two = (network_cells(each, replace(SETTINGS, omega=0.3)).sums for each in (margins, other))
    np.testing.assert_allclose(one.exposure, two.exposure, rtol=1e-5)


def test_a_sample_that_holds_every_pair_of_two_pollutants_is_exact():
    network = tc.load("towns-simulated")
    other = next(name for name in network.pollutants if name != network.pollutant)
    margins = tc.fit_margins(network, margins="rank", events="days")
    settings = tc.Settings(margins="rank", events="days", with_pollutant=other, omega=0.3)
    pairs, whole = network_pairs(margins, settings), network_cells(margins, settings)
    events, excesses = sample.sample_of(pairs).excesses(pairs, 0.3, whole.threshold)
    np.testing.assert_allclose(excesses, whole.sums.exposure, rtol=1e-5, atol=1e-4)
    assert events.sum() == pytest.approx(whole.sums.events.sum(), rel=1e-3)
