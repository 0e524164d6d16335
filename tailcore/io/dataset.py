"""Dataset folders: ``stations.csv``, ``monthly_maxima.csv`` and ``dataset.toml``."""

import io
import json
import os
import shutil
import tempfile
import tomllib
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tailcore.errors import DataError
from tailcore.network import Network

FORMAT_VERSION = 1
STATIONS, MAXIMA, DESCRIPTION = "stations.csv", "monthly_maxima.csv", "dataset.toml"
FIRST_EXAMPLE = "france-simulated"


def examples() -> list[str]:
    """The names of the built-in datasets."""
    from tailcore.resources import data_folder

    names = [path.parent.name for path in data_folder().glob(f"*/{MAXIMA}")]
    return sorted(names, key=lambda name: (name != FIRST_EXAMPLE, name))


def load(name_or_path: str | os.PathLike[str]) -> Network:
    """Read a dataset folder, a dataset zip or a built-in example."""
    path = Path(name_or_path)
    if not (path / MAXIMA).exists() and str(name_or_path) in examples():
        from tailcore.resources import data_folder

        path = data_folder() / path
    if not (path / MAXIMA).exists():
        raise DataError(f"{name_or_path} is neither a dataset folder nor one of {', '.join(examples())}.")
    about = tomllib.loads((path / DESCRIPTION).read_text("utf-8")) if (path / DESCRIPTION).exists() else {}
    text = dict.fromkeys(["station_id", "name", "type"], "str")
    blank = {name: [""] for name in ("latitude", "longitude", "value", "n_obs")}
    stations, maxima = (
        pd.read_csv(
            path / n, dtype=text, keep_default_na=False, na_values=blank, float_precision="round_trip"
        )
        for n in (STATIONS, MAXIMA)
    )
    inferred = ("hourly" if maxima["n_obs"].max() > 31 else "daily") if "n_obs" in maxima else None
    return Network(
        stations,
        maxima,
        title=about.get("title", path.resolve().name),
        frequency=about.get("frequency", inferred),
        notes=tuple(about.get("notes", ())),
        **{k: about[k] for k in ("pollutant", "unit", "source", "simulated", "truth") if k in about},
    )


def _toml(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items() if v is not None) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _files(network: Network) -> dict[str, bytes]:
    keys = ("title", "pollutant", "unit", "frequency", "source", "simulated", "notes")
    lines = [f"format_version = {FORMAT_VERSION}"]
    lines += [f"{key} = {_toml(getattr(network, key))}" for key in keys if getattr(network, key)]
    if network.truth:
        lines += ["", "[truth]", *(f"{k} = {_toml(v)}" for k, v in network.truth.items() if v is not None)]
    return {
        STATIONS: network.stations.to_csv(index=False, lineterminator="\n").encode(),
        MAXIMA: network.maxima.to_csv(index=False, lineterminator="\n").encode(),
        DESCRIPTION: ("\n".join(lines) + "\n").encode(),
    }


def save(network: Network, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a dataset folder."""
    folder = Path(folder)
    if (folder / MAXIMA).exists() and not overwrite:
        raise DataError(f"{folder} already holds a dataset.")
    folder.mkdir(parents=True, exist_ok=True)
    draft = Path(tempfile.mkdtemp(dir=folder))
    for name, content in _files(network).items():
        (draft / name).write_bytes(content)
        (draft / name).replace(folder / name)
    shutil.rmtree(draft)


def to_zip(network: Network) -> bytes:
    """The dataset folder as a zip that `load` opens again."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _files(network).items():
            archive.writestr(name, content)
    return buffer.getvalue()
