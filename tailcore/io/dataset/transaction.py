"""Replaces a set of files in a folder, so that a kill at any step leaves all the old ones or all the new.

The new files wait in a hidden folder, whose name says how far the change has come:

- ``.tailcore-draft``: they are being written, and the folder's own files count.
- ``.tailcore-ready``: the old ones are being deleted, and only the hidden files count.
- ``.tailcore-moving``: they are being moved into place, and the files in both places count.

Each stage can be taken up again, and one rename leads to the next.
"""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from tailcore.errors import DataError
from tailcore.io.dataset.locking import locked, opened
from tailcore.io.results import naming, write_new

_DRAFT, _READY, _MOVING = ".tailcore-draft", ".tailcore-ready", ".tailcore-moving"

Members = Callable[[Path], list[str]]
"""Lists the files of the set under a folder, as relative paths with forward slashes.

The first is deleted first and arrives last. Make it one that every reader needs, and a program that knows
nothing of the stages cannot take a part for the whole.
"""


def replace_files(
    folder: Path,
    contents: Mapping[str, bytes],
    members: Members,
    check: Callable[[list[str]], None] | None = None,
) -> None:
    """Put `contents`, by relative path, in place of the folder's `members`. Other files stay.

    `check` sees the members that would go, once no other process can change them, and may raise.
    """
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with locked(folder.parent, exclusive=True), naming(folder):
            if not folder.is_dir():  # another process may have made it while this one waited
                _commit(folder.with_name(f"{_DRAFT}-{folder.name}"), contents, members, folder)
                return
    with locked(folder, exclusive=True):
        _finish(folder, members)
        if check:
            check(members(folder))
        try:
            with naming(folder):
                _commit(folder / _DRAFT, contents, members, folder / _READY)
            _finish(folder, members)
        except KeyboardInterrupt:
            _finish(folder, members)  # a moment's work, which leaves a folder that any program can read
            raise


def recover(folder: Path, members: Members) -> None:
    """Complete a change that was cut short, if there is one and the folder may be written to."""
    if _staged(folder, _READY) or _staged(folder, _MOVING):
        # Without the lock, the change might be one that another process is still making.
        with locked(folder, exclusive=True) as held, suppress(DataError):
            if held:
                _finish(folder, members)


def recover_under(folder: Path, members: Members) -> None:
    """`recover` a folder and those in it, for a reader that knows nothing of the stages."""
    for parent, folders, _ in os.walk(folder):
        recover(Path(parent), members)
        if _staged(Path(parent), _READY) or _staged(Path(parent), _MOVING):
            raise DataError(
                f"A save to {parent} was cut short and cannot be completed there. Copy that folder, with its "
                "hidden files, to a place that may be written to."
            )
        folders[:] = [name for name in folders if not name.startswith(".")]


@contextmanager
def reading(folder: Path, members: Members) -> Iterator[dict[str, Path]]:
    """Where each member is, by its relative path. A change waits until the block ends."""
    recover(folder, members)
    with locked(folder, exclusive=False):
        if _staged(folder, _READY):
            places = [folder / _READY]
        elif _staged(folder, _MOVING):
            places = [folder, folder / _MOVING]
        else:
            places = [folder]
        yield {name: place / name for place in places for name in members(place)}


def _staged(folder: Path, stage: str) -> bool:
    """A link is none of ours, and following it would move another folder's files."""
    return (folder / stage).is_dir() and not (folder / stage).is_symlink()


def _commit(draft: Path, contents: Mapping[str, bytes], members: Members, target: Path) -> None:
    if foreign := [name for name in contents if Path(name).anchor or ".." in Path(name).parts]:
        raise DataError(f"{foreign[0]} lies outside the dataset's folder.")
    shutil.rmtree(draft, ignore_errors=True)  # what a killed process left
    try:
        draft.mkdir()
        for name, content in contents.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            write_new(draft / name, content)
        if foreign := sorted(set(contents).difference(members(draft))):
            raise DataError(f"{foreign[0]} cannot be a file of a dataset.")
        _sync_folders(draft, list(contents))
        draft.rename(target)
        _sync_folders(target.parent, [])
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _finish(folder: Path, members: Members) -> None:
    moving = folder / _MOVING
    try:
        if _staged(folder, _READY):
            for name in (old := members(folder)):
                _delete(folder, name)
            _sync_folders(folder, old)
            (folder / _READY).rename(moving)
            _sync_folders(folder, [])
        if _staged(folder, _MOVING):
            for name in reversed(new := members(moving)):
                if _link_on_way(moving, name):
                    raise OSError(f"{name} is behind a link")
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (moving / name).replace(folder / name)
            _sync_folders(folder, new)
            shutil.rmtree(moving)
    except OSError as error:
        raise DataError(
            f"The new dataset in {folder} is stored and opens, but not all its files could be put in place "
            f"({error}). Close any program that has them open, and save again."
        ) from error


def _link_on_way(folder: Path, name: str) -> Path | None:
    above = (folder / parent for parent in reversed(Path(name).parents[:-1]))
    return next((path for path in above if path.is_symlink()), None)


def _delete(folder: Path, name: str) -> None:
    """Of a linked folder only the link goes: its files may be another dataset's."""
    (_link_on_way(folder, name) or folder / name).unlink(missing_ok=True)
    for parent in Path(name).parents[:-1]:
        with suppress(OSError):  # it holds other files
            (folder / parent).rmdir()


def _sync_folders(folder: Path, names: list[str]) -> None:
    """Keep the stages in order through a power cut, where the system can: Windows opens no folders."""
    for path in {folder, *(folder / parent for name in names for parent in Path(name).parents)}:
        with suppress(OSError), opened(path) as descriptor:
            os.fsync(descriptor)
