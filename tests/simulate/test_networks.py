import numpy as np
import pandas as pd
import pytest

from tailcore.errors import SettingsError
from tailcore.geo import great_circle_km
from tailcore.simulate.fields import FAMILIES, pair_copula
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_curve


def grid(network):
    return network.maxima.pivot(index=["year", "month"], columns="station_id", values="value")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("serial", [0.0, 0.4])
def test_every_pair_has_its_stated_law(family, serial):
    stations = town_layout({"background": 5}, towns=3, size_km=(300, 300), seed=1)
    network = simulate_network(
        family, strength=0.8, stations=stations, years=(1, 4000), serial=serial, margins="uniform"
    )
    u = grid(network).to_numpy()
    i, j = np.triu_indices(5, 1)
    place = stations[["latitude", "longitude"]].to_numpy().T
    pair = pair_copula(family, np.full(10, 0.8), great_circle_km(*place[:, i], *place[:, j]) / 300)
    np.testing.assert_allclose((u > 0.9).mean(axis=0), 0.1, atol=0.008)
    np.testing.assert_allclose(
        ((u[:, i] > 0.9) & (u[:, j] > 0.8)).mean(axis=0), pair.survival(0.9, 0.8), atol=0.007
    )
    np.testing.assert_allclose(
        ((u[:, i] < 0.3) & (u[:, j] < 0.5)).mean(axis=0), pair.cdf(0.3, 0.5), atol=0.011
    )
    lagged = np.corrcoef(u[1:, 0], u[:-1, 0])[0, 1]
    assert lagged > 0.2 if serial else abs(lagged) < 0.02


def test_strength_follows_type_and_year():
    stations = town_layout({"background": 2, "traffic": 2}, towns=1)
    strength = {"background": (0.1, 0.9), "traffic": 0.3}
    network = simulate_network(
        "logistic", strength=strength, stations=stations, years=(1, 3000), margins="uniform"
    )
    e = -np.log(grid(network))
    for name, columns in (("background", [0, 1]), ("traffic", [2, 3])):
        for first, last in ((1, 600), (2401, 3000)):
            theta = 1 / e.loc[first:last].iloc[:, columns].min(axis=1).mean()
            exact = true_curve(network.truth, type=name, year=(first + last) / 2, distance_km=0, regime="ad")
            assert theta == pytest.approx(exact, rel=0.04)


def test_uniform_margins_give_the_scores_of_the_same_network():
    measured, scores = (grid(simulate_network(gaps=0.1, seed=4, margins=m)) for m in ("gev", "uniform"))
    pd.testing.assert_frame_equal(measured.isna(), scores.isna())
    assert measured.isna().to_numpy().mean() == pytest.approx(0.1, abs=0.02)
    januaries = [table.xs(1, level="month") for table in (measured, scores)]
    assert januaries[0].corrwith(januaries[1]).mean() > 0.8
    assert januaries[0].mean().mean() > 1.2 * measured.xs(7, level="month").mean().mean()


def test_turnover_closes_some_stations_and_opens_others():
    present = grid(simulate_network(turnover=0.6)).notna()
    first, last = present.iloc[0], present.iloc[-1]
    assert 20 < (first & ~last).sum() < 40 and 20 < (last & ~first).sum() < 40 and (first | last).all()


def test_the_seed_fixes_the_values_and_not_the_layout():
    one, again, other = (simulate_network("max-stable", years=(2000, 2001), seed=s) for s in (1, 1, 2))
    assert one.digest == again.digest != other.digest
    assert one.stations.equals(other.stations) and one.simulated


@pytest.mark.parametrize("options", [{"strength": 1.5}, {"strength": {"traffic": 0.5}}, {"family": "t"}])
def test_bad_options_are_named(options):
    with pytest.raises(SettingsError, match=next(iter(options))):
        simulate_network(**options)
