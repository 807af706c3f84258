"""Survival, and reaching a barrier before ruin, for loadings of either sign."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from riskbook.ruin import RiskModel
from ruin import oracles


@pytest.mark.parametrize("loading", [-0.999, -0.5, -1e-9, 0, 1e-9, 0.3, 1e3])
@pytest.mark.parametrize("barrier", [0.01, 7, 1e5])
def test_exponential_claims(loading, barrier):
    def scale(x):
        theta = mp.mpf(loading)
        return 1 - mp.expm1(-theta * x / (1 + theta)) / theta if loading else 1 + mp.mpf(x)

    u = [0, barrier / 3, barrier - 0.005]
    with mp.workdps(30):
        expected = [float(scale(x) / scale(barrier)) for x in u]
    found = RiskModel(2, stats.expon(), loading).survival(u, barrier)
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-300)


@pytest.mark.parametrize("loading", [-0.9, -0.2, 0, 0.5])
def test_atoms(loading):
    amounts, u = [1, 2**0.5], [0, 1, 2, 4.4]
    with mp.workdps(80):
        scale = [oracles.scale_function_of_atoms(amounts, loading, x) for x in [*u, 6]]
        expected = [float(value / scale[-1]) for value in scale[:-1]]
    found = RiskModel(1, amounts, loading).survival(u, 6)
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


def test_growth_too_slow_for_floating_point():
    expected = [oracles.by_laplace(oracles.lomax_ladder(1.001), -0.1, x, 25) for x in (50, 9000)]
    found = RiskModel(1, stats.lomax(1.001), -0.1).survival(50, 9000)
    assert found == pytest.approx((1 - expected[0]) / (1 - expected[1]), rel=1e-8)


def test_a_tiny_survival_probability_keeps_its_digits():
    assert RiskModel(1, stats.expon(), 1e-12).survival(4) == pytest.approx(5e-12, rel=1e-9, abs=0)


def test_degenerate_cases():
    model = RiskModel(1, stats.gamma(2), -0.1)
    assert model.survival(5) == 0
    assert model.survival([3, 4], barrier=3).tolist() == [1, 1]
    assert model.survival(0, barrier=0) == 1
    assert np.shape(model.survival([[1], [2]], [3, 4, 5])) == (2, 3)
