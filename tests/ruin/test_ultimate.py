"""Ultimate ruin, against transforms, finite series and closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskbook import AccuracyWarning, laws
from riskbook.ruin import RiskModel, cramer_lundberg_approximation
from ruin import oracles

REFERENCE = Path(__file__).parents[1] / "reference" / "ruin-probabilities.json"
CASES = json.loads(REFERENCE.read_text())["cases"]
ROOT_2 = 2**0.5


def close(expected, rel=1e-8):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['law']}-{c['u']}-{c['horizon']}")
def test_reference_values(case):
    if case["law"] == "constant":
        claims = [case["scale"]]
    else:
        claims = getattr(stats, case["law"])(*case["shapes"], scale=case["scale"])
    found = RiskModel(1, claims, case["loading"]).probability(case["u"], case["horizon"])
    assert found == pytest.approx(case["probability"], rel=1e-8, abs=1e-8 * bool(case["horizon"]))


@pytest.mark.parametrize("loading", [1e-9, 1e-3, 0.3, 1e6])
def test_exponential_claims_over_many_orders_of_magnitude(loading):
    exponents = np.append(0, np.geomspace(1e-12, 400, 40))
    found = RiskModel(3, stats.expon(), loading).probability(exponents * (1 + 1 / loading))
    assert found == close(np.exp(-exponents) / (1 + loading))


@pytest.mark.parametrize("shape", [1e-4, 0.5, 7.3])
@pytest.mark.parametrize("loading", [1e-6, 0.03])
def test_gamma_claims(shape, loading):
    u = shape * np.array([1e-5, 0.37, 1000 if shape < 1 else 200])
    expected = [oracles.by_laplace(oracles.gamma_ladder(shape), loading, x) for x in u]
    assert RiskModel(1, stats.gamma(shape), loading).probability(u) == close(expected)


@pytest.mark.parametrize(("shape", "loading"), [(1.001, 0.1), (1.05, 1e-6), (8.5, 1e4)])
def test_lomax_claims(shape, loading):
    u = np.array([0.37, 1000]) / (shape - 1)
    expected = [oracles.by_laplace(oracles.lomax_ladder(shape), loading, x, 25) for x in u]
    assert RiskModel(1, stats.lomax(shape), loading).probability(u) == close(expected)


def test_mixture_of_scales_eight_orders_apart():
    means, weights = [2.0**-13, 2.0**13], [1 - 2.0**-14, 2.0**-14]

    def ladder(s):
        terms = [w * m / (1 + s * m) for w, m in zip(weights, means, strict=True)]
        return sum(terms) / np.dot(weights, means)

    model = RiskModel(1, laws.Mixture([stats.expon(scale=m) for m in means], weights), 0.2)
    u = [1e-4, 1, 600, 1e5]
    assert model.probability(u) == close([oracles.by_laplace(ladder, 0.2, x) for x in u])


@pytest.mark.parametrize("loading", [0.03, 50])
def test_capitals_on_and_beside_incommensurate_atoms(loading):
    amounts, u = [1, ROOT_2, np.pi], [1, 1.0001, ROOT_2, 2.4142, 2 * np.pi, 9]
    expected = [oracles.for_atoms(amounts, loading, x) for x in u]
    for claims in (amounts, stats.rv_discrete(values=(amounts, [1 / 3] * 3))):
        assert RiskModel(1, claims, loading).probability(u) == close(expected)


@pytest.mark.parametrize("shape", [0.05, 1])
def test_density_that_jumps_or_is_infinite_at_a_positive_lower_end(shape):
    u = [0.69, 0.7, 0.7001, 1.4, 5.5]
    expected = [oracles.for_shifted_gamma(shape, 0.7, 2, x) for x in u]
    assert RiskModel(1, stats.gamma(shape, loc=0.7), 2).probability(u) == close(expected)


class _DensityOnly(stats.rv_continuous):
    def _pdf(self, x):
        return np.full_like(x, 1 / ROOT_2)


@pytest.mark.parametrize(
    "claims",
    [
        stats.uniform(0.3, ROOT_2),
        stats.Uniform(a=0.3, b=0.3 + ROOT_2),
        stats.truncate(stats.Uniform(a=0, b=9), 0.3, 0.3 + ROOT_2),
        stats.rv_histogram(([1, 1], [0, 1 / np.e, 1]), density=True)(0.3, ROOT_2),
        stats.Mixture(
            [stats.Uniform(a=0.3, b=1.3), stats.Uniform(a=1.3, b=0.3 + ROOT_2)],
            weights=[1 / ROOT_2, 1 - 1 / ROOT_2],
        ),
        _DensityOnly(a=0.3, b=0.3 + ROOT_2)(),
    ],
    ids=["frozen", "object", "transformed", "histogram", "mixture", "subclass"],
)
def test_every_way_to_write_a_uniform_law(claims):
    u = [0.3, 1, 0.3 + ROOT_2, 3.43]
    expected = [oracles.for_uniform(0.3, 0.3 + ROOT_2, 0.4, x) for x in u]
    assert RiskModel(1, claims, 0.4).probability(u) == close(expected)


@pytest.mark.parametrize(
    ("claims", "amounts"),
    [
        (stats.randint(1, 4), [1, 2, 3]),
        (stats.binom(2, 0.5, loc=0.1), [0.1, 1.1, 1.1, 2.1]),
        (stats.Binomial(n=2, p=0.5), [1, 1, 2]),
        ([0, 0, 0, 2, 2, 3], [2, 2, 3]),
    ],
)
def test_discrete_laws_ties_and_zeros(claims, amounts):
    expected = [oracles.for_atoms(amounts, 0.3, x) for x in (0.5, 1.1)]
    assert RiskModel(1, claims, 0.3).probability([0.5, 1.1]) == close(expected)


@pytest.mark.parametrize(
    "claims",
    [
        stats.beta(0.3, 0.1),
        stats.triang(1 / np.pi),
        stats.fisk(1.2),
        stats.lognorm(8),
        stats.gamma(1e6),
        stats.weibull_min(80),
        stats.zipf(2.2),
        stats.poisson(1e6),
        stats.randint(0, 10**7),
    ],
    ids=lambda law: law.dist.name,
)
def test_awkward_laws_keep_their_mean_and_stay_within_bounds(claims):
    model = RiskModel(1, claims, 0.2)
    assert model.mean_claim == close(claims.mean(), 1e-11)
    u = model.mean_claim * np.array([0.01, 1, 3.3])
    lower, upper = model.bounds(u, gap=1e-6)
    assert np.all((lower <= model.probability(u)) & (model.probability(u) <= upper))


def test_large_sample_with_outliers():
    amounts = np.random.default_rng(0).lognormal(0, 1.5, 10**6)
    amounts[:3], amounts[3:1000] = 1e5, 0
    model = RiskModel(1, amounts, 0.2)
    assert model.mean_claim == close(amounts.mean(), 1e-14)
    lower, upper = model.bounds([1, 10], gap=1e-7)
    assert model.probability([1, 10]) == pytest.approx((lower + upper) / 2, abs=1e-7)


@given(st.floats(-30, 30), st.floats(0.3, 3), st.floats(0.01, 5), st.floats(0, 30))
def test_money_unit_changes_nothing(power, shape, loading, u):
    unit = 10**power
    plain = RiskModel(1, stats.weibull_min(shape), loading).probability(u)
    scaled = RiskModel(1, stats.weibull_min(shape, scale=unit), loading).probability(u * unit)
    assert scaled == close(plain)


@pytest.mark.parametrize("loading", [0, -0.3])
def test_ruin_is_certain_without_a_loading(loading):
    assert RiskModel(1, stats.lomax(2), loading).probability([0, 1e9]).tolist() == [1, 1]


def test_underflow_is_zero():
    assert RiskModel(1, stats.expon(), 1).probability([1e4, 1e300]).tolist() == [0, 0]


def test_a_tail_lost_to_rounding_is_reported():
    class CdfOnly(stats.rv_continuous):
        def _cdf(self, x):
            return 1 - (1 + x) ** -3.0

    with pytest.warns(AccuracyWarning, match="relative error of about"):
        RiskModel(1, CdfOnly(a=0)(), 0.2).probability(5e4)


@pytest.mark.parametrize(
    ("claims", "loading", "u"),
    [
        (stats.geom(0.02), 20, 1000.2),
        (stats.nbinom(0.3, 0.02), 20, 1500.2),
        (stats.geom(0.1), 1, 150.8),
    ],
)
def test_ripples_of_whole_amounts_far_out(claims, loading, u):
    expected = oracles.for_whole_amounts(claims.pmf(np.arange(6000)), loading, u)
    model = RiskModel(1, claims, loading)
    assert model.probability(u) == close(expected, 2e-9)
    assert model.probability([u, 30 * u])[0] == close(expected, 2e-9)


def test_a_discrete_law_too_wide_to_list_is_not_blamed_for_its_far_tail():
    # The Cramér-Lundberg term is exact this far out.
    model = RiskModel(1, stats.nbinom(0.3, 0.001), 0.01)
    expected = cramer_lundberg_approximation(model, 3e5)
    assert model.probability(3e5) == close(expected)


@pytest.mark.parametrize("loading", [0.004, 0.7, 60])
def test_phase_type_claims_down_to_1e_20(loading):
    weights, shapes, scales = [1 - 2.0**-20, 2.0**-20], [3, 2], [50.0, 5e7]
    gamma = stats.make_distribution(stats.gamma)
    parts = [gamma(a=float(k)) * scale for k, scale in zip(shapes, scales, strict=True)]
    model = RiskModel(730, stats.Mixture(parts, weights=weights), loading)
    u = [70, 2e5, model.capital(1e-20)]
    expected = [oracles.for_erlang_mixture(weights, shapes, scales, loading, x) for x in u]
    assert model.probability(u) == close(expected)
    assert expected[-1] == close(1e-20, 1e-7)


@pytest.mark.parametrize(
    "claims",
    [
        stats.beta(0.4, 0.3, loc=2, scale=3),
        stats.pareto(1.5),
        stats.weibull_min(0.2),
        stats.weibull_min(20),
        stats.burr12(0.5, 3),
        stats.invgauss(9),
    ],
    ids=lambda law: law.dist.name,
)
def test_the_renewal_equation_holds(claims):
    model = RiskModel(7, claims, 0.15)
    assert abs(oracles.renewal_residual(model, 7.7 * claims.mean(), claims.support())) < 1e-9


def test_nearly_constant_claims_on_the_coarsest_lattices():
    model, u = RiskModel(1, stats.uniform(100, 1), 0.3), [100.5, 301.5]
    expected = [oracles.for_uniform(100, 101, 0.3, x) for x in u]
    assert [model.probability(x) for x in u] == close(expected)


def test_a_subclass_that_replaces_the_public_methods_is_obeyed():
    class Doubled(type(stats.expon)):
        def pdf(self, x):
            return super().pdf(x, scale=2)

        def sf(self, x):
            return super().sf(x, scale=2)

    assert RiskModel(1, Doubled(a=0)(), 1).probability(3) == close(np.exp(-0.75) / 2)
