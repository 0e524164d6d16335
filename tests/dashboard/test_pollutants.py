"""Choosing among a dataset's pollutants, and uploading several."""

from dataclasses import replace

import pandas as pd
import pytest

from tailcore.dashboard import saved
from tailcore.dashboard.uploads import Uploads
from tailcore.io.dataset import layout, storage
from tailcore.network.statistics import Statistic


@pytest.fixture(scope="module")
def two(towns):
    ozone = replace(towns, pollutant="O3", maxima=towns.maxima[towns.maxima["station_id"] > "SIM0004"])
    return replace(towns, pollutant="NO2").with_pollutants([ozone])


def text_of(app):
    return " ".join(element.value for element in app.markdown)


def test_the_sidebar_switches_pollutant_and_keeps_the_other_settings(open_page, two):
    app = open_page("stations", two, dataset="towns", level="0.9", exclude="SIM0001", years="2006-2010")
    before = app.session_state["tailcore.settings"]
    app.selectbox("sidebar_pollutant").set_value("O3").run()
    assert app.session_state["tailcore.settings"] == replace(before, pollutant="O3")
    assert app.query_params["pollutant"] in ("O3", ["O3"]) and not app.exception
    assert "20 of 20 stations" in text_of(app) and "values of O3" in text_of(app)
    assert "sidebar_pollutant" not in [box.key for box in open_page("stations").selectbox]


def test_a_pollutant_that_cannot_be_read_gives_way_to_the_main_one(open_page, two, tmp_path):
    storage.save(two, tmp_path)
    (tmp_path / "pollutants/O3" / layout.MAXIMA).write_text("station_id\n")
    app = open_page("stations", storage.load(tmp_path), dataset="towns", pollutant="o3")
    assert app.selectbox("sidebar_pollutant").value == "NO2" and "O3" in app.toast[0].value


def test_an_upload_keeps_every_pollutant_with_the_statistic_of_its_limits(tmp_path, monkeypatch):
    monkeypatch.setenv("TAILCORE_SAVED", str(tmp_path))
    table = pd.DataFrame({"station": "a", "date": pd.date_range("2020-01-01", periods=24, freq="h")})
    uploads = Uploads(title="Mine")
    uploads.add(
        [("a.csv", table.assign(**dict.fromkeys(["NO2", "O3", "PM10"], range(24))).to_csv().encode())]
    )
    network = saved.network(saved.save(uploads.corrected(uploads.outcome().network)))
    assert [(each.title, each.daily["value"].item()) for each in network.every_pollutant()] == [
        ("Mine", 23),
        ("Mine", 19.5),
        ("Mine", 11.5),
    ]


def test_the_sidebar_and_the_address_choose_a_statistic_that_stays_with_its_pollutant(open_page, daily_towns):
    peaks = daily_towns.daily.assign(value=2 * daily_towns.daily["value"])
    network = replace(daily_towns, other_statistics=(Statistic.holding("max", peaks),))
    query = {"dataset": "towns", "events": "days", "margins": "rank"}
    app = open_page("stations", network, statistic="max", **query)
    assert app.selectbox("sidebar_statistic").value == "max" and "Daily maxima of NO2" in text_of(app)
    app.selectbox("sidebar_statistic").set_value("mean").run()
    assert "statistic" not in app.query_params and "Daily means of NO2" in text_of(app)
    app.selectbox("sidebar_statistic").set_value("max").run()
    assert app.query_params["statistic"] in ("max", ["max"])
    app.selectbox("sidebar_pollutant").set_value("O3").run()
    assert "statistic" not in app.query_params and not app.toast and not app.exception
    assert "sidebar_statistic" not in [box.key for box in app.selectbox]
    assert "has no daily highest" in open_page("stations", network, statistic="max8h", **query).toast[0].value
