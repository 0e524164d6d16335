"""Which months drive a fit: it is refitted without each month in turn."""

from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from tailcore.dependence.fit import Fit
from tailcore.dependence.model.refits import refit_replicates
from tailcore.tail.likelihood import RateResponse


def month_influence(fit: Fit, *, executor: Executor | None = None) -> pd.DataFrame:
    """What each month holds, and what the fit would be without it, at the same threshold and smoothness.

    Returns
    -------
    ``type, year, month, events, share, coefficient, estimate, without, change``. ``share`` is the month's
    part of the type's extreme pair-months. ``estimate`` is the coefficient's mean over the type's
    pair-months, ``without`` the same when the month is left out (NaN if that refit failed), and ``change``
    what the month adds to it.
    """
    layout, months = fit.layout, fit.cells.pairs.months
    respond = partial(RateResponse, regime=fit.settings.tail, threshold=fit.threshold, link=fit.response.link)
    all_but_one = 1 - np.eye(len(months))
    refits = refit_replicates(layout, respond, fit.gam.coef, fit.gam.penalty, all_but_one, executor)
    cells = layout.cell_table()
    predictor = layout.design.predict(np.vstack([fit.gam.coef, refits]))[:, cells.index]
    values = fit.scale.from_rate(fit.response.link.inverse(predictor))
    rows = layout.totals().rows[0, cells.index]
    tables = []
    for name in fit.types:
        mean = np.average(values, axis=1, weights=rows * (cells["type"] == name).to_numpy())
        of_type = layout.types == name
        events = layout.monthly.events[:, of_type].sum(axis=1)
        table = pd.DataFrame({"type": name, "year": months // 12, "month": months % 12 + 1}).assign(
            events=events,
            share=events / events.sum(),
            coefficient=fit.coefficient,
            estimate=mean[0],
            without=mean[1:],
            change=mean[0] - mean[1:],
        )
        tables.append(table[layout.monthly.rows[:, of_type].any(axis=1)])
    return pd.concat(tables, ignore_index=True)
