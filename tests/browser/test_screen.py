"""Dependence's one screen in Chromium: what is in view, and what each control moves."""

from urllib.parse import parse_qs, urlsplit

_FIGURES = ("scatter", "distance-ai", "year-ai")
_PLACE = """pick => {
    const plot = document.querySelector('.st-key-figure-map .js-plotly-plot');
    const box = plot.getBoundingClientRect();
    const {xaxis, yaxis} = plot._fullLayout;
    const {x, y} = plot._fullData.find(t => t.name.startsWith('background'));
    const point = Array.from(x).indexOf(Math[pick](...x));
    return [box.x + xaxis._offset + xaxis.l2p(x[point]), box.y + yaxis._offset + yaxis.l2p(y[point])];
}"""


def pair_of(app):
    query = parse_qs(urlsplit(app.page.url).query)
    return query.get("station"), query.get("partner")


def click_station(app, pick):
    """Plotly clicks the point that it last hovered over, and a redraw can lose that. Then click again."""
    before = pair_of(app)
    for _ in range(4):
        x, y = app.page.evaluate(_PLACE, pick)
        app.page.mouse.move(x + 2, y, steps=3)
        app.page.wait_for_timeout(500)
        app.page.mouse.move(x, y)
        app.page.wait_for_timeout(200)
        app.page.mouse.click(x, y, delay=50)
        for _ in range(50):
            app.page.wait_for_timeout(100)
            if pair_of(app) != before:
                return
        app.settle()
    raise AssertionError("No click on the map changed the pair.")


def test_three_controls_and_four_figures_are_in_view_and_each_control_moves_them(app):
    app.open("dependence")
    regime = app.main.get_by_role("radio", name="θ")
    charts = app.main.get_by_test_id("stPlotlyChart").all()
    assert len(charts) == 4
    for part in (*charts, app.slider("Threshold level"), regime, app.slider("Direction ω")):
        box = part.bounding_box()
        assert box["y"] >= 0 and box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366

    for label in ("Threshold level", "Direction ω"):
        before = [app.traces(figure) for figure in _FIGURES]
        with app.redrawing("year-ai"):
            app.slide(label, "ArrowLeft")
        app.settle()
        assert all(app.traces(figure) != old for figure, old in zip(_FIGURES, before, strict=True))

    with app.redrawing("scatter"):
        regime.press("Space")
    assert app.settle().traces("distance-ad") and app.traces("year-ad")


def test_two_clicks_on_the_map_pick_the_pair(app):
    app.open("dependence")
    for westmost_or_eastmost in ("min", "max"):
        before = pair_of(app), app.traces("year-ai")
        with app.redrawing("scatter"):
            click_station(app, westmost_or_eastmost)
        app.settle()
        assert pair_of(app) != before[0] and app.traces("year-ai") != before[1]
    pair = pair_of(app)
    assert all(pair)
    app.go("Projections").page.wait_for_url("**/projections?*partner=*")
    assert pair_of(app) == pair
