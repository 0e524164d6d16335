"""The datasets that every visitor may open: the built-in ones and the one the server was started with.

Visitors choose among these by name, so nothing they send is ever taken for a path.
"""

from dataclasses import dataclass
from pathlib import Path

from tailcore.dashboard.cache import cached
from tailcore.io.dataset import storage
from tailcore.network import Network
from tailcore.resources import data_folder
from tailcore.settings import Settings

UPLOAD = "upload"
"""The name of a visitor's own dataset, which lives in their session alone."""


@dataclass(frozen=True)
class Launch:
    """What a new visitor sees first. `network` is None for a built-in dataset."""

    name: str
    network: Network | None
    settings: Settings


def launch_with(name_or_path: str | None, settings: Settings) -> Launch:
    """Read the dataset named on the command line."""
    examples = storage.examples()
    if name_or_path is None or (name_or_path in examples and not Path(name_or_path).exists()):
        return Launch(name_or_path or storage.FIRST_EXAMPLE, None, settings)
    name = Path(name_or_path).resolve().name
    if name in ("", UPLOAD, *examples):
        name += "-local"
    return Launch(name, storage.load(name_or_path), settings)


launch = Launch(storage.FIRST_EXAMPLE, None, Settings())


def names() -> list[str]:
    """The datasets on offer, the launch dataset first."""
    return list(dict.fromkeys([launch.name, *storage.examples()]))


def network(name: str) -> Network:
    """The dataset of one of `names`."""
    if name == launch.name and launch.network is not None:
        return launch.network
    return _example(name)


@cached(entries=4)
def _example(name: str) -> Network:
    if name not in storage.examples():
        raise KeyError(name)
    return storage.load(data_folder() / name)
