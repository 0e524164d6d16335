import threading
import weakref

from tailcore.dashboard.shelf import LEAST_BYTES, MOST_OF_A_KIND, Shelf

MB = 10**6


def test_a_thing_is_found_by_its_owner_kind_and_label():
    shelf = Shelf(10 * MB, 60)
    for label in "abcde":
        shelf.put("ann", "table", label, label.upper(), 1)
    assert [shelf.get("ann", "table", label) for label in (None, "b", "a")] == ["E", "B", None]
    assert (shelf.get("bob", "table", "b"), shelf.get("ann", "files")) == (None, None)
    assert shelf.size == MOST_OF_A_KIND * LEAST_BYTES


def test_whoever_was_away_longest_makes_room():
    shelf = Shelf(10 * MB, 60)
    for owner in ("ann", "bob", "cy"):
        shelf.visit("ann")
        shelf.put(owner, "table", "", owner, 4 * MB)
    assert [shelf.get(owner, "table") for owner in ("ann", "bob", "cy")] == ["ann", None, "cy"]
    assert not shelf.put("cy", "table", "", "grown", 6 * MB)
    assert shelf.size == 4 * MB


def test_time_runs_from_the_last_visit():
    now = [0]
    shelf, found = Shelf(MB, 60, lambda: now[0]), []
    shelf.put("ann", "table", "", "kept", 1)
    for now[0] in (59, 118, 178):
        found.append(shelf.get("ann", "table"))
    assert found == ["kept", "kept", None]


def test_memory_is_freed_though_nobody_comes():
    shelf, thing, freed = Shelf(MB, 0.05), {1}, threading.Event()
    weakref.finalize(thing, freed.set)
    shelf.put("ann", "table", "", thing, 1)
    del thing
    assert freed.wait(30)
