"""Files in stored/ were written by a release. They must open whole, so never write them anew."""

import json

import pytest

import tailcore as tc
from tailcore.choices import Choices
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


@pytest.mark.parametrize("name", ["folder-days-v1", "zip-days-v1.zip"])
def test_a_version_1_dataset_with_days_and_covariates_opens_whole(name):
    network = tc.load(STORED / name)
    stations, daily, covariates = network.stations, network.daily, network.covariates
    assert stations["area"].tolist() == ["urban", "rural", "urban", "=urban", "Zürich, Nord"]
    assert stations["altitude"].fillna(-1).tolist() == [12, 340.5, -1, 88, 5]
    assert len(daily) == 3418 and daily["value"].sum() == pytest.approx(115844.7)
    last = daily.iloc[-1]
    assert (last["station_id"], str(last["date"].date()), last["value"]) == ("SIM0005", "2020-12-31", 48.2)
    assert daily["n_obs"].astype(int).sum() == network.maxima["n_obs"].sum() == 80664
    assert len(network.maxima) == 115 and network.maxima["value"].sum() == pytest.approx(7840.7)
    assert len(covariates) == 731 and covariates["wind"].sum() == pytest.approx(2404.85)
    assert covariates["weather"].value_counts().to_dict() == {"calm": 364, "+windy": 364}
    assert covariates.isna().sum().to_dict() == {"date": 0, "wind": 3, "weather": 3}
    assert (network.pollutant, network.unit, network.frequency) == ("NO2", "µg/m³", "hourly")
    assert network.daily_statistic == "max" and network.notes == ("A note kept from import.",)
    assert network.simulated and network.truth["effects"] == {
        "date": "2020-03-15",
        "after": 0.1,
        "wind": -0.05,
    }


def test_a_version_1_settings_file_with_days_and_covariates_opens_whole():
    assert tc.Settings.from_json((STORED / "settings-days-v1.json").read_bytes()) == tc.Settings(
        **{"regime": "ims", "level": 0.9, "omega": 0.4, "model": "distance", "method": "published"},
        **{"smoothing": "gcv", "margins": "rank", "min_coverage": 0.5, "types": ["background", "traffic"]},
        **{"station_ids": ["SIM0001", "SIM0002", "SIM0003", "SIM0004"], "exclude": ["SIM0003"]},
        **{"resolution": 5, "max_distance": 900, "bootstrap": 50, "block": 3, "seed": 7},
        **{"years": (2019, 2020), "mixed_pairs": True, "events": "days", "group_by": "area"},
        covariates=["season", "wind", "after:2020-03-15"],
    )


@pytest.mark.parametrize("name", ["folder-pollutants-v1", "zip-pollutants-v1.zip"])
def test_a_version_1_dataset_with_several_pollutants_opens_whole(name):
    dataset = tc.load(STORED / name)
    expected = {  # unit, frequency, statistic; the maxima's count, sum and n_obs; the days' count and sum
        "NO2": ("µg/m³", "hourly", "max", 16, 1446.6, 9103, 448, 18470.8),
        "CO": ("mg/m³", "hourly", None, 8, 642.9, 4659),
        "NOX as NO2": ("µg/m³", "daily", None, 12, 1149.9, 347, 347, 14247.3),
        "O3": ("µg/m³", "hourly", "max8h", 8, 783.7, 4607, 230, 9385.1),
        "PM2.5": ("µg/m³", "daily", "mean", 12, 1060.8, 347, 347, 14141.0),
    }
    assert dataset.pollutants == tuple(expected)
    for pollutant, figures in expected.items():
        for network in (dataset.of(pollutant), tc.load(STORED / name, pollutant=pollutant)):
            maxima, daily, stations = network.maxima, network.daily, network.stations
            found = [network.unit, network.frequency, network.daily_statistic]
            found += [len(maxima), round(maxima["value"].sum(), 1), maxima["n_obs"].sum()]
            found += [] if daily is None else [len(daily), round(daily["value"].sum(), 1)]
            assert tuple(found) == figures
            assert (network.title, network.notes) == (f"Simulated {pollutant}", (f"A note on {pollutant}.",))
            assert network.simulated and network.source.endswith(f"({pollutant}).")
            assert stations["station_id"].tolist() == ["SIM01", "SIM02", "007", "=SIM04"]
            assert stations["name"].tolist()[1:3] == ['Zürich, "Nord" (simulated)', "-Simulated 3"]
            assert stations["area"].fillna("").tolist() == ["urban", "rural", "+urban", ""]
            assert network.covariates["wind"].sum() == pytest.approx(357.83)
            assert network.covariates["weather"].value_counts().to_dict() == {"calm": 62, "=windy": 58}
    assert dataset.truth["range_km"] == 250 and dataset.of("PM2.5").truth == {"family": "gaussian"}
    assert dataset.of("CO").measuring_stations["station_id"].tolist() == ["007", "=SIM04"]


def test_a_version_1_settings_file_with_pollutants_and_choices_opens_whole():
    text = (STORED / "settings-pollutants-v1.json").read_bytes()
    assert tc.Settings.from_json(text) == tc.Settings(
        events="days", level=0.9, pollutant="O3", with_pollutant="PM2.5", covariates=["weather"]
    )
    stored, opened = json.loads(text)["choices"], Choices.from_json(text).to_dict()
    assert [len(part) for part in stored.values()] == [5, 9, 5]
    for name, part in stored.items():
        assert part.items() <= json.loads(json.dumps(opened[name])).items()
