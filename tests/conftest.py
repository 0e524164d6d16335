from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real networks and agency samples that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("../shared, which holds the real networks and samples, is absent")
    return folder
