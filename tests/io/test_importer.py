"""What is kept apart, what is asked, and what is reported."""

import gzip
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tailcore.errors import DataError, LimitError, SettingsError
from tailcore.io import limits
from tailcore.io.dataset import storage
from tailcore.io.importing import files
from tailcore.io.importing.importer import import_files, import_sources
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import decoding, file_formats
from tailcore.io.tabular.sources import Source
from tailcore.wording.advice import say
from tests.io.fuzzing import run_case, zipped
from tests.io.layouts import DATASET, MEASUREMENTS, ROWS, eea_parquet, lines


def table(header, *rows):
    """Rows of station A at successive hours; `header` and `rows` give the other columns."""
    return lines(
        f"station,date,{header}", *(f"A,2020-01-01 {hour:02}:00,{row}" for hour, row in enumerate(rows))
    )


def only(network):
    (row,) = network.maxima[["value", "n_obs"]].to_numpy().tolist()
    return row


DAILY = lines("station,date,value", *(f"A,2020-01-{day:02},{day}" for day in range(1, 11)))


@pytest.mark.parametrize(
    ("content", "message", "option", "result"),
    [
        (
            [table("pollutant,value", "O3,9", "PM10,5")],
            "O3, PM10.*--pollutant",
            {"pollutant": "pm 10"},
            [5, 1],
        ),
        ([table("what,value", "O3,9", "PM10,5")], "--pollutant", {"pollutant": "ozone"}, [9, 1]),
        ([{"o3.csv": DAILY, "pm10.csv": DAILY}], "--pollutant", {"pollutant": "O3"}, [10, 10]),
        ([table("unit,value", "ppb,9", "ug/m3,5", "µg.m-3,6")], "--unit", {"unit": "ugm-3"}, [6, 2]),
        ([table("value", 50, 60), DAILY], "daily, hourly.*--frequency", {"frequency": "daily"}, [10, 10]),
        ([table("value,flag", "5,0", "9,1")], "'0', '1'.*--valid", {"valid": ("0",)}, [5, 1]),
        ([table("value,status", "5,ok", "9,odd")], "--valid", {"columns": {"flag": ""}}, [9, 2]),
        ([table("value", '"1,234"', 7)], "'1,234'.*--decimal", {"decimal": "point"}, [1234, 2]),
        ([table("value", "1.234", 7).replace(b",", b";")], "--decimal", {"decimal": "point"}, [7, 2]),
        (
            ["station,date,value\nA,01/02/2020,5\nA,01/03/2020,6"],
            "--date-order",
            {"date_order": "mdy"},
            [6, 2],
        ),
        (
            [table("name,value", "Київ,5").decode().encode("cp1251")],
            "--encoding",
            {"encoding": "cp1251"},
            [5, 1],
        ),
        ([table("Konz,Temp", "5,20")], "--column value=.*Konz, Temp", {"columns": {"value": "konz"}}, [5, 1]),
        (["Ort,date,Konz\nA,2020-01-01,5"], "--column station=", {"columns": {"station": "Ort"}}, [5, 1]),
    ],
)
def test_what_is_ambiguous_is_asked_and_the_option_settles_it(read, content, message, option, result):
    with pytest.raises(
        DataError,
    ) as caught:
        read(*content)
    assert re.search(message, say(caught.value, "command"))
    assert only(read(*content, **option)) == result


def test_vague_column_names_go_by_their_content(read):
    assert only(read(table("type,value", "NO2,5", "PM10,9"))) == [5, 1]
    assert len(read("date,variable,value\n2020-01-01,A,5\n2020-01-01,B,9").stations) == 2


def test_no2_is_the_default_and_says_so(read):
    network = read(table("pollutant,value", "NO,90", "NOX as NO2,80", "no₂,5", "Pb in PM10,70"))
    assert (only(network), network.pollutant) == ([5, 1], "NO2")
    assert "Only NO2 was read. The files also hold NO, NOx, Pb in PM10." in network.notes


def test_an_absent_pollutant_is_named(read):
    with pytest.raises(DataError, match="no SO2, only NO2"):
        read(eea_parquet(), pollutant="SO2")


def test_daily_and_hourly_stations_in_one_file_are_told_apart(read):
    with pytest.raises(DataError, match="argument frequency"):
        read(DAILY + b"B,2020-01-01 01:00,5\nB,2020-01-01 02:00,6\n")


def test_a_file_per_day_is_daily(read):
    network = read(*(f"station,date,value\nA,2020-01-0{day},{day}" for day in (1, 2, 3)))
    assert (only(network), network.frequency) == ([3, 3], "daily")


def test_stations_under_an_unknown_header_are_not_merged(read):
    with pytest.raises(DataError, match="times repeat"):
        read("Ort,date,value\nA,2020-01-01,5\nB,2020-01-01,6")


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("valid", "TRUE", "no"), ("validity", 2, -99), ("flag", 1, -1), ("flag", "V", "N"), ("invalid", 0, 1)],
)
def test_usual_flags(read, header, good, bad):
    assert only(read(table(f"value,{header}", f"5,{good}", f"900,{bad}"))) == [5, 1]


def test_stamps_at_the_hours_end(read):
    content = "station,date,value\nA,2020-01-31 23:00,5\nA,2020-02-01 00:00,9"
    assert len(read(content).maxima) == 2
    assert only(read(content, stamps="end")) == [9, 2]
    assert only(read(content.replace("date", "end"))) == [9, 2]
    assert only(read(content.replace("02-01 00", "01-31 24"))) == [9, 2]


def test_months_follow_the_files_own_clock(read, tmp_path):
    assert read("station,date,value\nA,2020-02-01T00:30:00+02:00,5").maxima["month"].tolist() == [2]
    stamps = pd.date_range("2020-02-01", periods=2, freq="h", tz="Europe/Athens")
    pd.DataFrame({"station": 7, "date": stamps, "value": np.float32(12.35)}).to_parquet(tmp_path / "a")
    assert import_files(tmp_path).maxima.to_numpy().tolist() == [["7", 2020, 2, 12.35, 2]]


def test_rejected_values_are_counted_by_reason():
    content = table("value,valid", "5,1", "-0.5,1", "9,0", ",1", "abc,1", "-999,1", "9999,1")
    content += b"A,soon,7,1\n,2020-01-02 00:00,7,1\n"
    outcome = import_sources([Source.of(content, "a.csv")], ImportOptions(missing=(9999,)))
    assert only(outcome.network) == [5, 2]
    assert dict(outcome.rejected[["reason", "values"]].to_numpy()) == {
        "flagged as not valid": 1,
        "empty": 1,
        "not a number (such as 'abc')": 1,
        "a code for a missing value (such as '-999')": 2,
        "without a readable date or time (such as 'soon')": 1,
        "without a station": 1,
    }
    assert outcome.files[["kept", "rejected", "period"]].iloc[0].tolist() == [2, 7, "2020-01 to 2020-01"]


def test_a_suspicious_maximum_is_pointed_out(read):
    assert "argument missing" in read(table("value", 5, 9999)).notes[0]


def test_one_bad_file_does_not_lose_the_others(read):
    bad = {
        "cut.parquet": eea_parquet()[:-9],
        "empty.csv": b"",
        "old.xls": b"\xd0\xcf\x11\xe0",
        "cut.zip": b"PK\x03\x04",
    }
    network = read(bad, {"all.zip": zipped({"good.csv": DAILY, "photo.png": bytes(range(256))})})
    assert only(network) == [10, 10]
    assert all(name in " ".join(network.notes) for name in [*bad, "photo.png"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("value", "1,5", "2,5"), "more cells than the header"),
        (table("value,name", '1,"A', "2,B", "3,C"), "quotation mark is never closed"),
        ("station,date,value\nA,13/01/2020,1\nA,01/14/2020,2", "mix day first"),
        ("station,date,value", "no rows"),
        ("station,lat,lon\nA,1,2", "Only station lists"),
        ("station,value\nA,1", "No column of dates"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_mistaken_options(read):
    with pytest.raises(DataError, match="No file has a column named 'Konz'"):
        read(DAILY, columns={"value": "Konz"})
    with pytest.raises(DataError, match="cover 2020-2020"):
        read(DAILY, years=(1999, 2001))
    for options in ({"encoding": "rot13"}, {"columns": {"colour": "x"}}, {"stamps": "middle"}):
        with pytest.raises(SettingsError):
            read(DAILY, **options)


def test_faults_in_a_station_list_are_reported(read):
    sites = "id,type,lat,lon\nA,Urbana tráfico,445000,5400000\nB,Fond,45,2\nB,Trafic,45,2\nC,,0,0"
    network = read("date,a,B,C\n2020-01-01,1,2,3", sites)
    assert network.stations[["station_id", "type"]].to_numpy().tolist() == [
        ["A", "traffic"],
        ["B", "background"],
        ["C", "unknown"],
    ]
    assert network.stations["latitude"].isna().tolist() == [True, False, True]
    assert [note[-2] for note in network.notes[-2:]] == ["A", "B"]


def test_a_simulated_dataset_stays_simulated_among_other_files(read):
    network = read({"old.zip": zipped(DATASET)}, MEASUREMENTS["eea.parquet"][2])
    assert network.simulated and set(network.stations["station_id"]) == {"007", "NA", "SPO-1"}


def test_limits(read, monkeypatch):
    nested = DAILY
    for _ in range(5):
        nested = zipped({"inner.zip": nested})
    with pytest.raises(LimitError, match="inside one another"):
        read(nested)
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 10_000)
    padded = DAILY + b"\n" * 400_000
    for packed in (zipped({"a.csv": padded}), gzip.compress(padded)):
        with pytest.raises(LimitError, match="250 times its size"):
            read(packed)
    with pytest.raises(LimitError, match="One line"):
        read(b"a" * 5_000_000)
    for name in ("MAX_FILE_BYTES", "MAX_FILES", "MAX_ROWS", "MAX_COLUMNS", "MAX_STATIONS"):
        with monkeypatch.context() as patch, pytest.raises(LimitError, match="limit"):
            patch.setattr(limits, name, 0)
            read(DAILY)


class Shipping(ThreadPoolExecutor):
    """Copies work and results as a cluster would."""

    def submit(self, function, *args):
        def ship(value):
            return pickle.loads(pickle.dumps(value))

        return super().submit(lambda: ship(ship(function)(*ship(args))))


@pytest.mark.parametrize("seed", range(12))
def test_any_rows_in_any_order_and_any_pieces_agree_with_pandas(seed, tmp_path, monkeypatch):
    rng = np.random.default_rng(seed)
    count, span = rng.integers(800, 2000), rng.choice([100, 3000, 20_000])
    rows = pd.DataFrame(
        {
            "station": rng.choice(["007", "7", "NA", 'a "b", c', "é"], count),
            "date": pd.Timestamp(rng.choice(["1969-12-30", "2020-02-27"]))
            + pd.to_timedelta(rng.integers(span, size=count), "h"),
            "value": np.where(rng.random(count) < 0.1, np.nan, rng.normal(20, 20, count).round(2)),
            "valid": rng.random(count) < 0.9,
        }
    ).sort_values([["value"], ["date"], ["station", "date"]][seed % 3])
    rows[: count // 2].to_parquet(tmp_path / "a.parquet", row_group_size=150)
    rows[count // 3 :].to_csv(tmp_path / "b.csv", index=False)
    (tmp_path / "c.txt").write_text("Read me")
    monkeypatch.setattr(files, "SHARE_BYTES", 9000)
    monkeypatch.setattr(file_formats, "BATCH_ROWS", 100)
    monkeypatch.setattr(decoding, "FIRST_BLOCK", 2000)
    monkeypatch.setattr(decoding, "BLOCK", 3000)
    with Shipping(2) as executor:
        network = import_files(tmp_path, executor=executor, repeats="highest")
    good = rows[rows["valid"]].dropna()
    groups = good.groupby(["station", good["date"].dt.year.rename("y"), good["date"].dt.month.rename("m")])
    expected = groups.agg(value=("value", "max"), n=("date", "nunique")).reset_index()
    assert network.maxima.to_numpy().tolist() == expected.to_numpy().tolist()
    days = good.groupby(["station", good["date"].dt.floor("D").rename("day")])
    expected = days.agg(value=("value", "max"), n=("date", "nunique")).reset_index()
    assert network.daily.to_numpy().tolist() == expected.to_numpy().tolist()


def test_eea_decimals_are_exact(read):
    values = [-0.1, 0.3, 18.446744, 9.223372, 70.707862, 12345.678]
    rows = [
        ROWS[0]._replace(start=ROWS[0].start.replace(year=2000 + i), value=v) for i, v in enumerate(values)
    ]
    assert read(eea_parquet(rows=rows)).maxima["value"].tolist() == values


@pytest.mark.filterwarnings("error")
def test_damaged_files_end_in_a_result_or_our_own_error():
    assert {run_case(seed) for seed in range(60)} == {True, False}


def test_a_dataset_zip_is_opened_as_it_was_saved(read):
    original = storage.load("germany-pm10")
    assert read({"saved.zip": storage.to_zip(original)}).digest == original.digest
