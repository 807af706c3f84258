"""The non-zero root of Lundberg's equation ``E[exp(r * ladder height)] = 1 + loading``."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from riskbook._errors import InputError
from riskbook.ruin._claims import ClaimLaw


def _root(increasing: Callable[[float], float], start: float) -> float:
    """Return the positive root of a function that is negative below it."""
    low = high = start
    while increasing(high) < 0:
        low, high = high, 2 * high
    while increasing(low) >= 0:
        low, high = low / 2, low
    return optimize.brentq(lambda r: min(increasing(r), 1e300), low, high, xtol=1e-300, rtol=1e-15)


def growth_rate(law: ClaimLaw, loading: float) -> float:
    """Return minus the negative root, which exists for a negative loading; otherwise 0."""
    if loading >= 0:
        return 0.0
    return _root(lambda r: loading - law.exponential_excess(-r), -loading / law.mean)


def adjustment_coefficient(law: ClaimLaw, loading: float) -> float:
    """Return the positive root, or refuse with the reason why there is none."""
    from riskbook import laws

    if loading <= 0:
        raise InputError(
            f"there is no adjustment coefficient, because the loading ({loading:g}) is not positive"
        )
    limit = np.inf if law.observed else float(laws.mgf_limit(law.source))
    if limit == 0:
        raise InputError(
            "there is no adjustment coefficient, because the claims are heavy-tailed: their moment "
            "generating function is infinite for every positive argument"
        )
    root = _root(lambda r: law.exponential_excess(r) - loading, np.log1p(loading) / law.mean)
    # Nearer the limit, the part of the tail that is too small for floating point still counts.
    if root < 0.9 * limit:
        return root

    def excess(r: float) -> float:
        return min((float(laws.mgf(law.source, r)) - 1) / (r * law.mean) - 1 - loading, 1e300)

    edge = limit if np.isfinite(laws.mgf(law.source, limit)) else np.nextafter(limit, 0)
    if excess(edge) >= 0:
        return optimize.brentq(excess, limit / 2, edge, xtol=1e-300, rtol=1e-15, maxiter=500)
    if edge < limit:
        return float(edge)
    raise InputError(
        "there is no adjustment coefficient, because the moment generating function of the claims "
        "becomes infinite before it meets the line of Lundberg's equation at this loading"
    )
