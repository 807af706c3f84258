"""Sampling designs, derivatives and screening, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from riskbook import InputError, estimates, sensitivity

SQUARE = {"x": stats.uniform(), "y": stats.uniform()}


@pytest.mark.parametrize("across", range(7))
def test_each_scrambling_keeps_one_point_in_every_dyadic_box(across):
    points = sensitivity.sample(SQUARE, 8 * 64, seed=across)
    column = (points["x"] * 2**across).astype(int)
    row = (points["y"] * 2 ** (6 - across)).astype(int)
    assert (np.sort(row * 2**across + column, axis=1) == np.arange(64)).all()


def test_a_scrambled_point_is_uniform():
    draws = [sensitivity.sample(SQUARE, 64, seed)["x"][:, 5] for seed in range(100)]
    assert stats.kstest(np.ravel(draws), "uniform").pvalue > 0.01


def test_sample_and_quadrature_give_a_lognormal_mean():
    inputs = {"x": stats.norm(0, 0.3), "y": stats.norm(1, 0.4)}
    points = sensitivity.sample(inputs)
    mean = estimates.mean(np.exp(points["x"] + points["y"]).mean(axis=1), level=0.999)
    assert mean.lower < np.exp(1.125) < mean.upper
    plain_half_width = 3.29 * stats.lognorm(0.5, scale=np.e).std() / 2**7
    assert mean.upper - mean.estimate < plain_half_width / 10
    points, weights = sensitivity.quadrature(inputs, 41)
    assert (weights * np.exp(points["x"] + points["y"])).sum() == pytest.approx(np.exp(1.125), 1e-9)


def test_local_derivatives_in_any_unit():
    inputs = {"x": stats.norm(2e9, 1e8), "y": stats.Normal(mu=0, sigma=1e-6)}
    table = sensitivity.local(lambda x, y: x**2 * np.exp(1e6 * y), inputs)
    np.testing.assert_allclose(table["derivative"], [4e9, 4e24], rtol=1e-8)
    np.testing.assert_allclose(table["effect"], [4e17, 4e18], rtol=1e-8)


def test_morris_recovers_slopes_and_sees_interactions():
    inputs = SQUARE | {"z": stats.uniform(0, 2), "idle": stats.norm()}
    table = sensitivity.morris(lambda x, y, z, idle: x * y - 3 * z, inputs, 4000)
    np.testing.assert_allclose(table.loc["z"], [-6, 6, 0], atol=1e-12)
    np.testing.assert_allclose(table.loc["x"], [0.5, 0.5, 12**-0.5], atol=0.02)
    assert (table.loc["idle"] == 0).all()


def test_refusals():
    with pytest.raises(InputError, match="finite, positive variance"):
        sensitivity.local(lambda x: x, {"x": stats.cauchy()})
    with pytest.raises(InputError, match="multiple of 8"):
        sensitivity.sample(SQUARE, 100)
    with pytest.raises(InputError, match="nodes is too large"):
        sensitivity.quadrature(SQUARE, 10**5)
