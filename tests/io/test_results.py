"""Results are written whole or not at all."""

import errno
import itertools
import os

import pytest

from tailcore.cli import main
from tailcore.io.results import write_results
from tests.io.test_transaction import filled, left_by_kills, on_disk

OLD = {"a.csv": b"old a", "b.csv": b"old b", "gone.csv": b"old", "mine.txt": b"mine"}
NEW = {"a.csv": b"new a", "b.csv": b"new b", "c.csv": b"new c"}


def write(folder):
    write_results({folder / name: content for name, content in NEW.items()}, [folder / "gone.csv"])


def fail_at(patch, name, stop):
    calls, real = itertools.count(), getattr(os, name)

    def failing(*args, **kwargs):
        if next(calls) == stop:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*args, **kwargs)

    patch.setattr(os, name, failing)


@pytest.mark.parametrize(
    ("call", "stop"), [*(("fsync", n) for n in range(3)), *(("replace", n) for n in range(6))]
)
def test_a_fault_at_any_step_changes_nothing_and_names_the_file(tmp_path, monkeypatch, call, stop):
    fail_at(monkeypatch, call, stop)
    with pytest.raises(OSError, match="No space") as raised:
        write(filled(tmp_path, OLD))
    assert on_disk(tmp_path) == OLD and os.path.relpath(raised.value.filename, tmp_path) in OLD | NEW
    write(tmp_path)
    assert on_disk(tmp_path) == NEW | {"mine.txt": b"mine"}


def test_a_kill_never_leaves_old_files_among_new_ones(tmp_path):
    folder = filled(tmp_path / "out", OLD)
    killed = left_by_kills(lambda: write(folder), folder, tmp_path / "killed")
    for copy in killed:
        visible = {item for item in on_disk(copy).items() if item[0].endswith(".csv") and item[0][0] != "."}
        assert visible <= OLD.items() or visible <= NEW.items()
    assert len(killed) > 6


def test_fit_on_a_full_disk_keeps_the_earlier_results(tmp_path, monkeypatch, capsys):
    earlier = {"estimates.csv": b"old", "levels.csv": b"old", "settings.json": b"old"}
    words = "fit france-simulated --margins rank --model constant --bootstrap 0 --years 2000-2004 --out"
    with monkeypatch.context() as patch:
        fail_at(patch, "fsync", 2)
        assert main([*words.split(), str(filled(tmp_path, earlier))]) == 1
    assert f"{tmp_path / 'tests.csv'}: No space left" in capsys.readouterr().err
    assert on_disk(tmp_path) == earlier
    assert main([*words.split(), str(tmp_path)]) == 0
    assert b"old" not in on_disk(tmp_path).values() and len(on_disk(tmp_path)) == 6
