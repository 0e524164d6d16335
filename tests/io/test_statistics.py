"""A day's three statistics, from hourly files to a dataset and on to the margins."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.cli import main
from tailcore.errors import DataError, SettingsError
from tailcore.io.dataset import reading
from tailcore.io.dataset.storage import to_zip
from tailcore.io.importing import eight_hours
from tailcore.margins.matching import matched

STATISTICS = ("mean", "max", "max8h")


def hourly(days=130, decimals=1, pollutants=("NO2", "O3"), start="2020-11-01"):
    rng = np.random.default_rng(1)
    times = pd.date_range(start, periods=24 * days, freq="h")
    rows = pd.MultiIndex.from_product([pollutants, ["A", "B"], times], names=["pollutant", "station", "date"])
    table = rows.to_frame(index=False).assign(value=rng.gamma(4, 10, len(rows)).round(decimals))
    sparse_day = (table["date"].dt.day == 9) & (table["date"].dt.hour % 4 > 0)  # has no 8-hour mean
    evening_before = (table["date"].dt.day == 8) & (table["date"].dt.hour > 18)
    return table[(rng.random(len(table)) > 0.08) & ~sparse_day & ~evening_before]


def by_pandas(table, pollutant, statistic):
    found = []
    for station, rows in table[table["pollutant"] == pollutant].groupby("station"):
        values = rows.set_index("date")["value"].sort_index()
        measured = values.index.normalize().unique()
        if statistic == "max8h":
            hours = pd.date_range(measured[0], periods=24 * ((measured[-1] - measured[0]).days + 1), freq="h")
            values = values.reindex(hours).rolling(8, min_periods=6).mean()
        days = values.resample("D").agg(["mean" if statistic == "mean" else "max", "count"]).loc[measured]
        found += [
            (station, day, *row) for day, row in zip(days.index, days.to_numpy(), strict=True) if row[1]
        ]
    return pd.DataFrame(found, columns=["station_id", "date", "value", "n_obs"])


def check(network, table):
    assert network.statistics == STATISTICS
    for statistic in STATISTICS:
        found, expected = network.with_statistic(statistic), by_pandas(table, network.pollutant, statistic)
        assert found.daily_statistic == statistic and found.maxima.equals(network.maxima)
        for column in ("station_id", "date", "n_obs"):
            assert found.daily[column].tolist() == expected[column].tolist()
        assert found.daily["value"].tolist() == pytest.approx(expected["value"].tolist(), abs=1e-9)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("statistics")
    hourly().to_csv(place / "hours.csv", index=False)
    tc.save(tc.import_files(place / "hours.csv", pollutant="all", daily="limits"), place / "dataset")
    return place / "dataset"


@pytest.mark.parametrize("decimals", [1, 3, 9])
@pytest.mark.parametrize("order", ["station", "date", "value"])
def test_all_three_equal_pandas_however_the_rows_are_split_and_ordered(read, monkeypatch, order, decimals):
    monkeypatch.setattr(eight_hours, "_DAYS_AT_ONCE", 17)
    monkeypatch.setattr(eight_hours, "_DAYS_IN_CACHE", 5)
    table = hourly(20, decimals).sort_values(order, kind="stable")
    parts = (table[:701].to_csv(index=False), table[701:].to_csv(index=False))
    for network in read(*parts, pollutant="all").every_pollutant():
        check(network, table)


@pytest.mark.parametrize("statistic", [None, *STATISTICS])
def test_each_pollutant_keeps_all_three_in_its_folder_and_its_zip(folder, tmp_path, statistic):
    network = tc.load(folder, pollutant="O3", statistic=statistic)
    assert network.daily_statistic == (statistic or "max8h") and network.of("NO2").daily_statistic == "max"
    assert not any("no value" in note for note in network.notes)
    (tmp_path / "all.zip").write_bytes(to_zip(network))
    again = tc.load(tmp_path / "all.zip")
    assert [each.daily_statistic for each in again.every_pollutant()] == ["max", "max8h"]
    for each in (network, *again.every_pollutant()):
        check(each, hourly())


def test_the_columns_are_as_documented(folder):
    table = pd.read_parquet(folder / "daily_values.parquet")
    assert " ".join(table) == "station_id date value n_obs mean n_mean max n_max max8h n_max8h"
    assert table["value"].equals(table["max"]) and table["max8h"].isna().sum() == 10


def test_only_the_statistic_in_use_is_read(folder, monkeypatch):
    columns, read_daily = [], reading.read_daily
    monkeypatch.setattr(
        reading, "read_daily", lambda *args, **more: columns.append(args[4]) or read_daily(*args, **more)
    )
    network = tc.load(folder, statistic="mean")
    assert network.statistics == STATISTICS and network.digest and columns == ["mean"]
    assert network.with_statistic("max8h") is network.with_statistic("max8h") and columns == ["mean", "max8h"]


def test_a_statistic_is_never_read_from_a_dataset_that_has_been_replaced(folder, tmp_path):
    tc.save(tc.load(folder), tmp_path)
    network = tc.load(tmp_path)
    tc.save(
        tc.load(folder).of("O3").with_each(lambda each: replace(each, daily=each.daily[:9])),
        tmp_path,
        overwrite=True,
    )
    with pytest.raises(DataError, match="changed or removed"):
        network.with_statistic("mean")


def test_networks_with_statistics_can_be_sent_to_workers(folder):
    sent = pickle.loads(pickle.dumps(tc.load(folder).with_statistic("mean")))
    check(sent, hourly())


def test_margins_follow_the_setting_and_it_stays_with_its_pollutant(folder):
    network = tc.load(folder)
    usual = tc.fit_margins(network, events="days", margins="rank")
    means, settings = matched(usual, None, {"statistic": "mean"})
    assert np.nanmax(means.values) < 0.6 * np.nanmax(usual.values) and means.digest != usual.digest
    assert matched(means, settings, {})[0] is means and matched(means, None, {})[1].statistic == "mean"
    assert matched(means, settings, {"statistic": "max"})[0].network.daily_statistic == "max"
    assert matched(means, settings, {"pollutant": "O3"})[0].network.daily_statistic == "max8h"
    both = tc.Settings(pollutant="O3", statistic="mean")
    assert matched(usual, both, {})[0].network.daily_statistic == "mean"
    assert tc.Settings.from_json(both.to_json()) == both and "statistic" not in tc.Settings().to_json()


def test_a_statistic_that_is_not_there_is_refused_with_those_that_are(capsys):
    with pytest.raises(SettingsError, match=r"no daily maxima of PM10\. It has daily means \(mean\)"):
        tc.load("germany-pm10", statistic="max")
    with pytest.raises(SettingsError, match="statistic must be"):
        tc.Settings(statistic="median")
    assert main(["pairs", "france-simulated", "--statistic", "mean"])
    assert "only monthly maxima" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("daily", "stated"), [("mean", "mean"), ("NO2=max", "max"), ("limits", None), (None, None)]
)
def test_daily_data_have_the_statistic_that_is_stated(read, daily, stated):
    network = read("station,date,NO2\nA,2020-01-01,5\nA,2020-01-02,6", daily=daily)
    assert network.daily_statistic == stated and network.statistics == ((stated,) if stated else ())
    if not stated:
        assert read({"old.zip": to_zip(network)}, daily="mean").statistics == ("mean",)


def test_a_dataset_that_is_imported_again_can_change_its_main_statistic(folder):
    network = tc.import_files(folder, daily="mean")
    assert [(each.daily_statistic, each.chosen_statistic) for each in network.every_pollutant()] == [
        ("mean", None)
    ] * 2


def test_new_hours_join_every_stored_statistic_and_one_that_part_lacks_is_dropped(read):
    first, second = (hourly(20, pollutants=["NO2"], start=start) for start in ("2020-01-01", "2020-03-01"))
    old, new = read(first.to_csv(index=False)), second.to_csv(index=False)
    check(read({"old.zip": to_zip(old)}, new), pd.concat([first, second]))
    maxima_only = {"old.zip": to_zip(replace(old, other_statistics=()))}
    network = read(maxima_only, new)
    assert network.statistics == ("max",) and len(network.daily) == 80
    assert any("means were not kept" in note for note in network.notes)
    with pytest.raises(DataError, match="each day's max"):
        read(maxima_only, new, daily="mean")


def test_a_table_saved_by_a_spreadsheet_keeps_its_statistics_and_a_lost_value_is_noted(tmp_path):
    (tmp_path / "stations.csv").write_text("station_id\nA\n")
    (tmp_path / "dataset.toml").write_text('daily_statistic = "max"')
    rows = "Station_ID;Date;Value;N_Obs;Mean;N_Mean\nA;2021-01-13;50,5;24;20,25;23\nA;2021-01-14;;24;9;24\n"
    (tmp_path / "daily_values.csv").write_text(rows)
    network = tc.load(tmp_path, statistic="mean")
    assert network.daily[["value", "n_obs"]].to_numpy().tolist() == [[20.25, 23], [9, 24]]
    assert network.maxima["value"].tolist() == [50.5] and "1 row with no value" in network.notes[0]
