from dataclasses import replace

import numpy as np

from tailcore.alerting import alerts
from tailcore.choices import AlertRule, Choices
from tailcore.dashboard.datasets import Launch
from tailcore.margins import fit_margins
from tailcore.settings import Settings
from tests.alerting.small_zone import clean_days, network_of, raise_days


def said(elements):
    return " ".join(text.value for text in elements).replace("\\", "").replace("\u2060", "")


def test_an_alert_rule_comes_from_its_link_and_goes_back_to_it(open_page, daily_towns):
    link = {
        "limit": "61.5",
        "k": "3",
        "days": "2",
        "cut": "10",
        "allowed": "0",
        "zones": "type",
        "zone": "traffic",
    }
    app = open_page("risk", daily_towns, view="How often", **link)
    rule = {"limit": 61.5, "at_least": 3, "days": 2, "scale": 0.9, "allowed": 0, "zones": "type"}
    answer = alerts(fit_margins(daily_towns, events="days"), **rule)
    assert all(finding in said(app.main.markdown) for finding in answer.findings("traffic"))
    app.number_input("allowed").set_value(None)
    app.number_input("limit").set_value(80).run()
    assert np.ravel(app.query_params["limit"])[0] == "80" and "allowed" not in app.query_params
    app.selectbox("zones").set_value("latitude")
    app.selectbox("preset").set_value("who").run()
    assert app.get("deck_gl_json_chart") and any("WHO" in caption.value for caption in app.main.caption)


def test_it_opens_on_the_limit_in_force_with_the_failing_station_first(open_page):
    values = clean_days()
    raise_days(values, "b", "2020-01-01", 20, to=230)
    app = open_page("risk", network_of(values, pollutant="NO2", daily_statistic="max"))
    assert "1 of 3 stations exceeded the 18 hours" in said(app.main.markdown)
    assert app.dataframe[0].value.iloc[0, :3].tolist() == ["b", "breach", 20]
    assert not any("WHO" in option for option in app.selectbox("preset").options)
    assert "“WHO guideline” need daily means" in said(app.main.caption)
    assert not app.sidebar.radio and not app.sidebar.select_slider
    app.session_state["view"] = "Two stations"
    assert app.run().sidebar.radio


def test_a_limit_stays_with_its_pollutant(open_page):
    ozone = network_of(clean_days() * 4, pollutant="O3", daily_statistic="max8h")
    app = open_page(
        "risk", network_of(clean_days()).with_pollutants([ozone]), limit="40", allowed="7", cut="10"
    )
    app.selectbox("sidebar_pollutant").set_value("O3").run()
    assert (app.selectbox("preset").value, app.number_input("cut").value) == ("eu", 0)
    assert not {"limit", "allowed", "preset", "cut"} & app.query_params.keys()
    app.selectbox("preset").set_value("own").run()
    assert [app.number_input(name).value for name in ("limit", "allowed")] == [120, None]
    app.selectbox("sidebar_pollutant").set_value("PM10").run()
    assert [app.number_input(name).value for name in ("limit", "allowed", "cut")] == [40, 7, 10]


def test_a_settings_files_own_limit_is_opened_and_stations_need_no_coordinates(open_page):
    network = network_of(clean_days())
    network = replace(network, stations=network.stations.assign(latitude=np.nan, longitude=np.nan))
    app = open_page(
        "risk", launch=Launch("zone", network, Settings(), choices=Choices((AlertRule(limit=21),)))
    )
    assert app.number_input("limit").value == 21 and len(app.dataframe[0].value) == 3
    assert "no map" in said(app.main.info) and app.get("plotly_chart")
