"""The ``--scheduler`` option, which sends heavy steps to a Dask cluster."""

import argparse
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from tailcore.errors import SettingsError, TailcoreError
from tailcore.version import __version__

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run heavy steps on the Dask cluster at tcp://HOST:PORT"
    )


@contextmanager
def executor_from(args: argparse.Namespace) -> Iterator[Executor | None]:
    """The cluster's executor, or None without ``--scheduler``."""
    address = getattr(args, "scheduler", None)
    if not address:
        yield None
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise SettingsError(
            '--scheduler needs Dask: in tailcore\'s folder, run pip install ".[cluster]".'
        ) from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SettingsError(f"No Dask scheduler answers at {address}: {error}.") from error
    with client:
        _check_workers(client, address)
        try:
            yield client.get_executor(pure=False)
        except KilledWorker as error:
            raise TailcoreError(
                "Several workers died on the same task; they may be short of memory."
            ) from error
        except CancelledError as error:
            raise TailcoreError(f"The Dask scheduler at {address} dropped the work or was lost.") from error


def _check_workers(client: Any, address: str) -> None:
    """With no worker the command would wait for ever, and another version could change the results."""

    def installed() -> str:  # nested, so that it is sent whole to workers that lack tailcore
        try:
            from tailcore.version import __version__ as found
        except ImportError:
            return "none"
        return found

    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError as error:
        raise SettingsError(f"The Dask scheduler at {address} has no workers.") from error
    if others := set(client.run(installed, on_error="ignore").values()) - {__version__}:
        raise SettingsError(
            f"Every Dask worker needs tailcore {__version__}, but some have {', '.join(sorted(others))}."
        )
