"""A save is stopped before and after each call that changes the disk."""

import errno
import itertools
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import filelock
import pytest

from tailcore.errors import DataError
from tailcore.io.dataset import layout, locking, storage, transaction
from tests.io.layouts import DATASET

STATIONS, MAXIMA, DESCRIPTION = layout.FILES
OLD = {
    "Stations.csv": b"old stations",
    MAXIMA: b"old maxima",
    layout.DAILY_CSV: b"old days",
    layout.COVARIATES: b"old covariates",
    f"pollutants/O3/{DESCRIPTION}": b"old ozone",
    f"pollutants/O3/{MAXIMA}": b"old ozone maxima",
    f"pollutants/SO2/{MAXIMA}": b"old sulphur maxima",
}
NEW = DATASET | {f"pollutants/O3/{MAXIMA}": b"new ozone maxima", f"pollutants/PM10/{MAXIMA}": b"new dust"}
OTHERS = {"notes.txt": b"mine", "pollutants/O3/notes.txt": b"mine too"}


def filled(folder, contents):
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def on_disk(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and not path.name.startswith(locking.LOCK))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def dataset_in(folder):
    with transaction.reading(folder, layout.members) as files:
        return {name: path.read_bytes() for name, path in files.items()}


def save(folder, contents=NEW):
    transaction.replace_files(folder, contents, layout.members)


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@contextmanager
def at_each_step(act):
    busy = False

    def step():
        nonlocal busy
        if not busy:
            busy = True
            act()
            busy = False

    def watched(function):
        def call(*args, **kwargs):
            step()
            result = function(*args, **kwargs)
            step()
            return result

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("mkdir", "rename", "replace", "unlink", "rmdir", "fsync"):
            patch.setattr(os, name, watched(getattr(os, name)))
        yield


def left_by_kills(work, folder, copies):
    """A kill runs no clean-up, so it leaves what a copy of `folder` made at that moment holds."""
    states = {}

    def copy():
        if (state := str([sorted(on_disk(folder).items()), sorted(folder.rglob("*"))])) not in states:
            states[state] = shutil.copytree(folder, copies / str(len(states)))

    with at_each_step(copy):
        work()
    return list(states.values())


@pytest.fixture
def killed(tmp_path):
    folder = filled(tmp_path / "dataset", OLD | OTHERS)
    return left_by_kills(lambda: save(folder), folder, tmp_path / "killed")


def test_a_kill_at_any_step_leaves_the_old_dataset_or_the_new(killed):
    outcomes = []
    for folder in killed:
        plain = {name: content for name, content in on_disk(folder).items() if not name.startswith(".")}
        assert plain in (OLD | OTHERS, NEW | OTHERS) or STATIONS not in map(str.lower, plain)
        outcomes.append([OLD, NEW].index(dataset_in(folder)))
        if outcomes[-1]:
            assert on_disk(folder) == NEW | OTHERS
        save(folder, DATASET)
        assert on_disk(folder) == DATASET | OTHERS and not list(folder.glob(".*"))
    assert outcomes == sorted(outcomes) and min(outcomes.count(0), outcomes.count(1)) > len(NEW)


def test_a_killed_save_loads_from_a_drive_that_cannot_be_written(killed, monkeypatch):
    def refuse(*args, **kwargs):
        raise OSError(errno.EROFS, "Read-only file system")

    for name in ("mkdir", "rename", "replace", "unlink", "rmdir"):
        monkeypatch.setattr(os, name, refuse)
    assert all(dataset_in(folder) in (OLD, NEW) for folder in killed)
    stranded = [folder for folder in killed if STATIONS not in map(str.lower, os.listdir(folder))]
    assert {storage.load(folder).title for folder in (stranded[0], stranded[-1])} == {"Écluses"}
    with pytest.raises(DataError, match="overwrite=True"):
        storage.check_destination(stranded[len(OLD)])


def test_a_kill_during_the_recovery_loses_nothing(killed, tmp_path):
    folder = next(folder for folder in killed if (folder / ".tailcore-ready").exists())
    again = left_by_kills(lambda: dataset_in(folder), folder, tmp_path / "again")
    assert len(again) > len(OLD) and all(dataset_in(folder) == NEW for folder in again)


def test_a_new_folder_appears_whole_or_not_at_all(tmp_path):
    (parent := tmp_path / "parent").mkdir()
    killed = left_by_kills(lambda: save(parent / "new"), parent, tmp_path / "killed")
    assert len(killed) > len(NEW)
    for copy in killed:
        if not (copy / "new").exists():
            save(copy / "new")
        assert on_disk(copy / "new") == NEW and os.listdir(copy) == ["new"]


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "The disk is full")], ids=repr)
def test_ctrl_c_or_a_fault_at_any_step_leaves_the_old_dataset_or_the_new(tmp_path, fault):
    for stop in itertools.count():
        folder, steps = filled(tmp_path / str(stop), OLD | OTHERS), itertools.count()

        def fail(steps=steps, stop=stop):
            if next(steps) == stop:
                raise fault

        with suppress(type(fault), DataError), at_each_step(fail):
            save(folder)
        if isinstance(fault, KeyboardInterrupt):
            assert on_disk(folder) in (OLD | OTHERS, NEW | OTHERS)
        assert dataset_in(folder) in (OLD, NEW)
        if next(steps) <= stop:
            break
    assert stop > 2 * len(OLD | NEW) and on_disk(folder) == NEW | OTHERS


@pytest.fixture(params=["as it is", "Windows", "a drive without locks"])
def system(request, monkeypatch):
    def refuse(*args):
        raise OSError(errno.ENOLCK, "No locks available")

    if request.param == "Windows":
        monkeypatch.setattr(locking, "sys", SimpleNamespace(platform="win32"))
    elif request.param != "as it is":
        monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)


def test_an_interrupted_save_is_repaired_on_any_system(killed, system):
    staged = [folder for folder in killed if {".tailcore-ready", ".tailcore-moving"} & {*os.listdir(folder)}]
    assert len(staged) > len(NEW)
    for number, folder in enumerate(staged):
        (dataset_in if number % 2 else lambda path: transaction.recover_under(path, layout.members))(folder)
        assert on_disk(folder) == NEW | OTHERS


def test_a_lock_that_is_never_freed_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(locking, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(locking, "PATIENCE_S", 0.05)
    with filelock.FileLock(tmp_path / locking.LOCK), ThreadPoolExecutor() as pool:
        problem = pool.submit(save, tmp_path).exception()
    assert isinstance(problem, DataError) and f"delete {tmp_path / locking.LOCK}" in str(problem)


@pytest.mark.parametrize("overwrite", [False, True])
def test_of_two_first_saves_at_once_the_second_finds_the_first(tmp_path, system, monkeypatch, overwrite):
    network, both_waiting = storage.load(filled(tmp_path / "source", DATASET)), threading.Barrier(2)

    def locked(folder, exclusive):
        if folder == tmp_path:
            both_waiting.wait(10)
        return locking.locked(folder, exclusive=exclusive)

    monkeypatch.setattr(transaction, "locked", locked)
    with ThreadPoolExecutor() as pool:
        saves = [pool.submit(storage.save, network, tmp_path / "new", overwrite=overwrite) for _ in range(2)]
    problems = [str(save.exception()) for save in saves if save.exception()]
    assert ["overwrite=True" in problem for problem in problems] == ([] if overwrite else [True])
    assert storage.load(tmp_path / "new").maxima.equals(network.maxima)


@pytest.mark.parametrize("name", ["new", "."])
def test_a_full_disk_names_the_folder(tmp_path, monkeypatch, name):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space") as raised:
        save(filled(tmp_path, OLD) / name)
    assert raised.value.filename == str(tmp_path / name) and on_disk(tmp_path) == OLD


def test_a_save_waits_for_a_reader(tmp_path, system):
    writer = threading.Thread(target=save, args=[filled(tmp_path, OLD)])
    with transaction.reading(tmp_path, layout.members):
        writer.start()
        writer.join(0.1)
        assert on_disk(tmp_path) == OLD
    writer.join()
    assert on_disk(tmp_path) == NEW


@pytest.mark.parametrize("link", ["pollutants", "pollutants/O3", ".tailcore-moving"])
def test_files_behind_a_link_are_left_alone(tmp_path, link):
    other, folder = filled(tmp_path / "other", OLD), filled(tmp_path / "dataset", DATASET)
    (folder / link).parent.mkdir(exist_ok=True)
    (folder / link).symlink_to(other if link.startswith(".") else other / link)
    with suppress(DataError):
        save(folder)
    assert dataset_in(folder) == NEW and on_disk(other) == OLD


@pytest.mark.parametrize("name", ["../stations.csv", f"pollutants/NO/NO2/{MAXIMA}"])
def test_a_name_that_would_not_be_found_again_is_refused(tmp_path, name):
    with pytest.raises(DataError, match=Path(name).name):
        save(filled(tmp_path / "dataset", OLD), NEW | {name: b""})
    assert on_disk(tmp_path / "dataset") == OLD and os.listdir(tmp_path) == ["dataset"]
