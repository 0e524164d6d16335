import numpy as np
import pytest

from tailcore.study.covariate_lesson import CHOSEN, TOO_LITTLE, TOO_MUCH, bands, pair_months, smoothed_curves
from tailcore.study.wording.questions import covariate_answer


@pytest.fixture(scope="module")
def curves():
    return smoothed_curves(10, 1)


def test_the_true_curve_is_that_of_the_data(curves):
    """For a max-stable pair, −log max(U, V) is exponential with rate θ."""
    table = pair_months(10, 2).merge(curves[CHOSEN].curve, on="temperature")
    exponential = -np.log(table[["first", "second"]].max(axis=1)) * table["truth"]
    assert exponential.groupby(table["truth"] > 1.45).mean().tolist() == pytest.approx([1, 1], abs=0.08)


def test_too_little_smoothing_meets_the_dots_and_too_much_cannot_turn(curves):
    assert curves[TOO_LITTLE].gap_to_dots < 0.01
    assert len(np.unique(np.sign(np.diff(curves[TOO_MUCH].curve["estimate"])))) == 1
    assert curves[CHOSEN].error < curves[TOO_LITTLE].error < curves[TOO_MUCH].error
    assert bands(curves[TOO_MUCH])[1].coverage < 0.5


def test_only_whole_months_give_a_band_that_holds_the_truth(curves):
    by_rows, by_months = bands(curves[CHOSEN])
    assert (by_rows.units, by_months.units) == (45 * 1200, 1200)
    assert by_rows.coverage < 0.5
    assert by_months.coverage > 0.9


def test_with_one_pair_the_two_bands_are_the_same():
    by_rows, by_months = bands(smoothed_curves(2, 1)[CHOSEN])
    assert by_rows.table.to_numpy() == pytest.approx(by_months.table.to_numpy(), abs=1e-6)


def test_the_answer_follows_the_sample_even_against_the_lesson(curves):
    swapped = curves | {CHOSEN: curves[TOO_MUCH], TOO_MUCH: curves[CHOSEN]}
    assert "***Too much* is nearest the truth**. That is this sample's luck" in covariate_answer(swapped)
    assert "luck" not in covariate_answer(curves)
