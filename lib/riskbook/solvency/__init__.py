"""From observed claims to capital: a surplus simulated day by day, and the capital's error."""

from riskbook.solvency._bootstrap import CapitalIntervals, bootstrap_capital, bootstrap_coverage
from riskbook.solvency._daily import LargestLosses, resample_days, simulate_days
from riskbook.solvency._fitted import fitted_capital

__all__ = [
    "CapitalIntervals",
    "LargestLosses",
    "bootstrap_capital",
    "bootstrap_coverage",
    "fitted_capital",
    "resample_days",
    "simulate_days",
]
