"""Like is compared with like, where stations report at different times."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.chi.standard import common_months, month_weights
from tailcore.dependence.findings import findings, type_findings
from tailcore.plots import chi as plots
from tailcore.plots.dependence import Extras
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tests.networks import margins_of

STATIONS = town_layout({"background": 20, "traffic": 20}, towns=5, size_km=(400, 300))
TRAFFIC = (STATIONS["type"] == "traffic").to_numpy()
MOST = (STATIONS.groupby("type").cumcount() < 16).to_numpy()


def scores(silent=None, stations=STATIONS, **options):
    """`silent` marks the (stations, days) without a value, from the days' dates."""
    network = simulate_days(**{"stations": stations, "years": (2001, 2010), "margins": "uniform"} | options)
    margins = tc.fit_margins(network, events="days", margins="uniform")
    if silent is None:
        return margins
    return replace(
        margins, uniform=np.where(silent(pd.DatetimeIndex(margins.dates)), np.nan, margins.uniform)
    )


def quick(margins, **options):
    return tc.fit_dependence(margins, **{"model": "distance", "bootstrap": 0, "resolution": 20} | options)


def counted_gap(fit):
    traffic, background = (
        fit.suite.model.counted(fit.suite.model.panel.near(name)) for name in ("traffic", "background")
    )
    return (traffic - background).value.item()


def test_month_weights_give_both_sets_of_pairs_the_same_months():
    first, second = np.array([9.0, 9, 1, 0]), np.array([1.0, 4, 9, 9])
    reference = common_months(first, second)
    one, other = (steps * month_weights(steps, reference) for steps in (first, second))
    assert one / one.sum() == pytest.approx(other / other.sum()) and other[-1] == 0
    assert month_weights(first[:2], common_months(first[:2], 3 * first[:2])) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("effect", "traffic_reports"),
    [
        ({"strength": (0.3, 0.9)}, lambda days: days.year <= 2005),
        ({"season": 0.25}, lambda days: days.quarter.isin([2, 3])),
    ],
    ids=["years", "seasons"],
)
def test_equal_types_that_report_at_different_times_do_not_differ(effect, traffic_reports):
    fit = quick(scores(lambda days: MOST[:, None] & (TRAFFIC[:, None] != traffic_reports(days)), **effect))
    test = fit.suite.these_stations("traffic", "background")
    assert counted_gap(fit) < -0.08
    assert abs(test.difference) < 0.04 and not test.found
    assert abs(fit.chi.difference(distance_km=40)["estimate"].item()) < 0.05


def test_a_real_gap_keeps_its_size():
    strength = {"traffic": 0.75, "background": 0.55}
    whole = quick(scores(strength=strength)).suite.these_stations("traffic", "background")
    uneven = quick(
        scores(lambda days: MOST[:, None] & (TRAFFIC[:, None] != (days.year <= 2005)), strength=strength)
    )
    test = uneven.suite.these_stations("traffic", "background")
    assert test.found and test.difference == pytest.approx(whole.difference, abs=0.04)


def test_types_that_never_report_together_cannot_be_compared():
    fit = quick(scores(lambda days: TRAFFIC[:, None] != (days.year <= 2005)))
    (finding,) = type_findings(fit, "traffic", "background")
    assert not finding.supported and "cannot be compared" in finding.text and "never report" in finding.text
    assert "in other months" in findings(fit)[0].text and fit.chi.difference()["estimate"].isna().all()


def test_a_short_common_period_is_named():
    fit = quick(scores(lambda days: TRAFFIC[:, None] & (days.year > 2003)))
    assert "(2001 to 2003)" in findings(fit)[0].cautions[0]


def test_a_gap_that_reverses_gets_no_tick():
    strength = {"traffic": (0.9, 0.9, 0.9, 0.45, 0.45, 0.45), "background": 0.6}
    fit = quick(scores(strength=strength))
    (finding,) = type_findings(fit, "traffic", "background")
    assert fit.suite.these_stations("traffic", "background").found and not finding.supported
    assert re.search("traffic stations led .* in 2001–2005 and background stations led", finding.text)


def test_a_station_column_is_not_credited_with_the_trend():
    maker = np.where(TRAFFIC, "old", np.arange(40).astype(str))
    stations = STATIONS.assign(type="background", maker=maker)
    margins = scores(
        lambda days: MOST[:, None] & TRAFFIC[:, None] & (days.year > 2003), stations, strength=(0.3, 0.9)
    )
    assert abs(quick(margins, covariates="maker").suite.effect("maker").overall.difference) < 0.025


def test_near_and_far_pairs_are_compared_in_the_same_months():
    """Distance has no effect, but most stations get their near neighbours only in the late years."""
    place = np.arange(30)
    towns = STATIONS.head(30).assign(
        type="background", latitude=45 + place // 5 + 0.01 * (place % 5), longitude=3.0
    )
    opens_late = (place % 5 > 0) & (place >= 2)
    margins = scores(
        lambda days: opens_late[:, None] & (days.year <= 2008), towns, strength=(0.1, 0.9), range_km=30_000
    )
    fit = quick(margins)
    assert abs(fit.suite.distance.overall.difference) < 0.02


@pytest.mark.parametrize("source", ["madrid", "towns-simulated"])
def test_the_headline_the_labels_and_the_difference_agree(request, source):
    path = request.getfixturevalue("shared") / "data" / source if source == "madrid" else source
    fit = tc.fit_dependence(margins_of(path, events="days"), model="distance", bootstrap=0)
    headline, gap, *_ = findings(fit)
    first, second = map(int, re.findall(r"(\d+)(?: times in 100)? \(", headline.text)[:2])
    figure = plots.distance_figure(fit.chi.in_100, dict.fromkeys(fit.types, "#000000"), Extras())[0]
    texts = " ".join(text for trace in figure.data for text in trace.text or ())
    labels = set(map(int, re.findall(r"<b>(\d+)</b>", texts)))
    assert {first, second} <= labels
    sizes = fit.sizes().set_index(["effect", "type"])["estimate"]
    rarer, commoner = fit.suite.comparisons[0]
    assert sizes["these_stations", rarer] == pytest.approx(sizes["share", rarer] - sizes["share", commoner])
    if source == "madrid":
        assert gap.supported and not gap.cautions
        assert f"traffic stations share {first - second} more" in gap.text
