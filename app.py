"""The dashboard's entry script. Start it with ``tailcore app`` or ``streamlit run app.py``."""

from tailcore.dashboard import server

server.ready.wait()  # first, since two threads that load the same packages can block each other

from tailcore.dashboard import shell  # noqa: E402

shell.route()
