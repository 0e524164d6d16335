import datetime

import numpy as np
import pandas as pd
import pytest

from tailcore import Regression, SettingsError, regress


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    month = rng.integers(12, size=3000)
    a, b = rng.normal(size=(2, 3000))
    dates = pd.date_range("2020-01-01", periods=12, freq="MS")[month]
    return pd.DataFrame({"a": a, "b": b + a * month / 6, "date": dates})


@pytest.fixture(scope="module")
def fit(table):
    return regress(table, ["a", "b"], "s(date)", bootstrap=10)


@pytest.mark.parametrize(
    "date",
    ["2020-07-02", pd.Timestamp("2020-07-02"), datetime.date(2020, 7, 2), "2020-07-02T02:00+02:00", "2020.5"],
)
def test_a_smooth_predicts_at_dates_and_returns_them(fit, date):
    found, expected = fit.predict({"date": date}), fit.predict({"date": 2020 + 183 / 366})
    assert found["estimate"].item() == pytest.approx(expected["estimate"].item())
    assert found["date"].item() == date


def test_other_dates_get_no_estimate_and_other_text_is_refused(fit):
    assert isinstance(fit, Regression)
    assert fit.predict({"date": ["2020-03-01", "2031-01-01"]})["estimate"].isna().tolist() == [False, True]
    with pytest.raises(SettingsError, match="dates such as"):
        fit.predict({"date": "02/07/2020"})


def test_a_factor_of_dates_knows_a_date_however_it_is_written(table):
    fit = regress(table, ["a", "b"], "date", level=0.8, bootstrap=0)
    expected = fit.estimates()["estimate"][11]
    for date in ("2020-12-01T00:00", datetime.date(2020, 12, 1), pd.Timestamp("2020-12-01", tz="UTC")):
        assert fit.predict({"date": date})["estimate"].item() == pytest.approx(expected)


@pytest.mark.parametrize(("formula", "method"), [("1", "calibrated"), ("s(date)", "published")])
def test_bands_are_called_percentiles_only_without_noise(table, fit, formula, method):
    assert "noise added" in fit.band_method
    assert "percentile" in regress(table, ["a", "b"], formula, method=method, bootstrap=5).band_method
