import numpy as np
import pytest
from scipy.stats import genextreme

from tailcore.margins import gev
from tailcore.margins.selection import fit_stations
from tailcore.margins.terms import CONSTANT, LINEAR, LOCATION, SCALE, SMOOTH

TIME = np.linspace(-1, 1, 15)[:, None]
ANGLE = np.arange(12) * np.pi / 6


def draw(location, scale, shape=0.05, size=(60, 15, 12)):
    return gev.quantile(np.random.default_rng(0).random(size), location, scale, shape)


@pytest.mark.parametrize(
    ("location", "scale", "forms"),
    [
        (50, 10, (CONSTANT, CONSTANT)),
        (50 - 8 * TIME + 10 * np.sin(ANGLE), 10, (LINEAR, CONSTANT)),
        (50 + 20 * TIME**2, 10, (SMOOTH, CONSTANT)),
        (50 + 8 * np.cos(2 * ANGLE), 10 * np.exp(0.5 * TIME), (SMOOTH, LINEAR)),
        (50 + 10 * np.cos(ANGLE), 10 * np.exp(0.6 * np.cos(2 * ANGLE)), (LINEAR, SMOOTH)),
    ],
)
def test_the_true_terms_are_usually_chosen_and_recovered(location, scale, forms):
    fits = fit_stations(draw(location, scale))
    assert fits.converged.all()
    for predictor in (LOCATION, SCALE):
        assert (fits.forms[:, predictor] == forms[predictor]).mean() > 0.6
    assert np.abs((fits.location.mean(axis=0) - location) / scale).mean() < 0.08
    assert np.abs(np.log(fits.scale.mean(axis=0) / scale)).mean() < 0.1


def test_a_long_constant_fit_is_the_maximum_likelihood_one():
    values = draw(50, 10, shape=-0.15, size=(4, 300, 12))
    fits = fit_stations(values)
    i = np.flatnonzero((fits.forms == CONSTANT).all(axis=1))[0]
    c, location, scale = genextreme.fit(values[i].ravel(), 0.1, loc=50, scale=10)
    assert (fits.location[i, 0, 0], fits.scale[i, 0, 0]) == pytest.approx((location, scale), rel=0.002)
    assert fits.shape[i] == pytest.approx(-c, abs=0.003)


@pytest.mark.parametrize("shape", [-0.9, 0.9])
def test_shape_stays_in_a_sane_range(shape):
    fits = fit_stations(draw(50, 10, shape, size=(20, 15, 12)))
    assert fits.converged.all() and (np.abs(fits.shape) < 0.5).all() and (fits.shape * shape > 0).all()


def test_units_and_neighbours_in_the_batch_do_not_matter():
    values = draw(50 + 10 * np.cos(ANGLE), 10, size=(5, 15, 12))
    together, alone = fit_stations(values), fit_stations(values[3:4] * 1e-6 + 7)
    np.testing.assert_allclose((alone.location[0] - 7) * 1e6, together.location[3], rtol=1e-5)
