"""Bounds must hold the true value and respect the gap."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskbook import InputError
from riskbook.ruin import RiskModel
from ruin import oracles


@given(st.floats(-2, 2), st.floats(0, 20), st.floats(-5, 0.5))
def test_exponential_claims(log_loading, u, log_gap):
    loading, gap = 10**log_loading, 10**log_gap
    lower, upper = RiskModel(1, stats.expon(), loading).bounds(u, gap)
    assert 0 <= lower <= np.exp(-u * loading / (1 + loading)) / (1 + loading) <= upper
    assert upper - lower <= gap


@pytest.mark.parametrize("gap", [0.1, 1e-3, 1e-7])
@pytest.mark.parametrize("loading", [0.05, 4])
def test_capitals_between_nodes_and_at_kinks(gap, loading):
    u = [0, 0.31, 1, 1.01, 2, 2**0.5, 3.7]
    exact = np.array([oracles.for_atoms([1, 2**0.5], loading, x) for x in u])
    lower, upper = RiskModel(1, [0, 1, 2**0.5], loading).bounds(u, gap)
    assert np.all((lower <= exact + 1e-15) & (exact <= upper + 1e-15) & (upper - lower <= gap))


def test_capitals_of_very_different_sizes():
    u = np.array([1, 1e4, 1e7])
    exact = [oracles.by_laplace(oracles.lomax_ladder(1.5), 0.25, x, 20) for x in u]
    lower, upper = RiskModel(1, stats.lomax(1.5), 0.25).bounds(u)
    assert np.all((lower <= exact) & (exact <= upper) & (upper - lower <= 1e-5))


def test_certain_ruin():
    assert RiskModel(1, stats.expon(), 0).bounds(3) == (1, 1)


@pytest.mark.parametrize("gap", [0, 1e-14, 1e-8])
def test_a_gap_out_of_reach_is_refused(gap):
    with pytest.raises(InputError, match="gap"):
        RiskModel(1, stats.expon(), 0.01).bounds(300, gap)


def test_far_out_in_a_light_tail_with_a_small_loading():
    lower, upper = RiskModel(1, stats.expon(), 0.003).bounds(1e5)
    assert lower <= np.exp(-300 / 1.003) / 1.003 <= upper <= 1e-5
