import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from tailcore.dashboard import display, shell


def link_of(app):
    return {name: [text] if isinstance(text, str) else list(text) for name, text in app.query_params.items()}


def test_a_link_sets_a_pages_inputs_and_a_change_sets_the_link(open_page):
    app = open_page("dependence", view="At chosen years", at_years=["2006", "2009"], band="simultaneous")
    assert app.multiselect("at_years").value == [2006, 2009]
    assert app.segmented_control("band").value == "simultaneous"
    app.multiselect("at_years").set_value([2007])
    app.segmented_control("band").set_value("pointwise").run()
    assert link_of(app)["at_years"] == ["2007"]
    assert "band" not in link_of(app)


def test_an_empty_choice_survives_a_link(open_page):
    app = open_page("dependence", view="By distance")
    link = link_of(app.pills("overlays-observed").set_value([]).run())
    del link["view"]  # as released links have it
    assert open_page("dependence", **link).pills("overlays-observed").value == []


def test_a_chosen_station_follows_to_the_next_page_and_a_default_does_not(open_page):
    typical = open_page("projections").selectbox("station").value
    app = open_page("stations", view="One station's record")
    assert app.switch_page(shell.script("projections")).run().selectbox("station").value == typical
    app = open_page("stations", view="One station's record", station="SIM0020")
    assert app.switch_page(shell.script("projections")).run().selectbox("station").value == "SIM0020"
    assert link_of(app)["station"] == ["SIM0020"]


def test_a_link_from_another_page_overrules_an_earlier_choice(open_page):
    app = open_page("stations", view="One station's record", station="SIM0020")
    app.query_params["station"] = "SIM0003"
    assert app.run().selectbox("station").value == "SIM0003"
    assert app.selectbox("station").set_value("SIM0005").run().selectbox("station").value == "SIM0005"


def test_an_input_can_be_read_where_it_is_not_drawn():
    def page():
        import streamlit as st

        from tailcore.dashboard import inputs

        st.text(inputs.chosen("limit", "none"))
        if "left" not in st.session_state:
            st.number_input("Limit", **inputs.kept_number("limit", 50.0, 0.0, 100.0))

    app = AppTest.from_function(page).run()
    assert app.text[0].value == "none"
    assert app.number_input("limit").set_value(40.0).run().text[0].value == "40.0"
    app.session_state["left"] = True
    app.query_params.clear()
    assert app.run().run().text[0].value == "40.0"


def test_a_station_that_is_not_here_is_named(open_page):
    app = open_page("projections", station="SIM0003", partner="nobody")
    assert app.selectbox("station").value == "SIM0003"
    assert "partner" in app.toast[0].value


def test_tables_show_no_minus_zero():
    columns = {"x": display.st.column_config.NumberColumn(format="%.2f"), "name": "Name"}
    shown = display._without_minus_zero(pd.DataFrame({"x": [-0.004, -0.006]}), columns)
    assert [f"{value:.2f}" for value in shown["x"]] == ["0.00", "-0.01"]


@pytest.mark.parametrize(("former", "new", "other"), [("Old a", "A", "B"), ("Old b", "B", "A")])
def test_a_former_tabs_link_opens_its_new_place_and_then_lets_go(former, new, other):
    def page():
        import streamlit as st

        from tailcore.dashboard import display

        st.text(display.tabs({"A": lambda: None, "B": lambda: None}, {"Old a": "A", "Old b": "B"}))

    app = AppTest.from_function(page)
    app.query_params["view"] = former
    assert app.run().text[0].value == new
    app.session_state["view"] = other
    assert app.run().text[0].value == other
