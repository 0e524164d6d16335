"""Starts Streamlit in this process, so that the first page can be prepared while the browser loads."""

import contextlib
import gc
import os
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable

from tailcore.dashboard import own_machine
from tailcore.errors import SettingsError
from tailcore.resources import app_script

ready = threading.Event()
"""Clear while a new server reads its dataset and loads its libraries. Visitors wait for it."""
ready.set()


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


def serve(host: str, port: int, *, open_browser: bool, read: Callable[[], None] | None = None) -> None:
    """Run the dashboard on `datasets.launch` until interrupted. `read` can set that once it listens."""
    ready.clear()
    own_machine.private = is_private(host)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin as SciPy loads
    gc.disable()  # until the libraries are loaded: they leave next to no garbage to look for
    threading.Thread(target=_when_listening, args=(host, port, open_browser, read), daemon=True).start()

    from streamlit.web import cli

    _trim_streamlit()
    command = ["run", str(app_script()), *_options(host, port)]
    cli.main(command, prog_name="streamlit", standalone_mode=False)


def _trim_streamlit() -> None:
    """Switch off what no option does. These are internals, so pyproject.toml caps Streamlit's version."""
    from starlette.responses import FileResponse
    from streamlit import env_util, net_util
    from streamlit.components.v2 import manifest_scanner
    from streamlit.runtime.pages_manager import PagesManager

    # It asks outside hosts for this machine's addresses when it meets an unknown origin.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    # It reads every package's metadata for components, and every module's path to rule out a Python prompt.
    manifest_scanner.scan_component_manifests = lambda max_workers=None: []
    env_util.is_repl = lambda: False
    # It would run a first visitor's page without app.py, which waits until the server is `ready`.
    PagesManager.uses_pages_directory = False
    # Each piece of a script waits its turn with the fits, and plotly's would be seventy pieces.
    FileResponse.chunk_size = 2**22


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


def _prepare(read: Callable[[], None] | None) -> None:
    try:
        if read:
            read()
        from tailcore.dashboard import warm_up
    finally:
        ready.set()
        # Streamlit collects garbage after every run, and need not go through the libraries each time.
        gc.freeze()
        gc.enable()
    warm_up.overview()


def _when_listening(host: str, port: int, open_browser: bool, read: Callable[[], None] | None) -> None:
    """Announce the server, and only then start fitting: the browser can load its scripts meanwhile."""
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while True:
        with contextlib.suppress(OSError), socket.create_connection((local, port), timeout=1):
            break
        time.sleep(0.02)
    url = f"http://[{local}]:{port}" if ":" in local else f"http://{local}:{port}"
    if base := os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "").strip("/"):
        url += f"/{base}"
    print(f"The dashboard is at {url}. Press Ctrl+C to stop it.", file=sys.stderr, flush=True)
    if not own_machine.is_loopback(host):
        print("Anyone who can reach this port can use it: there is no sign-in.", file=sys.stderr)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    _prepare(read)
