"""Starts the real app and drives it in Chromium. The browser tests and benchmarks/browser.py share it."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

from tailcore.dashboard.shell import PAGES

PATIENCE_S = 120
_POLL_MS = 40
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "msedge")
_FLAGS = [
    *("--use-angle=swiftshader", "--enable-unsafe-swiftshader"),  # maps need WebGL, and CI has no GPU
    *("--disable-gpu-compositing", "--disable-gpu-rasterization"),  # the rest is quicker without emulation
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # a stray request fails before it leaves
    *("--disable-background-networking", "--disable-component-update", "--disable-quic"),
]
_SETTLED = """() => {
    const app = document.querySelector('[data-testid=stApp]');
    const charts = [...document.querySelectorAll('[data-testid=stPlotlyChart]')];
    return app?.dataset.testScriptState === 'notRunning'
        && document.querySelector('[data-testid=stMain] h1')
        && !document.querySelector('[data-testid=stSkeleton], [data-stale=true]')
        && charts.every(chart => chart.querySelector('.main-svg'));
}"""
# Streamlit sends arrays in base 64; plotly keeps the decoded ones in _fullData.
_TRACES = """name => {
    const plot = document.querySelector(
        `:is(.st-key-figure-${name}, .st-key-figure-${name}-draft) .js-plotly-plot`);
    const list = values => values && Array.from(values, v => Number.isNaN(v) ? null : v);
    return plot?._fullData?.map(t => ({name: t.name, band: t.fill === 'toself', x: list(t.x), y: list(t.y)}));
}"""


def find_chromium():
    """The browser named by TAILCORE_CHROMIUM, else one on PATH, else None."""
    names = [os.environ["TAILCORE_CHROMIUM"]] if os.environ.get("TAILCORE_CHROMIUM") else _BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright, *flags):
    return playwright.chromium.launch(executable_path=find_chromium(), args=[*_FLAGS, *flags])


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serving(*arguments, module="tailcore", cwd=None):
    """Run ``python -m module arguments`` on a free port, and yield its URL once it listens."""
    port, port_flag = free_port(), "--server.port" if module == "streamlit" else "--port"
    command = [sys.executable, "-m", module, *map(str, arguments), port_flag, str(port)]
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, stdin=subprocess.DEVNULL, cwd=cwd)
        try:
            deadline = time.monotonic() + PATIENCE_S
            while not _listens(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read()}")
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            print(log.read(), end="", file=sys.stderr)


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


class App:
    """One visitor's tab. Requests for anything but the app are listed in `outside`."""

    def __init__(self, browser, url, *, width=1366, height=768, theme="light"):
        self.url, self.outside = url, []
        self.context = browser.new_context(viewport={"width": width, "height": height}, color_scheme=theme)
        self.context.set_default_timeout(PATIENCE_S * 1000)
        self.context.on("request", self._watch)
        self.page = self.context.new_page()
        self.sidebar = self.page.get_by_test_id("stSidebar")
        self.main = self.page.get_by_test_id("stMain")

    def _watch(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname != "127.0.0.1":
            self.outside.append(request.url)

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        return self.settle()

    def go(self, title):
        """Follow the navigation's link to a page."""
        header = self.page.get_by_test_id("stHeader")
        if group := next(group for group, pages in PAGES.items() if title in pages.values()):
            header.get_by_role("button", name=group).click()
            self.page.get_by_role("menuitem", name=title).click()
        else:
            header.get_by_role("link", name=title).click()
        self.main.get_by_role("heading", name=title, level=1).wait_for()
        return self.settle()

    def download(self, button):
        """Click it, and return the path of the file that comes."""
        with self.page.expect_download() as started:
            button.click()
        return started.value.path()

    def settle(self):
        """Wait until the script has ended and every chart is drawn, and fail if it raised."""
        self.page.wait_for_function(_SETTLED, polling=_POLL_MS)
        assert not self.page.get_by_test_id("stException").all_inner_texts()
        return self

    def traces(self, figure):
        """What the figure of that name shows: a ``{name, band, x, y}`` per trace."""
        return self.page.wait_for_function(_TRACES, arg=figure, polling=_POLL_MS).json_value()

    def curve(self, figure, name):
        """The y values of the line of that name."""
        return next(trace["y"] for trace in self.traces(figure) if trace["name"] == name)

    @contextmanager
    def redrawing(self, figure):
        """Wait, after the block, until the figure shows something else, with or without its bands."""
        before = self.page.evaluate(f"name => JSON.stringify(({_TRACES})(name))", figure)
        yield
        changed = f"([name, old]) => (JSON.stringify(({_TRACES})(name)) ?? old) !== old"
        self.page.wait_for_function(changed, arg=[figure, before], polling=_POLL_MS)

    def slide(self, label, key="ArrowRight"):
        """Move a slider by one step."""
        self.slider(label).press(key)

    def slider(self, label):
        return self.page.get_by_role("slider", name=label).first

    def choose(self, label, text):
        """Pick the first match for `text` in a select box or multiselect."""
        box = self.page.get_by_role("combobox", name=label).first
        several = box.evaluate("box => Boolean(box.closest('[data-testid=stMultiSelect]'))")
        box.fill(text)
        self.page.get_by_role("option").filter(has_text=text).first.click()
        if several:  # its list stays open, whereas Escape would clear a select box
            self.page.keyboard.press("Escape")
