"""Network review, Episodes, and their sections of the report."""

from dataclasses import replace

import numpy as np
import pytest

import tailcore as tc
from tailcore.dashboard import shell
from tailcore.report.analysis import Analysis
from tailcore.report.episodes import episodes
from tailcore.report.review import network_review
from tailcore.simulate.networks import town_layout
from tests.dashboard.test_pages import assert_inert, markdown_of, shows_something
from tests.reviewing.planted import planted_regions, simulate_regions

TABS = [
    *(("review", view) for view in ("Stand-ins", "What if", "To check", "Regions and pairs")),
    *(("episodes", view) for view in ("Episodes", "Length and types")),
]


@pytest.fixture(scope="module")
def planted():
    """Two regions, SIM0001 as noise in 2007, and names, types and a unit that could act."""
    stations = town_layout({"![a](b)": 16, "<b>x</b>": 8}, towns=14)
    stations["name"] = np.resize(["![a](b)", "<b>x</b>"], 24)
    network = simulate_regions(
        stations, planted_regions(stations, 2), across=0, strength=0.85, range_km=600, years=(2005, 2010)
    )
    daily = network.daily.copy()
    broken = (daily["station_id"] == "SIM0001") & (daily["date"].dt.year == 2007)
    daily.loc[broken, "value"] = np.random.default_rng(0).random(broken.sum())
    return replace(network, daily=daily, unit="![a](b)")


@pytest.fixture
def by_day(open_page, planted):
    return lambda page, **query: open_page(page, planted, **{"events": "days", "margins": "uniform", **query})


@pytest.mark.parametrize(("page", "view"), TABS)
def test_every_tab_draws_and_keeps_names_as_text(by_day, page, view):
    app = by_day(page, view=view, close="SIM0002", extreme="limit", limit="0.95")
    assert shows_something(app) and not app.error
    assert_inert(app)
    assert not any("![a](b)" in table.value.to_csv() for table in app.table)


@pytest.mark.parametrize(("page", "view"), TABS)
def test_two_stations_and_one_year(by_day, page, view):
    app = by_day(page, view=view, station_ids=["SIM0002", "SIM0003"], years="2006", close="SIM0002")
    assert not app.error and len(markdown_of(app)) > 300


def test_one_click_excludes_a_flagged_station_and_another_brings_it_back(by_day):
    app = by_day("review", view="To check")
    assert "January 2007 to December 2007" in markdown_of(app)
    app.button("exclude-0").click().run()
    assert app.query_params["exclude"] in ("SIM0001", ["SIM0001"]) and "None of the 23" in markdown_of(app)
    assert "exclude" not in app.button("include").click().run().query_params


def test_a_region_becomes_the_selection(by_day, planted):
    app = by_day("review", view="Regions", region="2")
    app.button("use-region").click().run()
    chosen = planted.stations["station_id"].isin(app.multiselect("sidebar_station_ids").value)
    assert chosen.sum() == 12 and len(set(planted_regions(planted.stations, 2)[chosen])) == 1


def test_a_link_names_the_rule_the_episode_and_the_day(by_day, planted):
    margins = tc.fit_margins(planted, events="days", margins="uniform")
    table = tc.episodes(margins, limit=0.975, at_least=5)
    start = f"{table['start'][3]:%Y-%m-%d}"
    app = by_day("episodes", extreme="limit", limit="0.975", many="5", episode=start, day=start)
    assert f"{len(table)} episodes" in markdown_of(app)
    assert app.selectbox("episode").value == app.select_slider("day").value == start
    assert app.number_input("limit").set_value(2.5).run().query_params["limit"] in ("2.5", ["2.5"])
    assert "No day meets this rule" in markdown_of(app) and not app.exception


def test_what_if_opens_on_the_plan_and_follows_it_until_the_visitor_chooses(by_day, planted):
    margins = tc.fit_margins(planted, events="days", margins="uniform")
    best = tc.review(margins, plan=2)["station_id"].tolist()
    app = by_day("review", view="What if", plan="2")
    assert set(app.multiselect("close").value) == set(best) and "can best close" in markdown_of(app)
    assert "Your choice" in markdown_of(app.multiselect("close").unselect(best[0]).run())
    closed = app.multiselect("keep").select(best[1]).run().multiselect("close").value
    assert len(closed) == 2 and best[1] not in closed and "close" not in app.query_params
    assert "days above 0" in markdown_of(app.number_input("above").set_value(0.99).run())


def test_released_links_lead_to_their_content(by_day):
    app = by_day("episodes", view="How often", limit="0.9", station_ids=["SIM0002", "SIM0003"], years="2006")
    assert app.title[0].value == "Joint risk" and app.query_params["limit"] in ("0.9", ["0.9"])
    assert by_day("review", view="Pairs").selectbox("pairs_of")


def test_what_if_needs_no_coordinates(open_page, planted):
    unplaced = replace(planted, stations=planted.stations.assign(latitude=np.nan, longitude=np.nan))
    app = open_page("review", unplaced, events="days", margins="uniform", view="What if")
    assert "can best close" in markdown_of(app) and not app.error


def test_the_review_goes_by_day_or_says_how_to_get_days(open_page, planted):
    assert "tailcore import" in open_page("episodes").info[0].value
    assert "this review is rough" in open_page("review").info[0].value
    assert "extreme days" in markdown_of(open_page("review", planted, margins="rank", events="months"))


def test_learn_is_in_plain_sight():
    assert "learn" in shell.PAGES[""]


def test_the_report_has_regions_flags_and_episodes(planted, towns):
    settings = tc.Settings(events="days", margins="uniform")
    analysis = Analysis(tc.fit_margins(planted, events="days", margins="uniform"), settings, None)
    html = "".join([*network_review(analysis), *episodes(analysis)])
    assert all(text in html for text in ("2 regions", "January 2007", "Stations at once"))
    assert "<b>x</b>" not in html
    monthly = Analysis(tc.fit_margins(towns, margins="rank"), tc.Settings(margins="rank"), None)
    assert "this review is rough" in "".join(network_review(monthly))
    with pytest.raises(tc.FitError, match="Episodes need daily values"):
        list(episodes(monthly))
