"""A scale in a portfolio whose claim rates follow a gamma law."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskbook import _checks
from riskbook._checks import Floats
from riskbook._errors import AccuracyWarning, InputError

_TOLERANCE = 1e-9
_MOST_NODES = 2**15
_NEGLIGIBLE = 1e-200


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The long-run state of a portfolio. A policyholder's claim rate is the mean rate times Theta.

    Attributes:
        shape: of the gamma law of Theta, whose mean is 1 and whose variance is 1 / shape.
        probabilities: the share of policyholders in each class.
        mean_premium: the mean premium level over the portfolio.
        relativities: the scale's own premiums divided by ``mean_premium``.
        optimal_relativities: Norberg's E[Theta | class], which minimise the mean squared error.
            NaN for a class that is empty in the long run (a share below 1e-200).
    """

    shape: float
    probabilities: Floats
    mean_premium: float
    relativities: Floats
    optimal_relativities: Floats

    def squared_error(self, relativities: ArrayLike) -> float:
        """Return E[(Theta - r(class))^2] for one relativity per class; empty classes are ignored.

        A flat premium gives 1 / shape, and ``optimal_relativities`` give the least value.
        """
        held = np.isfinite(self.optimal_relativities)
        if np.shape(relativities) != held.shape:
            raise InputError(f"relativities must hold one number for each of {held.size} classes")
        r = _checks.numbers("relativities", np.asarray(relativities)[held])
        share, best = self.probabilities[held], self.optimal_relativities[held]
        return float(1 / self.shape - share @ (best - 1) ** 2 + share @ (r - best) ** 2)


def mix(
    stationary: Callable[[Floats], Floats], premiums: Floats, mean: float, shape: float
) -> Portfolio:
    """Average the stationary law, and Theta times it, over the gamma law.

    With log Theta proportional to sinh(s), the integrand is smooth and dies doubly exponentially
    for every shape, so the trapezoidal rule converges fast. Its step is halved until every class
    has settled in relative terms.
    """
    width = min(1.0, shape**-0.5)
    reach = 600 / shape  # the density is below exp(-600) outside these limits of log Theta
    limits = -reach - np.sqrt(2 * reach), np.log1p(reach + np.sqrt(2 * reach))
    low, high = np.arcsinh(np.array(limits) / width)

    def sums(fractions: Floats) -> Floats:
        s = low + (high - low) * fractions
        t = width * np.sinh(s)
        weights, theta = np.cosh(s) * np.exp(shape * (t - np.expm1(t))), np.exp(t)
        # A rate that underflows must stay positive: the chain at rate 0 is another chain.
        rates, where = np.unique(mean * np.maximum(theta, 1e-30), return_inverse=True)
        return np.array([weights, weights * theta]) @ stationary(rates)[where]

    nodes = 64
    total, change = sums(np.arange(nodes) / nodes), np.inf
    while change > _TOLERANCE and nodes < _MOST_NODES:
        between = sums((np.arange(nodes) + 0.5) / nodes)
        held = total[0] + between[0] > _NEGLIGIBLE * total[0].sum()
        change = (abs(total - between)[:, held] / (total + between)[:, held]).max()
        total, nodes = total + between, 2 * nodes
    if change > _TOLERANCE:
        message = f"the portfolio's shares reached a relative error of {change:.0e} only"
        warnings.warn(message, AccuracyWarning, stacklevel=3)
    shares = total[0] / total[0].sum()
    optimal = np.divide(total[1], total[0], out=np.full(len(shares), np.nan), where=held)
    level = float(shares @ premiums)
    return Portfolio(shape, shares, level, premiums / level, optimal)
