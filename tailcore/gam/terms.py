"""What a model may contain. Terms only name variables; `build_model` ties them to data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Linear:
    """A slope in a numeric variable."""

    variable: str


@dataclass(frozen=True)
class Factor:
    """A shift for each level but the first."""

    variable: str


@dataclass(frozen=True)
class Spline:
    """A cubic spline on `k` knots, or on as many as there are distinct values. Cyclic with a `period`.

    If `given`, the variable is a matrix that holds a basis already, whose columns are this rough.
    """

    variable: str
    k: int = 5
    period: tuple[float, float] | None = None
    label: str | None = None
    given: tuple[float, ...] = ()


@dataclass(frozen=True)
class Smooth:
    """A centred smooth of one spline, or the pure tensor interaction of several.

    Attributes
    ----------
    by, levels
        A factor whose levels (all, or those given) each get a curve and smoothness of their own.
    shrink
        Penalise the straight line too, so that the whole term can vanish.
    """

    splines: tuple[Spline, ...]
    by: str | None = None
    levels: tuple[object, ...] | None = None
    shrink: bool = False


Term = Linear | Factor | Smooth
