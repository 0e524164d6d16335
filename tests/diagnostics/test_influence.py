from dataclasses import replace

import numpy as np
import pytest

from tailcore.dependence import fit_dependence
from tailcore.diagnostics.influence import month_influence
from tailcore.diagnostics.wording import influence_sentences


def test_a_month_that_is_extreme_everywhere_stands_out(known):
    margins = known("gaussian", 14)
    margins = replace(margins, uniform=np.where(np.arange(len(margins.months)) == 26, 0.999, margins.uniform))
    table = month_influence(fit_dependence(margins, bootstrap=0))
    top = table.loc[table["change"].idxmax()]
    assert (top["year"], top["month"], top["events"]) == (3, 3, 45)
    assert table["share"].sum() == pytest.approx(1)
    assert "March 3" in influence_sentences(table)[0]


def test_a_constant_model_without_a_month_is_the_closed_form(known):
    fit = fit_dependence(known("gaussian", 30, range_km=5000), model="constant", bootstrap=0)
    events, exposure = fit.cells.sums.events.sum(axis=1), fit.cells.sums.exposure.sum(axis=1)
    eta = (exposure.sum() - exposure) / (events.sum() - events) / 2
    np.testing.assert_allclose(month_influence(fit)["without"], eta, atol=2e-3)
