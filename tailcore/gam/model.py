"""Terms tied to data: frozen knots, levels and penalties, which prediction reuses."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailcore.arrays import Bools, Floats, Ints
from tailcore.errors import FitError
from tailcore.gam.bases import SplineBasis, spline_basis
from tailcore.gam.terms import Factor, Linear, Smooth, Spline, Term

Data = Mapping[str, NDArray[Any]]
"""Columns of equal length, by name."""

# In a shrinking term, a straight line costs this share of what the gentlest bend costs.
# Above 0, so that the whole term can vanish; well under 1, so that bends go before the line does.
_LINE_SHARE = 0.05


@dataclass(frozen=True)
class _Indicator:
    level: object

    def __call__(self, x: NDArray[Any]) -> Floats:
        return (x == self.level).astype(float)[:, None]


@dataclass(frozen=True)
class _Standardised:
    centre: float
    spread: float

    def __call__(self, x: NDArray[Any]) -> Floats:
        return ((x - self.centre) / self.spread)[:, None]


@dataclass(frozen=True, eq=False)
class _Given:
    roughness: Floats

    def __call__(self, x: NDArray[Any]) -> Floats:
        return x


Part = tuple[str, Callable[[NDArray[Any]], Floats]]


@dataclass(frozen=True, eq=False)
class Block:
    """The columns of one term at one level: the row-wise tensor product of its parts.

    Attributes
    ----------
    penalties
        Diagonals (count, width), each with a smoothing parameter of its own; none if parametric.
    straight
        The columns that are straight in every variable.
    unit
        Divides the coefficient to give a slope per unit of the variable.
    level
        For a smooth by a factor, the level that it belongs to.
    """

    name: str
    term: Term | None
    parts: tuple[Part, ...]
    penalties: Floats
    straight: Bools
    unit: float = 1.0
    level: object = None

    @property
    def bases(self) -> list[SplineBasis | _Given]:
        return [basis for _, basis in self.parts if isinstance(basis, SplineBasis | _Given)]

    @property
    def orders(self) -> Ints:
        """For each of the `bases`, which of its functions each column holds, from 0 for the smoothest."""
        sizes = [len(basis.roughness) for basis in self.bases]
        return np.indices(sizes).reshape(len(sizes), -1)


@dataclass(frozen=True, eq=False)
class Model:
    """An intercept and further blocks. `columns[i]` are the coefficients of `blocks[i]`."""

    blocks: tuple[Block, ...]
    columns: tuple[slice, ...]
    penalties: Floats
    straight: Bools

    @property
    def size(self) -> int:
        return len(self.straight)

    def matrix(self, data: Data, only: Sequence[str] | None = None) -> Floats:
        """The design matrix (n, p). With `only`, parts in other variables count as 1."""
        n = len(next(iter(data.values())))
        evaluated: dict[Part, Floats] = {}
        pieces = []
        for block in self.blocks:
            product: Floats = np.ones((n, 1))
            for part in block.parts:
                if part not in evaluated:
                    evaluated[part] = _evaluate(part, data, only)
                values = evaluated[part]
                width = product.shape[1] * values.shape[1]
                product = (product[:, :, None] * values[:, None, :]).reshape(n, width)
            pieces.append(product)
        return np.hstack(pieces)


def _evaluate(part: Part, data: Data, only: Sequence[str] | None) -> Floats:
    """A part's columns (n, k) on the data, or one row of ones if its variable is not among `only`."""
    variable, function = part
    if only is None or variable in only:
        return function(np.asarray(data[variable]))
    return np.ones((1, len(function.roughness) if isinstance(function, SplineBasis | _Given) else 1))


def build_model(terms: Sequence[Term], data: Data) -> Model:
    """Learn knots and levels from `data`. Smooths sum to zero over its rows."""
    blocks = [_parametric("intercept", None, ())]
    for term in terms:
        blocks.extend(_blocks(term, data))
    ends = np.cumsum([len(block.straight) for block in blocks])
    columns = tuple(slice(int(end) - len(b.straight), int(end)) for b, end in zip(blocks, ends, strict=True))
    penalties = [
        np.pad(block.penalties, ((0, 0), (span.start, ends[-1] - span.stop)))
        for block, span in zip(blocks, columns, strict=True)
    ]
    return Model(tuple(blocks), columns, np.vstack(penalties), np.concatenate([b.straight for b in blocks]))


def _parametric(name: str, term: Term | None, parts: tuple[Part, ...], unit: float = 1.0) -> Block:
    return Block(name, term, parts, np.zeros((0, 1)), np.ones(1, dtype=bool), unit)


def _blocks(term: Term, data: Data) -> Iterator[Block]:
    """A term's blocks: one for a slope, one for each level of a factor but the first, or a smooth's."""
    if isinstance(term, Linear):
        x = np.asarray(data[term.variable], dtype=float)
        if np.ptp(x) == 0:
            raise FitError(f"{term.variable} has a single value, so it can have no slope.")
        scaled = _Standardised(float(x.mean()), float(x.std()))
        yield _parametric(term.variable, term, ((term.variable, scaled),), scaled.spread)
    elif isinstance(term, Factor):
        for level in np.unique(data[term.variable])[1:]:
            yield _parametric(f"{term.variable}: {level}", term, ((term.variable, _Indicator(level)),))
    else:
        yield from _smooth_blocks(term, data)


def _basis(spline: Spline, data: Data) -> SplineBasis | _Given:
    if spline.given:
        return _Given(np.array(spline.given, dtype=float))
    distinct = len(np.unique(data[spline.variable]))
    needed = 3 if spline.period else 2
    if distinct < needed:
        raise FitError(f"A smooth of {spline.variable} needs {needed} distinct values; it has {distinct}.")
    return spline_basis(data[spline.variable], max(min(spline.k, distinct), needed), spline.period)


def _smooth_blocks(term: Smooth, data: Data) -> Iterator[Block]:
    """The block of a smooth, or one for each level of its `by` factor.

    A tensor product has a penalty for each variable: the roughness of each column's function of it.
    A shrinking term has one penalty, the product of those of its variables.
    """
    bases = [_basis(spline, data) for spline in term.splines]
    grids = np.meshgrid(*(basis.roughness for basis in bases), indexing="ij")
    penalties = np.array([grid.ravel() for grid in grids])
    straight = penalties.sum(axis=0) == 0
    if term.shrink:
        penalties = reduce(np.kron, [_shrinking(basis.roughness) for basis in bases])[None, :]
    penalties = penalties[penalties.any(axis=1)]

    parts: tuple[Part, ...] = tuple(zip([spline.variable for spline in term.splines], bases, strict=True))
    kind = "s" if len(bases) == 1 else "ti"
    variables = ", ".join(spline.label or spline.variable for spline in term.splines)
    name = f"{kind}({variables})"
    if term.by is None:
        yield Block(name, term, parts, penalties, straight)
        return
    for level in np.unique(data[term.by]) if term.levels is None else term.levels:
        chosen: tuple[Part, ...] = (*parts, (term.by, _Indicator(level)))
        yield Block(f"{name}: {level}", term, chosen, penalties, straight, level=level)


def _shrinking(roughness: Floats) -> Floats:
    """A penalty under which the whole term can vanish: 1 for the gentlest bend, and a little for the line."""
    bends = roughness[roughness > 0]
    return np.maximum(roughness / bends.min(), _LINE_SHARE) if bends.size else np.ones_like(roughness)
