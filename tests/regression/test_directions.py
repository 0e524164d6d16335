import numpy as np
import pytest

from tailcore.errors import FitError
from tailcore.regression import regress
from tailcore.regression.directions import direction_curves, fit_directions, with_bootstrap
from tailcore.simulate.copulas import Logistic


def test_each_level_tracks_its_pickands_function(simulate):
    table = simulate(lambda t, g: Logistic(np.where(g == "x", 0.4, 0.7)))
    centre = regress(table, ["a", "b"], "g", regime="ad", bootstrap=0)
    fits = with_bootstrap(fit_directions(centre.sample, centre.options), 25)
    curves = direction_curves(fits, {"x": {"g": "x"}, "y": {"g": "y"}})
    for curve, alpha in zip(curves.values(), (0.4, 0.7), strict=True):
        assert np.abs(curve["estimate"] - Logistic(alpha).pickands(curve["omega"])).max() < 0.03
        assert 0.01 < (curve["upper"] - curve["lower"]).max() < 0.1


def test_three_columns_have_no_curve(simulate):
    fit = regress(simulate(lambda t, g: Logistic(0.5, 3), 1000), list("abc"), bootstrap=0)
    with pytest.raises(FitError, match="two response columns"):
        fit_directions(fit.sample, fit.options)
