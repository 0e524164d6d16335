"""An all-clear accounts for every station that it speaks of."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import tailcore as tc
from tailcore.alerting.tables import stations_table
from tailcore.cli import main
from tailcore.plots.alerts import stations_figure, status_map
from tests.alerting.small_zone import DATES, answer_for, clean_days, network_of, raise_days, row_of
from tests.networks import margins_of

RULE = {"limit": 50, "allowed": 35}


def rough_days(seed):
    """Stations near their allowance, with gaps, which open and close on any day."""
    rng = np.random.default_rng(seed)
    values = clean_days("abcd", seed) * rng.uniform(1.8, 2.5, 4)
    values = values.mask(rng.random(values.shape) < rng.uniform(0, 0.18, 4))
    values.loc[: rng.choice(DATES), "c"] = np.nan
    values.loc[rng.choice(DATES[365:]) :, "d"] = np.nan
    return values


def test_station_counts_and_statuses_are_what_pandas_gives():
    values = rough_days(1)
    table = answer_for(values, **RULE).by_station.set_index(["year", "station_id"]).sort_index()
    measured = values.notna().groupby(DATES.year).sum().stack()
    above = (values > 50).groupby(DATES.year).sum().stack()[measured > 0]
    covered = values.notna().groupby(DATES.year).mean().stack()[measured > 0] >= 0.85
    status = np.select([above > 35, covered], ["breach", "within"], "unknown")
    assert table.index.tolist() == above.index.tolist()
    assert table["observed"].tolist() == above.tolist()
    assert table["days_reported"].tolist() == measured[measured > 0].tolist()
    assert table["status"].tolist() == status.tolist() and len(set(status)) == 3


def test_a_stations_expected_days_are_near_its_true_rate():
    table = answer_for(clean_days(), limit=20).by_station
    truth = 365.25 * norm.sf(np.sqrt(20), 4, 0.5)
    assert table["expected"].mean() == pytest.approx(truth, rel=0.1)
    assert table["status"].isna().all() and table["allowed"].isna().all()


def test_one_row_of_a_new_year_leaves_the_verdict_where_it_was():
    values = clean_days()
    raise_days(values, "b", "2020-01-01", 50)
    before = answer_for(values, **RULE)
    values.loc[pd.Timestamp("2021-01-01"), "a"] = 12
    after = answer_for(values, **RULE)
    assert after.verdict()[0] == before.verdict()[0]
    assert (
        after.verdict()[0]
        == "In 2020, 1 of 3 stations exceeded the 35 days allowed above 50 ug/m3: b (50 days)."
    )
    assert after.latest["cut_needed"].item() == pytest.approx(before.latest["cut_needed"].item(), abs=0.02)
    assert "Too little of 2021" in after.verdict()[-1] and row_of(after, "a", 2021)["status"] == "unknown"
    line = next(trace for trace in after.plot().data if trace.name == "at that year's levels")
    assert np.isnan(line.y[-1]) and not np.isnan(line.y[-2])


def test_most_of_a_year_gives_way_to_the_whole_one_before_but_its_breach_counts():
    values = clean_days().loc[:"2020-09-30"].copy()
    assert answer_for(values, **RULE).latest[["year", "status"]].values.tolist() == [[2019, "within"]]
    raise_days(values, "c", "2020-01-01", 36)
    answer = answer_for(values, **RULE)
    assert answer.latest["status"].item() == "breach" and "c (36 days in 2020)" in answer.verdict()[0]
    assert answer.latest["cut_needed"].item() == pytest.approx(1 - 50 / 60)


@pytest.mark.parametrize("opens", ["2020-08-01", "2020-10-01"])  # with a margin, and without
def test_a_station_that_opens_late_in_breach_outranks_the_replay(opens):
    values = clean_days()
    values["late"] = (60 + values["a"]).loc[opens:]
    answer = answer_for(values, **RULE)
    zone, said = answer.latest.iloc[0], " ".join(answer.findings())
    assert (zone["status"], zone["within_allowed"]) == ("breach", 0)
    assert zone["cut_needed"] == pytest.approx(1 - 50 / values["late"].nlargest(36).min())
    assert f"late ({values['late'].count()} days)" in said and "late" in answer.sentence()
    assert "no cut" not in said and "would keep" not in said


def test_stations_with_few_days_or_none_are_named_and_get_no_all_clear():
    values = clean_days("abcdefg")
    values.loc["2020-06-01":, "a"] = values.loc["2020-01-01":, "b"] = np.nan
    values.loc["2019-01-01":, "c"] = np.nan
    raise_days(values, "c", "2018-01-01", 40)
    answer = answer_for(values, **RULE)
    said = " ".join(answer.verdict())
    assert answer.latest["status"].item() == "unknown" and "4 of 7 stations stayed within" in said
    assert "a (above on 0 of 152 days)" in said and "from c (in breach in 2018), b." in said
    assert stations_table(answer)["Station"].tolist()[:2] == ["a", "c"]


def test_every_zone_is_in_the_verdict_and_the_worst_comes_first():
    values = clean_days("abcd")
    raise_days(values, "c", "2020-01-01", 40)
    answer = answer_for(values, {"zones": ["east", "east", "west", None]}, zones="side", **RULE)
    lead, west, east, outside = answer.verdict()
    assert answer.zones == ["west", "east"] and lead.endswith("in 1 of 2 zones (west): c.")
    assert "c (40 days)" in west and "both stations stayed within" in east and outside.endswith(": d.")
    assert [bar.name for bar in stations_figure(answer).figure.data] == ["breach", "within"]
    assert {"breach (1)", "within (2)"} <= {trace.name for trace in status_map(answer).figure.data}


@pytest.mark.parametrize(
    ("value", "days", "status"), [(80.0, 40, "within"), (80.0, 90, "unknown"), (3.0, 90, "unknown")]
)
def test_stuck_values_count_as_missing_in_the_days_and_in_the_rate(value, days, status):
    values = clean_days()
    values.loc[pd.date_range("2020-03-01", periods=days), "a"] = value
    answer = answer_for(values, **RULE)
    row = row_of(answer, "a", 2020)
    assert (row["observed"], row["days_reported"], row["status"]) == (0, 366 - days, status)
    assert row["doubt"] == ("stuck values" if status == "within" else "few days")
    assert answer.table["observed"].sum() == 0 and answer.latest["expected"].item() < 1
    assert f"stuck at one value: {days} days at a" in answer.cautions()[0]


def test_half_a_year_of_clean_air_is_not_said_to_need_no_cut():
    answer = answer_for(clean_days().loc[:"2017-06-30"], **RULE)
    assert answer.latest["status"].item() == "unknown" and answer.latest["cut_needed"].isna().all()
    assert "no cut" not in " ".join(answer.findings()) and "would keep" not in " ".join(answer.findings())


def test_a_zone_that_stopped_reporting_gets_no_all_clear_for_today():
    values = clean_days()
    values.loc["2019":, "c"] = np.nan
    answer = answer_for(values, {"zones": ["east", "east", "west"]}, zones="side", **RULE)
    assert answer.latest[["zone", "year", "status"]].values.tolist() == [
        ["west", 2018, "unknown"],
        ["east", 2020, "within"],
    ]
    assert "can be judged in west" in answer.verdict()[0] and "Too little of 2020" in answer.verdict()[1]


def test_within_is_marked_where_the_missing_days_could_tip_it():
    values = clean_days()
    raise_days(values, "a", "2020-01-01", 34)
    values.loc["2020-11-20":, "a"] = np.nan
    assert row_of(answer_for(values, **RULE), "a", 2020)[["status", "doubt"]].tolist() == [
        "within",
        "missing days",
    ]


def test_the_measured_cut_is_just_enough():
    values = clean_days() * 2.6
    cut = row_of(answer_for(values, **RULE), "a", 2019)["cut_measured"]
    assert [(values.loc["2019", "a"] * (1 - cut + more) > 50).sum() for more in (-1e-9, 1e-9)] == [35, 36]


def test_a_year_without_values_is_a_gap_and_unrelated_stations_do_not_set_the_axis():
    values = clean_days("abcdefgh")
    values.loc["2019"] = np.nan
    answer = answer_for(values, limit=22)
    figure = answer.plot()
    assert list(figure.data[0].x) == [2017, 2018, 2020] and 2019 not in answer.by_station["year"].tolist()
    assert [(note.x, note.text) for note in figure.layout.annotations] == [(2019, "no data")]
    assert answer.table["upper"].max() < figure.layout.yaxis.range[1] < answer.table["independent"].max()


@pytest.mark.parametrize("seed", range(6))
def test_one_more_row_or_station_never_clears_a_breach(seed):
    rng, values = np.random.default_rng(seed), rough_days(seed)
    raise_days(values, "b", "2020-01-01", 36)
    more_rows, more_stations = values.copy(), values.copy()
    gap = rng.choice(values.index[values["b"].isna()])
    more_rows.loc[gap, "b"] = 10
    more_rows.loc[
        pd.Timestamp("2021-01-01") + pd.Timedelta(days=rng.integers(900)), rng.choice(values.columns)
    ] = 10
    opens = pd.Timestamp(rng.choice(DATES[700:]))
    clean = pd.Series(rng.gamma(9, 2, 900), pd.date_range(opens, periods=900), name="e")
    more_stations = more_stations.join(clean, how="outer")

    def breaches(answer):
        return set(
            answer.by_station.query("status == 'breach'")[["station_id", "year"]].itertuples(index=False)
        )

    before = breaches(answer_for(values, **RULE))
    for grown in (more_rows, more_stations):
        after = answer_for(grown, **RULE)
        assert breaches(after) == before and after.latest["status"].item() == "breach"
        assert after.latest["cut_needed"].item() > 0 and "no cut" not in " ".join(after.findings())


@pytest.mark.parametrize("seed", range(3))
def test_a_higher_limit_never_gives_more_days(seed):
    rng = np.random.default_rng(seed)
    margins = tc.fit_margins(network_of(rough_days(seed)), events="days")
    rule = {"at_least": int(rng.integers(1, 3)), "days": int(rng.integers(1, 3)), "allowed": 35}
    answers = [tc.alerts(margins, limit=limit, **rule) for limit in np.sort(rng.uniform(25, 70, 4))]
    for part in ("table", "by_station"):
        days = np.array([getattr(answer, part)[["observed", "expected"]].fillna(0) for answer in answers])
        assert (np.diff(days, axis=0) <= 1e-9).all() and (days[0] > days[-1]).any()
    assert (np.diff([answer.latest["cut_needed"].item() for answer in answers]) < 0).all()


def test_the_command_prints_the_table_of_stations_and_says_the_verdict(tmp_path, capsys):
    network = network_of(rough_days(1))
    tc.save(network, tmp_path / "data")
    assert main(["alerts", str(tmp_path / "data"), "--preset", "eu", "--by-station"]) == 0
    printed, answer = capsys.readouterr(), tc.alerts(tc.fit_margins(network, events="days"), preset="eu")
    assert printed.out.startswith("zone,station_id,year,observed,expected,allowed,status,")
    table = pd.read_csv(io.StringIO(printed.out)).fillna({"doubt": ""})
    pd.testing.assert_frame_equal(table, answer.by_station, check_dtype=False, rtol=1e-4)
    assert all(sentence in printed.err for sentence in answer.verdict())


@pytest.mark.parametrize(
    ("dataset", "pollutant", "preset", "above_from"),
    [
        ("netherlands", "PM10", "eu", 50.5),
        ("netherlands", "PM2.5", "eu-2030", 25.5),
        ("madrid", None, "eu", 200.5),
    ],
)
def test_real_stations_counts_are_what_pandas_gives(shared, dataset, pollutant, preset, above_from):
    margins = margins_of(shared / "data" / dataset, events="days", pollutant=pollutant)
    answer, daily = tc.alerts(margins, preset=preset), margins.network.daily
    above = (daily["value"] >= above_from - 1e-9).groupby(
        [daily["station_id"].astype(str), daily["date"].dt.year]
    )
    counts = answer.by_station.set_index(["station_id", "year"])["observed"]
    assert counts[counts > 0].to_dict() == above.sum()[above.any()].to_dict()
