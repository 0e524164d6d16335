"""Closed-form estimates by distance band: no smoothing, and no bounds."""

from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.dependence.cells.distance_bands import distance_bands
from tailcore.dependence.cells.sums import PairSums, network_cells
from tailcore.dependence.model.allowances import widening
from tailcore.keywords import SettingsKeywords
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.settings import Settings
from tailcore.tail.bands import percentiles
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import Sums, free_rate, rate_scores
from tailcore.tail.widening import Widening, even_noise, exact_reach, widened


def resampled_rates(monthly: Sums, cells: PairSums, settings: Settings) -> Floats:
    """Unbounded rates (1 + replicates, k) of the columns of (months, k) sums, the estimate first.

    Each replicate resamples the months, and its log rate's step from the estimate is then `widened`.
    """
    regime = cells.regime
    calibrated = settings.method == "calibrated"
    weights = settings.resampling.weights(len(monthly.rows))
    totals = monthly.map(lambda part: weights @ part)
    rates = free_rate(totals.calibrated() if calibrated else totals, regime, cells.threshold)
    known = rates[0] > 0
    if not (settings.bootstrap and known.any()):
        return rates
    rate = rates[0, known]
    total = totals.map(lambda part: part[0, known])
    by = Widening.none(len(rate))
    if calibrated:
        estimable = monthly.map(lambda part: part[:, known])
        shares = Sums(estimable.rows, estimable.events, estimable.exposure_shares(total))
        by = widening(cells, rate_scores(shares, rate, regime, cells.threshold))
    events = np.minimum(total.events, cells.pairs.most_events(settings.level))
    least = exact_reach(rate, events, regime.uncensored, max(cells.omega, 1 - cells.omega))
    steps = np.log(np.where(rates[1:, known] > 0, rates[1:, known], np.nan) / rate)
    noise = even_noise(len(steps), len(rate), settings.seed)
    rates[1:, known] = rate * np.exp(widened(steps, by, least, noise))
    return rates


@takes_margins
def band_estimates(
    margins: Margins,
    settings: Settings | None = None,
    *,
    edges: ArrayLike | None = None,
    **options: Unpack[SettingsKeywords],
) -> pd.DataFrame:
    """The coefficient by type and distance band, unsmoothed: events over exposure.

    The values are not bounded, so θ may pass 2 and η may fall under 1/2.

    Parameters
    ----------
    margins : Margins
        From `fit_margins`.
    settings : Settings, optional
        By default, those that go with the margins.
    edges : array_like, optional
        The bands' limits in km, in increasing order. A band holds its upper edge. By default they suit the
        network.
    **options
        Fields of `Settings`, which override it, such as ``regime``, ``level``, ``omega`` and ``bootstrap``.

    Returns
    -------
    pandas.DataFrame
        ``type, distance_from_km, distance_to_km, distance_km, pair_months, events, coefficient, estimate,
        lower, upper``. ``distance_km`` is the band's mean over pair-months. The 95% intervals come from
        resampled months.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("france-simulated"))
    >>> table = tc.band_estimates(margins, edges=[0, 50, 500], types="background", bootstrap=0)
    >>> table[["distance_to_km", "coefficient", "estimate"]].round(1)
       distance_to_km coefficient  estimate
    0            50.0         eta       0.7
    1           500.0         eta       0.6
    """
    margins, settings = matched(margins, settings, options)
    cells = network_cells(margins, settings)
    bands = distance_bands(cells.pairs, edges)
    monthly = bands.monthly(cells.sums)
    scale = Coefficient.of(settings.tail, settings.omega)
    values = scale.from_rate(resampled_rates(monthly, cells, settings))
    lower, upper = percentiles(values[1:])
    rows = monthly.rows.sum(axis=0)
    return bands.table.assign(
        distance_km=(cells.sums.rows.sum(axis=0) * cells.pairs.distance_km) @ bands.member / rows,
        pair_months=rows.round().astype(int),
        events=monthly.events.sum(axis=0),
        coefficient=scale.name,
        estimate=values[0],
        lower=lower,
        upper=upper,
    )
