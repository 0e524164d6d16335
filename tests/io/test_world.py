"""Tables from anywhere are read right, or refused with the option that then reads them right."""

import re
from datetime import datetime

import pandas as pd
import pytest

from tailcore.errors import DataError, LimitError
from tailcore.io.importing import files
from tailcore.io.importing.importer import import_files, import_sources
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import decoding
from tailcore.io.tabular.sources import Source
from tailcore.wording.advice import say
from tests.io.layouts import MAXIMA, MEASUREMENTS, STATION_LISTS, eea_parquet, lines
from tests.io.world import AGENCIES, KINDS, ods, sheet

CASES = KINDS | AGENCIES
RAIN = lines("date,value", "2020-01-01,5", "2020-01-02,7")


@pytest.mark.parametrize("name", CASES)
def test_read_right_or_asked(read, name):
    case = CASES[name]
    if case.options:
        with pytest.raises(OptionNeeded) as caught:
            read(case.files)
        ((option, value),) = case.options.items()
        named = f"--column {min(value)}=" if option == "columns" else f"--{option}"
        assert named in say(caught.value, "command")
        assert "--" not in say(caught.value, "page") and "below" in say(caught.value, "page")
    expected = [[station, *row] for station in case.stations for row in case.maxima]
    assert read(case.files, **case.options).maxima.to_numpy().tolist() == expected


def test_details_in_titles_and_columns_are_kept(read):
    for name, place in (("hour ending, by the title", [52, -1]), ("a summary with many columns", [37, -122])):
        assert read(KINDS[name].files).stations[["latitude", "longitude"]].iloc[0].tolist() == place
    for name, unit in (("units beside the numbers", "µg/m³"), ("stations above pollutants", "ppb")):
        assert read(KINDS[name].files).unit == unit


def test_a_station_that_opens_late_under_rows_of_units(read):
    days = pd.date_range("2020-01-01", periods=40)
    network = read(
        lines("date,A,B", ",NO2,NO2", ",1g,1g", *(f"{d:%F},{d.day % 7},{'3' * (d.month > 1)}" for d in days))
    )
    assert network.maxima["n_obs"].tolist() == [31, 9, 9]
    assert (network.pollutant, network.frequency) == ("NO2", "daily")


def test_a_title_does_not_merge_a_column_for_each_station(read):
    table = "Station,all\ndate,A,B\n2020-01-01,1,2\n2020-01-02,3,5"
    assert read(table, columns={"station": ""}).maxima["value"].tolist() == [3, 5]


def test_the_header_row_can_be_given_and_spares_station_lists(read):
    table = "date,site,unit\n\nWann,Ort,Konz\n2020-01-01,A,5"
    options = {"columns": {"station": "Ort"}, "header_row": 3}
    assert read(table, "id,lat,lon\nA,1,2\nB,3,4\nC,5,6", **options).stations["latitude"].tolist() == [1]
    with pytest.raises(OptionNeeded, match="Row 2 is empty"):
        read(table, header_row=2)


def test_start_stamps_from_one_o_clock_are_left_alone_if_anything_says_so(read):
    hours = pd.date_range("2020-01-31 01:00", "2020-02-01", freq="h")
    table = lines("date,A", *(f"{hour},{hour.hour % 5}" for hour in hours)).decode()
    assert len(read(table).maxima) == 1
    for network in (
        read(table, stamps="start"),
        read(table.replace("date", "start")),
        read(table.replace(":00,", ":00+01:00,")),
    ):
        assert network.maxima["n_obs"].tolist() == [23, 1]


@pytest.mark.parametrize("by_time", [False, True])
def test_quarter_hours_across_batches_and_shares(tmp_path, monkeypatch, by_time):
    index = pd.MultiIndex.from_product([["A", "B"], pd.date_range("2020-01-25", periods=1200, freq="15min")])
    rows = index.to_frame(index=False, name=["station", "date"]).assign(value=lambda t: t.index * 37 % 101)
    rows = rows.drop(index=[4, 5, 6, 9]).sort_values("date" if by_time else "station", kind="stable")
    rows.to_csv(tmp_path / "a.csv", index=False)
    monkeypatch.setattr(files, "SHARE_BYTES", 20_000)
    monkeypatch.setattr(decoding, "FIRST_BLOCK", 3000)
    monkeypatch.setattr(decoding, "BLOCK", 5000)
    hours = rows.groupby(["station", rows["date"].dt.floor("h")])["value"].agg(["mean", "size"]).reset_index()
    hours = hours[hours["size"] >= 3]
    for statistic in ("max", "mean"):
        expected = hours.groupby(["station", hours["date"].dt.floor("D")])["mean"].agg([statistic, "size"])
        network = import_files(tmp_path, daily=statistic)
        assert network.daily[["value", "n_obs"]].to_numpy() == pytest.approx(expected.to_numpy())
    assert "1 in an hour with too few values" in network.notes[-1]


def test_series_that_lie_in_different_shares_are_not_merged(tmp_path, monkeypatch):
    hours = pd.date_range("2020-01-01", periods=300, freq="h")
    rows = (f"A,{hour},{kind},{value}" for kind, value in (("low", 1), ("high", 9)) for hour in hours)
    (tmp_path / "a.csv").write_bytes(lines("station,date,kind,value", *rows))
    monkeypatch.setattr(files, "SHARE_BYTES", 5000)
    with pytest.raises(OptionNeeded, match=re.escape("kind (low, high)")):
        import_files(tmp_path)
    with pytest.raises(OptionNeeded, match="No row has 'mid'"):
        import_files(tmp_path, where={"kind": "mid"})


def test_a_pollutant_from_the_files_name_is_a_guess_that_gives_way(read):
    assert "CO, is a guess" in " ".join(read({"co.csv": RAIN}).notes)
    network = read({"co.csv": RAIN, "tx.csv": RAIN}, pollutant="rain")
    assert (network.pollutant, network.stations["station_id"].tolist()) == ("rain", ["co", "tx"])
    assert len(read({"co.csv": RAIN, "no2.csv": RAIN}, pollutant="NO2").stations) == 1


def test_a_flag_column_beside_its_pollutant_can_be_switched_off(read):
    table = "site,date,no2,no2_flag\nA,2020-01-01,5,0\nA,2020-01-02,9,1"
    assert read(table, valid=["0"]).maxima["value"].tolist() == [5]
    assert read(table, columns={"flag": ""}).maxima["value"].tolist() == [9]


def test_a_sampling_point_finds_its_station(read):
    point, sites = eea_parquet("XX/SPO-XX0001A_8"), STATION_LISTS["airbase.csv"][2]
    network = read(point, eea_parquet("XX/SPO-XX0002A_8"), sites)
    assert network.stations["station_id"].tolist() == ["SPO-XX0002A_8", "XX0001A"]
    assert network.stations["latitude"].notna().tolist() == [False, True]
    # The older files name both.
    both = read(eea_parquet("XX/SPO-2"), MEASUREMENTS["eea.csv"][2])
    assert both.maxima.to_numpy().tolist() == [["XX0001A", *row] for row in MAXIMA]


@pytest.mark.parametrize("save", [sheet, ods])
def test_formulas_without_values_are_named(read, save):
    with pytest.raises(DataError, match="2 formulas with no saved value"):
        read(save([("station", "date", "value"), *(("A", datetime(2020, 1, day), "=1+1") for day in (1, 2))]))


def test_a_line_past_the_limit_is_named(read):
    with pytest.raises(LimitError, match="One line"):
        read(b"station,date,value\n" + b"a," * 3_000_000)


def test_the_first_rows_show_each_columns_role():
    content = b"Report\n\nsite,date,NO2,flag,remark\nA,2020-01-01,5,V,x\n"
    preview = import_sources([Source.of(content, "a")], ImportOptions(), previews=True).previews["a"]
    assert (list(preview.rows), preview.header) == ([1, 3, 4], 3)
    assert preview.roles == ["station", "date", "value", "flag", ""]


def test_bad_air_is_no_bad_value(read):
    table = "site,date,value,Air quality status\nA,2020-01-01,5,Good\nA,2020-01-02,90,Bad"
    assert read(table).maxima["value"].tolist() == [90]


def test_naming_a_column_finds_a_header_below_titles(read):
    table = "Station,Mill\nParameter,NO2\nKiedy,Wynik\n43831,5\n43832,7"
    with pytest.raises(OptionNeeded, match="header_row"):
        read(table)
    assert read(table, columns={"date": "Kiedy"}).maxima.to_numpy().tolist() == [["Mill", 2020, 1, 7, 2]]
