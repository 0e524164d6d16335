"""How an effect on χ changes with distance: a broken line in its root, with a value at each knot."""

from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Floats

_KNOT_RATIO, _MOST_KNOTS = 2.5, 5  # each knot beyond the near pairs lies this many times as far as the last
_TIE = 2.0  # neighbouring knots are tied by the information of this many far pairs, which bridges gaps


@dataclass(frozen=True, eq=False)
class Fading:
    knots_km: Floats

    @classmethod
    def over(cls, distance_km: Floats, reach_km: float) -> "Fading":
        """Knots for pairs at these distances: at the nearest, at the near pairs' reach, then at even ratios.

        One stretch holds the near pairs, so that far ones hardly bear on their effect. If no pair lies much
        beyond the reach, the only knots are the nearest and the farthest.
        """
        nearest, farthest = float(distance_km.min()), float(distance_km.max())
        if farthest <= reach_km * np.sqrt(_KNOT_RATIO):
            return cls(np.unique([nearest, farthest]))
        stretches = min(round(np.log(farthest / reach_km) / np.log(_KNOT_RATIO)), _MOST_KNOTS - 2)
        return cls(np.unique([nearest, *np.geomspace(reach_km, farthest, stretches + 1)]))

    def __call__(self, distance_km: Floats) -> Floats:
        """Each knot's weight, (n, knots). They sum to 1."""
        units = np.eye(len(self.knots_km))
        return np.column_stack(
            [np.interp(np.sqrt(distance_km), np.sqrt(self.knots_km), unit) for unit in units]
        )

    def inverse(self, information: Floats, pairs: float) -> Floats:
        """(information + penalty)⁻¹, for the information on every term at every knot from so many `pairs`.

        The penalty is on the differences between a term's coefficients at neighbouring knots.
        """
        steps = np.diff(np.eye(len(self.knots_km)), axis=0)
        tied = information + np.kron(_TIE * self.pooled(information) / pairs, steps.T @ steps)
        return np.linalg.pinv(tied, rcond=1e-10, hermitian=True)

    def pooled(self, information: Floats) -> Floats:
        """The information (terms, terms) for effects that are the same at all distances: a sum over knots."""
        knots = len(self.knots_km)
        terms = len(information) // knots
        return information.reshape(-1, knots, terms, knots).sum(axis=(1, 3))


def crossed(terms: Floats, weights: Floats) -> Floats:
    """The row-wise Kronecker product of (n, terms) and (n, knots). Either may have one row.

    Column ``term × knots + knot`` of the result is that term times that knot's weight.
    """
    product = terms[:, :, None] * weights[:, None, :]
    return product.reshape(len(product), -1)


def estimable(information: Floats, contrast: Floats) -> bool:
    """Whether the data identify a contrast: it is not 0, and lies in the information's row space."""
    projection = np.linalg.pinv(information, rcond=1e-9, hermitian=True) @ information
    return bool(contrast.any() and np.allclose(contrast @ projection, contrast, atol=1e-4))
