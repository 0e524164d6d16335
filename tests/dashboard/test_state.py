from dataclasses import replace

import pytest

from tailcore.dashboard import shell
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
    app = open_page("stations")
    app.radio("sidebar_regime").set_value("ims").run()
    app.switch_page(shell.script("projections")).run()
    assert app.radio("sidebar_regime").value == "ims"
    assert app.query_params["regime"] in ("ims", ["ims"])


def test_bad_values_are_named_and_the_rest_is_kept(open_page):
    app = open_page("stations", level="nan", types="lunar", years="1-2", station_set="!", omega="0.3")
    assert settings_of(app) == Settings(omega=0.3, bootstrap=20)
    assert all(name in app.toast[0].value for name in ("level", "types", "years", "station"))


@pytest.mark.parametrize("name", ["data/germany-pm10", "../data/germany-pm10", "upload"])
def test_a_link_opens_only_datasets_on_offer(open_page, name):
    app = open_page("stations", dataset=name)
    assert app.selectbox("sidebar_dataset").value == "towns"
    assert app.toast


def test_another_dataset_resets_only_what_belonged_to_the_last(open_page):
    app = open_page("stations", types="traffic", years="2006-2008", resolution="5", level="0.9")
    app.selectbox("sidebar_dataset").set_value("germany-pm10").run()
    assert not app.exception
    assert settings_of(app) == Settings(level=0.9, bootstrap=20)


def test_an_upload_is_offered_to_its_owner_alone(open_page, towns):
    owner = open_page("stations")
    owner.session_state["tailcore.upload"] = replace(towns, title="Private")
    owner.run().selectbox("sidebar_dataset").set_value("upload").run()
    other = open_page("stations", dataset="upload")
    assert any("Private" in text.value for text in owner.markdown)
    assert not any("Private" in text.value for text in other.markdown)
    assert "Your upload" not in other.selectbox("sidebar_dataset").options
