"""Writes a command's results whole or not at all."""

import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tailcore.errors import DataError


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put `path` in a system error, which would name a hidden draft or, for a full disk, nothing."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def write_new(path: Path, content: bytes) -> None:
    """Some drives say that they are full only when the file is synced."""
    path.touch(exist_ok=False)
    path.write_bytes(content)
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def write_results(contents: Mapping[Path, bytes], outdated: Iterable[Path] = ()) -> None:
    """Write every file and delete the `outdated` ones, or else leave all as they were.

    Each is written beside its place first. The older files then all step aside before a new one arrives, so
    even a kill never leaves some of each.
    """
    # The file behind a link is the one meant.
    places = {path: path.resolve() for path in contents}
    places |= {path: path for path in outdated if path not in contents and path.is_file()}
    devices = [path for path in contents if path.exists() and not path.is_file() and not path.is_dir()]
    for path in devices:  # such as /dev/stdout, which must not be replaced
        del places[path]
        with naming(path):
            path.write_bytes(contents[path])
    for path, place in places.items():
        if place.is_dir():
            raise DataError(f"{path} is a folder, so no file can be written in its place.")
    token = uuid.uuid4().hex[:8]
    drafts = {
        path: places[path].with_name(f".tailcore-{token}-{path.name}") for path in places if path in contents
    }
    earlier = {path: place.with_name(f".tailcore-{token}-old-{path.name}") for path, place in places.items()}
    with ExitStack() as undo:
        for path, draft in drafts.items():
            with naming(path):
                draft.parent.mkdir(parents=True, exist_ok=True)
                undo.callback(draft.unlink, missing_ok=True)
                write_new(draft, contents[path])
        for path, place in places.items():
            if len(places) > 1 and place.exists():  # a single file is replaced in one step
                with naming(path):
                    place.replace(earlier[path])
                undo.callback(earlier[path].replace, place)
        for path, draft in drafts.items():
            with naming(path):
                draft.replace(places[path])
            undo.callback(places[path].unlink)
        undo.pop_all()
    for path in earlier.values():
        path.unlink(missing_ok=True)
