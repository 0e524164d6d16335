"""``dataset.toml``: what a dataset measures and where it comes from."""

import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.tabular import decoding
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.vocabulary import clean
from tailcore.network import Network

FORMAT_VERSION = 1
MAX_BYTES = 10**7  # it is read whole, and a real one has a few kilobytes
_TEXT = ("title", "pollutant", "unit", "frequency", "source", "daily_statistic")
_KINDS: dict[str, tuple[type, str]] = dict.fromkeys(_TEXT, (str, "text in quotation marks")) | {
    "format_version": (int, "a whole number"),
    "simulated": (bool, "true or false"),
    "text_guarded": (bool, "true or false"),
    "notes": (list, "a list of sentences"),
    "truth": (dict, "a table"),
}


def read_description(source: Source) -> dict[str, Any]:
    """The checked keys of a description. Unknown keys are ignored, so that later versions can add some."""
    with clear_errors(source.name), source.open() as stream:
        limits.check_size(source.size, MAX_BYTES, "The file")
        content = b"".join(
            decoding.blocks(stream, decoding.encoding_of(source.start(4096), None), [], MAX_BYTES)
        )
        lines = content.decode("utf-8-sig").replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n")
        try:
            about = {key.lower(): value for key, value in tomllib.loads(lines).items()}
        except (ValueError, RecursionError) as error:
            raise DataError(f"It is not valid TOML: {error}.") from None
        version = about.get("format_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise DataError(f"Its format version is {version}, which needs a newer tailcore.")
        for key, (kind, wording) in _KINDS.items():
            if key in about and not isinstance(about[key], kind):
                raise DataError(f"{key} must be {wording}, not {about[key]!r:.60}.")
        about |= {key: clean(about[key]) for key in _TEXT if key in about}
        frequency = about.get("frequency", "").lower() or None
        if frequency not in (None, "hourly", "daily"):
            raise DataError(f'frequency must be "hourly" or "daily", not {frequency!r}.')
    return about | {"frequency": frequency}


def _plain(value: Any) -> Any:
    """In the types that TOML has: it knows neither NumPy nor None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def description_of(network: Network, *, text_guarded: bool = False) -> bytes:
    about = {"format_version": FORMAT_VERSION, "text_guarded": text_guarded}
    about |= {key: getattr(network, key) for key in (*_TEXT, "simulated", "notes", "truth")}
    try:
        text = tomli_w.dumps(_plain({key: value for key, value in about.items() if value}))
    except TypeError as error:
        raise DataError(f"The network's truth and notes can hold only text and numbers: {error}.") from None
    return text.encode(errors="replace")
