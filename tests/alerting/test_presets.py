"""Published limits: their statistic, rounding, hours and averaged years."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.alerting.presets import PRESETS, usable_presets
from tests.alerting.small_zone import answer_for, clean_days, network_of, raise_days, row_of

OZONE = {"pollutant": "O3", "daily_statistic": "max8h"}
HOURLY = {"pollutant": "NO2", "daily_statistic": "max"}


def test_the_eu_rounds_first_and_says_whose_status_hangs_on_it():
    values = clean_days()
    raise_days(values, "a", "2020-01-01", 34)
    values.loc[["2020-07-01", "2020-07-03", "2020-07-05"], "a"] = [50.4, 50.49, 50.5]
    margins = tc.fit_margins(network_of(values), events="days")
    rounded, own = tc.alerts(margins, preset="eu"), tc.alerts(margins, limit=50, allowed=35)
    columns = ["observed", "unrounded", "status", "doubt"]
    assert row_of(rounded, "a", 2020)[columns].tolist() == [35, 37, "within", "rounding"]
    assert row_of(own, "a", 2020)[columns].tolist() == [37, 37, "breach", ""]
    assert (
        rounded.table["observed"].iloc[-1] == 35 and "a (35 days, or 37 unrounded)" in rounded.verdict()[-1]
    )
    assert "50.4 is not above" in rounded.cautions()[0] and not tc.alerts(margins, preset="who").rule.rounded


def test_days_prove_a_breach_of_hours_and_only_none_proves_compliance():
    values = clean_days()
    raise_days(values, "a", "2020-01-01", 19, to=230)
    raise_days(values, "b", "2020-01-01", 1, to=230)
    network = network_of(values, **HOURLY)
    short = np.where(network.daily["value"] > 200, 3, 24)  # an hour above counts even on an incomplete day
    network = replace(network, maxima=None, daily=network.daily.assign(n_obs=short))
    answer = tc.alerts(tc.fit_margins(network, events="days"), preset="eu")
    stations = answer.latest_by_station[["station_id", "observed", "status"]]
    assert stations.values.tolist() == [["a", 19, "breach"], ["b", 1, "unknown"], ["c", 0, "within"]]
    assert "18 hours allowed" in answer.verdict()[0] and "at least 13%" in answer.verdict()[1]


@pytest.mark.parametrize(
    ("days", "averaged", "statuses"),
    [
        ([30, 10, 20, 40], [30, 20, 20, 70 / 3], "BWWW"),
        ([0, 40, 30, 6], [0, 20, 70 / 3, 76 / 3], "WWWB"),
    ],
)
def test_ozone_is_judged_by_the_mean_of_three_years(days, averaged, statuses):
    values = clean_days()
    for year, count in zip(range(2017, 2021), days, strict=True):
        raise_days(values, "a", f"{year}-05-01", count, to=130)
    rows = answer_for(values, OZONE, preset="eu").by_station.query("station_id == 'a'")
    assert rows["observed"].tolist() == days and rows["averaged"].tolist() == pytest.approx(averaged)
    assert "".join(rows["status"].str[0]).upper() == statuses


def test_ozone_needs_its_summer_and_an_incomplete_year_never_lowers_the_mean():
    values = clean_days()
    values.loc["2020-07-01":"2020-08-10", "a"] = np.nan  # 89% of the year is left
    values.loc[~values.index.month.isin(range(4, 10)), "b"] = np.nan
    values.loc[:"2019-12-20", "c"] = np.nan
    raise_days(values, "c", "2020-05-01", 30, to=130)
    stations = answer_for(values, OZONE, preset="eu").latest_by_station.set_index("station_id")
    assert stations["status"].to_dict() == {"c": "breach", "a": "unknown", "b": "within"}


def test_ozones_cut_is_for_three_years_together_and_so_smaller():
    margins = tc.fit_margins(network_of(clean_days() * 6, **OZONE), events="days")
    cut = tc.alerts(margins, preset="eu").latest["cut_needed"].item()
    assert 0 < cut < tc.alerts(margins, limit=120.5, allowed=25).latest["cut_needed"].item()
    shares = [
        tc.alerts(margins, preset="eu", scale=1 - cut + more).latest["within_allowed"].item()
        for more in (-0.005, 0.005)
    ]
    assert shares[0] > shares[1]


def test_each_preset_takes_its_own_statistic_from_hourly_files(tmp_path):
    times = pd.date_range("2020-01-01", "2020-06-30 23:00", freq="h")
    rows = pd.MultiIndex.from_product([["A", "B"], times], names=["station", "date"]).to_frame(index=False)
    rows["value"] = np.random.default_rng(0).gamma(2, 24, len(rows)).round(1)
    rows.to_csv(tmp_path / "hours.csv", index=False)
    network = tc.import_files([tmp_path / "hours.csv"], pollutant="NO2", unit="ug/m3")
    margins, days = (
        tc.fit_margins(network, events="days"),
        rows.set_index("date").groupby("station").resample("D"),
    )
    assert len(usable_presets(network)) == sum(preset.pollutant == "NO2" for preset in PRESETS)
    for preset, statistic, limit in (
        ("eu", "max", 200),
        ("eu-2030", "mean", 50),
        ("eu-information", "max", 150),
    ):
        above = (days["value"].agg(statistic) >= limit + 0.5 - 1e-9).groupby("station").sum()
        answer = tc.alerts(margins, preset=preset, statistic="max8h")
        assert answer.by_station["observed"].tolist() == above.tolist() and above.all()


def test_a_refusal_names_what_the_dataset_can_use():
    with pytest.raises(
        tc.TailcoreError, match=r"daily means.*eu, eu-2030-hourly, eu-information, eu-alert or"
    ):
        answer_for(clean_days(), HOURLY, preset="eu-2030")
