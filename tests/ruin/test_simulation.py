"""Simulated ruin, against exact probabilities and the known laws at ruin."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

from riskbook import laws
from riskbook.ruin import RiskModel

MODEL = RiskModel(2, stats.expon(), 0.25)


@pytest.mark.parametrize(
    "claims",
    [
        stats.lomax(1.5),
        stats.poisson(1, loc=0.5),
        stats.Uniform(a=0, b=3),
        laws.Mixture([stats.expon(), stats.uniform(5, 1)], [0.9, 0.1]),
        [0, 1, 1, 4],
    ],
)
@pytest.mark.parametrize("loading", [-0.2, 0.3])
def test_intervals_hold_the_computed_values(claims, loading):
    model, u, horizons = RiskModel(2, claims, loading), [[4], [0]], [10, 0.5]
    run = model.simulate(u, horizons, paths=40_000, level=0.9999)
    exact = model.probability(u, horizons)
    assert np.all((run.lower < exact) & (exact < run.upper))


def test_laws_at_ruin():
    # With no capital, both amounts are ladder heights; for uniform claims their cdf is x (2 - x).
    run = RiskModel(1, stats.uniform(), 1).simulate(0, 100, paths=20_000)
    assert len(run.ruin_times) == run.ruined == round(run.estimate * run.paths)
    for amounts in (run.deficits, run.surplus_before):
        assert stats.kstest(amounts, lambda x: x * (2 - x)).pvalue > 1e-3
    assert (run.deficits + run.surplus_before).max() <= 1


def test_mean_time_of_ruin():
    # Exponential claims: E[time | ruin] = (c + claim_rate * u) / (c * (c - claim_rate)).
    times = MODEL.with_loading(1).simulate(3, 60, paths=50_000).ruin_times
    assert times.mean() == pytest.approx(10 / 8, abs=4 * stats.sem(times))


def test_no_ruin_still_gives_an_interval():
    run = MODEL.simulate(1000, 1, paths=1000)
    assert (run.estimate, run.lower, run.deficits.size) == (0, 0, 0)
    assert run.upper == pytest.approx(1 - 0.025 ** (1 / 1000))


def test_the_seed_decides():
    first, again, other = (MODEL.simulate(1, 5, 500, seed).ruin_times for seed in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(("horizon", "paths"), [(1e6, 3), (5, 500_000)])
def test_memory_does_not_grow_with_the_work(horizon, paths):
    tracemalloc.start()
    MODEL.simulate(50, horizon, paths)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e6


def test_sample_paths():
    paths = MODEL.sample_paths(1, 5, paths=1500)
    ruined = sum(path.ruin_time is not None for path in paths)
    assert stats.binomtest(ruined, 1500, MODEL.probability(1, 5)).pvalue > 1e-3
    path = paths[0]
    assert (path.times[0], path.surplus[0], path.times[-1]) == (0, 1, 5)
    assert np.diff(path.surplus)[::2] == pytest.approx(2.5 * np.diff(path.times)[::2])


@pytest.mark.parametrize("claims", [stats.gamma(0.5, 2, 30), stats.lomax(c=3, scale=7)])
def test_claims_are_the_laws_own_draws(claims):
    path = RiskModel(1, claims, 0.1).sample_paths(0, 20, paths=1, seed=4)[0]
    rng = np.random.default_rng(4)
    arrivals = rng.uniform(0, 20, rng.poisson(20))
    drops = -np.diff(path.surplus)[1::2]
    assert drops == pytest.approx(claims.rvs(len(arrivals), random_state=rng), rel=1e-9)
