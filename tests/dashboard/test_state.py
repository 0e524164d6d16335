from dataclasses import replace

import pytest

from tailcore.dashboard import datasets, results, shell
from tailcore.errors import DataError
from tailcore.settings import Settings


def settings_of(app):
    return app.session_state["tailcore.settings"]


def test_a_link_sets_the_sidebar(open_page):
    app = open_page(
        "stations", dataset="towns", level="0.925", regime="ad", years="2006-2020", types="traffic"
    )
    assert settings_of(app) == Settings(level=0.925, regime="ad", years=(2006, 2012), types=("traffic",))
    assert app.select_slider("sidebar_level").value == 0.925
    assert not app.toast


def test_a_change_is_kept_on_the_next_page_and_in_the_url(open_page):
    app = open_page("diagnostics", view="Margins")
    app.radio("sidebar_regime").set_value("ims").run()
    assert not app.switch_page(shell.script("projections")).run().radio
    assert (
        app.switch_page(shell.script("dependence")).run().segmented_control("toolbar_regime").value == "ims"
    )
    assert app.query_params["regime"] in ("ims", ["ims"])


def test_bad_values_are_named_and_the_rest_is_kept(open_page):
    app = open_page("stations", level="nan", types="lunar", years="1-2", station_set="!", omega="0.3")
    assert settings_of(app) == Settings(omega=0.3, bootstrap=20)
    assert all(name in app.toast[0].value for name in ("level", "types", "years", "station"))


@pytest.mark.parametrize("name", ["data/germany-pm10", "../data/germany-pm10"])
def test_a_link_opens_only_datasets_on_offer(open_page, name):
    app = open_page("stations", dataset=name)
    assert app.selectbox("sidebar_dataset").value == "towns"
    assert app.toast


def test_another_dataset_resets_only_what_belonged_to_the_last(open_page):
    app = open_page("stations", types="traffic", years="2006-2008", resolution="5", level="0.9")
    app.multiselect("sidebar_exclude").set_value(["SIM0001"]).run()
    assert app.query_params["exclude"] in ("SIM0001", ["SIM0001"])
    app.selectbox("sidebar_dataset").set_value("germany-pm10").run()
    assert not app.exception
    assert settings_of(app) == Settings(level=0.9, bootstrap=20, events="days")
    app.selectbox("sidebar_dataset").set_value("towns").run()
    assert settings_of(app).events == "months"
    assert any("import its hourly or daily files again" in text.value for text in app.sidebar.caption)


@pytest.mark.parametrize(
    ("named", "query", "opened"),
    [
        (None, {}, ("towns-simulated", "days")),
        (None, {"level": "0.9"}, ("france-simulated", "months")),
        (None, {"dataset": "germany-pm10"}, ("germany-pm10", "months")),
        (None, {"dataset": "germany-pm10", "events": "days"}, ("germany-pm10", "days")),
        (None, {"dataset": "nowhere", "level": "0.9"}, ("towns-simulated", "days")),
        ("germany-pm10", {}, ("germany-pm10", "days")),
        ("germany-pm10", {"level": "0.9"}, ("germany-pm10", "months")),
    ],
)
def test_datasets_open_by_day_and_links_mean_what_they_meant(open_page, named, query, opened):
    app = open_page("stations", launch=datasets.launch_with(named, None), **query)
    assert (app.selectbox("sidebar_dataset").value, settings_of(app).events) == opened


def test_a_settings_file_keeps_its_events_and_its_dataset():
    launch = datasets.launch_with(None, Settings(level=0.9))
    assert (launch.name, launch.settings) == ("france-simulated", Settings(level=0.9))
    assert datasets.launch_with("germany-pm10", Settings()).settings.events == "months"
    assert datasets.launch_with("germany-pm10", None, "months").settings.events == "months"
    with pytest.raises(DataError, match="monthly maxima only"):
        datasets.launch_with("france-simulated", None, "days")


def test_days_for_a_few_stations_do_not_hide_the_rest(daily_towns):
    few = replace(daily_towns, daily=daily_towns.daily.head(2000))
    assert [datasets.first_events(network) for network in (daily_towns, few)] == ["days", "months"]


def test_a_link_loses_days_and_stations_that_the_dataset_lacks(open_page):
    app = open_page("stations", events="days", exclude=["SIM0001", "nobody"])
    assert settings_of(app) == Settings(bootstrap=20, exclude=("SIM0001",))
    assert all(name in app.toast[0].value for name in ("events", "exclude"))


def test_margins_are_kept_by_their_own_options(daily_towns):
    days = results.margins_for(daily_towns, Settings(events="days", margins="rank"))
    assert days is results.margins_for(daily_towns, Settings(events="days", margins="rank", level=0.9))
    assert (days.events, results.margins_for(daily_towns, Settings(margins="rank")).events) == (
        "days",
        "months",
    )


def test_an_upload_is_offered_to_its_owner_alone(open_page, towns):
    owner = open_page("stations")
    owner.session_state["tailcore.upload"] = replace(towns, title="Private")
    owner.run().selectbox("sidebar_dataset").set_value("upload").run()
    other = open_page("stations", dataset="upload")
    assert any("Private" in text.value for text in owner.markdown)
    assert not any("Private" in text.value for text in other.markdown)
    assert "Your upload" not in other.selectbox("instead").options
