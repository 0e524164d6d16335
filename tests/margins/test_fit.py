from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailcore.errors import DataError, SettingsError
from tailcore.margins import fit_margins
from tailcore.network import Network
from tailcore.simulate.networks import simulate_network, town_layout
from tests.networks import margins_of

KINDS = ("gev", "rank", "uniform")


def network_of(first_month=0, **series):
    """A station per keyword, each starting in 2000."""
    stations = town_layout({"background": len(series)}).assign(station_id=list(series))
    stations["name"] = "At " + stations["station_id"]
    rows = [
        (code, 2000 + t // 12, t % 12 + 1, float(x))
        for code, values in series.items()
        for t, x in enumerate(values, first_month)
    ]
    return Network(stations, pd.DataFrame(rows, columns=["station_id", "year", "month", "value"]))


def sound(n=120, seed=0):
    return 80 + 15 * np.cos(np.arange(n) * np.pi / 6) + np.random.default_rng(seed).gumbel(0, 10, n)


def test_scores_are_close_to_the_true_ones():
    fitted = fit_margins(simulate_network(gaps=0.05))
    true = fit_margins(simulate_network(gaps=0.05, margins="uniform"), margins="uniform")
    np.testing.assert_array_equal(np.isnan(fitted.uniform), np.isnan(true.uniform))
    assert np.sqrt(np.nanmean((fitted.uniform - true.uniform) ** 2)) < 0.08
    assert (fitted.report["status"] == "fitted").all() and fitted.report["poor_fit"].mean() < 0.05


def test_awkward_stations_are_named_and_never_stop_the_run():
    margins = fit_margins(
        network_of(
            good=sound(),
            none=[],
            short=sound(10),
            brief=sound(30),
            flat=[5] * 60,
            floor=np.maximum(sound(), 110),
            mixed=sound() * np.where(np.arange(120) % 7 == 0, 1000, 1),
            line=np.arange(120),
        )
    )
    report = margins.report.set_index("station_id")
    assert list(margins.stations["station_id"])[:2] == ["good", "brief"]
    assert report.loc["brief", "status"] == "simplified" and "scale constant" in report.loc["brief", "model"]
    reasons = {
        "none": "no usable",
        "short": "fewer than 24",
        "flat": "constant",
        "floor": "above its lowest value",
        "mixed": "far",
    }
    for code, reason in reasons.items():
        assert report.loc[code, "status"] == "left out" and reason in report.loc[code, "reason"]
        assert any(f"At {code} ({code})" in note and reason in note for note in margins.notes)
    assert report.loc["line", "status"] == "left out" or report.loc["line", "poor_fit"]
    with pytest.raises(SettingsError, match="no margin: the series is constant"):
        margins.qq("flat")


@pytest.mark.parametrize("wild", [9999, 1e300, 0, -999])
def test_a_wild_value_is_reported_and_spares_the_other_scores(wild):
    values = sound()
    margins = fit_margins(network_of(spiked=np.r_[values[:-1], wild], clean=values[:-1]))
    assert np.abs(margins.uniform[0, :-1] - margins.uniform[1, :-1]).max() < 0.01
    assert 0 < margins.uniform[0, -1] < 1
    assert list(margins.report["outliers"]) == [1, 0] and list(margins.report["poor_fit"]) == [True, False]
    assert "At spiked (spiked)" in margins.notes[-1]


def test_a_margin_of_the_wrong_form_is_flagged():
    two_humps = np.random.default_rng(1).normal(100, 4, 168) + 40 * (
        np.random.default_rng(2).random(168) < 0.5
    )
    assert list(fit_margins(network_of(a=two_humps, b=sound(168))).report["poor_fit"]) == [True, False]


@pytest.mark.parametrize("kind", ["gev", "rank"])
def test_random_rubbish_gives_valid_scores_or_a_reason(kind):
    rng = np.random.default_rng(5)
    makers = [
        rng.standard_cauchy,
        rng.random,
        lambda n: rng.integers(0, 3, n),
        lambda n: rng.normal(size=n).cumsum(),
    ]
    series = {}
    for i in range(80):
        values = makers[i % 4](rng.integers(1, 150)) * 10.0 ** rng.integers(-200, 200)
        series[f"s{i}"] = np.where(rng.random(len(values)) < rng.random() / 2, np.nan, values)
    margins = fit_margins(network_of(first_month=5, **series), margins=kind)
    scores = margins.uniform[~np.isnan(margins.values)]
    assert len(margins.stations) > 30 and ((scores > 0) & (scores < 1)).all()
    assert ((margins.report["status"] == "fitted") == (margins.report["reason"] == "")).all()


def test_ranks_share_ties():
    margins = fit_margins(network_of(a=[1, 1, *range(2, 24)]), margins="rank")
    np.testing.assert_allclose(margins.uniform[0] * 25, [1.5, 1.5, *range(3, 25)])


def test_uniform_margins_take_short_series_and_refuse_other_values():
    margins = fit_margins(network_of(a=[0.2, 1.0], b=[0.5]), margins="uniform")
    np.testing.assert_array_equal(margins.uniform, [[0.2, 1 - 1e-6], [0.5, np.nan]])
    assert "exactly 0 or 1" in margins.notes[0]
    with pytest.raises(DataError, match=r"At b \(b\)"):
        fit_margins(network_of(a=[0.2], b=[40]), margins="uniform")


@pytest.mark.parametrize(("frequency", "per_day"), [("daily", 1), ("hourly", 24), (None, 24)])
def test_coverage_counts_against_the_real_length_of_the_month(frequency, per_day):
    network = network_of(a=[0.5] * 14)
    days = [23, 21, 24, np.nan] + [31] * 9 + [21]  # February has 29 days in 2000, and 28 in 2001
    network = replace(
        network, frequency=frequency, maxima=network.maxima.assign(n_obs=np.array(days) * per_day)
    )
    margins = fit_margins(network, margins="uniform")
    assert list(margins.months[[0, -1]]) == [2000 * 12 + 2, 2001 * 12 + 1] and "2 of 14" in margins.notes[0]
    assert fit_margins(network, margins="uniform", min_coverage=0).months.size == 14


@pytest.mark.parametrize("kind", KINDS)
def test_a_network_with_nothing_usable_gives_empty_margins(kind):
    margins = fit_margins(network_of(a=[np.nan]), margins=kind)
    assert margins.stations.empty and margins.table().empty and list(margins.report["status"]) == ["left out"]


@pytest.mark.parametrize("kind", KINDS)
def test_table_cdf_quantile_and_qq_agree(kind):
    margins = fit_margins(
        network_of(first_month=7, a=[], b=sound() / 300, c=sound(seed=1) / 300), margins=kind
    )
    rows = margins.table().query("station_id == 'c'")
    when = (rows["year"], rows["month"])
    np.testing.assert_allclose(margins.cdf("c", *when, rows["value"]), rows["uniform"])
    np.testing.assert_allclose(margins.quantile("c", *when, rows["uniform"]), rows["value"])
    assert margins.quantile("c", [[2003], [2050]], np.arange(1, 13), 0.9).shape == (2, 12)
    qq = margins.qq("c")
    np.testing.assert_allclose(np.exp(-np.exp(-qq["observed"])), np.sort(rows["uniform"]))
    assert qq["theoretical"].between(qq["lower"], qq["upper"]).all()


def test_trends_are_not_extrapolated():
    margins = fit_margins(network_of(a=sound(60) + np.arange(60), b=sound(120)))
    medians = margins.quantile("a", [1990, 2000, 2004, 2008, 2050], 1, 0.5)
    assert medians[0] == medians[1] < medians[2] == medians[3] == medians[4]


@pytest.mark.parametrize("name", ["italy", "madrid"])
def test_real_stations_all_get_a_margin_near_mgcvs(shared, name):
    margins = margins_of(shared / "data" / name)
    assert (margins.report.query("months >= 48")["status"] == "fitted").all()
    peer = pd.read_csv(shared / "reference" / f"{name}_margins_mgcv.csv.gz", dtype={"station_id": str})
    both = margins.table().merge(peer, on=["station_id", "year", "month"])
    apart = ((both["uniform_x"] - both["uniform_y"]) ** 2).groupby(both["station_id"]).mean() ** 0.5
    # Each of the two is about 0.07 from the truth on simulated records twice as long as Italy's.
    assert len(both) > 0.95 * len(peer) and apart.median() < 0.07
