"""Uploads saved on the user's own machine, so that they are in the dataset list next time."""

import os
import re
import sys
from datetime import date
from pathlib import Path

from tailcore.dashboard.cache import cached
from tailcore.errors import DataError
from tailcore.io.dataset import layout, storage
from tailcore.io.dataset.description import read_description
from tailcore.io.tabular.sources import Source
from tailcore.network import Network

_NAME = re.compile(r"saved-(\d{4}-\d\d-\d\d)-([0-9a-f]{8})")


def folder() -> Path:
    """Where this system keeps a user's data, unless TAILCORE_SAVED names another place."""
    if chosen := os.environ.get("TAILCORE_SAVED"):
        return Path(chosen).expanduser().absolute()
    if sys.platform == "win32":
        variable, usual = "LOCALAPPDATA", "AppData/Local"
    else:
        variable = "XDG_DATA_HOME"
        usual = "Library/Application Support" if sys.platform == "darwin" else ".local/share"
    base = Path(os.environ.get(variable, ""))
    return (base if base.is_absolute() else Path.home() / usual) / "tailcore" / "datasets"


def is_name(name: str) -> bool:
    """Whether `save` could have made this name."""
    return bool(_NAME.fullmatch(name))


def names() -> list[str]:
    """The saved datasets, the latest day's first."""
    try:
        found = [path.name for path in folder().iterdir() if is_name(path.name) and path.is_dir()]
    except (OSError, RuntimeError):  # nothing was ever saved, or the user has no home folder
        return []
    return sorted(found, reverse=True)


def labels() -> dict[str, str]:
    """Plain text for each of `names`, unlike any other."""
    found: dict[str, str] = {}
    for name in names():
        try:
            title = read_description(Source.of(folder() / name / layout.DESCRIPTION)).get("title")
        except (DataError, OSError):
            title = None
        day, _, mark = name.removeprefix("saved-").rpartition("-")
        text = f"{title or Network.title}, saved {day}"
        found[name] = f"{text} ({mark})" if text in found.values() else text
    return found


def name_of(network: Network) -> str | None:
    """The name under which this very dataset was saved, if it was."""
    return next((name for name in names() if name.endswith(network.digest[:8])), None)


def save(network: Network) -> str:
    """Write a new folder and return its name, which holds no text of the user's. Nothing is replaced."""
    if name := name_of(network):
        return name
    name = f"saved-{date.today()}-{network.digest[:8]}"
    try:
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        storage.save(network, folder() / name)
    except (OSError, RuntimeError) as error:
        raise DataError(f"The dataset was not saved: {error}. You can still download it.") from error
    return name


def network(name: str) -> Network:
    """The dataset of one of `names`. DataError says why it cannot be read."""
    if not is_name(name):
        raise KeyError(name)
    try:
        files = [*(folder() / name).iterdir(), *(folder() / name).glob(f"{layout.POLLUTANTS}/*/*")]
        stamps = sorted((str(file), file.stat().st_mtime_ns) for file in files if file.name[0] != ".")
    except OSError as error:
        raise DataError(f"{folder() / name} cannot be read: {error.strerror}.") from error
    return _load(folder() / name, stamps)


@cached(entries=2)
def _load(path: Path, stamps: list[tuple[str, int]]) -> Network:
    """`stamps` make an edited folder be read again."""
    return storage.load(path)
