"""Single seeded daily networks. Error rates over many are in benchmarks/calibration.py."""

from itertools import combinations

import numpy as np
import pytest

import tailcore as tc
from tailcore.geo import great_circle_km
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.simulate.truth import true_curve

STATIONS = town_layout({"background": 20, "traffic": 14}, towns=9)


def by_day(**options):
    return tc.fit_margins(simulate_days(stations=STATIONS, **options), events="days")


@pytest.fixture(scope="module")
def margins():
    return by_day(gaps=0.05, turnover=0.3)


@pytest.fixture(scope="module")
def three(margins):
    """One network's bands miss in long runs, so its coverage alone says little."""
    return [margins, *(by_day(gaps=0.05, turnover=0.3, seed=seed) for seed in (1, 2))]


@pytest.mark.parametrize("regime", ["ad", "ai", "ims"])
def test_curves_are_near_the_truth_with_narrow_bands(three, regime):
    errors, widths, covered = [], [], []
    for margins in three:
        fit = tc.fit_dependence(margins, regime=regime, model="distance")
        table = fit.estimates()
        where = {name: table[name] for name in ("type", "distance_km")}
        true = true_curve(margins.network.truth, **where, regime=regime, threshold=fit.threshold)
        errors.extend(table["estimate"] - true)
        widths.extend(table["upper"] - table["lower"])
        covered.extend((table["lower"] <= true) & (true <= table["upper"]))
    assert np.sqrt(np.mean(np.square(errors))) < 0.02
    assert np.mean(widths) < 0.08 and np.mean(covered) > 0.85


def test_one_types_share_is_a_direct_count(margins):
    row = (
        tc.fit_dependence(margins, bootstrap=0, types="traffic")
        .sizes()
        .query("effect == 'share' and type == 'traffic'")
        .iloc[0]
    )
    one = both = 0
    for a, b in combinations(margins.stations.query("type == 'traffic'").itertuples(), 2):
        if great_circle_km(a.latitude, a.longitude, b.latitude, b.longitude) < row["within_km"]:
            scores = margins.uniform[[a.Index, b.Index]]
            extreme = scores[:, ~np.isnan(scores).any(axis=0)] > 0.95
            one, both = one + extreme.sum() / 2, both + extreme.all(axis=0).sum()
    assert row["estimate"] == pytest.approx(both / one) and row["lower"] < both / one < row["upper"]


def test_a_mild_trend_in_one_type_is_sized_and_opens_a_gap():
    margins = by_day(strength={"background": (0.5, 0.8), "traffic": 0.65}, range_km=1e4)
    sizes = tc.fit_dependence(margins, bootstrap=0).sizes().set_index(["effect", "type"])
    # χ at 0.95 of a Gaussian pair is 0.244 at a correlation of 0.5, and 0.495 at 0.8.
    for key, true in {
        ("year", "background"): 0.25,
        ("year", "traffic"): 0,
        ("gap", "traffic"): -0.25,
    }.items():
        assert sizes.loc[key, "lower"] < true < sizes.loc[key, "upper"]
        assert sizes.loc[key, "upper"] - sizes.loc[key, "lower"] < 0.25
        assert (sizes.loc[key, "p_value"] < 0.05) == bool(true)


def test_a_three_station_type_does_not_drown_the_main_comparison():
    stations = town_layout({"background": 20, "traffic": 14, "a": 3, "b": 3}, towns=6)
    strength = {"background": 0.65, "traffic": 0.5, "a": 0.6, "b": 0.6}
    margins = tc.fit_margins(simulate_days(stations=stations, strength=strength), events="days")
    among, alone = (
        tc.fit_dependence(margins, model="constant", bootstrap=0, types=types)
        .tests()
        .set_index("effect")["p_value"]["these_stations"]
        for types in (None, ["background", "traffic"])
    )
    assert among < 0.01 and alone < 0.01


@pytest.mark.parametrize("method", ["calibrated", "published"])
@pytest.mark.parametrize("regime", ["ad", "ai"])
def test_thin_data_never_look_certain(margins, regime, method):
    monthly = tc.fit_margins(margins.network)

    def width(**options):
        table = tc.fit_dependence(
            monthly, regime=regime, method=method, model="constant", bootstrap=100, **options
        )
        table = table.estimates()
        return ((table["upper"] - table["lower"]) / (1 if regime == "ad" else 0.5)).min()

    assert width(years=2012) > 0.5
    if method == "calibrated":
        assert width(years=2012) > 2 * width()
    stayed = monthly.report.query("type == 'background'").nlargest(8, "months")["station_id"].tolist()
    assert min(width(station_ids=two) for two in zip(stayed[::2], stayed[1::2], strict=True)) > 0.25
