"""Where the app script and the built-in data lie, in a checkout or in an installed wheel."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


@cache
def _root() -> Path:
    # The wheel carries app.py, its pages, .streamlit and data inside the package (see pyproject.toml).
    bundled = _PACKAGE / "_bundled"
    return bundled if bundled.is_dir() else _PACKAGE.parent


def data_folder() -> Path:
    """The folder that holds the built-in datasets and the map outlines."""
    return _root() / "data"


def app_script() -> Path:
    """The Streamlit entry script."""
    return _root() / "app.py"
