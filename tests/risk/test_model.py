from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from tailcore.dependence.directions import Directions
from tailcore.margins import fit_margins
from tailcore.risk.model import POOLED, fit_joint_model, model_for
from tailcore.settings import Settings
from tailcore.simulate.copulas import Gaussian
from tailcore.simulate.fields import pair_copula
from tailcore.simulate.networks import simulate_network, town_layout

# From ordinary levels to past the threshold, equal and unequal.
CHANCES = np.array(
    [(0.9, 0.9), (0.5, 0.5), (0.25, 0.25), (0.05, 0.05), (0.01, 0.01), (0.5, 0.05), (0.01, 0.1)]
).T


def scores(family, counts, years, **options):
    options = {"range_km": 40_000, "stations": town_layout(counts, towns=1), "years": (1, years)} | options
    return fit_margins(simulate_network(family, margins="uniform", **options), margins="uniform")


@pytest.mark.parametrize(
    ("family", "regime"),
    [("logistic", "ad"), ("gaussian", "ai"), ("inverted-max-stable", "ai"), ("inverted-max-stable", "ims")],
)
def test_fitted_chances_match_known_copulas(family, regime):
    model = fit_joint_model(
        scores(family, {"background": 12}, 200), Settings(regime=regime, model="constant")
    )
    law, true = model.law("background", 1, 5.0), pair_copula(family, np.array(0.6), np.array(2e-4))
    np.testing.assert_allclose(law.both(*CHANCES).ravel(), true.upper_tail(*CHANCES), rtol=0.15)
    grid = np.geomspace(1e-5, 1, 60)
    surface = law.both(np.repeat(grid, 60), np.tile(grid, 60)).reshape(60, 60)
    np.testing.assert_allclose(surface, surface.T)
    assert (np.maximum.accumulate(surface) <= 1.03 * surface).all()


def test_the_chance_at_the_threshold_follows_distance_and_year():
    stations = town_layout({"background": 24}, towns=8)
    margins = scores("gaussian", None, 60, stations=stations, strength=(0.1, 0.9), range_km=300)
    year, distance = np.array([10, 55, 55]), np.array([10, 10, 400])
    law = fit_joint_model(margins, Settings()).law("background", year, distance)
    chance = np.exp(-law.thresholds[10] / 2)
    true = Gaussian((0.1 + 0.8 * (year - 1) / 59) * np.exp(-distance / 300)).upper_tail(chance, chance)
    assert true[1] > 2 * true[0]
    np.testing.assert_allclose(law.both(chance, chance).ravel(), true, rtol=0.25)


def test_each_kind_of_pair_finds_its_group():
    strength = {"background": 0.8, "traffic": 0.2, "industrial": 0.5}
    margins = scores("gaussian", {"background": 6, "traffic": 6, "industrial": 1}, 60, strength=strength)
    source = cache(partial(fit_joint_model, margins, Settings(model="constant")))
    for kinds, rho in ((("background",) * 2, 0.8), (("traffic",) * 2, 0.2), (("background", "traffic"), 0.4)):
        model, group = model_for(source, *kinds)
        both = model.law(group, 1, 5.0).both(0.1, 0.1).item()
        assert both == pytest.approx(Gaussian(rho).upper_tail(0.1, 0.1), rel=0.2)
    assert model_for(source, "industrial", "traffic")[1] == POOLED


def test_only_a_side_fit_that_ran_to_its_bound_is_excused(source):
    model = source(False)

    def unconverged(index, coef):
        fits = list(model.directions.fits)
        gam = replace(fits[index].gam, converged=False, coef=0 * fits[index].gam.coef + coef)
        fits[index] = replace(fits[index], gam=gam)
        return replace(model, directions=Directions(tuple(fits)))

    assert unconverged(0, -300).converged
    assert not unconverged(0, 0).converged
    assert not unconverged(-1, -300).converged
