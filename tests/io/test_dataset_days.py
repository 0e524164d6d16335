import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from tailcore import Network, load, save
from tailcore.errors import DataError
from tailcore.io.dataset.storage import to_zip


@pytest.fixture
def network():
    stations = pd.DataFrame(
        {"station_id": ["007", "=B"], "altitude": [1.234, None], "area": ["@town", "rural"]}
    )
    daily = {"station_id": ["007", "=B"], "date": ["2020-01-31"] * 2, "value": [0.1, -3], "n_obs": [24, None]}
    covariates = {"date": ["2020-01-31", "2020-02-01"], "=wind": [-1.125, None], "sky": ["+fog", None]}
    columns = ["station_id", "name", "type", "latitude", "longitude", "altitude", "area"]
    stations = stations.reindex(columns=columns)
    return Network(stations, None, daily=pd.DataFrame(daily), covariates=pd.DataFrame(covariates))


def test_folders_and_zips_keep_everything(network, tmp_path):
    save(network, tmp_path / "folder")
    (tmp_path / "a.zip").write_bytes(to_zip(network))
    for path in ("folder", "a.zip"):
        for name in ("stations", "maxima", "daily", "covariates"):
            pd.testing.assert_frame_equal(getattr(load(tmp_path / path), name), getattr(network, name))
    text = zipfile.ZipFile(tmp_path / "a.zip").read("covariates.csv").decode("utf-8-sig")
    assert text.splitlines()[:2] == ["date,'=wind,sky", "2020-01-31,-1.125,'+fog"]


def test_overwriting_leaves_no_stale_days(network, tmp_path):
    save(network, tmp_path)
    (tmp_path / "daily_values.csv").write_text("station_id,date,value\n007,2019-01-01,9\n")
    assert "daily_values.csv was not read" in load(tmp_path).notes[0]
    save(replace(network, daily=None, covariates=None), tmp_path, overwrite=True)
    assert (load(tmp_path).daily, load(tmp_path).covariates) == (None, None)


def folder(path, rows):
    (path / "stations.csv").write_text("station_id\n007\n")
    (path / "daily_values.csv").write_text("Station;Datum;Wert\n" + rows)
    return path


def test_days_alone_make_a_dataset(tmp_path):
    network = load(folder(tmp_path, "7;01.02.2020;1,5\n7;02.02.2020;2,5\n7;03.02.2020;\nC;01.03.2020;4\n"))
    assert network.maxima.values.tolist() == [["007", 2020, 2, 2.5, 2], ["C", 2020, 3, 4, 1]]
    assert "1 row" in network.notes[0] and "lacks 1 station" in network.notes[1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("7;2020-02-30;1\n", "date is '2020-02-30'"),
        ("7;2020-02-01;high\n", "value is 'high'"),
        ("7;2020-02-01;1\n7;2020-02-01;2\n", "two different rows for 2020-02-01"),
        ("7;2020-02-01;\n", "Every value is missing"),
    ],
)
def test_slips_in_daily_values_are_named(tmp_path, rows, message):
    with pytest.raises(DataError, match=f"daily_values.csv: .*{message}"):
        load(folder(tmp_path, rows))
