import numpy as np

from tailcore.gam.solver import minimise


class Rosenbrock:
    """(a − x)² + 100 (y − x²)², with a different a for each problem and an indefinite region."""

    a = np.array([1.0, -2.0, 0.5])

    def value(self, coef, members):
        x, y = coef.T
        return np.where(x > 50, np.inf, (self.a[members] - x) ** 2 + 100 * (y - x**2) ** 2)

    def derivatives(self, coef, members):
        x, y = coef.T
        gradient = np.array([2 * (x - self.a[members]) - 400 * x * (y - x**2), 200 * (y - x**2)])
        hessian = np.array([[2 - 400 * y + 1200 * x**2, -400 * x], [-400 * x, 200 + 0 * x]])
        return gradient.T, hessian.transpose(2, 0, 1)


def test_each_problem_reaches_its_own_minimum():
    solution = minimise(Rosenbrock(), np.tile([0.0, 3.0], (3, 1)), np.zeros(2), tolerance=1e-14)
    assert solution.converged.all()
    assert np.allclose(solution.coef, np.column_stack([Rosenbrock.a, Rosenbrock.a**2]), atol=1e-5)


def test_failure_is_a_flag_and_spares_the_others():
    start = np.array([[0.0, 0.0], [99.0, 0.0], [0.0, 0.0]])
    assert minimise(Rosenbrock(), start, np.zeros(2)).converged.tolist() == [True, False, True]
    assert not minimise(Rosenbrock(), start, np.zeros(2), max_iterations=2).converged.any()


def test_a_failed_eigendecomposition_does_not_stop_the_search(monkeypatch):
    def fail(matrix):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(np.linalg, "eigh", fail)
    solution = minimise(Rosenbrock(), np.tile([0.0, 3.0], (3, 1)), np.zeros(2), tolerance=1e-14)
    assert np.allclose(solution.coef[:, 0], Rosenbrock.a, atol=1e-5)


def test_a_minimum_hidden_by_rounding_counts_as_reached():
    class Coarse:
        def value(self, coef, members):
            return (1e10 + np.cosh(coef[:, 0] - 1)) - 1e10

        def derivatives(self, coef, members):
            return np.sinh(coef - 1), np.cosh(coef - 1)[..., None]

    solution = minimise(Coarse(), np.array([[1.0005], [3.0]]), np.zeros(1), tolerance=1e-12)
    assert solution.converged.all() and np.allclose(solution.coef, 1, atol=2e-3)
