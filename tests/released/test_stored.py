"""Files in stored/ were written by a release. They must open whole, so never write them anew."""

import pytest

import tailcore as tc
from tests.released.results import HERE

STORED = HERE / "stored"


def test_a_version_1_folder_opens_whole():
    network = tc.load(STORED / "folder-v1")
    assert network.stations["type"].value_counts().to_dict() == {"background": 16, "traffic": 10}
    assert len(network.maxima) == 3033 and network.maxima["value"].sum() == pytest.approx(362324.1)
    assert set(network.maxima["n_obs"]) == {700}
    assert (network.pollutant, network.unit, network.frequency) == ("NO2", "µg/m³", "hourly")
    assert network.simulated and network.truth["strength"]["background"] == [0.35, 0.9]
    assert network.notes == ("A note kept from import.",)


def test_a_version_1_zip_opens_whole():
    network = tc.load(STORED / "zip-v1.zip")
    assert network.stations["name"].tolist() == ["=1+1", 'Zürich, "Nord"', "-5"]
    assert network.stations["latitude"].isna().tolist() == [False, False, True]
    assert len(network.maxima) == 31 and network.maxima["value"].sum() == pytest.approx(3290.6)


def test_a_version_1_settings_file_opens_whole():
    assert tc.Settings.from_json((STORED / "settings-v1.json").read_bytes()) == tc.Settings(
        **{"regime": "ad", "level": 0.9, "omega": 0.4, "model": "distance", "method": "published"},
        **{"smoothing": "gcv", "margins": "rank", "min_coverage": 0.5, "types": ["background"]},
        **{"station_ids": ["SIM0001", "SIM0002"], "years": (2002, 2009), "mixed_pairs": True},
        **{"resolution": 5, "max_distance": 400, "bootstrap": 50, "block": 3, "seed": 7},
    )
