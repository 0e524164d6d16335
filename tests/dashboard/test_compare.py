"""Compare, and the covariates that the sidebar passes to every other page."""

import json
from dataclasses import replace
from datetime import date
from unittest.mock import patch

import pytest

from tailcore.dashboard import shell
from tailcore.dashboard.panels import margin_faults
from tailcore.simulate.linked import Link
from tailcore.simulate.networks import simulate_network, town_layout
from tests.dashboard.test_pages import assert_inert, markdown_of, shows_something

ALL = {"events": "days", "covariates": ["season", "wind", "after:2017-03-01"], "group_by": "area"}


def said(app):
    return markdown_of(app).replace("\\", "").replace("\u2060", "")


def traces(app, chart=0):
    return [trace.get("name") for trace in json.loads(app.get("plotly_chart")[chart].proto.spec)["data"]]


@pytest.mark.parametrize(
    ("query", "words", "curves"),
    [
        ({}, "same months and distances", ["background", "traffic"]),
        ({"by": "season", "truth": "true"}, "in winter", ["winter", "summer", "winter, true"]),
        ({"by": "date", "date": "2017-03-01"}, "at 1 March 2017", ["after", "before"]),
        ({"by": "groups:area"}, "rural", ["rural", "urban"]),
        (
            {"by": "column:area", "pairs": "background"},
            "Near background stations",
            ["same area", "different area"],
        ),
        ({"by": "column:wind", "view": "Over its range"}, "lower (", []),
    ],
)
def test_each_comparison_has_a_sentence_and_curves(open_page, daily_towns, query, words, curves):
    app = open_page("compare", daily_towns, events="days", **query)
    assert not app.error and not app.main.info
    assert words in said(app) and set(curves) <= set(
        traces(app, -2 if query.get("by", "groups").startswith("groups") else -1)
    )
    by_types = query.get("by", "groups").startswith("groups")
    assert len(app.get("plotly_chart")) == (6 if by_types else 4)


def test_a_covariates_curves_switch_to_their_difference(open_page):
    app = open_page("compare", by="season")
    app.segmented_control("draw").set_value("difference").run()
    assert all("winter minus summer" in chart.proto.alt for chart in app.get("plotly_chart")[1:])


def test_the_choice_and_the_date_go_into_the_url(open_page):
    app = open_page("compare")
    app.selectbox("by").set_value("date").run()
    app.date_input("date").set_value(date(2008, 5, 1)).run()
    assert [app.query_params[name] for name in ("by", "date")] in (
        ["date", "2008-05-01"],
        [["date"], ["2008-05-01"]],
    )
    assert "does not show its cause" in said(app) and "at 1 May 2008" in said(app)


def test_a_users_column_stays_text(open_page, daily_towns):
    wind = daily_towns.covariates
    sky = wind[["date"]].assign(**{"![a](b)": (wind["wind"] > 3).map({True: "<b>x</b>", False: "=1+1"})})
    app = open_page("compare", replace(daily_towns, covariates=sky), events="days", covariates="![a](b)")
    assert len(app.get("plotly_chart")) == 4
    assert_inert(app)


@pytest.mark.parametrize(
    ("page", "view"),
    [
        *(
            (page, "")
            for page in (
                "overview",
                "projections",
                "compare",
                "stations",
                "diagnostics",
                "review",
                "episodes",
            )
        ),
        *(("dependence", view) for view in ("At chosen years", "Model table", "Every direction")),
        *(("diagnostics", view) for view in ("Tail shape", "Influential months", "Second opinion")),
        ("risk", "Map"),
    ],
)
def test_every_page_follows_covariates_and_groups(open_page, daily_towns, page, view):
    fewer = {"covariates": ["wind"]} if view in ("Every direction", "Map") else {}  # these fit many models
    app = open_page(page, daily_towns, view=view, **ALL | fewer)
    assert shows_something(app) and not app.error and not app.main.info
    if page == "overview":
        assert all(topic in said(app) for topic in ("Season.", "Conditions.", "Before and after.", "urban"))


def test_a_link_loses_only_the_covariates_that_the_dataset_lacks(open_page):
    app = open_page("compare", covariates=["season", "wind", "after:1990-01-01"], group_by="area")
    assert app.query_params["covariates"] in ("season", ["season"]) and "group_by" not in app.query_params
    assert "covariates, group" in app.toast[0].value.replace("\\", "") and not app.error


def test_the_sidebar_sets_covariates_and_another_dataset_clears_them(open_page, daily_towns):
    app = open_page("stations", daily_towns, events="days")

    def controls():
        app.session_state["sidebar_air"] = True  # opens the section
        return app.run().sidebar

    controls().multiselect("sidebar_covariates").set_value(["wind"])
    controls().date_input("sidebar_step").set_value(date(2016, 6, 1))
    assert controls().multiselect("sidebar_covariates").value == ["wind", "after:2016-06-01"]
    app.sidebar.selectbox("sidebar_dataset").set_value("germany-pm10")
    assert controls().multiselect("sidebar_covariates").value == []


@pytest.mark.parametrize("query", [{"by": "season"}, {"view": "At chosen years"}])
def test_a_margin_fault_stands_beside_its_curves_alone(open_page, query):
    with patch.object(margin_faults, "_faults", lambda _margins, _settings, by: [f"Fault by {by[0]}"]):
        app = open_page("compare", **query)
    flags = [warning.value for warning in app.warning if "Fault by" in warning.value]
    assert flags == ["Fault by " + query.get("by", "year")]


def test_pollutants_are_compared_and_a_chosen_two_go_to_every_page(open_page):
    stations = town_layout({"background": 6}, towns=4)
    link = Link(0.7, names=("O3", "<b>x</b>"))
    network = simulate_network("gaussian", stations=stations, years=(2005, 2012), second=link)
    app = open_page("compare", network, by="pollutants", two="O3 and <b>x</b>", model="constant")
    assert not app.error and "so does <b>x</b> at the same station" in said(app)
    assert "O3" in traces(app, 1) and "same-station" in traces(app, 2)
    assert_inert(app)
    next(button for button in app.button if "every page" in button.label).click().run()
    app.switch_page(shell.script("projections")).run()
    first, second = (app.selectbox(key=key).value for key in ("station", "partner"))
    assert not app.exception and not app.error and first == second
    app.query_params["view"] = "Two stations"
    app.switch_page(shell.script("risk")).run()
    assert not app.exception and "O3 passes" in said(app)
    app.selectbox(key="risk_second").select("O3").run()
    assert not app.exception and "the two stations pass" in said(app)
