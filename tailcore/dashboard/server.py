"""Starts Streamlit in this process, so that the first page can be prepared while the browser loads."""

import contextlib
import gc
import os
import socket
import sys
import threading
import time
import webbrowser
from dataclasses import replace

from tailcore.dashboard import datasets, own_machine
from tailcore.errors import SettingsError, TailcoreError
from tailcore.resources import app_script


def check_address(host: str, port: int) -> None:
    """Raise SettingsError unless a server can listen there."""
    if not 1 <= port <= 65535:
        raise SettingsError(f"--port must be from 1 to 65535, not {port}.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError, UnicodeError) as error:
        cause = _cause(error).lower()
        raise SettingsError(
            f"Cannot listen on {host} port {port}: {cause}. Choose another with --port or --host."
        ) from error


def _cause(error: Exception) -> str:
    """The system's own words, without the address that `create_server` appends."""
    number = getattr(error, "errno", None) or 0  # negative for a failed look-up
    return os.strerror(number) if number > 0 else "that is not a known address"


def serve(host: str, port: int, *, open_browser: bool) -> None:
    """Run the dashboard on `datasets.launch` until interrupted."""
    own_machine.private = is_private(host)
    gc.disable()  # until the libraries are loaded: they leave next to no garbage to look for
    threading.Thread(target=_when_listening, args=(host, port, open_browser), daemon=True).start()

    from streamlit import net_util
    from streamlit.web import cli

    # Streamlit asks outside hosts for this machine's addresses when it meets an unknown origin.
    # No option stops that and keeps the check of origins, so pyproject.toml caps Streamlit's version.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    command = ["run", str(app_script()), *_options(host, port)]
    cli.main(command, prog_name="streamlit", standalone_mode=False)


def _options(host: str, port: int) -> list[str]:
    options = [f"--server.address={host}", f"--server.port={port}", "--server.headless=true"]
    options += ["--logger.hideWelcomeMessage=true", "--logger.level=warning"]
    # Guards against DNS rebinding, by which a web page could reach a server on this machine.
    if not _allowed_hosts():
        names = (host, "localhost", "127.0.0.1", "::1") if own_machine.is_loopback(host) else ("*",)
        options += [f"--server.allowedHosts={name}" for name in names]
    return options


def _allowed_hosts() -> list[str]:
    return os.environ.get("STREAMLIT_SERVER_ALLOWED_HOSTS", "").split()


def is_private(host: str) -> bool:
    """Whether a server on `host` would be closed to other machines, and to the names they know it by."""
    return all(map(own_machine.is_loopback, [host, *_allowed_hosts()]))


def _prepare() -> None:
    """Compute what the overview shows. A visitor who comes early waits for the same results."""
    try:
        from tailcore.dashboard import results
    finally:
        # Streamlit collects garbage after every run, and need not go through the libraries each time.
        gc.freeze()
        gc.enable()

    settings = datasets.launch.settings
    with contextlib.suppress(TailcoreError):  # the page will meet the same error, and show it
        network = datasets.network(datasets.launch.name)
        margins = results.margins_for(network, settings)
        wanted = [replace(settings, **changes) for changes in results.pooled(settings)]
        for variant in wanted:
            results.banded(margins, variant)
        results.found(margins, wanted[0])


def _when_listening(host: str, port: int, open_browser: bool) -> None:
    """Announce the server, and only then start fitting: the browser can load its scripts meanwhile."""
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while True:
        with contextlib.suppress(OSError), socket.create_connection((local, port), timeout=1):
            break
        time.sleep(0.05)
    url = f"http://[{local}]:{port}" if ":" in local else f"http://{local}:{port}"
    if base := os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "").strip("/"):
        url += f"/{base}"
    print(f"The dashboard is at {url}. Press Ctrl+C to stop it.", file=sys.stderr, flush=True)
    if not own_machine.is_loopback(host):
        print("Anyone who can reach this port can use it: there is no sign-in.", file=sys.stderr)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    _prepare()
