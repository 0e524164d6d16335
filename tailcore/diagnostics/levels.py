"""How dependence moves as extremes get rarer, in closed form by type and distance band."""

from contextlib import suppress

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.chi.model import paired_model
from tailcore.chi.suite import Suite
from tailcore.dependence.cells.distance_bands import Bands, distance_bands
from tailcore.dependence.cells.slots import network_pairs
from tailcore.dependence.cells.sums import reduce_pairs
from tailcore.dependence.closed_form import resampled_rates
from tailcore.dependence.model.cell_grid import MIN_EXTREME_MONTHS
from tailcore.errors import FitError
from tailcore.inference.estimate import Estimate
from tailcore.margins.result import Margins
from tailcore.pairing.counts import count_pairs
from tailcore.settings import Settings
from tailcore.tail.bands import percentiles
from tailcore.tail.coefficients import Coefficient

# From the body of the data to where a record of ten years has about one extreme month a station, or
# seven days, which come in runs.
LEVELS = {
    "months": (0.8, 0.85, 0.9, 0.925, 0.95, 0.97, 0.98, 0.99),
    "days": (0.9, 0.95, 0.98, 0.99, 0.995, 0.998),
}


def by_level(margins: Margins, settings: Settings) -> pd.DataFrame:
    """θ and η, or A(ω) and λ(ω) off the centre, at each of LEVELS and at the level in `settings`.

    Returns
    -------
    ``type, distance_from_km, distance_to_km, level, extreme_months, coefficient, estimate, lower, upper``.
    Values are not bounded, and are NaN where under MIN_EXTREME_MONTHS months hold an extreme.
    """
    pairs = network_pairs(margins, settings)
    bands = distance_bands(pairs)
    tables = []
    for regime in settings.tail.both:
        scale = Coefficient.of(regime, settings.omega)
        for level in sorted({*LEVELS[pairs.events], settings.level}):
            with suppress(FitError):  # no row lies past this level
                cells = reduce_pairs(pairs, regime, settings.omega, level)
                monthly = bands.monthly(cells.sums)
                with np.errstate(divide="ignore"):
                    values = scale.from_rate(resampled_rates(monthly, cells, settings))
                values = np.vstack([values[0], percentiles(values[1:])])
                tables.append(_table(bands, level, monthly.events, scale.name, values))
    return _joined(tables)


def chi_by_level(margins: Margins, settings: Settings) -> pd.DataFrame:
    """χ = P(both | one) and χ̄ = 2 log P(one) / log P(both) − 1, in the columns of `by_level`.

    Here the level is a quantile of each station, and P(one) is counted on the same rows as P(both).
    See Coles, Heffernan and Tawn (1999).
    """
    pairs = network_pairs(margins, settings)
    suite = Suite(paired_model(margins, settings), (), settings.block)
    bands = distance_bands(pairs)
    tables = []
    model = suite.model
    in_band = bands.in_panel(model.panel, pairs.resolution)
    for level in LEVELS[pairs.events]:
        chi = Estimate.joined([model.counted(members, level) for members in in_band])
        limits = suite.limits(chi) if settings.bootstrap else np.full((2, len(in_band)), np.nan)
        counts = count_pairs(model.selection, model.panel.first, model.panel.second, level)
        both = np.column_stack([counts.both[members].sum(axis=0) for members in in_band])
        one, shared = (count.sum(axis=1, dtype=float) for count in (counts.one, counts.shared))
        values = np.vstack([chi.value, limits])
        with np.errstate(divide="ignore", invalid="ignore"):
            p_one = np.array([one[members].sum() / shared[members].sum() for members in in_band])
            chi_bar = 2 * np.log(p_one) / np.log(p_one * values) - 1
        tables += [_table(bands, level, both, "chi", values), _table(bands, level, both, "chi_bar", chi_bar)]
    return _joined(tables)


def _table(bands: Bands, level: float, events: Floats, name: str, values: Floats) -> pd.DataFrame:
    """`values` are the estimates and their limits."""
    months = np.count_nonzero(events, axis=0)
    estimate, lower, upper = np.where(months >= MIN_EXTREME_MONTHS, values, np.nan)
    return bands.table.assign(
        level=level, extreme_months=months, coefficient=name, estimate=estimate, lower=lower, upper=upper
    )


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    if not any(table["estimate"].notna().any() for table in tables):
        raise FitError("The selection has too few extreme months at every level; select more data.")
    order = ["coefficient", "type", "distance_from_km", "level"]
    return pd.concat(tables).sort_values(order, ignore_index=True)
