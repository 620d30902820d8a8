import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import netmodels as nm
from netmodels.core.newton import maximize


def logistic(design, outcome):
    def objective(beta):
        score = design @ beta
        chance = expit(score)
        value = outcome @ score - np.logaddexp(0, score).sum()
        return value, design.T @ (outcome - chance), (design.T * chance * expit(-score)) @ design

    return objective


def sample(seed, n=300):
    rng = np.random.default_rng(seed)
    design = np.column_stack([np.ones(n), rng.normal(size=(n, 2))])
    return design, (rng.random(n) < expit(design @ [-0.5, 1, 2])).astype(float)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("units", [(1, 1, 1), (1, 1e-7, 1e9)])
def test_agrees_with_scipy_in_any_units(seed, units):
    design, outcome = sample(seed)
    plain = logistic(design, outcome)
    expected = minimize(lambda beta: -plain(beta)[0], np.zeros(3), jac=lambda beta: -plain(beta)[1], tol=1e-9).x
    optimum = maximize(logistic(design * units, outcome), np.zeros(3), names="abc")
    assert optimum.converged
    np.testing.assert_allclose(optimum.estimate * units, expected, atol=1e-5)
    np.testing.assert_allclose(
        optimum.covariance * np.outer(units, units), np.linalg.inv(plain(expected)[2]), rtol=1e-4
    )


def test_collinear_columns_are_named():
    design, outcome = sample(0)
    objective = logistic(np.column_stack([design, 1e4 * (design[:, 0] - design[:, 2])]), outcome)
    with pytest.raises(nm.InputError, match="'d' is a combination of 'a' and 'c'"):
        maximize(objective, np.zeros(4), names="abcd")
    held = maximize(objective, np.zeros(4), names="abcd", hold_dependent=True)
    np.testing.assert_allclose(
        held.estimate[:3], maximize(logistic(design, outcome), np.zeros(3), names="abc").estimate
    )
    with pytest.warns(nm.FitWarning, match="cannot be identified"):
        held.report("abcd", [])
    assert np.isnan(held.estimate[3])


@pytest.mark.parametrize("seed", range(4))
def test_an_infinite_estimate_leaves_the_others_right(seed):
    design, outcome = sample(seed)
    marked = (outcome == 0) & (np.arange(300) < 10)
    optimum = maximize(logistic(np.column_stack([design, marked]), outcome), np.zeros(4), names="abcd")
    rest = maximize(logistic(design[~marked], outcome[~marked]), np.zeros(3), names="abc")
    np.testing.assert_allclose(optimum.estimate, [*rest.estimate, -np.inf], atol=1e-7)
    np.testing.assert_allclose(optimum.covariance[:3, :3], rest.covariance, rtol=1e-5)
    with pytest.warns(nm.FitWarning, match=r"d \(-inf\)"):
        optimum.report("abcd", [])


def test_complete_separation_leaves_nothing_finite():
    design, _ = sample(1, n=40)
    optimum = maximize(logistic(design, (design[:, 1] > 0).astype(float)), np.zeros(3), names="abc")
    assert optimum.estimate[1] == np.inf and not np.isfinite(optimum.estimate).any()
    assert optimum.value == pytest.approx(0, abs=1e-8)


def test_a_large_finite_estimate_is_not_called_infinite():
    def rare(x):
        return x[0] - 1e12 * np.exp(x[0]), 1 - 1e12 * np.exp(x), np.diag(1e12 * np.exp(x))

    optimum = maximize(rare, np.zeros(1), names="a")
    np.testing.assert_allclose([optimum.estimate[0], optimum.covariance[0, 0]], [-np.log(1e12), 1])


def test_steps_are_halved_where_newton_would_overshoot():
    def hill(x):
        return -np.hypot(1, x[0]), -x / np.hypot(1, x), np.diag(np.hypot(1, x) ** -3)

    assert maximize(hill, np.array([30.0]), names="a").estimate[0] == pytest.approx(0, abs=1e-8)


def test_running_out_of_steps_is_reported():
    optimum = maximize(logistic(*sample(0)), np.zeros(3), names="abc", max_steps=2)
    with pytest.warns(nm.FitWarning, match="did not converge"):
        optimum.report("abc", [])


@pytest.mark.parametrize("rivals", [1e2, 1e4, 1e7])
def test_a_rare_kind_that_is_always_chosen_has_an_infinite_estimate(rivals):
    """The first full step has the length `rivals`, and ends where the likelihood is flat to the last digit."""

    def choice(x):
        score = x - np.log(rivals)
        return -5 * np.logaddexp(0, -score[0]), 5 * expit(-score), np.diag(5 * expit(score) * expit(-score))

    optimum = maximize(choice, np.zeros(1), names="a")
    assert optimum.converged and optimum.estimate[0] == np.inf


def test_a_gain_that_rounding_hides_does_not_stop_a_concave_climb():
    def noisy(x):
        return x[0] - np.exp(x[0]) - 1e-3 * (abs(x[0]) < 1e-2), 1 - np.exp(x), np.diag(np.exp(x))

    optimum = maximize(noisy, np.array([2.0]), names="a")
    assert optimum.converged and optimum.estimate[0] == pytest.approx(0, abs=1e-8)
