"""Resampling of whole units, each of which may hold many rows that depend on each other."""

from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Floats

# Blocks near the record's length would make every replicate the same, and bands of no width.
_FEWEST_BLOCKS = 6


@dataclass(frozen=True)
class Resampling:
    """`replicates` draws of units, in circular blocks of `block` consecutive ones."""

    replicates: int
    block: int
    seed: int

    def usable_block(self, units: int) -> int:
        """The block length, shortened so that so many units make at least six blocks."""
        return max(1, min(self.block, units // _FEWEST_BLOCKS))

    def draws(self, units: int) -> Floats:
        """How often each unit is drawn, (replicates, units).

        The draws depend on nothing else, so types, regimes and directions are resampled together.
        """
        block = self.usable_block(units)
        count = self.replicates
        blocks = -(-units // block)  # rounded up
        starts = np.random.default_rng(self.seed).integers(units, size=(count, blocks))
        in_blocks = (starts[:, :, None] + np.arange(block)) % units
        drawn = in_blocks.reshape(count, blocks * block)[:, :units]
        # Each replicate gets a range of its own, so that one count serves them all.
        places = drawn + np.arange(count)[:, None] * units
        return np.bincount(places.ravel(), minlength=count * units).reshape(count, units).astype(float)

    def weights(self, units: int) -> Floats:
        """A row of ones, for the estimate, and then the `draws`."""
        return np.vstack([np.ones(units), self.draws(units)])

    def signed_draws(self, units: int) -> Floats:
        """`draws` − 1, (replicates, units), with the sign of every second replicate flipped.

        Times the units' influences, they replicate an estimate's error. The flips make those symmetric,
        so that a separate allowance for skewness does not count it twice.
        """
        return (self.draws(units) - 1) * (-1) ** np.arange(self.replicates)[:, None]

    def block_totals(self, by_unit: Floats) -> Floats:
        """The circular moving sums of L consecutive rows, over √L, in the shape of `by_unit`. L is the block.

        Their outer products sum to Σ_m Σ_{|l| < L} (1 − |l| / L) x_m x_{m+l}ᵀ: the Bartlett covariance,
        which is what the draws have.
        """
        block = self.usable_block(len(by_unit))
        return sum((np.roll(by_unit, lag, axis=0) for lag in range(1, block)), by_unit) / np.sqrt(block)

    def covariance(self, by_unit: Floats) -> Floats:
        """The covariance (k, k) of the column totals of (units, k) under resampling."""
        blocks = self.block_totals(by_unit - by_unit.mean(axis=0))
        return blocks.T @ blocks
