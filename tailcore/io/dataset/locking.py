"""Lets one process at a time change a folder."""

import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tailcore.errors import DataError

LOCK = ".tailcore-lock"
PATIENCE_S = 300  # far longer than the largest dataset takes to read or write


@contextmanager
def opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def locked(folder: Path, *, exclusive: bool) -> Iterator[bool]:
    """Wait for the folder, and say if it is locked. One that cannot be written to may not be."""
    with ExitStack() as stack:
        yield _lock_folder(folder, exclusive, stack) or _lock_file_in(folder, stack)


def _lock_folder(folder: Path, exclusive: bool, stack: ExitStack) -> bool:
    """Readers share this lock, and it writes nothing. Windows and some network drives lack it."""
    if sys.platform != "win32":
        with suppress(OSError, ImportError):
            import fcntl

            fcntl.flock(stack.enter_context(opened(folder)), fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH)
            return True
    return False


def _is_writable(folder: Path) -> bool:
    """By trying: on Windows, `os.access` says yes of any folder, and a refusal looks like a held lock."""
    try:
        (probe := folder / f"{LOCK}-{uuid.uuid4().hex}").mkdir()
        probe.rmdir()
    except OSError:
        return False
    return True


def _lock_file_in(folder: Path, stack: ExitStack) -> bool:
    import filelock  # here, since it would slow every start

    if not _is_writable(folder):
        return False
    # The system frees the first kind when its holder dies. The second is for drives with no locks at all.
    for kind, name in ((filelock.FileLock, LOCK), (filelock.SoftFileLock, f"{LOCK}-holder")):
        try:
            stack.enter_context(kind(folder / name, timeout=PATIENCE_S))
        except filelock.Timeout:
            raise DataError(
                f"Another program has been using {folder} for {PATIENCE_S:g} s. If none is running, delete "
                f"{folder / name}."
            ) from None
        except (OSError, NotImplementedError):
            continue
        return True
    return False
