import gc
from pathlib import Path

import pytest

# By default Python looks for cycles after every few hundred new objects, and pandas makes millions.
gc.set_threshold(50_000)


_SLOW_FOLDERS = ("browser", "notebooks", "dashboard")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks as slow what opens pages, starts a cluster, or reads the real networks."""
    for item in items:
        needs_more = "shared" in item.fixturenames or item.path.name == "test_cluster.py"
        if needs_more or item.path.parent.name in _SLOW_FOLDERS:
            item.add_marker(pytest.mark.slow)
    # The slowest files first, so that neither worker is left waiting at the end.
    items.sort(key=lambda item: item.path.parent.name not in _SLOW_FOLDERS)


def pytest_collection_finish():
    """Streamlit collects garbage after every run, and need not go through the libraries each time."""
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of real networks and agency samples that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("../shared, which holds the real networks and samples, is absent")
    return folder
