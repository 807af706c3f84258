"""The sampling error of a capital computed from observed claims."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from riskbook import _checks, ruin
from riskbook._checks import Floats
from riskbook._errors import InputError
from riskbook.estimates import Estimate

_POINTS = 256
_GROUPS = 500
_ROWS = 250


@dataclass(frozen=True, eq=False)
class CapitalIntervals:
    """A capital with two intervals, each in the shape of the loadings.

    ``known_loading`` takes the premium to carry the stated loading over the true expected claims.
    ``fixed_premium`` takes it to be set from this sample, so that the true loading is uncertain
    too. ``certain_ruin`` is the share of resamples whose claims use up that premium; their capital
    is infinite, and so may be the upper end.
    """

    known_loading: Estimate
    fixed_premium: Estimate
    certain_ruin: Floats


def bootstrap_capital(
    claims: ArrayLike,
    loading: ArrayLike,
    probability: float,
    *,
    rate_error: float | None = None,
    resamples: int = 999,
    level: float = 0.95,
    seed: int = 0,
) -> CapitalIntervals:
    """The capital u with psi(u) = ``probability`` for observed claims, with percentile intervals.

    ``loading`` is one positive loading or several. ``rate_error`` is the relative standard error of
    the claim rate, by default the Poisson law's 1 / sqrt(n); it matters to ``fixed_premium`` only.

    No resample holds a claim above the largest observed, so under a heavy tail the upper ends are
    much too low; `fitted_capital` reaches beyond the data. Of more than 1,000 distinct amounts,
    the 500 largest are resampled singly and the rest in narrow groups.
    The limits are 100,000 resamples and a probability of 1e-9.
    """
    sample = _checks.numbers("claims", claims, above=0)
    if sample.ndim != 1 or len(sample) < 2:
        raise InputError("claims must be a list of two or more amounts")
    loadings = _checks.numbers("loading", loading, above=0)
    if not loadings.size:
        raise InputError("loading must hold at least one value")
    p = _checks.number("probability", probability, at_least=1e-9, below=1)
    tail = (1 - _checks.number("level", level, above=0, below=1)) / 2
    fewest = int(np.ceil(1 / tail - 1 - 1e-9))
    resamples = _checks.whole("resamples", resamples, at_least=fewest, at_most=10**5)
    n, unit = len(sample), sample.mean()
    error = n**-0.5 if rate_error is None else _checks.number("rate_error", rate_error, at_least=0)
    rng = np.random.default_rng(_checks.whole("seed", seed, at_least=0))

    amounts, weights = _grouped(sample / unit)
    rates = rng.gamma(error**-2, error**2, resamples) if error > 1e-9 else np.ones(resamples)
    draws = np.empty((2, loadings.size, resamples))
    for start in range(0, resamples, _ROWS):
        rows = slice(start, start + _ROWS)
        shares = rng.multinomial(n, weights, size=len(rates[rows])) / n
        outgo = np.maximum(rates[rows] * (shares @ amounts), 1e-12)
        for i, theta in enumerate(loadings.flat):
            draws[0, i, rows] = _capitals(amounts, shares, np.full(len(shares), theta), p)
            draws[1, i, rows] = _capitals(amounts, shares, (1 + theta) / outgo - 1, p)

    exact = np.empty(loadings.size)
    model = ruin.RiskModel(claim_rate=1.0, claims=sample, loading=0.0)
    for i, theta in enumerate(loadings.flat):
        exact[i] = model.with_loading(theta).capital(p)
        # The coarse grid errs alike on the sample and on its resamples: take that error out.
        coarse = _capitals(amounts, weights[None, :], np.array([theta]), p).item()
        draws[:, i] *= exact[i] / coarse if min(coarse, exact[i]) > 0 else unit

    draws.sort()
    rank = max(1, int((resamples + 1) * tail + 1e-9))

    def shaped(values: Floats) -> Floats:
        return values.reshape(loadings.shape)[()]

    known, fixed = (
        Estimate(shaped(exact), shaped(ranked[:, rank - 1]), shaped(ranked[:, -rank]))
        for ranked in draws
    )
    return CapitalIntervals(known, fixed, shaped(np.isinf(draws[1]).mean(axis=1)))


def _grouped(sample: Floats) -> tuple[Floats, Floats]:
    """Increasing amounts and their shares of the sample, with its mean, in about 1,000 atoms."""
    amounts, counts = np.unique(sample, return_counts=True)
    if len(amounts) > 2 * _GROUPS:
        # Even steps in the square root keep each group's variance a tiny part of the whole.
        low, high = np.sqrt(amounts[[0, -_GROUPS]])
        cuts = np.linspace(low, high, _GROUPS, endpoint=False)[1:] ** 2
        singles = np.arange(len(amounts) - _GROUPS, len(amounts))
        starts = np.unique(np.r_[0, np.searchsorted(amounts, cuts), singles])
        sums, counts = np.add.reduceat(amounts * counts, starts), np.add.reduceat(counts, starts)
        amounts = sums / counts
    return amounts, counts / len(sample)


def _capitals(amounts: Floats, shares: Floats, loadings: Floats, p: float) -> Floats:
    """The capital for each row of ``shares``, a law on ``amounts``, at that row's loading.

    `ruin.RiskModel` solves one law to many digits; a bootstrap needs three digits of thousands.
    """
    capitals = np.where(loadings > 0, 0.0, np.inf)
    rows = np.flatnonzero((loadings > 0) & (p * (1 + loadings) < 1))
    shares, theta = shares[rows], loadings[rows]
    # beyond[k][:, j] is the part of the k-th moment that comes from amounts[j:].
    beyond = np.zeros((3, len(rows), len(amounts) + 1))
    for k in range(3):
        beyond[k, :, :-1] = np.cumsum((shares * amounts**k)[:, ::-1], axis=1)[:, ::-1]
    # Claims of at most m have R exp(R m) >= 2 theta mu / mu_2, and psi(u) <= exp(-R u).
    largest = np.max((shares > 0) * amounts, axis=1)
    lambert = special.lambertw(2 * theta * largest * beyond[1, :, 0] / beyond[2, :, 0]).real
    reach = -1.05 * np.log(p) * largest / lambert

    for _ in range(12):
        if not len(rows):
            break
        found = capitals[rows] = _crossing(amounts, beyond, 1 / (1 + theta), reach, p)
        again = found < reach / 4
        reach = (1.5 * found + 4 * reach / _POINTS)[again]
        rows, beyond, theta = rows[again], beyond[:, again], theta[again]
    return capitals


def _crossing(amounts: Floats, beyond: Floats, rho: Floats, reach: Floats, p: float) -> Floats:
    """Where psi falls to p, by the Pollaczek-Khinchine formula on a grid from 0 to ``reach``.

    The ladder height is spread on the grid so as to keep its mean. With T its tail and f its
    probabilities, psi at the midpoints has the generating function rho T(z) / (1 - rho f(z)).
    """
    step, rho = reach[:, None] / _POINTS, rho[:, None]
    grid = step * np.arange(_POINTS + 1)
    row = np.arange(len(grid))
    share, first, second = beyond[:, row[:, None], np.searchsorted(amounts, grid)]
    excess = (second - grid * (2 * first - grid * share)) / 2
    tail = -np.diff(excess) / (step * beyond[1, :, :1])

    # Damping keeps the end of the sequence from wrapping round onto its start.
    size, decay = 2 * _POINTS, 1e-3 ** (1 / _POINTS)
    damping = decay ** np.arange(_POINTS)
    z = decay * np.exp(-2j * np.pi * np.arange(_POINTS + 1) / size)
    transform = rho * fft.rfft(tail * damping, size)
    psi = fft.irfft(transform / (1 - rho + (1 - z) * transform))[:, :_POINTS] / damping

    logs = np.log(np.maximum(np.hstack([rho, psi]), 1e-6 * p) / p)
    nodes = np.r_[0, np.arange(_POINTS) + 0.5]
    after = np.clip(np.sum(logs > 0, axis=1), 1, _POINTS)
    high, low = logs[row, after - 1], logs[row, after]
    part = np.clip(high / np.maximum(high - low, 1e-300), 0, 1)
    return step[:, 0] * (nodes[after - 1] + part * (nodes[after] - nodes[after - 1]))
