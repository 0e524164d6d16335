"""Every layout, clean and as people save it."""

import csv
import gzip
import io

import pandas as pd
import pytest

from tailcore.errors import DataError
from tailcore.io.importing.importer import import_sources
from tailcore.io.options import ImportOptions
from tailcore.io.tabular.decoding import delimiter_of
from tailcore.io.tabular.sources import Source
from tests.io.fuzzing import zipped
from tests.io.layouts import MAXIMA, MEASUREMENTS, STATION_LISTS, eea_parquet, lines, workbook

TEXT_FILES = [name for name in MEASUREMENTS if not name.endswith(("parquet", "xlsx"))]


def expected(station):
    return [[station, *row] for row in MAXIMA]


@pytest.mark.parametrize("name", MEASUREMENTS)
def test_layouts_are_recognised_from_content(name):
    layout, station, content = MEASUREMENTS[name]
    outcome = import_sources([Source.of(content, name if layout == "AirBase" else "x.dat")], ImportOptions())
    assert outcome.network.maxima.to_numpy().tolist() == expected(station)
    assert outcome.network.frequency == "hourly"
    assert outcome.files["layout"].tolist() == [layout]


@pytest.mark.parametrize("name", STATION_LISTS)
def test_station_lists(read, name):
    measurements, station, content = STATION_LISTS[name]
    network = read({name: content, measurements: MEASUREMENTS[measurements][2]})
    assert network.stations.to_numpy().tolist() == [station]
    assert network.maxima.to_numpy().tolist() == expected(station[0])


@pytest.mark.parametrize(
    ("name", "details", "unit"),
    [
        ("geodair.csv", ["Allée Verte", "traffic", 45.5, -1.25], "µg/m³"),
        ("ukair.csv", ["High Street", "traffic", 52.5, -1.25, "urban"], "µg/m³"),
        ("openaq_archive.csv", ["Harbour", "unknown", 43.5, -79.25], "ppb"),
        ("long.csv", ["Écluse", "unknown", 45.5, -1.25], "ppb"),
    ],
)
def test_details_inside_the_measurements(read, name, details, unit):
    network = read(MEASUREMENTS[name][2])
    assert (network.stations.iloc[0].tolist()[1:], network.unit) == (details, unit)


def rewritten(text, cell=str, **dialect):
    out = io.StringIO()
    rows = csv.reader(io.StringIO(text), delimiter=delimiter_of(text))
    csv.writer(out, **dialect).writerows([map(cell, row) for row in rows])
    return out.getvalue()


def decimal_comma(cell):
    return cell.replace(".", ",") if cell.lstrip("-").replace(".", "", 1).isdigit() else cell


SAVED_AS = {
    "BOM and old line ends": lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: rewritten(text, delimiter="\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows, semicolons, decimal commas": lambda text: (
        rewritten(text, decimal_comma, delimiter=";").replace("₂", "2").replace("₃", "3").encode("cp1252")
    ),
    "quoted and padded": lambda text: rewritten(text, " {} ".format, quoting=csv.QUOTE_ALL).encode(),
    "titles and empty rows": lambda text: ("Export\n\n" + text.replace("\n", "\n\n  \n", 9)).encode(),
    "gzip in a zip": lambda text: text.encode(),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them(read, way):
    for name in TEXT_FILES:
        _, station, content = MEASUREMENTS[name]
        files = {name: SAVED_AS[way](content.decode())}
        if "zip" in way:
            files = {"all.zip": zipped({f"in/{name}.gz": gzip.compress(content), "__MACOSX/._x": b"\0" * 99})}
        assert read(files).maxima.to_numpy().tolist() == expected(station), name


@pytest.mark.parametrize(
    "table",
    [
        "station,year,month,value\nA,2020,1,5\nA,2020,Feb,7.5",
        "station,month,value\nA,2020-01,5\nA,2020-02,7.5",
        "date,A\nJan 2020,5\nFeb 2020,7.5",
        "station,2020-01,2020-02\nA,5,7.5",
        "station,year,janvier,février,mars\nA,2020,5,7.5,",
    ],
)
def test_monthly_tables(read, table):
    network = read(table)
    assert network.maxima.to_numpy().tolist() == [["A", 2020, 1, 5], ["A", 2020, 2, 7.5]]
    assert network.frequency is None


def test_monthly_tables_keep_their_counts(read):
    network = read("station_id,year,month,value,n_obs\nA,2020,1,5,700\nA,2020,2,7,20")
    assert (network.maxima["n_obs"].tolist(), network.frequency) == ([700, 20], "hourly")


def test_a_column_per_day(read):
    header = "station,year,month," + ",".join(f"D{day:02}" for day in range(1, 32))
    network = read(lines(header, "A,2021,2," + ",".join(map(str, range(1, 32)))))
    assert (network.maxima.to_numpy().tolist(), network.frequency) == ([["A", 2021, 2, 28, 28]], "daily")


def test_columns_that_name_a_station_and_a_pollutant(read):
    table = "date,North NO2,North PM10,South NO2\n2020-01-01,1,50,2\n2020-01-02,3,60,4"
    assert read(table).maxima[["station_id", "value"]].to_numpy().tolist() == [["North", 3], ["South", 4]]
    assert read(table, pollutant="pm10").maxima["value"].tolist() == [60]


def test_a_wide_frame_saved_with_its_index(read):
    frame = pd.DataFrame(1.5, pd.date_range("2020-01-01", periods=3), list(map(str, range(1, 25))))
    for content in (frame.to_parquet(), frame.to_csv()):
        assert read(content).maxima["n_obs"].tolist() == [3] * 24


def test_a_workbook_with_notes_stations_and_values(read):
    values = {"date": ["2020-01-01", "2020-01-02"], "A": [1.234, 1.125]}
    stations = {"station": ["A"], "lat": [45.125], "lon": [2.125]}
    network = read(workbook(about={"Read me": ["Made up"]}, sites=stations, values=values))
    assert network.maxima["value"].tolist() == [1.234]
    assert network.stations["latitude"].tolist() == [45.125]


def test_two_sampling_points_make_one_station(read):
    network = read(eea_parquet("XX/SPO-1"), eea_parquet("XX/SPO-2"), STATION_LISTS["extract.csv"][2])
    assert network.maxima.to_numpy().tolist() == expected("XX0001A")
    assert any("47 extra values" in note for note in network.notes)


def test_two_files_of_unnamed_sites_stay_apart(read):
    table = "Date,Time,Nitrogen dioxide,Status\n2020-01-01,01:00,5,V ugm-3"
    assert len(read(table, table).stations) == 2


def test_airbase_running_means_are_refused(read):
    name = next(name for name in MEASUREMENTS if "hour." in name)
    with pytest.raises(DataError, match="'hour8' do not hold hourly"):
        read({name.replace("hour", "hour8"): MEASUREMENTS[name][2]})
