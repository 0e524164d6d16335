"""Files that are given together are read right, or refused with the option that then reads them right."""

import io
import zipfile
from datetime import datetime

import pandas as pd
import pytest

from tailcore.errors import DataError, LimitError
from tailcore.io.importing import files
from tailcore.io.importing.account import notes_of
from tailcore.io.importing.importer import import_files
from tailcore.io.options import OptionNeeded
from tailcore.io.tabular import decoding
from tailcore.io.tabular.tables import read_table
from tailcore.wording.advice import options_in, say
from tailcore.wording.notes import Note
from tests.io.downloads import DAYS, KINDS, SERVICES, record
from tests.io.layouts import MEASUREMENTS, eea_parquet, lines
from tests.io.world import ods

DOWNLOADS = SERVICES | KINDS


def answered(given, suggestions, known):
    """The options so far, with those among the suggestions that the user knows to be true."""
    answers = dict(given)
    for option in (option for option in suggestions if option.name in known):
        if option.name != "columns":
            answers[option.name] = known[option.name]
        elif option.role in known["columns"]:
            answers["columns"] = answers.get("columns", {}) | {option.role: known["columns"][option.role]}
    return answers


@pytest.mark.parametrize("name", DOWNLOADS)
def test_following_the_suggestions_gives_the_right_values(read, name):
    download, options, previous = DOWNLOADS[name], {}, None
    while options != previous:
        try:
            network = read(download.files, **options)
            suggestions = [o for note in network.notes if isinstance(note, Note) for o in options_in(note)]
        except OptionNeeded as question:
            network, suggestions = None, options_in(question)
            assert "--" not in say(question, "page") and "below" in say(question, "page")
        previous, options = options, answered(options, suggestions, download.options)
    assert options == download.options
    assert network.maxima.to_numpy().tolist() == download.maxima
    if download.placed:
        assert network.stations["latitude"].tolist() == [50.5, 51.5, 52.5]


def gauge(site=0, factor=1.0, header="date,A", days=DAYS):
    return lines(header, *(f"{day:%F},{value * factor:.2f}" for day, value in record(site, days)))


def test_revised_values_are_merged_but_another_series_is_not(read):
    highest = max(value for _, value in record(0, DAYS))
    assert read(gauge(), gauge(factor=0.95)).maxima["value"].max() == highest
    with pytest.raises(
        OptionNeeded, match=r"28 times: A has .* on 2020-12-18 in file0.csv, but .* file1.csv"
    ):
        read(gauge(), gauge(factor=0.5))
    assert read(gauge(), gauge(factor=0.5), repeats="highest").maxima["value"].max() == highest


def test_monthly_files_that_disagree(read):
    months = pd.date_range("2020-01-01", periods=12, freq="MS")
    with pytest.raises(OptionNeeded, match="on 2020-01 in"):
        read(gauge(days=months), gauge(1, days=months))


def test_the_two_halves_of_a_day_are_no_disagreement(read):
    halves = (
        lines("date,A", *(f"{day:%F} {hour}:00,{hour + day.day}" for day in DAYS for hour in hours))
        for hours in ((10, 11), (20, 21))
    )
    assert set(read(*halves).daily["n_obs"]) == {4}


def test_many_files_and_one_station(read):
    parts = [gauge(days=pd.date_range(f"{year}-01-01", periods=9)) for year in (2018, 2019, 2020)]
    assert len(read(dict(zip(("a2018", "a2019", "a2020"), parts, strict=True))).stations) == 1
    with pytest.raises(OptionNeeded, match="All 3 files would become one station, A"):
        read(*parts)
    assert len(read(*parts, accept="one-station").stations) == 1
    assert len(read(*parts, station_from="file").stations) == 3


def test_unused_rows_can_be_accepted(read):
    content = gauge() + lines(*(f"soon,{number}" for number in range(20)))
    with pytest.raises(OptionNeeded, match="20 of 48 values would be left out"):
        read(content)
    assert len(read(content, accept="unused").daily) == 28


def test_every_column_a_station_does_not_merge_repeats(read):
    with pytest.raises(OptionNeeded, match="times repeat"):
        read(gauge() + gauge(1).removeprefix(b"date,A\n"), columns={"station": ""})


def test_low_values_count(read):
    network = read(
        lines("date,A,B", *(f"2020-01-01 {h:02}:00,<2,{'T' if h else 6}" for h in range(24))), daily="mean"
    )
    assert network.daily[["value", "n_obs"]].to_numpy().tolist() == [[1, 24], [0.25, 24]]


def test_a_pollutant_by_its_code(read):
    madrid = MEASUREMENTS["madrid.csv"][2]
    assert read(madrid, pollutant="8").pollutant == read(eea_parquet(), pollutant="8").pollutant == "NO2"
    with pytest.raises(OptionNeeded, match="7 stands for NO, O3"):
        read(madrid, eea_parquet(), pollutant="7")


def test_stray_dates_are_left_out(read):
    content = gauge(days=pd.date_range("2020-01-01", periods=720)) + lines("1800-01-01,5", "2199-12-31,5")
    network = read(content)
    assert set(network.record.maxima["year"]) == set(network.record.daily["date"].dt.year) == {2020, 2021}
    assert "dated 1800, 2199" in notes_of(network)[-1]


def test_dates_are_filled_down_across_batches_and_shares(tmp_path, monkeypatch):
    download = KINDS["the date on a day's first row"]
    (tmp_path / "a.csv").write_bytes(download.files["a.csv"])
    monkeypatch.setattr(files, "SHARE_BYTES", 300)
    monkeypatch.setattr(decoding, "FIRST_BLOCK", 400)
    monkeypatch.setattr(decoding, "BLOCK", 100)
    assert import_files(tmp_path).maxima.to_numpy().tolist() == download.maxima


@pytest.mark.parametrize(
    "text",
    [
        "day        x     y\n2020-01-01 1.5\n2020-01-02 2.5  12.0\n",
        "day x y\n2020-01-01 1,5 NA\n2020-01-02 2,5 12\n",
        '"day" "x" "y"\n"2020-01-01" 1.5 NA\n"2020-01-02" 2.5 12\n',
        "day,x,y\n---,---,---\n2020-01-01,1.5,\n2020-01-02,2.5,12\n",
    ],
)
def test_spaced_text_keeps_its_gaps_in_place(text):
    table = read_table(text.encode()).fillna(0)
    assert table.to_dict("list") == {"day": ["2020-01-01", "2020-01-02"], "x": [1.5, 2.5], "y": [0, 12]}


def test_a_short_line_that_cannot_be_placed_is_refused():
    with pytest.raises(DataError, match="'2020-01-03 7' does not have 3 cells"):
        read_table(lines("date A B", "2020-01-01 5 6", "2020-01-02 17 8", "2020-01-03 7", "2020-01-04 7 9"))


def test_an_altitude_with_a_thousands_separator():
    assert read_table(b"id\taltitude\nA\t1,200\nB\t85")["altitude"].tolist() == [1200, 85]


def test_an_ods_file_past_the_limit_is_named(read):
    buffer = io.BytesIO()
    one_row = io.BytesIO(ods([(datetime(2020, 1, 1), 5.0)]))
    repeated = b'<table:table-row table:number-rows-repeated="16000000">'
    with zipfile.ZipFile(one_row) as small, zipfile.ZipFile(buffer, "w") as large:
        for name in small.namelist():
            large.writestr(name, small.read(name).replace(b"<table:table-row>", repeated))
    with pytest.raises(LimitError, match="cells in the workbook"):
        read(buffer.getvalue())


def test_a_gauges_number_is_no_year(read):
    months = pd.date_range("2018-01-01", periods=40, freq="MS")
    gauges = {f"{2019 + site}.csv": gauge(site, days=months) for site in range(2)}
    assert read(gauges, station_from="file").stations["station_id"].tolist() == ["2019", "2020"]
