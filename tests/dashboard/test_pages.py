"""Every page through the entry script, on selections that are easy to get wrong."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tailcore.dashboard.shell import PAGES
from tailcore.geo import great_circle_km

TITLES = {name: title for pages in PAGES.values() for name, title in pages.items()}
NEED_PAIRS = ["overview", "projections", "dependence", "compare", "diagnostics", "risk", "review"]
VIEWS = [
    *(("review", v) for v in ("What if", "To check", "Pairs")),
    ("stations", "One station's record"),
    *(("dependence", v) for v in ("At chosen years", "At chosen distances", "Year × distance")),
    *(("dependence", v) for v in ("By distance", "Model table", "Every direction")),
    *(("compare", v) for v in ("At chosen years", "At chosen distances")),
]


def markdown_of(app):
    """Every string that the browser would read as Markdown."""
    bodies = [e.value for kind in ("markdown", "caption", "info", "warning", "error") for e in app.get(kind)]
    labelled = ("metric", "expander", "button", "checkbox", "toggle", "slider", "number_input", "selectbox")
    options = [str(o) for kind in ("radio", "button_group") for e in app.get(kind) for o in e.options]
    return "\n".join([*bodies, *options, *(e.label for kind in labelled for e in app.get(kind))])


def assert_inert(app):
    charts = "".join(chart.proto.spec for chart in app.get("plotly_chart"))
    assert "![a](b)" not in markdown_of(app)
    assert "<b>x</b>" not in markdown_of(app) + charts.encode().decode("unicode_escape", "ignore")


def shows_something(app):
    return any(app.get(kind) for kind in ("plotly_chart", "deck_gl_json_chart", "dataframe"))


@pytest.mark.parametrize("page", TITLES)
def test_page_opens_and_keeps_names_as_text(open_page, towns, page):
    app = open_page(page)
    assert app.title[0].value == TITLES[page]
    datasets = [box.value for box in app.sidebar.selectbox if box.key == "sidebar_dataset"]
    assert datasets == ([] if page in ("learn", "regression") else ["towns"])
    assert not app.error
    assert_inert(app)
    if page in [*NEED_PAIRS, "stations"]:
        assert shows_something(app)
        assert "Simulated data" in markdown_of(app)


@pytest.mark.parametrize(("page", "view"), VIEWS)
def test_view_draws(open_page, page, view):
    app = open_page(page, view=view)
    assert shows_something(app)
    assert not app.error


@pytest.mark.parametrize(
    ("page", "view"),
    [
        ("overview", ""),
        ("projections", ""),
        ("dependence", "By distance"),
        *(each for each in VIEWS if each[0] != "compare"),
        *(("diagnostics", v) for v in ("Verdict", "Threshold", "Joint chances", "Tail shape")),
        *(("diagnostics", v) for v in ("Influential months", "Margins", "Second opinion")),
    ],
)
def test_view_draws_by_day_in_the_words_of_days(open_page, daily_towns, page, view):
    app = open_page(page, daily_towns, events="days", view=view)
    assert shows_something(app) or view == "Margins"
    assert not app.error and not app.main.info
    assert not re.search("GEV|extreme month|pair-month|Usable months|Monthly maxima of", markdown_of(app))


@pytest.mark.parametrize(
    ("page", "view", "figure"),
    [
        ("dependence", "At chosen distances", "at-distances"),
        ("dependence", "Year × distance", "surface"),
        ("compare", "At chosen distances", "difference-at-distances"),
    ],
)
def test_a_link_to_a_merged_tab_opens_that_very_view(open_page, page, view, figure):
    assert open_page(page, view=view).get("plotly_chart")[-1].proto.id.endswith(f"chart-{figure}")


def test_the_overview_folds_its_tests_away_and_links_on_with_its_settings(open_page):
    app = open_page(level="0.9")
    assert "Gap between types" not in markdown_of(app) and not app.dataframe
    links = app.get("page_link")
    assert len(links) == 6 and all("level=0.9" in link.proto.query_string for link in links)
    app.session_state["more"] = True
    assert "Gap between types" in markdown_of(app.run())
    assert "Rarer extremes" in markdown_of(app) and "p-value" in app.dataframe[0].value


def test_the_truth_of_days_is_not_offered_for_maxima(open_page, daily_towns):
    for events in ("days", "months"):
        offered = (
            open_page("dependence", daily_towns, events=events, view="By distance")
            .pills("overlays-observed")
            .options
        )
        assert ("True curves" in offered) == (events == "days")


def test_badly_fitting_margins_are_counted(open_page, towns):
    maxima = towns.maxima.copy()
    maxima.loc[[10, 300], "value"] = 1e5
    app = open_page("diagnostics", replace(towns, maxima=maxima), view="Margins")
    said = int(re.search(r"fit badly\W+(\d+)", markdown_of(app))[1])
    assert said == app.dataframe[0].value["poor_fit"].sum() >= 2


@pytest.mark.parametrize("page", [*NEED_PAIRS, "stations"])
@pytest.mark.parametrize("count", [0, 1])
def test_too_few_stations_get_a_sentence(open_page, towns, page, count):
    app = open_page(page, station_ids=towns.stations["station_id"][0] if count else "")
    assert any("station" in info.value for info in app.info)
    assert len(app.get("plotly_chart")) == (page == "overview")  # its map


@pytest.mark.parametrize("page", NEED_PAIRS)
def test_one_station_type(open_page, page):
    app = open_page(page, types="traffic")
    if page == "compare":
        assert "needs two station types" in app.info[0].value
    else:
        assert shows_something(app)


@pytest.mark.parametrize("page", ["overview", "stations", "dependence", "compare", "diagnostics"])
def test_types_that_could_act_stay_text(open_page, towns, page):
    types = towns.stations["type"].map({"traffic": "![a](b)", "background": "<b>x</b>"})
    app = open_page(page, replace(towns, stations=towns.stations.assign(type=types), truth=None))
    assert shows_something(app)
    assert_inert(app)


@pytest.mark.parametrize("page", ["overview", "stations", "dependence"])
def test_network_without_coordinates(open_page, towns, page):
    app = open_page(page, replace(towns, stations=towns.stations.assign(latitude=np.nan, longitude=np.nan)))
    assert any("coordinates" in info.value for info in app.info)


def test_off_the_centre_the_coefficients_take_their_own_names(open_page):
    specs = [
        chart.proto.spec
        for chart in open_page("dependence", omega="0.3", view="By distance").get("plotly_chart")
    ]
    assert ["Angular function" in spec for spec in specs] == [False, True, False]
    assert ["Pickands function" in spec for spec in specs] == [False, False, True]


def test_year_views_explain_a_model_without_years(open_page):
    app = open_page("dependence", view="At chosen years", years="2005-2006")
    assert "too few years" in app.info[0].value


def test_overlays_add_the_other_method_and_the_truth(open_page):
    app = open_page("dependence", view="By distance")
    app.pills("overlays-observed").set_value(["other", "truth"]).run()
    chi, eta, _ = (chart.proto.spec for chart in app.get("plotly_chart"))
    assert "traffic, published method" in eta
    assert "traffic, true" in eta and "traffic, true" in chi
    assert "Why the methods differ" in app.info[0].value


def test_mixed_pairs_become_a_group_to_compare(open_page):
    app = open_page("compare")
    app.pills("mixed").set_value(True).run()
    assert "traffic-background" in app.selectbox("first").options
    app.session_state["sidebar_tune"] = True  # opens Advanced
    assert app.run().sidebar.toggle("sidebar_mixed_pairs").value


def test_a_radius_round_a_station_selects_its_neighbours(open_page, towns):
    stations, app = towns.stations, open_page("stations")
    away = great_circle_km(
        stations["latitude"], stations["longitude"], *stations.loc[0, ["latitude", "longitude"]]
    )
    app.segmented_control("way").set_value("radius").run()
    app.selectbox("centre-station").set_value(stations["station_id"][0]).run()
    app.main.select_slider[0].set_value(300).run()
    assert 1 < (away <= 300).sum() < len(stations)
    assert app.multiselect("sidebar_station_ids").value == stations["station_id"][away <= 300].tolist()
