"""Bounded caches that all visitors share.

Streamlit's own hash only a sample of a large frame, and so can return another input's result.
These go by a digest of the whole content: a result is found only by someone who has the same data.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd

from tailcore.digests import digest_of

P = ParamSpec("P")
R = TypeVar("R")


class Cached(Generic[P, R]):
    """A function that keeps its latest results, and computes each once however many ask at a time."""

    def __init__(self, function: Callable[P, R], entries: int) -> None:
        self.entries = entries
        self._function = function
        self._results: OrderedDict[Hashable, R] = OrderedDict()
        self._turns: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()
        self._lock = threading.Lock()
        update_wrapper(self, function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        key = _call_key(args, kwargs)
        with self._lock:
            turn = self._turns.setdefault(key, threading.Lock())
        # If the visitor who is computing moves on, their run is stopped and the next in line takes over.
        with turn:
            with self._lock:
                if key in self._results:
                    self._results.move_to_end(key)
                    return self._results[key]
            result = self._function(*args, **kwargs)
            with self._lock:
                self._results[key] = result
                while len(self._results) > self.entries:
                    self._results.popitem(last=False)
            return result

    def has(self, *args: P.args, **kwargs: P.kwargs) -> bool:
        """Whether this call would return at once."""
        return _call_key(args, kwargs) in self._results

    def __len__(self) -> int:
        return len(self._results)


def cached(entries: int) -> Callable[[Callable[P, R]], Cached[P, R]]:
    """Keep a function's last `entries` results. They are shared, so treat them as read-only.

    Arguments are frames, arrays, objects with a ``digest``, or hashable. The keyword ``progress`` is
    not part of the key. Decorate functions of a module: a page's script is run anew every time.
    """
    return lambda function: Cached(function, entries)


def _call_key(args: tuple[Any, ...], kwargs: dict[str, Any]) -> Hashable:
    named = tuple((name, _key(value)) for name, value in sorted(kwargs.items()) if name != "progress")
    return _key(args), named


def _key(value: Any) -> Hashable:
    if isinstance(value, pd.DataFrame | np.ndarray):
        return digest_of(value)
    if isinstance(value, list | tuple):
        return tuple(map(_key, value))
    return getattr(value, "digest", value)
