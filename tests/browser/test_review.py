"""Clicks on the review's and the episodes' figures, which only a browser can make."""


def click_point(app, figure, place):
    point = app.page.locator(f".st-key-figure-{figure} .scatterlayer .point").nth(place)
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    app.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)


def test_the_calendar_and_the_matrix_choose_what_the_map_shows(app):
    click_point(app.open("episodes?dataset=towns-simulated&events=days"), "calendar", 2)
    app.page.wait_for_function("() => location.search.includes('episode=20')", timeout=25_000)
    app.settle().go("Network review")
    app.main.get_by_role("tab", name="Pairs").click(timeout=25_000)
    click_point(app.settle(), "pairs", 0)
    app.page.wait_for_function("() => location.search.includes('pairs_of=SIM')", timeout=25_000)
