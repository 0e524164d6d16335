"""The terms of a GEV margin: their basis functions, and the penalties that switch them on and off.

Each of location and log scale is constant, or adds a line in year and a sinusoid in month, or adds to
those the rougher functions of a spline in year and a cyclic spline in month. The three are nested.
"""

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.gam.bases import spline_basis

CONSTANT, LINEAR, SMOOTH = range(3)
FORM_NAMES = ("constant", "linear + sinusoid", "smooth")
LOCATION, SCALE = range(2)

_YEAR_KNOTS = 5  # a line and three bends: a slow trend, which cannot follow single bad years
_MONTH_KNOTS = 8  # room for two or three peaks a year, and fewer coefficients than a level for each month
_YEAR = spline_basis(np.linspace(0, 1, 41), _YEAR_KNOTS)
# Its two smoothest functions are the sinusoid.
_MONTH = spline_basis(np.arange(1, 13), _MONTH_KNOTS, period=(0.5, 12.5))
_YEAR_SIZE = _YEAR(np.linspace(0, 1, 41)).std(axis=0)
_MONTH_SIZE = _MONTH(np.arange(1, 13)).std(axis=0)
MONTH_BASIS = _MONTH(np.arange(1, 13)) / _MONTH_SIZE

# A predictor's columns are its constant, year line, year spline, month sinusoid and month spline.
_TERM = np.repeat(range(5), [1, 1, 3, 2, 5])
_FORM = np.array([CONSTANT, LINEAR, SMOOTH, LINEAR, SMOOTH])[_TERM]
_ROUGHNESS = np.concatenate([[0], _YEAR.roughness / _YEAR_SIZE**2, _MONTH.roughness / _MONTH_SIZE**2])
SIZE = 2 * len(_TERM) + 1


def _term_penalty(predictor: int, term: int) -> Floats:
    """The diagonal (SIZE,) that penalises one term of one predictor, with 1 on its smoothest function."""
    diagonal = np.zeros(SIZE)
    columns = np.flatnonzero(term == _TERM)
    weights = np.where(_FORM[columns] == SMOOTH, _ROUGHNESS[columns], 1.0)
    diagonal[predictor * len(_TERM) + columns] = weights / weights[0]
    return diagonal


PENALTIES = np.array(
    [_term_penalty(LOCATION, term) for term in (2, 4)] + [_term_penalty(SCALE, term) for term in (1, 2, 3, 4)]
)
"""Diagonal penalties whose weights are estimated. Log scale is the harder predictor to learn, so its line
and sinusoid are shrunk too, by as much as their evidence warrants."""

# Weak normal priors, which settle what a short or one-season record cannot. The last gives ξ a spread of
# about 0.2 round 0: any tighter, and the bounded tails of real stations get too few extreme scores.
# The others are 1 / spread², by form: constants are free; lines and sinusoids get 3 interquartile ranges
# in location and 0.45 in log scale; rougher functions get 0.18 and 0.14.
_RIDGE = np.concatenate([np.array([1e-6, 0.1, 30.0])[_FORM], np.array([1e-6, 5.0, 50.0])[_FORM], [4.0]])
_OFF = 1e12  # holds a coefficient at 0, so that all forms share one layout


def year_basis(has_data: Bools) -> Floats:
    """A constant and a spline in year, (stations, years, 5), given which years have data at each station.

    The spline is spread over each station's own record, and is level outside it.
    """
    years = np.arange(has_data.shape[1])
    first = has_data.argmax(axis=1)[:, None]
    last = years[-1] - has_data[:, ::-1].argmax(axis=1)[:, None]
    curves = _YEAR(np.clip((years - first) / np.maximum(last - first, 1), 0, 1)) / _YEAR_SIZE
    return np.concatenate([np.ones((*has_data.shape, 1)), curves], axis=2)


def in_use(forms: Ints) -> Bools:
    """(b, SIZE): which coefficients exist under the forms of location and log scale, (b, 2)."""
    used = (forms[:, :, None] >= _FORM).reshape(len(forms), -1)
    return np.column_stack([used, np.ones(len(forms), dtype=bool)])


def penalty(forms: Ints, smoothing: Floats) -> Floats:
    """(b, SIZE): the whole diagonal penalty, given each station's weights for PENALTIES."""
    return np.where(in_use(forms), _RIDGE + smoothing @ PENALTIES, _OFF)
