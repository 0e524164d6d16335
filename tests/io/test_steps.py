"""Stations that report hourly, every few hours and daily."""

import shlex

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.cli import main
from tailcore.errors import DataError, FitError
from tailcore.io.dataset.storage import to_zip
from tailcore.margins.record_length import check_length, length_problem
from tailcore.wording.advice import say

MEANS = {"frequency": "daily", "daily": "mean"}


def readings(station, step, start="2021-01-01", days=59, seed=0):
    dates = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=step, inclusive="left")
    values = np.random.default_rng([seed, ord(station)]).gamma(4, 10, len(dates)).round(1)
    return pd.DataFrame({"station": station, "date": dates, "PM10": values})


def text(*tables):
    return pd.concat(tables).to_csv(index=False)


def days_of(network, station):
    return network.daily[network.daily["station_id"] == station].set_index("date")["value"]


@pytest.mark.parametrize("case", ["hourly-and-daily-stations", "one-reading-a-day-among-hours"])
def test_the_cases_give_their_answers(shared, tmp_path, monkeypatch, case):
    monkeypatch.chdir(folder := next(shared.glob(f"*/{case}")))
    assert main(["import", *shlex.split((folder / "command.txt").read_text()), "--out", str(tmp_path)]) == 0
    pd.testing.assert_frame_equal(tc.load(tmp_path).maxima, pd.read_csv("expected.csv"), check_dtype=False)


@pytest.mark.parametrize("one_file", [False, True])
@pytest.mark.parametrize("options", [MEANS, {"daily": "mean"}, {"daily": "limits"}])
def test_hourly_and_daily_stations_become_daily_means(read, one_file, options):
    hours, sampler = readings("A", "h").drop(range(24, 31)), readings("B", "6D")
    network = read(*([text(hours, sampler)] if one_file else [text(hours), text(sampler)]), **options)
    means = hours.set_index("date")["PM10"].resample("D").mean().drop(pd.Timestamp("2021-01-02"))
    assert days_of(network, "A").to_dict() == pytest.approx(means.to_dict())
    assert days_of(network, "B").tolist() == sampler["PM10"].tolist()
    assert (network.frequency, network.statistics, list(network.daily)[-1]) == ("daily", ("mean",), "value")
    assert network.maxima["n_obs"].tolist() == [30, 28, 6, 4]
    assert network.maxima["value"][:2].tolist() == pytest.approx(means.resample("MS").max().tolist())
    assert any(
        "1 station (A) became daily means" in note and "1 day with fewer" in note for note in network.notes
    )


def test_where_a_station_has_both_its_daily_value_counts(read):
    hours, sampler = readings("A", "h"), readings("A", "D", days=40, seed=1)
    network = read(text(hours, readings("B", "h")), text(sampler), **MEANS)
    assert days_of(network, "A")[:40].tolist() == sampler["PM10"].tolist() and len(network.daily) == 2 * 59
    assert any("On 40 days with both" in note for note in network.notes)


@pytest.mark.parametrize(("stored", "new"), [("h", "D"), ("D", "h")])
def test_a_stored_dataset_joins_stations_of_the_other_step(read, stored, new):
    first, second = text(readings("A", stored)), text(readings("B", new))
    joined, direct = read({"old.zip": to_zip(read(first))}, second, **MEANS), read(first, second, **MEANS)
    assert joined.daily.equals(direct.daily) and joined.maxima.equals(direct.maxima)


def test_the_question_and_the_note_say_how_to_keep_both(read):
    files = text(readings("A", "h")), text(readings("B", "D"))
    with pytest.raises(DataError) as raised:
        read(*files)
    assert "give --frequency daily and give --daily mean" in say(raised.value, "command")
    for frequency, lost in (("hourly", "daily values: B."), ("daily", "hourly values: A.")):
        assert any(
            lost in note and "daily='mean'" in note for note in read(*files, frequency=frequency).notes
        )


@pytest.mark.parametrize("step", [2, 3, 6, 12])
def test_coverage_goes_by_each_stations_own_step(read, step):
    spaced = readings("A", f"{step}h", start="2021-01-01 01:00").sort_values("date")
    spaced = spaced[spaced["date"].dt.month < 3]
    spaced = spaced[~spaced["date"].between("2021-02-01", "2021-02-10 23:00")]
    daytime = readings("B", "h").loc[lambda table: table["date"].dt.hour.between(8, 15)]
    by_chance = readings("C", "h").sample(frac=1 / step, random_state=0)
    network = read(text(spaced, daytime, by_chance))
    hours = network.maxima.groupby("station_id")["n_obs"].agg(list)
    assert (hours["A"], hours["B"], sum(hours["C"])) == ([744, 18 * 24], [8 * 31, 8 * 28], len(by_chance))
    assert set(network.daily["n_obs"][network.daily["station_id"] == "A"]) == {24}
    assert any(f"{step} hours apart at 1 station (A)" in note for note in network.notes)


def test_three_hourly_years_on_local_time_can_be_analysed(read):
    table = pd.concat([readings(station, "3h", days=800) for station in "AB"])
    table["date"] = table["date"].dt.tz_localize("UTC").dt.tz_convert("Europe/Madrid").dt.tz_localize(None)
    network = read(text(table))
    assert network.statistics == ("mean", "max") and length_problem(network, 0.75) == ""
    assert tc.fit_margins(network, margins="rank").report["months"].tolist() == [26, 26]


def test_a_station_that_turned_from_days_to_hours_is_no_outage(read):
    table = text(readings("A", "D", days=120), readings("A", "h", start="2021-05-01"))
    assert len(read(table, **MEANS).daily) == 120 + 59


@pytest.mark.parametrize(
    ("days", "events", "said"),
    [
        (59, ["days", "months"], "100 complete days or 24 complete months each.*59 days and 2 months"),
        (120, ["months"], "24 complete months each.*4 months. It is long enough for daily values"),
    ],
)
def test_the_import_and_the_analysis_state_the_same_minimum(read, days, events, said):
    network = read(text(readings("A", "D", days=days), readings("B", "D", days=days)))
    for each in events:
        with pytest.raises(FitError, match=said) as raised:
            check_length(tc.fit_margins(network, events=each, margins="rank"))
        assert str(raised.value) == length_problem(network, 0.75)
