"""An import checks its result, shows what it read, and says which options changed nothing."""

import csv
import io
import shlex

import numpy as np
import pandas as pd
import pytest

from tailcore.cli import main
from tailcore.io.dataset import storage
from tailcore.io.importing import files
from tailcore.io.importing.command_line import command_line
from tailcore.io.importing.importer import import_files, import_sources
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import decoding
from tailcore.io.tabular.sources import Source
from tailcore.wording.advice import say
from tests.io.world import sheet

HOURS = pd.date_range("2021-01-27", periods=240, freq="h", name="date")


def wide(names="ABC", times=HOURS):
    values = np.random.default_rng(1).gamma(4, 9, (len(times), len(names))).round(1)
    return pd.DataFrame(values, times, list(names))


def long():
    return wide().reset_index().melt("date", var_name="station")


def text(table):
    return table.to_csv(index=table.index.name is not None)


def question(read, *tables, **options):
    with pytest.raises(OptionNeeded) as caught:
        read(*tables, **options)
    return say(caught.value, "command")


def highest_cells(path, **options):
    return next(iter(import_sources([Source.of(path)], ImportOptions(**options)).readings.values())).highest


@pytest.mark.parametrize("table", [long(), wide().reset_index(), wide("ABCDEFGHIJKL").reset_index()])
@pytest.mark.parametrize("gap", ["\n", "\r\n\r\n"])
def test_the_highest_values_are_where_the_reading_says(tmp_path, monkeypatch, table, gap):
    content = f"A title{gap}" + table.to_csv(index=False).replace("\n", gap)
    (tmp_path / "a.csv").write_text(content, newline="")
    monkeypatch.setattr(files, "SHARE_BYTES", 3000)
    monkeypatch.setattr(decoding, "FIRST_BLOCK", 2500)
    monkeypatch.setattr(decoding, "BLOCK", 1000)
    rows, cells = list(csv.reader(io.StringIO(content, newline=""))), highest_cells(tmp_path / "a.csv")
    assert [cell.value for cell in cells] == sorted(wide_values(table), reverse=True)[:3]
    for cell in cells:
        assert float(rows[cell.row - 1][list(table).index(cell.column)]) == cell.value
        assert rows[cell.row - 1][0].startswith(cell.when)


def wide_values(table):
    return table.select_dtypes(float).to_numpy().ravel()


def test_rows_of_workbooks_and_parquet_files(tmp_path):
    table = long()
    table.to_parquet(tmp_path / "a.parquet", row_group_size=100)
    (tmp_path / "a.xlsx").write_bytes(sheet([(), list(table), *table.to_numpy().tolist()]))
    assert highest_cells(tmp_path / "a.parquet")[0].row == table["value"].idxmax() + 2
    assert highest_cells(tmp_path / "a.xlsx")[0].row == table["value"].idxmax() + 3


def test_the_reading_is_of_the_values_that_were_kept(read):
    table = long().assign(pollutant="NO2", remark="x")
    others = table.assign(pollutant="O3", value=table["value"] * 9)
    earlier = table.assign(date=table["date"] - pd.DateOffset(years=1), value=table["value"] * 5)
    rows = pd.concat([others, earlier, table.iloc[::3]])
    first, unused, highest, *_ = read(text(rows), years=(2021, 2021)).reading
    assert (
        first == "Read NO2 at 3 stations (A, B, C), every 3 hours from 2021-01-27 00:00 to 2021-02-05 21:00."
    )
    assert unused == "Columns not used: remark."
    assert highest.startswith(f"Highest: {table['value'].iloc[::3].max():g} at")


def test_highest_values_with_a_rare_code(read):
    table = long().assign(kod="a")
    faulty = [10, 300, 500, 650]
    table.loc[faulty, ["value", "kod"]] = [[value, "k"] for value in (140, 155, 170, 210)]
    assert "--column flag=kod and give --valid a" in question(read, text(table))
    right = read(text(table), columns={"flag": "kod"}, valid=["a"])
    assert right.maxima["value"].max() == table["value"].drop(faulty).max()
    assert read(text(table), ignore=["kod"]).maxima["value"].max() == 210


def test_codes_that_say_nothing_against_the_values_raise_no_question(read):
    table = long()
    table.loc[table["station"] == "C", "value"] *= 3
    quiet = pd.concat([table, *(long().assign(station=lambda t, k=k: t["station"] + k) for k in "xy")])
    rng = np.random.default_rng(2)
    quiet = quiet.assign(
        zona=np.where(quiet["station"] == "C", "port", "town"),
        over=np.where(quiet["value"] > 180, "yes", "no"),
        klasa=pd.cut(quiet["value"], [0, 70, 120, 200, 999], labels=list("abcd")),
        sky=rng.choice(["sun", "fog"], len(quiet), p=[0.9, 0.1]),
    )
    assert read(text(quiet)).maxima["value"].max() == quiet["value"].max()


@pytest.mark.parametrize("spoil", [lambda v: v.clip(upper=70), lambda v: v.mask(v.index % 150 == 7, 985)])
def test_one_number_again_and_again_at_the_top(read, spoil):
    table = long().assign(value=lambda t: spoil(t["value"]))
    top = int(table["value"].max())
    assert f"--missing {top}" in question(read, text(table))
    assert read(text(table), missing=[top]).maxima["value"].max() < top
    assert read(text(table), accept=["highest"]).maxima["value"].max() == top


def test_real_daily_values_raise_no_doubt_about_their_highest(shared):
    for name in ("madrid", "netherlands"):
        days = storage.load(shared / "data" / name).daily
        days = days[days["date"].dt.year == days["date"].dt.year.max()]
        found = import_files(days[["station_id", "date", "value"]].round({"value": 0}))
        assert found.maxima["value"].max() == days["value"].max().round()


def test_columns_of_numbers_that_may_be_stations(read):
    table = text(wide(["Est", "NO2", "Sur", "SO2", "Cen", "Oes"]))
    assert "--headers stations" in question(read, table)
    assert len(read(table, headers="stations").stations) == 6
    weather = wide(["NO2"]).assign(ws=lambda t: t["NO2"] / 15, dd=np.arange(240) * 7 % 360, pp=1013.5)
    assert len(read(text(weather)).stations) == 1


def test_stations_that_are_pollutants(read):
    in_units = text(wide(["Dusík (µg/m3)", "Vlhkost (%)"]))
    in_one_place = text(wide(["Dusík", "Ozón", "Prach"]).assign(Stanice="Libuš"))
    for table in (in_units, in_one_place):
        assert "--headers pollutants" in question(read, table)
        assert read(table, headers="pollutants", pollutant="Dusík").pollutant == "Dusík"
    listed = "station,latitude,longitude\nDusík,50,14\nOzón,51,14"
    assert len(read(in_one_place, listed).stations) == 3


def test_a_remark_on_every_row_makes_no_pollutants_of_stations(read):
    shared_weather = wide(["Alder", "Birch", "Cedar"]).add(2 * wide("ABCD")["D"], axis=0).round(1)
    for table in (
        shared_weather.assign(Sieć="Krajowa"),
        wide(["Alder", "Birch", "Cedar"]).assign(Remarks="checked"),
    ):
        assert len(read(text(table)).stations) == 3


def test_all_pollutants_names_the_series_that_it_leaves_out(read):
    table = text(wide(["NO2", "Benzen"]).assign(station="A"))
    assert "Left out Benzen" in " ".join(read(table, pollutant="all").notes)
    assert read(table, pollutant="all", headers="pollutants").pollutants == ("NO2", "Benzen")


def test_a_files_question_comes_before_a_missing_pollutant(read):
    unclear = "station,date,PM10\nA,01/02/2021,5\nA,01/03/2021,6"
    assert "--date-order" in question(read, text(long().assign(pollutant="NO2")), unclear, pollutant="PM10")


@pytest.mark.parametrize(
    "option",
    [
        {"valid": ["1"]},
        {"missing": [777]},
        {"date_format": "%d.%m.%Y"},
        {"date_order": "mdy"},
        {"encoding": "cp1251"},
        {"repeats": "highest"},
        {"accept": ["unused"]},
        {"headers": "stations"},
    ],
    ids=min,
)
def test_an_option_that_changed_nothing_is_reported(read, option):
    *_, note = read(text(long().head(300).replace("A", "Å")), **option).notes
    assert say(note, "command").startswith(f"It changed nothing to give --{min(option).replace('_', '-')}:")


def test_options_that_mattered_are_not_reported(read):
    table = "station;date;value;flag\nА;01/02/2021;1,234;1\nА;02/02/2021;777;1\nА;03/02/2021;9;2".encode(
        "cp1251"
    )
    options = {
        "valid": ["1"],
        "missing": [777],
        "date_order": "dmy",
        "encoding": "cp1251",
        "decimal": "comma",
    }
    network = read(table, **options)
    assert network.maxima["value"].tolist() == [1.234] and "changed nothing" not in " ".join(network.notes)


def test_the_command_repeats_the_import(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = long().rename(columns={"value": "$(x) it's"}).assign(other=1.5, kind="a b")
    table.assign(date=table["date"].dt.strftime("%H %d%m%Y")).to_csv("-a b.csv", index=False)
    options = {
        "columns": {"value": "$(x) it's"},
        "where": {"kind": "a b"},
        "missing": (-5, 17.5),
        "years": (2021, 2021),
    }
    options |= {"date_format": "%H %d%m%Y", "daily": "mean", "ignore": ("other",), "pollutant": ("PM10",)}
    command = command_line(["-a b.csv"], ImportOptions(**options))
    assert '"value=$' not in command and main(shlex.split(command)[1:]) == 0
    pd.testing.assert_frame_equal(storage.load("my-network").daily, import_files("-a b.csv", **options).daily)
