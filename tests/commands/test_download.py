"""The download, against a server on loopback that answers the requests which `airbase` makes."""

import json
import socket
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from airbase.parquet_api import client

from tailcore.cli import main
from tailcore.io import eea
from tailcore.io.dataset import storage
from tests.io.fuzzing import zipped
from tests.io.layouts import MAXIMA, ROWS, STATION_LISTS, eea_parquet

OLD = [row._replace(start=row.start.replace(year=2012)) for row in ROWS]
FILES = {
    "/3/FR/SPO-1.parquet": eea_parquet("FR/SPO-1", OLD),
    "/2/FR/SPO-1.parquet": eea_parquet("FR/SPO-1"),
    "/2/FR/SPO-7.parquet": eea_parquet("FR/SPO-7"),
    "/metadata": zipped({"DataExtract.csv": STATION_LISTS["extract.csv"][2]}),
}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        payload = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.payloads.append(payload)
        urls = [self.server.url + path for path in FILES if path.startswith(f"/{payload['dataset']}/")]
        self.answer("\r\n".join(["\ufeffParquetFileUrl", *urls]).encode())

    def do_GET(self):
        self.answer(FILES[self.path])

    def answer(self, body):
        self.server.asked[self.path] += 1
        faults = self.server.faults.get(self.path)
        fault = faults.pop(0) if faults else None
        body = b"<html>Busy</html>" if fault == "page" else body
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def service(monkeypatch, tmp_path):
    """Stands in for the EEA. No name can be resolved and no other address reached meanwhile."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.url = f"http://127.0.0.1:{server.server_port}"
    server.payloads, server.asked, server.faults = [], Counter(), {}
    connect = socket.socket.connect

    def only_ours(self, address):
        assert address == server.server_address
        return connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", only_ours)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args, **options: pytest.fail("a name was looked up"))
    monkeypatch.setattr(client, "API_BASE_URL", server.url)
    monkeypatch.setattr(client, "METADATA_URL", f"{server.url}/metadata")
    monkeypatch.setattr(eea, "PAUSES_S", (0, 0, 0))
    monkeypatch.chdir(tmp_path)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def download(words="--years 2012-2020"):
    return main(["download", "--country", "fr", "--out", "out", *words.split()])


def test_the_historical_years_come_from_airbase(service, tmp_path):
    assert download("--pollutant no2 --years 1999-2012") == 0
    (payload,) = service.payloads
    assert (payload["countries"], payload["dataset"], payload["aggregationType"]) == (["FR"], 3, "hour")
    assert payload["pollutants"][0].endswith("/pollutant/8")
    network = storage.load("out")
    assert network.maxima.to_numpy().tolist() == [["XX0001A", 2012, *row[1:]] for row in MAXIMA]
    assert network.stations["latitude"].tolist() == [50.5]
    assert network.title == "NO2 in FR, 1999-2012" and "no values for 1999" in network.notes[-1]
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_passing_faults_are_retried(service):
    service.faults = {
        "/ParquetFile/urls": [429],
        "/metadata": ["page"],
        "/2/FR/SPO-1.parquet": [503, "cut", "page"],
    }
    assert download() == 0
    assert service.asked["/2/FR/SPO-1.parquet"] == 4
    assert len(storage.load("out").maxima) == 6


def test_a_failed_download_writes_no_dataset_and_resumes(service, tmp_path, capsys):
    service.faults = {"/2/FR/SPO-7.parquet": ["cut"] * 4}
    assert download() == 1
    assert "1 of 3 files" in capsys.readouterr().err and not (tmp_path / "out").exists()
    service.asked.clear()
    assert download() == 0
    assert set(service.asked) == {"/ParquetFile/urls", "/2/FR/SPO-7.parquet"}
    assert len(storage.load("out").maxima) == 6


def test_a_file_that_is_gone_is_reported(service, tmp_path):
    service.faults = {"/2/FR/SPO-7.parquet": [404]}
    assert download("--years 2020 --raw kept") == 0
    assert "does not serve: SPO-7.parquet" in storage.load("out").notes[0]
    assert len(list((tmp_path / "kept").iterdir())) == 2


def test_a_service_that_is_down(service, capsys):
    service.faults = {"/ParquetFile/urls": [500] * 4}
    assert download() == 1
    assert "could not be used (HTTP 500)" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words", ["--country ZZ", "--pollutant fog", "--stations nowhere", "--years 2020-2012"]
)
def test_mistakes_are_caught_before_any_request(service, words):
    assert download(f"--years 2020 {words}") == 1
    assert not service.asked
