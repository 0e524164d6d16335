"""Damages files at random, for the quick fuzz test and for benchmarks/fuzz_readers.py."""

import gzip
import io
import random
import re
import zipfile
from contextlib import suppress

import numpy as np

from tailcore.errors import TailcoreError
from tailcore.io.dataset import storage
from tailcore.io.importing.importer import import_sources
from tailcore.io.options import ImportOptions
from tailcore.io.tabular.sources import Source
from tailcore.io.tabular.tables import read_table
from tests.io import layouts, world

CELLS = [
    *(
        b"",
        b" ",
        b"-",
        b"NA",
        b"inf",
        b"1e999",
        b"-0",
        b"1,234",
        b"1.234",
        b"9" * 400,
        b'"',
        b'"a\nb"',
        b"\x00",
    ),
    *(b"\xff", b"24:00", b"99:99", b"0000-00-00", b"31/02/2020", b"01/02/03", b"9999-12-31", b"1850-01-01"),
    *(b"may", b"jan feb", b"=1+1", b"date", b"value", b"station", b"year", b"NO2", b"status", b"latitude"),
    *("²".encode(), "٣".encode(), "１２".encode(), b"()", b"12 PM", b"2020", b"45000.5", b"H01", b"5" * 5000),
]
OPTIONS = [
    *[{}] * 8,
    *({"pollutant": "O3"}, {"frequency": "daily"}, {"frequency": "monthly"}, {"stamps": "end"}),
    *({"decimal": "comma"}, {"date_order": "mdy"}, {"encoding": "utf-16"}, {"encoding": "cp1251"}),
    *({"columns": {"station": ""}}, {"columns": {"value": "date"}}, {"columns": {"date": "value"}}),
    *({"valid": ("1",)}, {"years": (2020, 2020)}, {"unit": "ppb"}, {"missing": (90.5,)}),
    *({"daily": "mean"}, {"header_row": 2}, {"ignore": ("date",)}, {"where": {"station": "A"}}),
]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def damage(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, kind = rng.randrange(len(content) + 1), rng.randrange(9)
        rows, cells = content.split(b"\n"), re.split(rb"([,;\t\n])", content)
        if kind == 0:
            content = content[:at]
        elif kind == 1:
            content = content[:at] + rng.randbytes(1) + content[at + 1 :]
        elif kind == 2:
            content = content[:at] + content[at + rng.randrange(60) :]
        elif kind == 3:
            rows.insert(rng.randrange(len(rows)), rows.pop(rng.randrange(min(len(rows), 3))))
            content = b"\n".join(rows[: rng.choice([1, 2, 3, 999])])
        elif kind == 4:  # a whole column
            column, cell, start = rng.randrange(10), rng.choice(CELLS), rng.randrange(2)
            pattern = rb"^((?:[^,;\t]*[,;\t]){%d})[^,;\t]*" % column
            rows[start:] = [re.sub(pattern, lambda m, cell=cell: m[1] + cell, row) for row in rows[start:]]
            content = b"\n".join(rows)
        else:
            cells[rng.randrange(0, min(len(cells), rng.choice([30, 10**6])), 2)] = rng.choice(CELLS)
            content = b"".join(cells)
    return content


def _pack(name, content, rng):
    if rng.random() < 0.9:
        return Source.of(content, name)
    packed = gzip.compress(content, mtime=0) if rng.random() < 0.5 else zipped({name: content})
    return Source.of(damage(packed, rng) if rng.random() < 0.7 else packed, name)


def run_case(seed):
    """Read one damaged input. True for a sound result and False for our own error; else it raises."""
    rng = random.Random(seed)
    options, files = {}, dict(layouts.DATASET)
    if rng.random() < 0.85:
        name = rng.choice(list(layouts.MEASUREMENTS))
        files, options = {name: layouts.MEASUREMENTS[name][2]}, rng.choice(OPTIONS)
        files |= {key: entry[2] for key, entry in layouts.STATION_LISTS.items() if entry[0] == name}
    if seed % 3 == 2:
        case = rng.choice([*world.KINDS.values(), *world.AGENCIES.values()])
        files, options = dict(case.files), rng.choice([case.options, case.options, rng.choice(OPTIONS)])
    if seed % 7 == 6:
        files["covariates.csv"] = layouts.COVARIATES
    if seed % 2 and "dataset.toml" in files:
        files["daily_values.csv"] = layouts.DAILY_VALUES
    victim = rng.choice(list(files))
    files[victim] = damage(files[victim], rng)
    with suppress(TailcoreError):
        read_table(files[victim])
    sources = [_pack(name, content, rng) for name, content in files.items()]
    outcome = import_sources(sources, ImportOptions(**options), previews=True)
    if (network := outcome.network) is None:
        assert isinstance(outcome.problem, TailcoreError)
        return False
    maxima = network.maxima
    assert len(maxima) and np.isfinite(maxima["value"]).all() and maxima["month"].between(1, 12).all()
    assert not maxima.duplicated(["station_id", "year", "month"]).any()
    assert network.stations["station_id"].is_unique
    again = import_sources([Source.of(storage.to_zip(network))], ImportOptions())
    assert again.problem is None, again.problem
    assert again.network.maxima.equals(maxima)
    assert network.daily is None or again.network.daily.equals(network.daily)
    return True
