"""Real servers on loopback, asked as a proxy would ask them."""

import http.client
import json
import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

from tailcore.resources import app_script
from tests.browser import driver

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    "Sec-WebSocket-Protocol": "streamlit",
}


def accepts(url, name, base=""):
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)) as connection:
        headers = UPGRADE | {"Host": name, "Origin": f"https://{name}"}
        connection.request("GET", f"{base}/_stcore/stream", headers=headers)
        return connection.getresponse().status == 101


def healthy(url):
    """The Dockerfile's own check, on this server's port."""
    text = (Path(__file__).parents[2] / "Dockerfile").read_text().replace("\\\n", "")
    code = json.loads(re.search(r"HEALTHCHECK .* CMD (.*)", text)[1])[-1]
    return not subprocess.run(
        [sys.executable, "-c", code.replace("8501", str(urlsplit(url).port))]
    ).returncode


def test_plain_streamlit_answers_to_a_public_name():
    with driver.serving("run", app_script(), "--server.headless=true", module="streamlit") as url:
        assert accepts(url, "class.example")
        assert healthy(url)


def test_tailcore_app_stays_strict_and_is_healthy_under_a_base_path(monkeypatch):
    monkeypatch.setenv("STREAMLIT_SERVER_BASE_URL_PATH", "/tools/tailcore/")
    with driver.serving("app", "--no-browser") as url:
        assert accepts(url, "localhost", "/tools/tailcore")
        assert not accepts(url, "class.example", "/tools/tailcore")
        assert healthy(url)
        monkeypatch.delenv("STREAMLIT_SERVER_BASE_URL_PATH")
        assert not healthy(url)
