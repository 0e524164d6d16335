from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

import tailcore as tc
from tailcore.reviewing import links
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.wording import stations as words
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.wording.notes import of_kind


def gaussian_chi(rho):
    grid, z = np.linspace(0, 0.95, 20), norm.ppf(0.05)
    return np.interp(rho, grid, [multivariate_normal(cov=[[1, r], [r, 1]]).cdf([z, z]) / 0.05 for r in grid])


def test_counts_equal_a_direct_count(daily, scores):
    table = tc.pairs(daily, level=0.9)
    assert len(table) == 24 * 23 / 2
    for row in table.iloc[::11].itertuples():
        past = scores[[row.station_a, row.station_b]].dropna() > 0.9
        assert row.extremes == past.sum().mean()
        if row.extremes:
            assert row.chi_counted == pytest.approx(past.all(axis=1).sum() / row.extremes)


def test_a_smooth_field_is_shrunk_hard_and_covered():
    layout = town_layout({"background": 14}, towns=5)
    networks = (simulate_days(stations=layout, years=(2005, 2012), strength=0.75, seed=s) for s in range(10))
    table = pd.concat([tc.pairs(tc.fit_margins(network, events="days")) for network in networks])
    truth = gaussian_chi(0.75 * np.exp(-table["distance_km"] / 300))
    assert ((table["chi"] - truth) ** 2).mean() < 0.5 * ((table["chi_counted"] - truth) ** 2).mean()
    assert ((table["lower"] < truth) & (truth < table["upper"])).mean() > 0.93
    assert (table["upper"] - table["lower"]).median() < 0.1


def test_pairs_that_truly_differ_keep_their_counts(daily):
    stations = daily.stations.copy()
    places = stations[["latitude", "longitude"]].to_numpy()
    stations[["latitude", "longitude"]] = np.random.default_rng(0).permutation(places)
    assert tc.pairs(replace(daily, stations=stations))["weight"].median() > 0.75


def test_one_pair_and_one_station_agree_with_the_table(daily):
    estimates = estimate_pairs(daily, tc.Settings())
    row = estimates.table().iloc[3]
    one = estimates.pair(row["station_b"], row["station_a"])
    partner = estimates.partners(row["station_a"]).set_index("station_id").loc[row["station_b"]]
    for name, value in one._asdict().items():
        assert value == pytest.approx(row[name]) == partner[name]
    assert np.quantile(one.replicates(2000), [0.025, 0.975]) == pytest.approx(
        [one.lower, one.upper], rel=0.01
    )


def test_a_large_network_uses_near_pairs_and_says_so(daily, monkeypatch):
    whole = tc.pairs(daily)
    for name, value in {"ALL_PAIRS_UP_TO": 10, "NEAR_PARTNERS": 5, "_STRIP": 7}.items():
        monkeypatch.setattr(links, name, value)
    near = tc.pairs(daily)
    assert 24 * 5 / 2 <= len(near) <= 24 * 5 and of_kind(near.attrs["notes"], words.near_pairs_only)
    same = whole.set_index(["station_a", "station_b"]).loc[pd.MultiIndex.from_frame(near.iloc[:, :2])]
    np.testing.assert_array_equal(near["chi_counted"], same["chi_counted"])


@pytest.mark.parametrize("options", [{"years": 2006}, {"level": 0.995}, {"events": "months"}])
def test_one_pair_with_little_data_has_a_wide_interval(daily, options):
    table = tc.pairs(daily, station_ids=["SIM0001", "SIM0002"], **options)
    assert table["upper"].item() - table["lower"].item() > 0.2
    assert of_kind(table.attrs["notes"], words.thin_pairs)


def test_stations_left_out_are_named(daily):
    stations = daily.stations.copy()
    stations.loc[0, "latitude"] = np.nan
    table = tc.pairs(replace(daily, stations=stations), exclude=["SIM0002"], max_distance=200)
    assert not {"SIM0001", "SIM0002"} & set(table["station_a"]) and table["distance_km"].max() <= 200
    assert "SIM0001" in table.attrs["notes"][0]
    with pytest.raises(tc.FitError, match="one usable station"):
        tc.pairs(daily, station_ids=["SIM0001"])


def test_every_number_has_double_precision(daily):
    table = tc.pairs(daily).drop(columns=["station_a", "station_b"])
    assert (table.dtypes == "float64").all()
