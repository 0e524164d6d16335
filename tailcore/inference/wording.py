"""A difference in χ in times in 100, rounded so that its figures never contradict each other or its tick."""

from typing import NamedTuple, Protocol

from tailcore.wording.phrases import Interval


class Tested(Protocol):
    """See `inference.outcome.Outcome`."""

    @property
    def size(self) -> Interval | None: ...
    @property
    def sides(self) -> tuple[float, float]: ...
    @property
    def found(self) -> bool: ...
    @property
    def reach_km(self) -> float: ...


class Figures(NamedTuple):
    """`first` − `second` is the `difference`, which lies from `lower` to `upper`."""

    first: float
    second: float
    difference: float
    lower: float
    upper: float

    def amount(self, unit: str = "") -> str:
        """For a difference that is shown: "13 more (3 to 23)", with any `unit` before the bracket."""
        least, most = sorted((abs(self.lower), abs(self.upper)))
        return f"{_more_or_fewer(self.difference)}{unit} ({least:g} to {most:g})"

    @property
    def reach(self) -> tuple[str, str]:
        """For one that is not: how far below 0 it could lie, and how far above, both without a sign."""
        return f"{abs(self.lower):g}", f"{abs(self.upper):g}"

    def size(self, noun: str = "") -> str:
        """For one that is shown, in a sentence that gives its direction: "13 in 100 (3 to 23)"."""
        least, most = sorted((abs(self.lower), abs(self.upper)))
        return f"{abs(self.difference):g}{noun} in 100 ({least:g} to {most:g})"


def figures(test: Tested, *, sides: bool = True) -> Figures:
    """Whole numbers where they will do. With `sides`, the difference is that of the two rounded shares."""
    assert test.size is not None
    estimate, lower, upper = (100 * value for value in test.size)
    for digits in (0, 1, 2):
        first, second = (round(100 * min(max(share, 0.0), 1.0), digits) for share in test.sides)
        difference = round(first - second if sides else estimate, digits)
        limits = rounded(lower, digits), rounded(upper, digits)
        if limits[0] <= difference <= limits[1] and limits[0] < limits[1]:
            return Figures(first, second, difference, *limits)
    return Figures(first, second, rounded(estimate, 2), *limits)


def rounded(value: float, digits: int = 0) -> float:
    """Never to 0, which would hide on which side of it a limit lies."""
    return round(value, digits) or float(f"{value:.1g}")


def signed_interval(size: Interval) -> str:
    """For a table: "+13 (+3 to +23)"."""
    value, lower, upper = (f"{rounded(100 * share):+g}".replace("-", "−") for share in size)
    return f"{value} ({lower} to {upper})"


def _more_or_fewer(count: float) -> str:
    return f"{abs(count):g} {'fewer' if count < 0 else 'more'}"
