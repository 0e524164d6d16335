"""Reads a formula such as ``g + s(t, by=g)``. It is split into words, and never evaluated."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

from tailcore.errors import SettingsError

MAX_LENGTH = 4000  # characters: far past any formula that could be fitted
MAX_KNOTS = 50  # far more bends than a sample of extremes can support

_WORD = r"[\w.]+"
_TOKEN = re.compile(
    rf"""(?P<quoted>`(?:[^`]|``)*`|"(?:[^"]|"")*"|'(?:[^']|'')*')
        |(?P<word>-?\d+\.?\d*(?:[eE][-+]?\d+)?(?![\w.])|{_WORD})
        |(?P<mark>\S)""",
    re.VERBOSE,
)
_FACTORS = ("factor", "as.factor", "C")
_SMOOTHS = ("s", "ti", "te")
_OPTIONS = ("k", "bs", "by", "period", "cyclic")
_PLAIN_BASES, _SHRINKING_BASES, _CYCLIC_BASES = ("cr", "tp", "ps"), ("cs", "ts"), ("cc", "cp")
_TRUTH = {"true": True, "t": True, "false": False, "f": False}
_INTERACTION = "write an interaction as s(x, by=g) or ti(x, y)"
_HINTS = {
    "*": _INTERACTION,
    ":": _INTERACTION,
    "~": "the formula has no left side, as the response columns are given apart",
    "-": "terms cannot be taken away, and a name with a hyphen goes in quotes",
    **dict.fromkeys("`\"'", "this quote is never closed"),
}


@dataclass(frozen=True)
class Plain:
    """A column by itself: a slope if it holds numbers and `factor` is not set, else a factor."""

    variable: str
    factor: bool = False


@dataclass(frozen=True)
class Axis:
    """One variable of a smooth. A cyclic one without a `period` takes it from the data."""

    variable: str
    k: int
    cyclic: bool = False
    period: float | None = None


@dataclass(frozen=True)
class Curve:
    """``s()`` with one axis, or ``ti()`` with several."""

    axes: tuple[Axis, ...]
    by: str | None = None
    shrink: bool = False


def parse(formula: str) -> tuple[Plain | Curve, ...]:
    """The terms of a formula, in order and each once. ``1`` has none."""
    if not isinstance(formula, str) or not formula.strip():
        raise SettingsError('The formula must be text, such as "s(t)", or "1" for no covariates.')
    if len(formula) > MAX_LENGTH:
        raise SettingsError(f"The formula is longer than {MAX_LENGTH} characters.")
    return tuple(dict.fromkeys(_Parser(formula).terms()))


def quote(name: str) -> str:
    """A column's name as a formula must spell it."""
    plain = re.fullmatch(_WORD, name) and not name[0].isdigit()
    return name if plain else "`" + name.replace("`", "``") + "`"


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


class _Parser:
    def __init__(self, formula: str) -> None:
        tokens = [_Token(str(match.lastgroup), match[0], match.start()) for match in _TOKEN.finditer(formula)]
        self._tokens, self._next = [*tokens, _Token("end", "", len(formula))], 0

    def terms(self) -> list[Plain | Curve]:
        self._take("~")
        terms = self._term()
        while self._take("+"):
            terms += self._term()
        if self._ahead().kind != "end":
            self._fail("terms are joined by +, and a name with spaces goes in quotes")
        return terms

    def _term(self) -> list[Plain | Curve]:
        if self._take("1"):
            return []
        if self._ahead(1).text != "(":
            return [Plain(self._name())]
        if self._ahead().text in _FACTORS:
            return [Plain(self._variable(), factor=True)]
        if self._ahead().text not in _SMOOTHS:
            self._fail(
                "the only functions are s, ti, te and factor, so add a transformed column to the table"
            )
        function = self._name()
        self._expect("(")
        return [*_curves(function, *self._arguments())]

    def _arguments(self) -> tuple[list[str], dict[str, list[str]]]:
        variables: list[str] = []
        options: dict[str, list[str]] = {}
        while True:
            if self._ahead(1).text != "=":
                if self._ahead(1).text == "(":
                    self._fail("a smooth takes columns as they are, so add a transformed column to the table")
                variables.append(self._name())
            elif self._ahead().text not in _OPTIONS or self._ahead().text in options:
                self._fail(f"a smooth takes {', '.join(_OPTIONS)}, each once")
            else:
                option = self._name()
                self._expect("=")
                options[option] = [self._variable()] if option == "by" else self._values()
            if not self._take(","):
                self._expect(")")
                return variables, options

    def _variable(self) -> str:
        """A name, which may stand inside ``factor()``."""
        if self._ahead().text not in _FACTORS or self._ahead(1).text != "(":
            return self._name()
        self._next += 2
        name = self._name()
        self._expect(")")
        return name

    def _values(self) -> list[str]:
        """One value, or several in R's ``c()``."""
        if (self._ahead().text, self._ahead(1).text) != ("c", "("):
            return [self._name()]
        self._next += 2
        values = [self._name()]
        while self._take(","):
            values.append(self._name())
        self._expect(")")
        return values

    def _name(self) -> str:
        kind, text, _ = self._ahead()
        if kind not in ("word", "quoted"):
            self._fail("a name or a value is missing")
        self._next += 1
        return text if kind == "word" else text[1:-1].replace(text[0] * 2, text[0])

    def _ahead(self, steps: int = 0) -> _Token:
        return self._tokens[min(self._next + steps, len(self._tokens) - 1)]

    def _take(self, text: str) -> bool:
        matches = self._ahead().text == text
        if matches:
            self._next += 1
        return matches

    def _expect(self, text: str) -> None:
        if not self._take(text):
            self._fail(f"a {text} is missing, or a name with spaces needs quotes")

    def _fail(self, reason: str) -> NoReturn:
        kind, text, position = self._ahead()
        where = "its end" if kind == "end" else f"{text!r} (character {position + 1})"
        hint = _HINTS.get("-" if text.startswith("-") else text, reason)
        raise SettingsError(f"The formula cannot be read at {where}: {hint}.")


def _curves(function: str, variables: list[str], options: dict[str, list[str]]) -> list[Curve]:
    shown = f"{function}({', '.join(variables)})"
    most = {"s": 1, "te": 2, "ti": 3}[function]
    if not 1 <= len(set(variables)) == len(variables) <= most:
        raise SettingsError(
            f"In {shown}: s takes one column, te up to two and ti up to three, all different. "
            "For a surface, write te(x, y)."
        )

    def each(option: str, default: Any) -> list[Any]:
        values = options.get(option, [default])
        if len(values) not in (1, len(variables)):
            raise SettingsError(f"In {shown}, {option} needs one value, or one for each column.")
        return values * (len(variables) // len(values))

    bases, knots = each("bs", "cr"), each("k", "10" if function == "s" else "5")
    settings = zip(variables, knots, bases, each("cyclic", "false"), each("period", None), strict=True)
    axes = tuple(_axis(shown, *setting) for setting in settings)
    by = options.get("by", [None])[0]
    shrink = any(basis in _SHRINKING_BASES for basis in bases)
    mains = [(axis,) for axis in axes] if function == "te" else []
    return [Curve(some, by, shrink) for some in [*mains, axes]]


def _axis(shown: str, variable: str, k: str, basis: str, cyclic: str, period: str | None) -> Axis:
    bases = _PLAIN_BASES + _SHRINKING_BASES + _CYCLIC_BASES
    if basis not in bases:
        raise SettingsError(f"In {shown}, bs must be one of {', '.join(bases)}, not {basis!r}.")
    if cyclic.lower() not in _TRUTH:
        raise SettingsError(f"In {shown}, cyclic must be true or false, not {cyclic!r}.")
    length = None if period in (None, "NA") else _number(str(period))
    if length is not None and not 0 < length < math.inf:
        raise SettingsError(f"In {shown}, period must be a positive number, not {period!r}.")
    wraps = basis in _CYCLIC_BASES or _TRUTH[cyclic.lower()] or length is not None
    least = 3 if wraps else 2
    if _number(k) not in range(least, MAX_KNOTS + 1):
        raise SettingsError(f"In {shown}, k must be a whole number from {least} to {MAX_KNOTS}, not {k!r}.")
    return Axis(variable, int(_number(k)), wraps, length)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
