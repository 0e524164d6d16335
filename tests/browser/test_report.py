from dataclasses import replace

from tailcore.margins import fit_margins
from tailcore.report import build_report
from tailcore.settings import Settings
from tailcore.simulate.networks import simulate_network, town_layout

MARKUP = "</script><b>x</b>"


def test_the_report_draws_offline_and_keeps_names_as_text(browser, tmp_path):
    network = simulate_network(
        stations=town_layout({"background": 8, MARKUP: 6}, towns=4), years=(2005, 2012)
    )
    margins = fit_margins(replace(network, title=MARKUP), margins="rank")
    file = tmp_path / "report.html"
    file.write_text(build_report(margins, Settings(model="distance", bootstrap=0)), encoding="utf-8")

    requests, errors = [], []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(file.as_uri())
        page.wait_for_function(
            "[...document.querySelectorAll('.plot')].every(p => p.querySelector('.main-svg'))"
        )
        assert page.locator("h1").inner_text() == MARKUP
        assert f"{MARKUP} (6)" in page.locator(".legendtext").all_text_contents()
    assert (requests, errors) == ([file.as_uri()], [])
