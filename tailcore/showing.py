"""How a result shows itself, as text at the prompt and as HTML in a notebook."""

import html
import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

SIMULATED = "Simulated data, not measurements."
_WIDTH = 100
_MOST_NOTES = 12  # an import of many files can have hundreds
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")  # a terminal would obey these
_STARTS_MATH = re.compile(r"[$\\]")


@dataclass(frozen=True)
class Summary:
    """What a result says of itself, all in plain text. `facts` say what was fitted, and to which data."""

    title: str
    facts: Sequence[str]
    findings: Sequence[str] = ()
    notes: Sequence[str] = ()
    simulated: bool = False

    def text(self) -> str:
        lines = [_wrapped(line) for line in (self.title, *self._opening())]
        for heading, sentences in self._lists():
            lines += ["", heading]
            lines += [_wrapped(sentence, "- ") for sentence in sentences]
        return "\n".join(lines)

    def html(self) -> str:
        opening = "<br>".join(map(_escaped, self._opening()))
        parts = [f"<p><strong>{_escaped(self.title)}</strong><br>{opening}</p>"]
        for heading, sentences in self._lists():
            items = "".join(f"<li>{_escaped(sentence)}</li>" for sentence in sentences)
            parts.append(f"<p><strong>{heading}</strong></p><ul>{items}</ul>")
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _opening(self) -> Sequence[str]:
        return [SIMULATED, *self.facts] if self.simulated else self.facts

    def _lists(self) -> list[tuple[str, Sequence[str]]]:
        lists = [("Findings", self.findings), ("Notes", _shortened(self.notes))]
        return [(heading, sentences) for heading, sentences in lists if sentences]


class Shown(ABC):
    """A result that shows its `Summary`. A dataclass must pass ``repr=False``, or it overrides this.

    The text is for people: it leaves most of a result out, so it is no cache key.
    """

    @abstractmethod
    def _summary(self) -> Summary: ...

    def __repr__(self) -> str:
        return self._summary_or_reason().text()

    def _repr_html_(self) -> str:
        return self._summary_or_reason().html()

    def _summary_or_reason(self) -> Summary:
        try:
            return self._summary()
        except Exception as error:  # debuggers and tracebacks also ask, even of a half-made object
            return Summary(type(self).__name__, [f"It cannot be summed up. {type(error).__name__}: {error}"])


def _shortened(notes: Sequence[str]) -> Sequence[str]:
    if len(notes) <= _MOST_NOTES:
        return notes
    return [*notes[:_MOST_NOTES], f"And {len(notes) - _MOST_NOTES:,} more, in .notes."]


def _wrapped(sentence: str, bullet: str = "") -> str:
    return textwrap.fill(
        _CONTROL.sub(" ", str(sentence)),
        _WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_on_hyphens=False,
    )


def _escaped(sentence: str) -> str:
    """Not every notebook heeds the classes that turn MathJax off, but none finds a formula across tags."""
    return _STARTS_MATH.sub(r"<span>\g<0></span>", html.escape(str(sentence)))
