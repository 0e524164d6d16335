import numpy as np
import pytest
from scipy.stats import genextreme

from tailcore.margins import terms
from tailcore.margins.likelihood import STRAY_DENSITY, GevLoss, shape_of

MEMBERS = np.array([2, 0])


def problem(last):
    rng = np.random.default_rng(0)
    seen = rng.random((3, 6, 12)) > 0.2
    values = rng.gumbel(size=seen.shape) * seen
    seen[2, 1, :4], values[2, 1, :4] = True, [-2.6, 11, 1e9, -1e9]  # half stray, and wholly so
    coef = rng.normal(0, 0.05, (2, terms.SIZE))
    coef[:, -1] = last
    return GevLoss(values, seen.astype(float), terms.year_basis(seen.any(axis=2)), terms.MONTH_BASIS), coef


@pytest.mark.parametrize("last", [-0.6, 0.001, 0.8])
def test_value_agrees_with_scipy(last):
    loss, coef = problem(last)
    location, log_scale = loss.predictors(coef, MEMBERS)
    density = genextreme.pdf(
        loss.values[MEMBERS], -shape_of(coef)[:, None, None], location, np.exp(log_scale)
    )
    expected = -(np.log(density + STRAY_DENSITY) * loss.seen[MEMBERS]).sum(axis=(1, 2))
    np.testing.assert_allclose(loss.value(coef, MEMBERS), expected)


@pytest.mark.parametrize("last", [-0.6, 0.001, 0.8])
def test_derivatives_agree_with_finite_differences(last):
    loss, coef = problem(last)
    gradient, hessian = loss.derivatives(coef, MEMBERS)
    for i, step in enumerate(1e-6 * np.eye(terms.SIZE)):
        up, down = coef + step, coef - step
        slope = (loss.value(up, MEMBERS) - loss.value(down, MEMBERS)) / 2e-6
        bend = (loss.derivatives(up, MEMBERS)[0] - loss.derivatives(down, MEMBERS)[0]) / 2e-6
        np.testing.assert_allclose(gradient[:, i], slope, rtol=1e-5, atol=1e-5)
        np.testing.assert_allclose(hessian[:, i], bend, rtol=1e-4, atol=1e-3)


def test_the_linear_form_holds_a_sinusoid():
    angle = np.arange(12) * np.pi / 6 + 0.7
    fitted = terms.MONTH_BASIS[:, :2] @ np.linalg.lstsq(terms.MONTH_BASIS[:, :2], np.cos(angle))[0]
    np.testing.assert_allclose(fitted, np.cos(angle), atol=0.005)
