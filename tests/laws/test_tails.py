"""Moments and moment generating functions, against closed forms and the laws' own densities."""

import math

import numpy as np
import pytest
from scipy import special, stats

from riskbook import InputError, laws


@pytest.mark.parametrize(
    "law",
    [
        stats.lognorm(0.001),
        stats.weibull_min(0.99),
        stats.weibull_min(c=0.999999, scale=1e-9),
        stats.lomax(500),
        stats.genpareto(1e-6),
        stats.gengamma(3, 0.99),
        stats.invgamma(300),
        stats.zipf(40),
        laws.Mixture([stats.expon(), stats.lognorm(0.1)], [1 - 1e-12, 1e-12]),
    ],
)
def test_heavy_tails_are_never_light(law):
    assert laws.mgf_limit(law) == 0
    assert laws.mgf(law, [0, 1e-9]).tolist() == [1, math.inf]


@pytest.mark.parametrize(
    "law",
    [
        stats.expon(1, 2),
        stats.gamma(a=0.3, scale=5),
        stats.chi2(3),
        stats.weibull_min(1, scale=3),
        stats.invgauss(0.7, scale=2),
        stats.recipinvgauss(0.7),
        stats.wald(),
        stats.fatiguelife(0.6),
        stats.genexpon(1, 2, 3),
        stats.geninvgauss(-1, 3),
        stats.halflogistic(),
        stats.exponweib(2, 1),
        stats.gengamma(2, 1),
        stats.genpareto(0),
        stats.exponnorm(2),
        stats.laplace_asymmetric(2),
        stats.pearson3(1.5),
        stats.gumbel_r(),
        stats.moyal(),
        stats.geom(0.3),
        stats.nbinom(3, 0.4),
    ],
    ids=lambda law: law.dist.name,
)
def test_limit_is_the_far_slope_of_the_log_density(law):
    log_density = law.logpdf if hasattr(law.dist, "pdf") else law.logpmf
    x = round(600 / laws.mgf_limit(law))
    assert log_density(x) - log_density(x + 1) == pytest.approx(laws.mgf_limit(law), rel=0.02)


@pytest.mark.parametrize(
    "law",
    [stats.weibull_min(1.01), stats.genpareto(-0.1), stats.truncpareto(2, 9), [1.0, 2.5]],
)
def test_bounded_and_thin_tails_have_no_limit(law):
    assert laws.mgf_limit(law) == math.inf


@pytest.mark.parametrize(
    ("twin", "limit"),
    [
        (stats.gamma(2.5, scale=4), 0.25),
        (stats.halfnorm(), math.inf),
        (stats.lognorm(0.01), 0),
        (stats.lognorm(0.1), 0),
        (stats.weibull_min(0.99), 0),
        (stats.lomax(200), 0),
    ],
)
def test_a_family_of_the_users_own_is_judged_by_its_density(twin, limit):
    class Own(stats.rv_continuous):
        def _pdf(self, x):
            return twin.pdf(x)

        def _ppf(self, q):
            return twin.ppf(q)

    assert laws.mgf_limit(Own(a=0, name="expon")()) == pytest.approx(limit, rel=1e-6)


@pytest.mark.parametrize(
    ("law", "r", "expected"),
    [
        (stats.gamma(2, loc=1, scale=2), 0.25, 4 * math.exp(0.25)),
        (stats.gengamma(0.3, 1), 0.9999, 1e4**0.3),
        (stats.gengamma(0.01, 1, scale=1e9), 0.5e-9, 2**0.01),
        (stats.halfnorm(), 5, 2 * math.exp(12.5) * special.ndtr(5)),
        (stats.beta(0.5, 0.5), 3, special.hyp1f1(0.5, 1, 3)),
        (stats.triang(0.3), 2, (0.7 - math.exp(0.6) + 0.3 * math.exp(2)) / 0.42),
        (stats.norm(1, 2), 1, math.exp(3)),
        (stats.uniform(1, 2), -1, (math.exp(-1) - math.exp(-3)) / 2),
        (stats.invgauss(0.5), 2, math.exp(2)),
        (stats.levy(), -2, math.exp(-2)),
        (stats.lomax(2), -1, 2 * math.e * special.expn(3, 1)),
        (stats.geom(0.5), 0.3, 1 / (2 * math.exp(-0.3) - 1)),
        (stats.nbinom(2, 0.5), 0.3, (2 - math.exp(0.3)) ** -2),
        ([1.0, 1.0, 2.5], 2, (2 * math.exp(2) + math.exp(5)) / 3),
        (stats.expon(), 1, math.inf),
    ],
)
def test_mgf(law, r, expected):
    assert laws.mgf(law, r) == pytest.approx(expected, rel=1e-10)


def test_scipy_distribution_objects():
    weibull = stats.make_distribution(stats.weibull_min)
    limits = [laws.mgf_limit(2 * weibull(c=c)) for c in (0.99, 1, 1.01)]
    assert limits == pytest.approx([0, 0.5, math.inf])
    assert laws.mgf(stats.Uniform(a=0, b=1), 1) == pytest.approx(math.e - 1, rel=1e-10)


def test_moments_that_do_not_exist_are_infinite():
    assert [laws.moment(stats.lomax(2.5), k) for k in (1, 2, 3, 6)] == pytest.approx(
        [1 / 1.5, 2 / 0.75, math.inf, math.inf]
    )
    assert laws.moment(stats.fisk(2.5), 3) == math.inf
    assert laws.moment(stats.expon(1, 2), 2) == pytest.approx(13)


def test_mixture():
    inner = laws.Mixture([stats.expon(), stats.lomax(0.5)], [1, 0])
    law = laws.Mixture([inner, laws.claim_law({"law": "constant", "mean": 3})], [0.75, 0.25])
    assert (law.mean(), law.var(), law.support()) == (1.5, 1.5, (0, math.inf))
    assert law.pdf(1) == pytest.approx(0.75 / math.e)
    assert law.ppf([0, 0.375, 0.9, 1]) == pytest.approx([0, math.log(2), 3, math.inf])
    assert law.isf(0.75e-30) == pytest.approx(30 * math.log(10))
    draws = law.rvs(size=(200, 100), random_state=0)
    assert np.mean(draws == 3) == pytest.approx(0.25, abs=0.01)
    assert stats.kstest(draws[draws != 3], "expon").pvalue > 0.01


@pytest.mark.parametrize(
    ("components", "weights"),
    [([stats.expon()], [0.5]), ([stats.expon()], [0.5, 0.5]), ([3], [1]), ([stats.gamma(-1)], [1])],
)
def test_bad_mixtures(components, weights):
    with pytest.raises(InputError, match=r"weights|components"):
        laws.Mixture(components, weights)


def test_transformed_scipy_objects():
    normal = stats.Normal()
    assert laws.mgf_limit(stats.exp(normal)) == 0
    assert laws.moment(stats.exp(normal), 2) == pytest.approx(np.e**2)
    assert laws.mgf(abs(normal), 1) == pytest.approx(2 * np.exp(0.5) * special.ndtr(1), rel=1e-10)
    cut = stats.truncate(normal, 0, 2)
    expected = np.exp(0.5) * (special.ndtr(1) - special.ndtr(-1)) / (special.ndtr(2) - 0.5)
    assert laws.mgf(laws.Mixture([cut], [1]), 1) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("shape", [2.5, 3])
def test_a_divergent_moment_is_seen_in_the_density(shape):
    law = stats.make_distribution(stats.lomax)(c=shape)
    assert laws.moment(law, 3) == np.inf
    assert laws.moment(law, 1) == pytest.approx(1 / (shape - 1))
