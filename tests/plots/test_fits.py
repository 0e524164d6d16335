import numpy as np
import pandas as pd
import pytest

from tailcore.dependence import fit_dependence
from tailcore.errors import FitError, SettingsError
from tailcore.margins import fit_margins
from tailcore.plots.fits import network_plot
from tailcore.regression import regress
from tailcore.simulate.copulas import Gaussian
from tailcore.simulate.networks import simulate_network, town_layout


def test_a_regression_plots_its_own_numbers():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(Gaussian(0.5).sample(3000, rng), columns=["a", "b"]).assign(t=rng.random(3000))
    fit = regress(table, ["a", "b"], "s(t)", bootstrap=0)
    np.testing.assert_allclose(fit.plot().data[-1].y, fit.effects()["estimate"])
    assert fit.plot("threshold").layout.xaxis.title.text == "Threshold level"
    assert fit.plot("qq").layout.yaxis.title.text == "Observed"
    constant = regress(table, ["a", "b"], bootstrap=0)
    np.testing.assert_allclose(constant.plot().data[-1].y, constant.estimates()["estimate"])
    with pytest.raises(SettingsError, match="threshold"):
        fit.plot("pie")


def test_a_network_fit_has_the_plots_that_its_model_allows():
    network = simulate_network(stations=town_layout({"background": 16}, towns=6), margins="uniform")
    margins = fit_margins(network, margins="uniform")
    full = fit_dependence(margins, bootstrap=0)
    for figure in (full.plot(), full.chi.plot()):
        assert figure.layout.annotations[-1].text == "Simulated data"
    assert network_plot(full, "surface").data[0].type == "heatmap"
    assert set(network_plot(full, "year").data[0].x) == set(full.years)
    assert network_plot(full, "qq").layout.yaxis.title.text == "Observed"
    for fit in (full, *(fit_dependence(margins, model=m, bootstrap=0) for m in ("distance", "constant"))):
        assert 0.5 < np.nanmean(network_plot(fit).data[0].y) < 1
    with pytest.raises(FitError, match="does not change with the year"):
        network_plot(fit, "year")
