from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tailcore.errors import SettingsError
from tailcore.regression import regress
from tailcore.simulate.copulas import InvertedLogistic, Logistic

PAIR = ["a", "b"]
KNOWN = {"margins": "uniform", "bootstrap": 0}


def wave(t):
    return 0.55 + 0.25 * np.sin(2 * np.pi * t)


def rmse(table, truth):
    return np.sqrt(np.mean((table["estimate"] - truth) ** 2))


@pytest.fixture(scope="module")
def waves(simulate):
    """θ waves in t at one level of g, and is level at the other."""
    return simulate(lambda t, g: Logistic(np.where(g == "x", wave(t), 0.8)), 60_000, values=30)


@pytest.fixture(scope="module")
def banded(waves):
    return regress(waves, PAIR, "g + s(t, by=g)", regime="ad", bootstrap=100)


@pytest.mark.parametrize("dimension", [3, 5])
@pytest.mark.parametrize(("method", "tolerance"), [("calibrated", 0.03), ("published", 0.07)])
def test_logistic_theta_is_d_to_the_alpha(simulate, dimension, method, tolerance):
    table = simulate(lambda t, g: Logistic(0.3 + 0.5 * t, dimension), 60_000, values=20)
    columns = list("abcde")[:dimension]
    found = regress(table, columns, "s(t)", regime="ad", method=method, **KNOWN).estimates()
    assert set(found["coefficient"]) == {"theta"}
    assert np.abs(found["estimate"] / dimension ** (0.3 + 0.5 * found["t"]) - 1).mean() < tolerance


@pytest.mark.parametrize(
    ("regime", "family", "name"),
    [("ad", Logistic, "A"), ("ai", InvertedLogistic, "lambda"), ("ims", InvertedLogistic, "lambda")],
)
def test_off_the_centre(simulate, regime, family, name):
    omega, table = (0.2, 0.3, 0.5), simulate(lambda t, g: family(0.6, 3), 60_000)
    found = regress(table, list("abc"), regime=regime, omega=omega, **KNOWN).estimates()
    assert found["coefficient"].tolist() == [name]
    assert found["estimate"][0] == pytest.approx(sum(w ** (1 / 0.6) for w in omega) ** 0.6, abs=0.025)


def test_a_factor_gives_each_level_its_closed_form(simulate):
    table = simulate(lambda t, g: InvertedLogistic(np.where(g == "x", 0.4, 0.7)))
    projection = -2 * np.log1p(-table[PAIR].min(axis=1))
    excess = projection - projection.quantile(0.95)
    expected = excess[excess > 0].groupby(table["g"]).mean() / 2
    assert regress(table, PAIR, "g", **KNOWN).estimates()["estimate"].tolist() == pytest.approx(
        list(expected), abs=1e-5
    )


def test_curves_by_level_and_their_bands_hold_the_truth(banded):
    found = banded.estimates()
    assert list(found) == ["g", "t", "coefficient", "estimate", "lower", "upper"]
    assert len(found) == 60
    truth = 2 ** np.where(found["g"] == "x", wave(found["t"]), 0.8)
    assert rmse(found, truth) < 0.04
    assert pd.Series(truth).between(found["lower"], found["upper"]).mean() > 0.85
    assert (found["upper"] - found["lower"]).mean() < 0.15
    whole = banded.predict(found, band="simultaneous")
    assert (whole["upper"] - whole["lower"] > found["upper"] - found["lower"]).all()
    assert banded.notes == ()


def test_calibration_needs_no_large_cells(simulate):
    """A cell of one or two rows, calibrated by itself, would put θ far too high."""
    table = simulate(lambda t, g: Logistic(0.5), 9000).assign(z=np.arange(9000) % 97)
    fit = regress(table, PAIR, "t + z", regime="ad", level=0.85, **KNOWN)
    assert np.median(fit.sample.cells.rows) == 1
    assert fit.estimates()["estimate"].mean() == pytest.approx(2**0.5, abs=0.03)


def test_a_continuous_covariate_is_binned_but_each_value_comes_out(simulate):
    table = simulate(lambda t, g: Logistic(wave(t)), 60_000)
    fit = regress(table.assign(t=table["t"] * 1e6 + 1e9), PAIR, "s(t)", regime="ad", **KNOWN)
    found = fit.estimates()
    assert len(fit.sample.cells.rows) <= 256
    assert len(found) == 60_000
    assert rmse(found, 2 ** wave(np.sort(table["t"]))) < 0.03
    assert "256 bins" in fit.notes[0]


def test_december_neighbours_january(simulate):
    table = simulate(lambda t, g: Logistic(wave(np.floor(12 * t) / 12)), 40_000)
    table["month"] = np.floor(12 * table["t"]) + 1
    fit = regress(table, PAIR, 's(month, bs="cc")', regime="ad", **KNOWN)
    january, december, again = fit.predict({"month": [1, 12, 13]})["estimate"]
    assert again == pytest.approx(january)
    assert january - december == pytest.approx(2 ** wave(0) - 2 ** wave(11 / 12), abs=0.05)


def test_an_interaction_is_found(simulate):
    z = np.random.default_rng(5).integers(0, 8, 60_000) / 7
    table = simulate(lambda t, g: Logistic(0.5 + 1.2 * (t - 0.5) * (z - 0.5)), 60_000, values=8).assign(z=z)
    fit = regress(table, PAIR, "s(t) + s(z) + ti(t, z)", regime="ad", **KNOWN)
    found = fit.estimates()
    assert rmse(found, 2 ** (0.5 + 1.2 * (found["t"] - 0.5) * (found["z"] - 0.5))) < 0.035
    assert fit.summary().set_index("term")["p_value"]["ti(t, z)"] < 1e-6
    assert fit.effects().query("term == 'ti(t, z)'")["curve"].nunique() == 3


def test_effects_are_predictions_and_their_parts_add_up(banded):
    curve = banded.effects().query("curve == 'g = y'")
    same = banded.predict({"g": "y", "t": curve["value"].astype(float)})
    assert curve[["estimate", "lower"]].to_numpy() == pytest.approx(same[["estimate", "lower"]].to_numpy())
    parts = banded.effects(link=True)
    shift = banded.summary()["estimate"][0] + parts.query("term == 'g'")["estimate"].iloc[1]
    predictor = shift + parts.query("curve == 'g = y'")["estimate"].to_numpy()
    assert 1 + 1 / (1 + np.exp(-predictor)) == pytest.approx(curve["estimate"].to_numpy())


def test_prediction_does_not_invent(banded):
    assert banded.predict({"g": "x", "t": 1.5})["estimate"].isna().all()
    assert banded.predict({"g": "x", "t": 1.5}, extrapolate=True)["estimate"].between(1, 2).all()
    for at, message in (
        ({"g": "z", "t": 0.5}, "level 'z'"),
        ({"g": "x"}, "value of t"),
        ({"g": "x", "t": "a"}, "number"),
    ):
        with pytest.raises(SettingsError, match=message):
            banded.predict(at)


def test_the_seed_alone_decides_the_bands(banded):
    with ThreadPoolExecutor(1) as executor:
        again = banded.with_bootstrap(100, executor=executor)
    np.testing.assert_array_equal(again.replicates, banded.replicates)


def test_blocks_of_copies_give_the_bands_of_the_originals(simulate):
    table = simulate(lambda t, g: InvertedLogistic(0.5), 4000).assign(day=range(4000))
    copies = pd.concat([table] * 9)

    def spread(fit):
        return np.std(fit.replicates), fit.summary()["se"][0]

    original = spread(regress(table, PAIR, level=0.8, bootstrap=100))
    assert spread(regress(copies, PAIR, level=0.8, bootstrap=100, block="day")) == pytest.approx(
        original, rel=0.05
    )
    assert spread(regress(copies, PAIR, level=0.8, bootstrap=100)) == pytest.approx(
        np.divide(original, 3), rel=0.3
    )


def test_a_level_without_extremes_gets_no_estimate(simulate):
    table = simulate(lambda t, g: InvertedLogistic(0.5), 8000)
    table.loc[table["a"].nsmallest(50).index, "g"] = "quiet"
    fit = regress(table, PAIR, "g", bootstrap=25)
    assert fit.estimates().set_index("g")["estimate"].isna().to_dict() == {
        "quiet": True,
        "x": False,
        "y": False,
    }
    assert "No estimate where g is quiet" in fit.warnings[0]


@pytest.mark.parametrize("regime", ["ad", "ai", "ims"])
def test_identical_columns_lie_on_the_bound(simulate, regime):
    table = simulate(lambda t, g: Logistic(1.0), 8000, values=10)
    fit = regress(table.assign(b=table["a"]), PAIR, "s(t)", regime=regime, bootstrap=25)
    assert fit.converged
    assert fit.estimates()["estimate"].mean() == pytest.approx(1, abs=0.08)
