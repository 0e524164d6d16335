"""The real app in Chromium, on a small simulated network."""

import io
import json
import math
import re
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd

from tailcore.cli import main
from tailcore.geo import great_circle_km
from tailcore.io.dataset import storage
from tailcore.plots.maps import type_map
from tailcore.plots.theme import type_colours
from tests.browser import driver


def query_of(app):
    return parse_qs(urlsplit(app.page.url).query)


def test_each_setting_changes_the_figure_and_is_kept_on_the_next_page(app, towns):
    app.open("dependence")
    assert any(trace["band"] for trace in app.traces("distance-ai"))
    for change in (
        lambda: app.slide("Threshold level", "ArrowLeft"),
        lambda: app.main.get_by_text("η inverted").click(),
        lambda: app.slide("Direction ω"),
        lambda: app.sidebar.get_by_role("button", name="traffic").click(),
    ):
        before = app.curve("distance-ai", "background")
        with app.redrawing("distance-ai"):
            change()
        assert app.settle().curve("distance-ai", "background") != before
    assert "traffic" not in [trace["name"] for trace in app.traces("distance-ai")]
    assert "λ(ω)" in app.main.inner_text()

    stations = storage.load(towns).stations.query("type == 'background'")["station_id"][:2].tolist()
    app.choose("Stations", stations[0])
    app.main.get_by_text("Only one station is selected").wait_for()
    app.choose("Stations", stations[1])
    app.main.get_by_role("tab", name="By distance").wait_for()

    app.settle().go("Projections")
    app.page.wait_for_url(re.compile("projections.*station_ids"))
    kept = {"level": ["0.94"], "regime": ["ims"], "omega": ["0.55"], "types": ["background"]}
    assert query_of(app) == kept | {"dataset": ["towns"], "station_ids": stations}
    assert "94%" in app.sidebar.inner_text() and "Regime" not in app.sidebar.inner_text()

    shown, link = app.traces("projections"), app.page.url.removeprefix(app.url + "/")
    app.context.clear_cookies()  # as a colleague who is sent the link
    assert app.open(link).traces("projections") == shown


def test_the_overview_draws_and_another_dataset_opens_by_day_and_switches_to_maxima(app):
    app.open()
    assert [len(app.curve("stations", name)) for name in ("background (24)", "traffic (12)")] == [24, 12]
    assert 1 < app.curve("distance-ad", "traffic")[0] < 2
    assert "Trend." in app.main.locator(".st-key-findings").inner_text()

    with app.redrawing("distance-ai"):
        app.choose("Dataset", "towns-simulated")
    findings = app.settle().main.locator(".st-key-findings")
    assert "of days" in findings.inner_text()
    assert query_of(app)["events"] == ["days"]
    by_day, link = app.curve("distance-ai", "background"), app.page.url.removeprefix(app.url + "/")

    with app.redrawing("distance-ai"):
        app.sidebar.get_by_text("Monthly maxima", exact=True).click()
    assert app.settle().curve("distance-ai", "background") != by_day
    assert "of months" in findings.inner_text()
    assert "events" not in query_of(app)
    app.context.clear_cookies()
    assert app.open(link).curve("distance-ai", "background") == by_day


def test_the_overviews_questions_open_their_answers_with_the_same_settings(app):
    app.open("compare?dataset=towns&level=0.9&by=date").go("Overview")
    app.main.get_by_role("link", name="Do seasons matter?").click(timeout=25_000)
    app.main.get_by_role("tab", name="Through the year").wait_for(timeout=25_000)
    assert query_of(app.settle())["level"] == ["0.9"]


def test_a_chart_is_drawn_once_and_its_text_follows_the_theme(app):
    app.page.emulate_media(color_scheme="dark")
    app.page.add_init_script("""window.drawn = 0;
        new MutationObserver(() => document.querySelectorAll('.js-plotly-plot').forEach(plot => {
            if (plot.calcdata !== plot.seen) [plot.seen, drawn] = [plot.calcdata, drawn + 1];
        })).observe(document, {childList: true, subtree: true})""")
    app.open("learn").page.wait_for_function("document.querySelector('.js-plotly-plot').layout.width")
    app.page.evaluate("new Promise(requestAnimationFrame)")
    assert app.page.evaluate("drawn") == 1
    ink = "([selector, part]) => getComputedStyle(document.querySelector(selector))[part]"
    assert app.page.evaluate(ink, [".xtick text", "fill"]) == app.page.evaluate(ink, ["h1", "color"])
    assert app.page.evaluate(ink, ["h1", "color"]) == "rgb(228, 234, 237)"


def test_the_settings_file_repeats_the_page_on_the_command_line(app, towns, capsys):
    app.open("dependence?view=At+chosen+years&level=0.9&regime=ad&bootstrap=40&block=2&years=2006-2012")
    shown = pd.read_csv(app.download(app.main.locator(".st-key-csv-at-years button").first))
    app.sidebar.get_by_text("Export").click()
    settings = app.download(app.sidebar.get_by_role("button", name="Settings"))
    assert main(["fit", str(towns), "--settings", str(settings)]) == 0
    both = pd.read_csv(io.StringIO(capsys.readouterr().out)).merge(shown, on=["type", "year", "distance_km"])
    assert len(both) > 20
    for column in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(both[f"{column}_x"], both[f"{column}_y"], rtol=1e-7)

    places = json.loads(app.download(app.sidebar.get_by_role("button", name="GeoJSON")).read_bytes())
    assert len(places["features"]) == 36
    report = app.download(app.sidebar.get_by_role("button", name="Report")).read_text("utf-8")
    assert "2006" in report
    assert "simulated" in report.lower()


def click_point(app, figure, place):
    point = app.page.locator(f".st-key-figure-{figure} .scatterlayer .point").nth(place)
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    app.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)


def test_the_calendar_and_the_matrix_choose_what_the_map_shows(app):
    click_point(app.open("episodes?dataset=towns-simulated&events=days"), "calendar", 2)
    app.page.wait_for_function("() => location.search.includes('episode=20')", timeout=25_000)
    app.settle().go("Network review")
    app.main.get_by_role("tab", name="Regions and pairs").click(timeout=25_000)
    click_point(app.settle(), "pairs", 0)
    app.page.wait_for_function("() => location.search.includes('pairs_of=SIM')", timeout=25_000)


def click_on_map(app, stations, latitude, longitude, until):
    """Click a place. WebGL gives no sign of being ready, but a tooltip does."""
    canvas = app.main.get_by_test_id("stDeckGlJsonChart")
    box = canvas.bounding_box()
    view = type_map(stations, type_colours(stations["type"]), height=box["height"]).initial_view_state
    scale = 512 * 2**view.zoom / (2 * math.pi)
    north, middle = (math.asinh(math.tan(math.radians(y))) for y in (latitude, view.latitude))
    x = box["x"] + box["width"] / 2 + scale * math.radians(longitude - view.longitude)
    y = box["y"] + box["height"] / 2 - scale * (north - middle)
    tooltip = app.page.locator(".deck-tooltip")
    app.page.mouse.move(box["x"] - 5, box["y"])
    tooltip.wait_for(state="hidden")
    for attempt in range(driver.PATIENCE_S * 10):
        app.page.mouse.move(x + attempt % 2, y)
        if tooltip.is_visible():
            break
        app.page.wait_for_timeout(100)
    app.page.mouse.click(x, y)
    app.main.get_by_text(until).wait_for()
    app.settle()


def test_stations_are_chosen_on_the_map(app):
    app.context.add_cookies([{"name": "webgl", "value": "on", "url": app.url}])
    stations = storage.load("germany-pm10").stations
    place = stations.set_index("station_id").loc["DEBB053", ["latitude", "longitude"]].tolist()
    near = (great_circle_km(stations["latitude"], stations["longitude"], *place) <= 100).sum()
    app.open("stations?dataset=germany-pm10")
    click_on_map(app, stations, *place, until="1 of 70 stations")
    assert query_of(app)["station_ids"] == ["DEBB053"]
    click_on_map(app, stations, *place, until="70 of 70 stations")

    app.main.get_by_text("Within a radius").click()
    app.main.get_by_role("slider", name="Radius").wait_for(state="attached")
    click_on_map(app.settle(), stations, *place, until=f"{near} of 70 stations")


def open_cold(visit, url, path, title):
    """Ask a new server for a page other than the overview, and check that it came with the sidebar."""
    app = visit(url).open(f"{path}&level=0.9&bootstrap=0")
    assert app.main.get_by_role("heading", level=1).inner_text() == title
    assert "90%" in app.sidebar.inner_text()
    assert not app.page.get_by_text("Page not found").count()
    app.slide("Threshold level")
    app.page.wait_for_url(re.compile(path.split("?")[0] + ".*level=0.91"))
    return app.settle()


def test_a_page_is_the_first_request_to_tailcore_app_and_shows_text_as_typed(visit, towns, tmp_path):
    text = "=1+1 <b>x</b> ![a](b) ] :smile: $x$ *y* www.localhost"
    network = storage.load(towns)
    types = network.stations["type"].replace("traffic", text)
    stations = network.stations.assign(type=types)
    storage.save(replace(network, stations=stations, title=text, source=text, truth=None), tmp_path / "odd")
    with driver.serving("app", tmp_path / "odd") as url:
        app = open_cold(visit, url, "compare?dataset=odd", "Compare")
        for part in (
            app.sidebar,
            app.main.locator(".stMarkdownBadge").first,
            app.main.locator(".infolayer").first,
        ):
            assert text in part.text_content().replace("\u2060", "")
        assert not app.main.locator("img, .katex, [data-testid=stMarkdownContainer] a").count()
