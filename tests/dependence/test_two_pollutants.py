from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.dependence.cells.sums import network_cells
from tailcore.dependence.findings import findings, share_finding
from tailcore.dependence.pollutants import SEASONS, shared_by_season
from tailcore.geo import great_circle_km
from tailcore.pairing.sides import margins_of
from tailcore.simulate.days import simulate_days
from tailcore.simulate.linked import Link
from tailcore.simulate.networks import town_layout
from tailcore.tail.likelihood import row_sums
from tailcore.tail.projections import project
from tailcore.tail.regimes import Regime
from tests.networks import load

SCORES = {"margins": "uniform", "events": "days"}
QUICK = {"model": "distance", "bootstrap": 0}


def simulated(link, years=(2001, 2004), **options):
    stations = town_layout({"background": 5, "traffic": 3}, towns=3)
    return simulate_days(stations=stations, years=years, second=link, margins="uniform", **options)


@pytest.fixture(scope="module")
def margins():
    """Linked in summer. The second pollutant starts later, and each lacks a station that the other has."""
    network = simulated(Link(0.4, swing=-0.4), gaps=0.1)
    ids, parts = network.stations["station_id"], []
    for name, lacking, start in (("A", ids[0], "2001"), ("B", ids[1], "2001-03-10")):
        daily = network.of(name).daily
        daily = daily[(daily["station_id"] != lacking) & (daily["date"] >= start)]
        parts.append(tc.Network(network.stations, None, daily=daily, pollutant=name))
    return tc.fit_margins(parts[0].with_pollutants(parts[1:]), **SCORES)


def scores(margins, name):
    return margins_of(margins, name).table().pivot(index="date", columns="station_id", values="uniform")


@pytest.mark.parametrize(("regime", "omega"), [(Regime.AD, 0.5), (Regime.AD, 0.3), (Regime.AI, 0.8)])
def test_sums_are_those_of_every_row_from_one_pollutant_to_the_other(margins, regime, omega):
    first, second, rows = scores(margins, "A"), scores(margins, "B"), []
    places = margins.network.stations.set_index("station_id")
    for a, b in product(first, second):
        apart = great_circle_km(*places.loc[[a, b], ["latitude", "longitude"]].to_numpy(float).ravel())
        if places.loc[a, "type"] == places.loc[b, "type"]:
            both = pd.DataFrame({"a": first[a], "b": second[b]}).dropna()
            rows.append(both.assign(type="same-station" if a == b else places.loc[a, "type"], km=apart))
    rows = pd.concat(rows, ignore_index=True)
    uniform = rows[["a", "b"]].to_numpy()
    cells = network_cells(margins, tc.Settings(with_pollutant="B", regime=regime, omega=omega, resolution=10))
    assert cells.threshold == pytest.approx(regime.threshold(project(uniform, omega, regime), 0.95))
    listed, slots = row_sums(uniform, omega, cells.threshold, regime), cells.pairs
    for name in ("rows", "events", "exposure", *["marginal_events", "marginal_exposure"] * regime.linked):
        expected = (
            pd.Series(getattr(listed, name)).groupby([rows["type"], 10 * np.rint(rows["km"] / 10)]).sum()
        )
        in_order = expected[list(zip(slots.types, slots.distance_km, strict=True))]
        assert len(expected) == len(slots.types)
        np.testing.assert_allclose(getattr(cells.sums, name).sum(axis=0), in_order, rtol=1e-6)


def assert_mirrored(margins, first, second, **options):
    one, other = (
        tc.fit_dependence(margins_of(margins, a), with_pollutant=b, omega=omega, **options)
        for a, b, omega in ((first, second, 0.3), (second, first, 0.7))
    )
    pd.testing.assert_frame_equal(one.sizes(), other.sizes(), rtol=1e-6)
    pd.testing.assert_frame_equal(one.chi.estimates(), other.chi.estimates(), rtol=1e-6)
    pd.testing.assert_frame_equal(one.estimates(), other.estimates(), rtol=1e-3)


def assert_counted_as_in_pandas(margins, first, second):
    a, b = scores(margins, first).align(scores(margins, second), join="inner")
    table = shared_by_season(margins, tc.Settings()).set_index(["first", "second", "season"])
    for season, months in SEASONS.items():
        shared = (a.notna() & b.notna())[a.index.month.isin(months)]
        high_a, high_b = ((side.loc[shared.index] > 0.95) & shared for side in (a, b))
        both, extremes = (high_a & high_b).sum().sum(), (high_a.sum().sum() + high_b.sum().sum()) / 2
        row = table.loc[first, second, season]
        assert (row["both"], row["extremes"]) == (both, extremes)
        assert row["estimate"] == pytest.approx(both / extremes)


def test_swapping_the_two_mirrors_omega_and_changes_nothing_else(margins):
    assert_mirrored(margins, "A", "B", model="distance", bootstrap=20)


def test_same_station_shares_are_plain_counts(margins):
    assert_counted_as_in_pandas(margins, "A", "B")


def test_dutch_ozone_and_particles_are_counted_and_mirrored(shared):
    network = load(shared / "data" / "netherlands")
    both = network.stations["station_id"][network.of("O3").measuring & network.measuring][:6]
    parts = [
        tc.Network(
            network.stations, None, daily=part.daily[part.daily["station_id"].isin(both)], pollutant=name
        )
        for name, part in (("O3", network.of("O3")), ("PM10", network))
    ]
    margins = tc.fit_margins(parts[0].with_pollutants(parts[1:]), events="days")
    assert_counted_as_in_pandas(margins, "O3", "PM10")
    assert_mirrored(margins, "O3", "PM10", **QUICK)


def test_a_summer_link_is_found_and_told_for_the_same_station(margins):
    fit = tc.fit_dependence(margins, with_pollutant="b", covariates=["season"], **QUICK)
    said = {finding.topic: finding for finding in findings(fit)}
    for topic in ("share", "season"):
        assert said[topic].supported
        assert "B at the same station" in said[topic].text
    winter, summer = fit.chi.predict(type="same-station", distance_km=0, covariates={"season": [1, 7]})[
        "estimate"
    ]
    assert winter < 0.12 and summer > 0.35  # 0.05 and 0.49 in truth
    assert fit.sizes().iloc[0][["effect", "type", "within_km"]].tolist() == ["share", "same-station", 0]


@pytest.mark.parametrize(("swing", "seasonal"), [(-0.4, True), (0, False)])
def test_the_headline_leads_with_the_seasons_only_where_they_differ(swing, seasonal):
    margins = tc.fit_margins(simulated(Link(0.4, swing=swing), years=(2001, 2008)), **SCORES)
    headline = share_finding(tc.fit_dependence(margins, with_pollutant="B", **QUICK))
    assert headline.supported and bool(headline.title) == seasonal
    assert headline.text.startswith("A and B peak together far more in summer than in winter.") == seasonal
    if seasonal:
        first, second = (scores(margins, name) > 0.95 for name in "AB")
        summer = first.index.month.isin([6, 7, 8])
        share = (
            200 * (first & second)[summer].sum().sum() / (first[summer].sum() + second[summer].sum()).sum()
        )
        assert f"station, {share:.0f} times in 100" in headline.text


def test_dutch_ozone_and_particles_lead_with_summer_and_winter(shared):
    margins = tc.fit_margins(load(shared / "data" / "netherlands"), pollutant="O3", events="days")
    headline = share_finding(tc.fit_dependence(margins, with_pollutant="PM10", **QUICK))
    assert headline.title == "O3 and PM10 share 38 in 100 in summer, and 1 in winter"


def test_pollutants_that_avoid_each_other_are_no_failed_fit():
    fit = tc.fit_dependence(tc.fit_margins(simulated(Link(-0.6)), **SCORES), with_pollutant="B", **QUICK)
    assert fit.converged and "below_chance" in [note.code for note in fit.notes]
    assert not findings(fit)[0].supported
    assert fit.predict(type="same-station", distance_km=0)["estimate"].item() == pytest.approx(
        fit.scale.independent, abs=0.01
    )


def test_joint_risk_takes_a_level_for_each_pollutant(margins):
    station = margins.network.stations["station_id"][2]
    options = {"year": 2003, "month": 7, "types": "background", "model": "constant", "bootstrap": 0}
    risk = tc.joint_risk(margins, {station: (0.8, 0.95)}, with_pollutant="B", **options)
    first, second, both = risk.table.loc[["first", "second", "both"], "estimate"]
    assert (first, second) == pytest.approx((0.2, 0.05))
    assert both == pytest.approx(0.0443, abs=0.007)  # a normal pair with a correlation of 0.8
    assert risk.by_month["estimate"][0] < 0.02  # 0.01 in truth


def test_the_review_keeps_to_one_pollutant(margins):
    alone, paired = (tc.pairs(replace(margins), with_pollutant=name) for name in (None, "B"))
    pd.testing.assert_frame_equal(alone, paired)
