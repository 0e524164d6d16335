from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_curve


@pytest.fixture(scope="module")
def margins():
    return tc.fit_margins(simulate_network(margins="uniform", seed=1), margins="uniform")


@pytest.fixture(scope="module")
def fit(margins):
    return tc.fit_dependence(margins, bootstrap=100)


@pytest.mark.parametrize("regime", ["ad", "ai", "ims"])
def test_a_long_record_gives_the_true_curve(regime):
    stations = town_layout({"background": 24}, towns=12)
    network = simulate_network(stations=stations, years=(1700, 2099), margins="uniform")
    fit = tc.fit_dependence(
        tc.fit_margins(network, margins="uniform"), regime=regime, model="distance", bootstrap=0
    )
    table = fit.estimates()
    truth = true_curve(
        network.truth,
        type="background",
        distance_km=table["distance_km"],
        regime=regime,
        threshold=fit.threshold,
    )
    assert np.abs(table["estimate"] - truth).mean() < 0.012


def test_calibrated_years_are_level_where_published_ones_swing(margins):
    def swing(method):
        fit = tc.fit_dependence(margins, regime="ad", method=method, bootstrap=0)
        return np.ptp(fit.predict(type="background", distance_km=100)["estimate"])

    assert swing("calibrated") < 0.01
    assert swing("published") > 0.3


def test_simultaneous_bands_are_wider(fit):
    pointwise, whole = (fit.predict(year=2005, band=band).dropna() for band in ("pointwise", "simultaneous"))
    assert ((whole["lower"] <= pointwise["lower"]) & (whole["upper"] >= pointwise["upper"])).all()
    assert (whole["upper"] - whole["lower"]).mean() > 1.1 * (pointwise["upper"] - pointwise["lower"]).mean()
    assert whole["lower"].min() >= 0.5 and whole["upper"].max() <= 1


def test_the_seed_decides_the_bands(margins, fit):
    pd.testing.assert_frame_equal(tc.fit_dependence(margins, bootstrap=100).estimates(), fit.estimates())
    assert (
        not tc.fit_dependence(margins, bootstrap=100, seed=1)
        .estimates()["upper"]
        .equals(fit.estimates()["upper"])
    )


def test_nothing_is_predicted_where_there_are_no_pairs(fit):
    table = fit.predict(year=[2005, 2030], distance_km=[100, 3000], type="traffic")
    assert table["estimate"].notna().tolist() == [True, False, False, False]
    assert fit.predict(year=2030, distance_km=3000, extrapolate=True)["estimate"].notna().all()


def test_difference_is_that_of_the_curves(fit):
    at = {"year": 2005, "distance_km": [50, 300]}
    traffic, background = (fit.predict(type=name, **at)["estimate"] for name in ("traffic", "background"))
    assert np.allclose(fit.difference(**at)["estimate"], traffic - background)


def test_table_one_has_the_papers_terms_and_its_warning(margins):
    table = tc.fit_dependence(margins, method="published", bootstrap=0).summary().set_index("term")
    assert len(table) == 8
    assert table.loc["s(year): traffic", "edf"] < 4 and table.loc["ti(year, distance): traffic", "edf"] < 16
    assert table["p_value"].notna().all()
    (note,) = table["note"].dropna()
    assert "independent rows" in note


def test_calibrated_terms_borrow_no_p_values_from_chi(margins):
    table = tc.fit_dependence(margins, bootstrap=0).summary()
    assert table["p_value"].isna().all() and table["se"].iloc[0] > 0
    (note,) = table["note"].dropna()
    assert "no p-values" in note


def test_small_selections_simplify_and_say_so(margins):
    fit = tc.fit_dependence(margins, years=(2000, 2001), bootstrap=0)
    assert fit.model == "distance" and any("needs 3 years" in note for note in fit.notes)
    assert fit.tests().query("effect == 'year'")["p_value"].isna().all()
    fit = tc.fit_dependence(margins, station_ids=["SIM0001", "SIM0002", "SIM0100"], bootstrap=50)
    assert (fit.model, fit.types) == ("constant", ("background",))
    assert any("SIM0100" in note for note in fit.notes) and any("one distance" in note for note in fit.notes)


def test_stations_without_coordinates_are_named(margins):
    stations = margins.stations.copy()
    stations.loc[3, "latitude"] = np.nan
    fit = tc.fit_dependence(replace(margins, stations=stations), bootstrap=0)
    assert any("no coordinates" in note and "SIM0004" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"station_ids": []}, "no usable station"),
        ({"station_ids": "SIM0001"}, "one usable station"),
        ({"station_ids": ["SIM0001", "SIM0100"]}, "same type"),
        ({"types": "trafic"}, "Its types are background, traffic"),
        ({"years": (1980, 1981)}, "covers 1999-2012"),
        ({"resolution": 0.001, "mixed_pairs": True}, "coarser"),
        ({"level": 95}, "level must be"),
        ({"levle": 0.9}, "no setting called levle"),
    ],
)
def test_mistakes_name_their_cause(margins, options, message):
    with pytest.raises(tc.TailcoreError, match=message):
        tc.fit_dependence(margins, **options)
