"""Things put by for their owners, in memory that is bounded in size and in time."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

MOST_OF_A_KIND = 4  # earlier versions stay, for other tabs and the Back button
LEAST_BYTES = 100_000  # what the smallest thing counts for, which bounds their number too


@dataclass
class _Belongings:
    seen: float
    things: dict[tuple[str, str], tuple[Any, int]] = field(default_factory=dict)
    """Each thing and its size, by kind and label, the oldest first."""


class Shelf:
    """When it is full, the owner who has been away longest loses their oldest thing first."""

    def __init__(self, most_bytes: int, seconds: float, clock: Callable[[], float] = time.monotonic) -> None:
        self.most_bytes, self.seconds, self._clock = most_bytes, seconds, clock
        self._owners: OrderedDict[str, _Belongings] = OrderedDict()
        self._lock = threading.RLock()
        self._alarm: threading.Timer | None = None

    @property
    def largest(self) -> int:
        """The most that one thing may take: files and the dataset made of them must fit together."""
        return self.most_bytes // 2

    @property
    def size(self) -> int:
        with self._lock:
            return sum(size for owner in self._owners.values() for _, size in owner.things.values())

    def put(self, owner: str, kind: str, label: str, thing: Any, size: int) -> bool:
        """Replace what has this kind and label. Returns False if `thing` is too large to keep."""
        size = max(size, LEAST_BYTES)
        with self._lock:
            things = self.visit(owner)
            things.pop((kind, label), None)
            if size > self.largest:
                return False
            things[kind, label] = thing, size
            self._owners.setdefault(owner, _Belongings(self._clock(), things))
            for key in [key for key in things if key[0] == kind][:-MOST_OF_A_KIND]:
                del things[key]
            self._make_room()
            self._set_alarm()
            return True

    def get(self, owner: str, kind: str, label: str | None = None) -> Any:
        """The thing of that label, or with no label the latest of its kind. None if there is none."""
        with self._lock:
            for key, (thing, _) in reversed(self.visit(owner).items()):
                if key[0] == kind and label in (None, key[1]):
                    return thing
            return None

    def visit(self, owner: str) -> dict[tuple[str, str], tuple[Any, int]]:
        """Start the owner's time afresh, unless it has run out."""
        with self._lock:
            self._expire()
            if owner not in self._owners:
                return {}
            self._owners.move_to_end(owner)
            self._owners[owner].seen = self._clock()
            return self._owners[owner].things

    def clear(self, owner: str) -> None:
        with self._lock:
            self._owners.pop(owner, None)

    def _make_room(self) -> None:
        excess = self.size - self.most_bytes
        for owner, belongings in list(self._owners.items()):
            while excess > 0 and belongings.things:
                excess -= belongings.things.pop(next(iter(belongings.things)))[1]
            if not belongings.things:
                del self._owners[owner]

    def _time_left(self) -> float:
        return next(iter(self._owners.values())).seen + self.seconds - self._clock()

    def _expire(self) -> None:
        while self._owners and self._time_left() <= 0:
            self._owners.popitem(last=False)

    def _set_alarm(self) -> None:
        """Things must go on time even if nobody comes again."""
        if self._alarm is None and self._owners:
            self._alarm = threading.Timer(self._time_left(), self._ring)
            self._alarm.daemon = True
            self._alarm.start()

    def _ring(self) -> None:
        with self._lock:
            self._alarm = None
            self._expire()
            self._set_alarm()
