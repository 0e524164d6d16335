import io
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailcore.errors import DataError
from tailcore.io.dataset import layout, reading, storage
from tailcore.io.tabular.sources import Source, unpack
from tests.io.layouts import DATASET

STATIONS, MAXIMA, DESCRIPTION = layout.FILES


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    for name, content in DATASET.items():
        (tmp_path / "in" / name).write_bytes(content)
    return tmp_path / "in"


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def test_ids_stay_text_and_types_stay_free(folder):
    network = storage.load(folder)
    assert network.stations[["station_id", "type"]].to_numpy().tolist() == [
        ["007", "traffic"],
        ["NA", "rural fringe"],
    ]
    assert network.maxima.to_numpy().tolist()[0] == ["007", 2020, 1, 1234.5, 744]
    assert (network.title, network.frequency, network.simulated) == ("Écluses", "hourly", True)


def test_without_a_description_the_counts_tell_the_frequency(folder):
    (folder / DESCRIPTION).unlink()
    edit(folder / MAXIMA, "744", "30")
    edit(folder / MAXIMA, "600", "29")
    assert (storage.load(folder).title, storage.load(folder).frequency) == ("in", "daily")


def test_a_trip_through_a_spreadsheet_changes_nothing(folder):
    before = storage.load(folder)
    stations = DATASET[STATIONS].decode().replace(",", ";").replace(".", ",").replace("traffic", "Trafic")
    (folder / STATIONS).write_text("My stations\n\n" + stations.replace("station_id", "Station ID"), "utf-16")
    maxima = DATASET[MAXIMA].decode().replace(",", ";").replace(".", ",").replace("007", "7")
    (folder / MAXIMA).write_text(
        maxima.replace("1234", "1.234").replace("2020", "2020,0") + ";;;;\n", "utf-8-sig"
    )
    (folder / DESCRIPTION).write_text(DATASET[DESCRIPTION].decode(), "utf-16")
    assert storage.load(folder).digest == before.digest


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (MAXIMA, "value", "height", "column value is missing"),
        (MAXIMA, "2020,2", "2020,13", "007,2020,13,70.25,600, month is '13'"),
        (MAXIMA, "70.25", "inf", "value is 'inf'"),
        (MAXIMA, ",600", ",-1", "n_obs is '-1'"),
        (MAXIMA, "2020,2", "2020,1", "007 has two different rows for 2020-01"),
        (STATIONS, "45.125", "451.25", "latitude '451.25'"),
        (STATIONS, "NA,", "007,", "007 is listed twice"),
        (DESCRIPTION, "= 1", "= 2", "needs a newer tailcore"),
        (DESCRIPTION, "true", '"no"', "simulated must be true or false"),
        (DESCRIPTION, "true", "", "not valid TOML"),
        (DESCRIPTION, "simulated = true", 'frequency = "daily"', "n_obs reaches 744"),
    ],
)
def test_faults_name_the_file_and_the_cause(folder, name, old, new, message):
    edit(folder / name, old, new)
    with pytest.raises(DataError, match=f"{name}.*{message}"):
        storage.load(folder)


def test_gaps_are_reported(folder):
    edit(folder / MAXIMA, "70.25,600", "NA,0\nX,2020,1,5,700\nX,2020,1,5,700")
    network = storage.load(folder)
    assert len(network.maxima) == 3 and network.stations["station_id"].tolist() == ["007", "NA", "X"]
    assert all(part in " ".join(network.notes) for part in ("1 row with no value", "1 repeated row", ": X."))


def test_what_is_not_a_dataset(tmp_path):
    with pytest.raises(DataError, match="france-simulated"):
        storage.load("nowhere")
    with pytest.raises(DataError, match="tailcore import"):
        storage.load(tmp_path)


def test_saving_and_zipping_keep_everything(folder, tmp_path):
    network = replace(storage.load(folder), truth={"a b": {"c": [0.1, 2]}}, notes=('A "note"\\',))
    network.stations.loc[0, "name"] = "=1+1"
    storage.save(network, tmp_path / "new" / "out")
    (tmp_path / "a.zip").write_bytes(storage.to_zip(network))
    assert (
        storage.load(tmp_path / "new" / "out").digest
        == storage.load(tmp_path / "a.zip").digest
        == network.digest
    )
    assert b",'=1+1," in zipfile.ZipFile(io.BytesIO(storage.to_zip(network))).read(STATIONS)


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(st.text("'\"=-,;|`#é<0 a", min_size=1).map(str.strip).filter(bool), st.floats(-1e15, 1e15))
def test_any_name_and_value_survive_a_zip(name, value):
    network = reading.read([Source.of(content, file) for file, content in DATASET.items()], "")
    network.stations.loc[0, "name"], network.maxima.loc[0, "value"] = name, value
    again = reading.read(unpack(Source.of(storage.to_zip(network))), "")
    assert again.stations.equals(network.stations) and again.maxima.equals(network.maxima)


def test_a_dataset_is_replaced_only_when_asked_and_other_files_stay(folder):
    other = replace(storage.load(folder), title="Other")
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(DataError, match="overwrite=True"):
        storage.save(other, folder)
    storage.save(other, folder, overwrite=True)
    assert storage.load(folder).title == "Other"
    assert {path.name for path in folder.iterdir()} == {*layout.FILES, "notes.txt"}


def test_every_built_in_pollutant_with_days_states_their_statistic():
    networks = [each for name in storage.examples() for each in storage.load(name).every_pollutant()]
    assert [each.title for each in networks if each.daily is not None and not each.statistics] == []
    assert sum(each.daily is not None for each in networks) == 4
