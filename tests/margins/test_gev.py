import numpy as np
import pytest
from scipy.stats import genextreme

from tailcore.margins import gev


@pytest.mark.parametrize("shape", [-0.4, -1e-9, 0.0, 0.3])
def test_cdf_and_quantile_agree_with_scipy(shape):
    law = genextreme(-shape, loc=50, scale=8)  # scipy's shape has the opposite sign
    x, p = np.linspace(-50, 200, 51), np.linspace(0, 1, 21)
    with np.errstate(over="ignore"):
        np.testing.assert_allclose(gev.cdf(x, 50, 8, shape), law.cdf(x), atol=1e-12)
    np.testing.assert_allclose(gev.quantile(p[1:-1], 50, 8, shape), law.ppf(p[1:-1]))
