import socket

import pytest

from tailcore.cli import main
from tailcore.dashboard import datasets, server
from tailcore.io.dataset import storage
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
