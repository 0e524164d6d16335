import re
from dataclasses import replace

import pytest

from tailcore.margins import fit_margins
from tailcore.report import build_report
from tailcore.report.markup import SHEET_HEIGHT
from tailcore.settings import Settings
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout

MARKUP = "</script><b>x</b>"
DRAWN = "[...document.querySelectorAll('.plot')].every(p => p.querySelector('.main-svg'))"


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
        page.wait_for_function(DRAWN)
        assert page.locator("h1").inner_text() == MARKUP
        assert f"{MARKUP} (6)" in page.locator(".legendtext").all_text_contents()
    assert (requests, errors) == ([file.as_uri()], [])


@pytest.mark.parametrize(
    "choices",
    [{}, {"comparison": {"by": "season"}, "rule": {"limit": 90, "allowed": 18, "zones": "type"}, "plan": {}}],
)
def test_the_brief_prints_on_two_full_pages(browser, tmp_path, choices):
    stations = town_layout({"background": 6, "traffic": 4}, towns=3)
    margins = fit_margins(simulate_days(stations=stations, years=(2019, 2022)), events="days")
    file = tmp_path / "brief.html"
    file.write_text(build_report(margins, brief=True, choices=choices, bootstrap=0), encoding="utf-8")
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(file.as_uri())
        page.wait_for_function(DRAWN)
        blank = page.eval_on_selector_all(
            ".sheet",
            "sheets => sheets.map(sheet => sheet.getBoundingClientRect().bottom"
            " - sheet.lastElementChild.getBoundingClientRect().bottom)",
        )
        printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 2
    assert len(blank) == 2 and max(blank) < 0.05 * SHEET_HEIGHT
