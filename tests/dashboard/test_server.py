import socket
import subprocess
import sys
import threading

import pytest
from streamlit.testing.v1 import AppTest

from tailcore.cli import main
from tailcore.dashboard import datasets, server
from tailcore.io.dataset import storage
from tailcore.resources import app_script
from tailcore.settings import Settings


@pytest.fixture
def busy_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        yield str(taken.getsockname()[1])


def test_a_busy_port_gets_one_sentence(busy_port, capsys):
    assert main(["app", "--port", busy_port]) == 1
    message = capsys.readouterr().err
    assert busy_port in message
    assert "--port" in message


def test_a_missing_dataset_is_refused_before_serving(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(server, "check_address", lambda host, port: None)
    assert main(["app", str(tmp_path / "nowhere")]) == 1
    assert "nowhere" in capsys.readouterr().err


def test_a_folder_never_takes_a_built_in_name(towns, tmp_path):
    storage.save(towns, tmp_path / "germany-pm10")
    launch = datasets.launch_with(str(tmp_path / "germany-pm10"), Settings())
    assert launch.name not in storage.examples()
    assert len(launch.network.stations) == len(towns.stations)


@pytest.mark.parametrize(
    ("arguments", "name", "later"),
    [
        ([], "towns-simulated", True),
        (["france-simulated", "--events", "months"], "france-simulated", True),
        (["germany-pm10", "--events", "days"], "germany-pm10", False),
    ],
)
def test_only_what_cannot_be_refused_is_read_after_serving_starts(monkeypatch, arguments, name, later):
    asked = {}
    monkeypatch.setattr(server, "check_address", lambda host, port: None)
    monkeypatch.setattr(server, "serve", lambda host, port, **options: asked.update(options))
    monkeypatch.setattr(datasets, "launch", None)
    assert main(["app", *arguments]) == 0
    assert (datasets.launch is None) == later
    if later:
        asked["read"]()
    assert datasets.launch.name == name


def test_a_visitor_who_comes_before_the_dataset_is_read_waits_for_it(towns, monkeypatch):
    def read():
        datasets.launch = datasets.Launch("late", towns, Settings(margins="rank", bootstrap=0))

    monkeypatch.setattr(datasets, "launch", datasets.launch)
    monkeypatch.setattr(server, "ready", threading.Event())
    monkeypatch.setattr(server.ready, "wait", read)
    app = AppTest.from_file(str(app_script()), default_timeout=120).run()
    assert app.sidebar.selectbox("sidebar_dataset").value == "late"


def test_the_server_can_listen_before_pandas_is_loaded():
    code = "import sys, tailcore.cli, tailcore.commands.app; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
