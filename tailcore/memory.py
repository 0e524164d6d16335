"""Keeps results with the frozen value that they were computed from."""

from collections import deque
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakValueDictionary

Function = TypeVar("Function", bound=Callable[..., Any])


class _Results:
    """The results that are still in use, as by a visitor's fit, and the latest few."""

    def __init__(self, kept: int) -> None:
        self.alive: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self.latest: deque[object] = deque(maxlen=kept)

    def __reduce__(self) -> tuple[type, tuple[int | None]]:
        return _Results, (self.latest.maxlen,)  # a copy sent to a worker starts empty


def remembered(kept: int) -> Callable[[Function], Function]:
    """As `functools.cached_property`, for a function of a frozen value and further hashable arguments.

    Results are shared, so read-only, and go when the value does. Keywords are no part of the key, so they
    must not change the result. Two threads that ask at once may both compute it, and get the same object.
    """

    def decorate(function: Function) -> Function:
        name = f"_remembered {function.__module__}.{function.__qualname__}"

        @wraps(function)
        def call(owner: object, *key: Hashable, **keywords: Any) -> Any:
            results = vars(owner).get(name) or vars(owner).setdefault(name, _Results(kept))
            result = results.alive.get(key)
            if result is None:
                result = results.alive.setdefault(key, function(owner, *key, **keywords))
                results.latest.append(result)
            return result

        return call  # type: ignore[return-value]

    return decorate
