"""Certificates, proxies and timeouts of the download, against servers on loopback."""

import shutil
import ssl
import subprocess
from base64 import b64encode

import pytest

from tailcore import __version__
from tailcore.commands import download as command
from tailcore.io.eea import connection
from tests.commands.eea_service import LIST, Proxy, download, fenced

FILE = "/3/FR/SPO-1.parquet"


@pytest.fixture(autouse=True)
def start(monkeypatch, tmp_path):
    with fenced(monkeypatch, tmp_path) as start:
        yield start


@pytest.fixture
def certified(tmp_path):
    """Gives a server's context for a name, and leaves its certificate in ca.pem."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is needed to make a certificate")

    def context(name="IP:127.0.0.1"):
        words = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 "
            f"-subj /CN=test -keyout key.pem -out ca.pem -addext subjectAltName={name}"
        )
        subprocess.run(words.split(), cwd=tmp_path, check=True, capture_output=True)
        made = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        made.load_cert_chain(tmp_path / "ca.pem", tmp_path / "key.pem")
        return made

    return context


def test_an_unknown_certificate_is_refused_at_once_until_its_authority_is_named(start, certified, capsys):
    service = start(tls=certified())
    assert download("--years 2012") == 1
    said = capsys.readouterr().err
    assert "certificate could not be verified" in said and "--ca-file" in said
    assert "Attempt" not in said and not service.asked
    assert download("--years 2012 --ca-file ca.pem") == 0
    assert {headers["User-Agent"] for headers in service.seen} == {f"tailcore/{__version__}"}


def test_the_environment_can_name_the_authority(start, certified, monkeypatch):
    start(tls=certified())
    monkeypatch.setenv("SSL_CERT_FILE", "ca.pem")
    assert download("--years 2012") == 0


def test_a_trusted_certificate_for_another_name_is_refused(start, certified, capsys):
    service = start(tls=certified("DNS:other.invalid"))
    assert download("--years 2012 --ca-file ca.pem") == 1
    assert "mismatch" in capsys.readouterr().err and not service.asked


@pytest.mark.parametrize(
    ("variable", "scheme"), [("HTTPS_PROXY", "http://"), ("https_proxy", ""), ("ALL_PROXY", "https://")]
)
def test_every_request_goes_through_the_proxy(start, certified, monkeypatch, variable, scheme):
    tls = certified()
    service, proxy = start(tls=tls), start(Proxy, tls=tls if scheme == "https://" else None)
    monkeypatch.setenv(variable, f"{scheme}ann:s%40id@{proxy.address}")
    assert download("--years 2012 --ca-file ca.pem") == 0
    assert proxy.asked == {service.address: 4} and service.asked.total() == 4
    assert proxy.seen[0]["Proxy-Authorization"] == f"Basic {b64encode(b'ann:s@id').decode()}"
    assert not any("Proxy-Authorization" in headers for headers in service.seen)
    assert download("--years 2012 --overwrite") == 1  # a tunnel does not switch verification off


def test_no_proxy_is_honoured(start, certified, monkeypatch):
    start(tls=certified())
    proxy = start(Proxy)
    monkeypatch.setenv("HTTPS_PROXY", proxy.url)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert download("--years 2012 --ca-file ca.pem") == 0
    assert not proxy.asked


@pytest.mark.parametrize(
    ("fault", "advice"),
    [(407, "name and password"), (403, "Check HTTPS"), ("down", "Check HTTPS"), ("socks5", "an HTTP proxy")],
)
def test_a_proxy_that_fails_is_named_and_not_bypassed(start, certified, monkeypatch, capsys, fault, advice):
    service, proxy = start(tls=certified()), start(Proxy, listening=fault != "down")
    proxy.faults["CONNECT"] = fault
    scheme = "socks5" if fault == "socks5" else "http"
    monkeypatch.setenv("HTTPS_PROXY", f"{scheme}://ann:hush@{proxy.address}")
    assert download("--years 2012 --ca-file ca.pem") == 1
    said = capsys.readouterr().err
    assert advice in said and "hush" not in said and not service.asked
    assert fault == "socks5" or proxy.address in said


def test_a_service_that_cannot_be_reached(start, capsys):
    service = start(listening=False)
    assert download() == 1
    assert f"no connection to {service.address}" in capsys.readouterr().err


def test_each_timeout_is_reported_before_the_next_attempt(start, monkeypatch, capsys):
    service, said = start(), []
    service.faults = {LIST: ["silent"] * 4}
    monkeypatch.setattr(command, "print_notes", lambda notes: said.append((service.asked[LIST], *notes)))
    assert download("--years 2012 --timeout 0.2") == 1
    assert said[1:] == [
        (n, f"The list of files: no answer for 0.2 s. Attempt {n + 1} of 4 in 0 s.") for n in (1, 2, 3)
    ]
    assert "--timeout" in capsys.readouterr().err


def test_a_stalled_file_times_out_but_a_slow_one_does_not(start, capsys):
    service = start()
    service.faults = {FILE: ["stall", "slow"]}
    assert download("--years 2012 --timeout 0.8") == 0
    assert "SPO-1.parquet: no answer for 0.8 s" in capsys.readouterr().err and service.asked[FILE] == 2


def test_a_wait_that_the_server_asks_for_is_kept_within_bounds(start, monkeypatch, capsys):
    start().faults = {FILE: ["wait"]}
    monkeypatch.setattr(connection, "LONGEST_PAUSE_S", 0.05)
    assert download("--years 2012") == 0
    assert "HTTP 429. Attempt 2 of 4 in 0.05 s" in capsys.readouterr().err
