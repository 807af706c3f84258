"""The measures of a scale, against closed forms for Malaysia's and plain linear algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from riskbook import InputError
from riskbook.bonus_malus import Scale

PREMIUMS = np.array([100, 75, 70, 61.67, 55, 45])
MALAYSIA = Scale.from_steps(PREMIUMS, 0, up=5)


def exactly(at_least):
    """Turn values for "at least x years without a claim" into values for class x."""
    return at_least - np.append(at_least[1:], 0)


def matrix(scale, rate):
    columns = scale.transitions.shape[1]
    p = np.append(stats.poisson.pmf(range(columns - 1), rate), stats.poisson.sf(columns - 2, rate))
    return np.array([np.bincount(row, p, len(scale.classes)) for row in scale.transitions])


def test_years_from_entry_are_powers_of_the_matrix():
    scale = Scale.from_steps(np.arange(1, 16), 6, down=2, up=3)
    rates, years = [0, 0.2, 3], [7, 0, 1, 400, 7]
    powers = [[np.linalg.matrix_power(matrix(scale, r), t)[6] for t in years] for r in rates]
    assert_allclose(scale.distribution(rates, years), powers, rtol=1e-11)
    assert_allclose(scale.mean_premium(0.2, 7), powers[1][0] @ scale.premiums)
    assert_allclose(scale.distribution(0.2, 1e15), scale.stationary(0.2), rtol=1e-12)


def test_malaysia_is_stationary_after_five_years():
    years = np.arange(7)
    expected = np.where(years < 5, np.exp(-np.outer([0.1, 0.5], years + 1)), 0)
    assert_allclose(MALAYSIA.distance([0.1, 0.5], years), expected, atol=1e-14)


def test_a_periodic_scale_never_settles():
    assert_allclose(Scale([1, 2], 0, [[1], [0]]).distance(0.1, [0, 1, 10**9 + 1]), 0.5)


@pytest.mark.parametrize("rate", [0, 1e-4, 0.1, 2, 900])
def test_measures_of_malaysia(rate):
    x = np.arange(6)
    law, slope = exactly(np.exp(-rate * x)), exactly(-x * np.exp(-rate * x))
    mean = law @ PREMIUMS
    assert_allclose(MALAYSIA.mean_premium(rate), mean)
    assert_allclose(MALAYSIA.relative_level(rate), (mean - 45) / 55)
    assert_allclose(
        MALAYSIA.coefficient_of_variation(rate), np.sqrt(law @ (PREMIUMS - mean) ** 2) / mean
    )
    assert_allclose(MALAYSIA.efficiency(rate), rate * slope @ PREMIUMS / mean, rtol=0, atol=1e-10)


@pytest.mark.parametrize(("n", "down"), [(22, 1), (22, 2), (400, 1)])
def test_efficiency_against_the_differentiated_balance_equations(n, down):
    scale = Scale.from_steps(np.linspace(40, 300, n), 0, down=down, up=3)
    for rate in [0.05, 0.257, 0.5]:
        p, law = matrix(scale, rate), scale.stationary(rate)
        one_more = np.c_[scale.transitions[:, 1:], scale.transitions[:, -1]]
        change = matrix(Scale(scale.premiums, 0, one_more), rate) - p
        slope = np.linalg.solve((np.eye(n) - p + law).T, law @ change)
        exact = rate * slope @ scale.premiums / (law @ scale.premiums)
        assert scale.efficiency(rate) == pytest.approx(exact, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("shape", [1e-3, 0.05, 1, 1.5, 40, 1e8])
@pytest.mark.parametrize("mean", [0.001, 0.1, 5])
def test_portfolio_against_the_laplace_transform_of_the_gamma_law(mean, shape):
    logs = np.log1p(np.arange(6) * mean / shape)
    shares, risks = exactly(np.exp(-shape * logs)), exactly(np.exp(-(shape + 1) * logs))
    portfolio = MALAYSIA.portfolio(mean, shape)
    assert_allclose(portfolio.probabilities, shares, rtol=1e-9)
    assert_allclose(portfolio.optimal_relativities, risks / shares, rtol=1e-9)
    assert_allclose(portfolio.relativities, PREMIUMS / (shares @ PREMIUMS), rtol=1e-9)


def test_squared_error_against_adaptive_quadrature():
    scale = Scale.from_steps(np.linspace(40, 300, 60), 0, up=3)
    portfolio = scale.portfolio(0.12, 2)

    def loss(theta):
        errors = (theta - portfolio.relativities) ** 2
        return scale.stationary(0.12 * theta) @ errors * 4 * theta * np.exp(-2 * theta)

    exact = integrate.quad(loss, 0, 30, points=[2.1], epsrel=1e-10)[0]
    assert portfolio.squared_error(portfolio.relativities) == pytest.approx(exact, rel=1e-9)
    assert portfolio.squared_error(np.ones(60)) == pytest.approx(1 / 2)


@pytest.mark.parametrize("x", [0, 1, 250, 499])
def test_a_long_scale_whose_law_flips_at_one_rate(x):
    # One class up after any claim: the law is geometric, and its ratio passes 1 at rate log 2.
    classes = np.arange(500)
    portfolio = Scale(classes + 1, 0, np.clip(classes[:, None] + [-1, 1], 0, 499)).portfolio(0.2, 2)

    def density(theta, power):
        law = special.softmax(classes * np.log(np.expm1(0.2 * theta)))
        return theta**power * law[x] * 4 * theta * np.exp(-2 * theta)

    cuts = 5 * np.log(2) + np.array([-1, -0.1, -0.01, 0, 0.01, 0.1, 1])
    share, risk = (
        integrate.quad(density, 0, 30, (power,), points=cuts, epsabs=0, epsrel=1e-11, limit=200)[0]
        for power in (0, 1)
    )
    assert portfolio.probabilities[x] == pytest.approx(share, rel=1e-9, abs=0)
    assert portfolio.optimal_relativities[x] == pytest.approx(risk / share, rel=1e-9)


def test_an_empty_class_has_no_optimal_relativity():
    portfolio = Scale([3, 1, 2], 0, [[1, 2]] * 3).portfolio(0.1, 1)
    assert_allclose(portfolio.optimal_relativities, [np.nan, 1 / 1.1, 2.1 / 1.1])
    assert portfolio.squared_error(portfolio.optimal_relativities) < 1


def test_a_flat_scale_has_no_relative_level():
    with pytest.raises(InputError, match="all equal"):
        Scale.from_steps([1, 1], 0, up=1).relative_level(0.1)
