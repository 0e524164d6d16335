import numpy as np

from tailcore.gam.design import DenseDesign, GridDesign
from tailcore.gam.model import build_model
from tailcore.gam.terms import Factor, Smooth, Spline


def test_grid_products_equal_those_of_the_full_matrix():
    rng = np.random.default_rng(0)
    years, inner = np.arange(2000.0, 2007), {"g": np.repeat(["a", "b"], 9), "d": rng.uniform(0, 9, 18)}
    data = {"year": years.repeat(18), **{name: np.tile(values, 7) for name, values in inner.items()}}
    year, d = Spline("year"), Spline("d")
    model = build_model([Factor("g"), Smooth((year,), "g"), Smooth((d,)), Smooth((year, d), "g")], data)
    dense = DenseDesign(model.matrix(data))
    grid = GridDesign(model.matrix({"year": years}, only=["year"]), model.matrix(inner, only=["g", "d"]))
    assert np.linalg.matrix_rank(dense.matrix) == model.size == 2 + 8 + 4 + 32

    coef, values = rng.normal(size=(3, model.size)), rng.normal(size=(3, 126))
    middle = rng.normal(size=(model.size, model.size))
    assert np.allclose(grid.predict(coef), dense.predict(coef))
    assert np.allclose(grid.project(values), dense.project(values))
    assert np.allclose(grid.gram(values), dense.gram(values))
    assert np.allclose(grid.diagonal(middle), dense.diagonal(middle))
    within = grid.project_within(values[0].reshape(7, 18), np.arange(7))
    assert np.allclose(within.sum(axis=0), dense.project(values)[0])
