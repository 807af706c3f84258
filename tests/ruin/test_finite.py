"""Ruin within a horizon, against Seal's formula evaluated without a lattice."""

import numpy as np
import pytest
from scipy import stats

from riskbook import InputError
from riskbook.ruin import RiskModel
from ruin import oracles

ROOT_2 = 2**0.5


@pytest.mark.parametrize(
    ("shape", "loading", "u", "horizon"),
    [
        (0.02, 0, 0.01, 1000),
        (0.5, -0.02, 0.3, 1000),
        (3, 0.01, 30, 1000),
        (3, -0.99, 990, 1000),
        (3, 0, 0, 1000),
        (0.5, 50, 0.2, 3),
        (0.5, -0.999999, 3, 2),
        (400, 0.2, 2.2, 50),
        (1, 0.1, 5, 0.01),
    ],
)
def test_gamma_claims(shape, loading, u, horizon):
    model = RiskModel(4, stats.gamma(shape, scale=100 / shape), loading)
    expected = oracles.seal_for_gamma(shape, loading, u, horizon)
    assert model.probability(100 * u, horizon / 4) == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize(
    ("other", "loading", "u", "horizon"),
    [
        (ROOT_2, 0, 0, 2),
        (ROOT_2, 0, 1, 2 * ROOT_2 / (1 + ROOT_2)),
        (ROOT_2, -0.5, 2, 5),
        (ROOT_2, 0.2, 0.3, 30),
        (1, -0.1, 10.5, 100),
        (2.5, 0.1, 0.7, 3.3),
        (np.pi, 0.1, 0.5, 0.6),
    ],
)
def test_two_amounts(other, loading, u, horizon):
    expected = oracles.seal_for_two_amounts(1, other, loading, u, horizon)
    found = RiskModel(1, [1, other], loading).probability(u, horizon)
    assert found == pytest.approx(expected, abs=1e-5)


def test_ripples_of_nearly_constant_claims_survive():
    u = 10 + np.linspace(0, 1, 5)
    expected = RiskModel(1, [1], -0.1).probability(u + 0.1, 100)
    found = RiskModel(1, stats.uniform(1 - 1e-5, 2e-5), -0.1).probability(u + 0.1, 100)
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("claims", [stats.expon(), [1.0], stats.uniform(1, 1e-3)])
def test_huge_premiums_bring_all_ruin_forward(claims):
    model, u = RiskModel(1, claims, 2000), [0, 0.4, 1.5]
    assert model.probability(u, 1000) == pytest.approx(model.probability(u), abs=1e-7)


def test_capitals_and_horizons_broadcast():
    model = RiskModel(1, stats.lomax(1.5), 0.1)
    table = model.probability([[0], [1], [500]], [0, 1, 20, np.inf])
    assert table[:, 0].tolist() == [0, 0, 0]
    assert (np.diff(table, axis=1) > 0).all()
    assert table[1, 2] == pytest.approx(model.probability(1, 20), abs=4e-6)
    assert table[2, 3] == pytest.approx(model.probability(500))


def test_a_horizon_out_of_range_points_to_simulation():
    with pytest.raises(InputError, match="simulate"):
        RiskModel(1, stats.expon(), 0.1).probability(1, 1e6)


def test_a_thousand_nearly_constant_claims_at_a_loss():
    # Constant claims are computed exactly; this spread changes nothing away from the kinks.
    expected = RiskModel(1, [1], -0.5).probability(500.4, 1000)
    found = RiskModel(1, stats.uniform(1 - 1e-3, 2e-3), -0.5).probability(500.4, 1000)
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("loading", [-0.5, -0.08])
def test_a_capital_too_small_for_the_first_lattices(loading):
    expected = oracles.seal_for_gamma(1, loading, 2, 1000)
    found = RiskModel(1, stats.expon(), loading).probability(2, 1000)
    assert found == pytest.approx(expected, abs=2e-6)


def test_constant_claims_with_rare_giants_at_a_high_loading():
    # Whole amounts are computed exactly; the shift takes the giants off their lattice.
    def model(giant):
        return RiskModel(1, stats.rv_discrete(values=([1, 2, giant], [0.9, 0.099, 0.001])), 30)

    expected = model(20_000).probability(19, 20)
    assert model(20_000 + 1e-4 * ROOT_2).probability(19, 20) == pytest.approx(expected, abs=2e-6)
