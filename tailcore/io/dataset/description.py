"""``dataset.toml``: what a dataset measures and where it comes from."""

import json
import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.tabular import decoding
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.vocabulary import clean
from tailcore.network import Network

FORMAT_VERSION = 1
_TEXT = ("title", "pollutant", "unit", "frequency", "source")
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
        limits.check_size(source.size, 10**7, "The file")
        content = b"".join(decoding.blocks(stream, decoding.encoding_of(source.start(4096), None), [], 10**7))
        lines = content.decode("utf-8-sig").replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n")
        try:
            about = {key.lower(): value for key, value in tomllib.loads(lines).items()}
        except (ValueError, RecursionError) as error:
            raise DataError(f"It is not valid TOML: {error}.") from None
        if isinstance(version := about.get("format_version"), int) and version > FORMAT_VERSION:
            raise DataError(f"Its format version is {version}, which needs a newer tailcore.")
        for key, (kind, wording) in _KINDS.items():
            if key in about and not isinstance(about[key], kind):
                raise DataError(f"{key} must be {wording}, not {about[key]!r:.60}.")
        about |= {key: clean(about[key]) for key in _TEXT if key in about}
        frequency = about.get("frequency", "").lower() or None
        if frequency not in (None, "hourly", "daily"):
            raise DataError(f'frequency must be "hourly" or "daily", not {frequency!r}.')
    return about | {"frequency": frequency}


def _toml(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        pairs = (f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items() if item is not None)
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def description_of(network: Network, *, text_guarded: bool = False) -> bytes:
    about = {"format_version": FORMAT_VERSION, "text_guarded": text_guarded}
    about |= {key: getattr(network, key) for key in (*_TEXT, "simulated", "notes")}
    lines = [f"{key} = {_toml(value)}" for key, value in about.items() if value]
    if network.truth:
        lines += ["", "[truth]"]
        for key, value in network.truth.items():
            if value is not None:
                lines.append(
                    f"{key if key.isascii() and key.isidentifier() else _toml(key)} = {_toml(value)}"
                )
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")
