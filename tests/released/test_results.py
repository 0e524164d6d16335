import io

import pandas as pd
import pytest

from tests.released.results import RESULTS, as_csv, path_of


@pytest.mark.parametrize("name", RESULTS)
def test_results_are_as_pinned(name):
    found, pinned = pd.read_csv(io.StringIO(as_csv(name))), pd.read_csv(path_of(name))
    # Loose enough for another processor's rounding to pass through the smoothing search.
    pd.testing.assert_frame_equal(found, pinned, check_dtype=False, rtol=2e-3, atol=2e-4)
