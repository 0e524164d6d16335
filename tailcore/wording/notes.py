"""A sentence that remembers what it says, so that no code has to read it."""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec

P = ParamSpec("P")


class Note(str):
    """Plain text, with the `code` and the `facts` that it was worded from."""

    code: str
    facts: Mapping[str, Any]


def worded(say: Callable[P, str]) -> Callable[P, Note]:
    """Make a function return a Note: its name is the code, and its arguments are the facts."""
    parameters = signature(say)

    @wraps(say)
    def note(*args: P.args, **kwargs: P.kwargs) -> Note:
        made = Note(say(*args, **kwargs))
        made.code, made.facts = say.__name__, parameters.bind(*args, **kwargs).arguments
        return made

    return note


def of_kind(notes: Iterable[str], *kinds: Callable[..., Note]) -> list[Note]:
    """The notes that one of these functions worded."""
    codes = {kind.__name__ for kind in kinds}
    return [note for note in notes if isinstance(note, Note) and note.code in codes]
