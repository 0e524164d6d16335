import os

import pytest

from tailcore.io.dataset import storage
from tailcore.simulate.networks import simulate_network, town_layout
from tests.browser import driver


def _without(what):
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(f"{what}, and CI must run the browser tests")
    pytest.skip(what)


@pytest.fixture(scope="module")
def browser():
    """Playwright holds an event loop while it runs, which would break the cluster tests that follow."""
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _without("Playwright is not installed")
    if not driver.find_chromium():
        _without("no Chromium or Chrome is on PATH or named by TAILCORE_CHROMIUM")
    with sync_playwright() as playwright:
        yield driver.launch(playwright)


@pytest.fixture(scope="session")
def towns(tmp_path_factory):
    """A small dataset folder: 24 background and 12 traffic stations, 2005-2012."""
    stations = town_layout(counts={"background": 24, "traffic": 12}, towns=9)
    folder = tmp_path_factory.mktemp("datasets") / "towns"
    storage.save(simulate_network(stations=stations, years=(2005, 2012)), folder)
    return folder


@pytest.fixture(scope="module")
def server(browser, towns):
    """The URL of ``tailcore app`` on `towns`."""
    with driver.serving("app", towns) as url:
        yield url


@pytest.fixture
def visit(browser):
    """Opens a new visitor's tab on a URL. The test fails if the tab asks for anything off the machine."""
    tabs = []

    def tab(url, **options):
        tabs.append(driver.App(browser, url, **options))
        return tabs[-1]

    yield tab
    for app in tabs:
        app.context.close()
    assert [request for app in tabs for request in app.outside] == []


@pytest.fixture
def app(visit, server):
    """A new visitor to `server`; ``app.page`` is the Playwright page."""
    return visit(server)
