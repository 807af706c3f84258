"""Ruin within a finite horizon, by Seal's formula on finer and finer lattices.

Time is measured by the premium it brings, so a model is its claim law, its loading and the income
up to the horizon.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from riskbook import _renewal
from riskbook._checks import Floats
from riskbook.ruin import _exponents
from riskbook.ruin._claims import ClaimLaw
from riskbook.ruin._seal import LatticeModel

_FIRST_CELLS, _MOST_CELLS = 128, 2**20
_MOST_WORK = 8e9
_ROUNDING = 2e-9


def probability(
    law: ClaimLaw, loading: float, u: Floats, income: float, tolerance: float
) -> tuple[Floats, Floats]:
    """Return the probability of ruin from each capital, and its estimated absolute error."""
    survival, error = np.empty(len(u)), np.empty(len(u))
    pending = np.arange(len(u))
    while len(pending):
        reach = u[pending] + income
        near = reach >= reach.max() / 4
        group, pending = pending[near], pending[~near]
        exact = _on_own_lattice(law, loading, u[group], income, _MOST_WORK / 8)
        if exact is None:
            survival[group], error[group] = _extrapolate(law, loading, u[group], income, tolerance)
            group = group[error[group] > tolerance]
            if len(group):
                exact = _on_own_lattice(law, loading, u[group], income, 4 * _MOST_WORK)
        if exact is not None:
            survival[group], error[group] = exact, 0
    return np.clip(1 - survival, 0, 1), error + _ROUNDING


def _tails_and_rates(law: ClaimLaw, loading: float, step: float, cells: int) -> tuple[Floats, ...]:
    """Share each claim between its two neighbouring nodes, keeping its mean."""
    tails = law.integrated_tail(step * np.arange(cells + 1)) / (1 + loading)
    return tails, -np.diff(tails)


def _on_own_lattice(
    law: ClaimLaw, loading: float, u: Floats, income: float, budget: float
) -> Floats | None:
    """Return exact survival probabilities if all claims are multiples of a large enough step."""
    reach = u.max() + income
    step = law.atoms.span(reach, reach / _MOST_CELLS) if law.atoms else None
    if step is None:
        return None
    cells = int(reach / step) + 2
    # Claims beyond reach ruin whatever their size, so they need not lie on the lattice.
    rates = law.atoms.sf(np.minimum(step * (np.arange(cells) + 0.5), reach)) if law.atoms else 0
    model = LatticeModel(rates * np.array(step / law.mean / (1 + loading)))
    whole, fraction = np.divmod(np.round(u / step, 12), 1)
    offsets = np.unique(fraction)
    if len(offsets) * model.work(income / step) > budget:
        return None
    survival = np.empty(len(u))
    for offset in offsets:
        same = fraction == offset
        survival[same] = model.survival(income / step, offset)[whole[same].astype(int)]
    return survival


def _extrapolate(
    law: ClaimLaw, loading: float, u: Floats, income: float, tolerance: float
) -> tuple[Floats, Floats]:
    """Extrapolate both readings of each lattice, and keep the one that settles first."""
    value, error = np.zeros(len(u)), np.full(len(u), np.inf)
    history: list[Floats] = []
    for readings, resolved in _readings(law, loading, u, income):
        history = [*history[-3:], readings]
        if len(history) < 4 or not resolved:
            continue
        limits = np.array(history[1:]) + np.diff(history, axis=0) / 3
        earlier, latest = np.abs(np.diff(limits, axis=0))
        change = np.nan_to_num(np.maximum(latest, earlier / 4), nan=np.inf)
        best = change.argmin(axis=0), np.arange(len(u))
        unsettled = error > tolerance
        value[unsettled], error[unsettled] = limits[-1][best][unsettled], change[best][unsettled]
        if error.max() <= tolerance:
            break
    return value, error


def _readings(
    law: ClaimLaw, loading: float, u: Floats, income: float
) -> Iterator[tuple[Floats, bool]]:
    """Yield two readings of the survival probability as the step halves, NaN where one is unfit.

    The first interpolates between nodes. The second interpolates the ratio to the scale function,
    which has the same fine structure in the capital and is known accurately; it serves for capitals
    that are small beside the step.
    """
    reach = u.max() + income
    growth = _exponents.growth_rate(law, loading)
    modest = growth * u <= 4
    scale = np.exp(_renewal.log_renewal_function(law, loading, growth, u[modest], 1e-8)[0])
    tail = law.integrated_tail(u) / (1 + loading)
    expected = income / law.mean / (1 + loading)
    period = _near_period(law, expected)
    unit = period or income
    step = unit * 2.0 ** np.floor(np.log2(reach / _FIRST_CELLS / unit))
    while (cells := int(reach / step) + 6) <= _MOST_CELLS:
        tails, rates = _tails_and_rates(law, loading, step, cells)
        model, time, position = LatticeModel(rates), income / step, u / step
        if model.work(time) > _MOST_WORK:
            return
        readings = np.full((2, len(u)), np.nan)
        if time < 1:
            # The lattice model is then a staircase in the capital: average it over each cell.
            nodes = (1 - time) * model.survival(time)[:-1]
            nodes += time * model.survival(time, 1 - max(time / 2, 1e-16))[: len(nodes)]
            readings[0] = _cubic(nodes, position - 0.5)
        else:
            nodes = model.survival(time)
            smooth = _cubic(nodes + nodes[0] * tails[: len(nodes)], position) - nodes[0] * tail
            readings[0] = np.where((position >= 4) | (u == 0), smooth, np.nan)
            if modest.any() and growth * step < 1:
                count = min(int(position[modest].max()) + 4, len(nodes))
                ratio = nodes[:count] / LatticeModel(rates[:count], growth * step).scale_function()
                readings[1, modest] = scale * _cubic(ratio, position[modest])
        yield readings, not period or step <= period / 16
        step /= 2


def _near_period(law: ClaimLaw, expected: float) -> float | None:
    """Return a step near whose multiples the total of ``expected`` claims still clusters.

    Such clusters put ripples on the ruin probability, which a lattice of another step smooths away.
    """
    if expected < 10:
        return None
    step, cells, size = law.mean / law.positive_share / 128, 2048, 2**16
    tails = -np.diff(law.integrated_tail(step * np.arange(cells + 1))) * law.mean / step
    angles = 2 * np.pi / size * np.arange(size // 16)
    masses = fft.rfft(-np.diff(tails), size)[: len(angles)] * np.exp(-1j * angles)
    decay = expected * (tails[0] - masses.real / np.sinc(angles / (2 * np.pi)) ** 2)
    dips = 1 + np.flatnonzero((decay[1:-1] < decay[:-2]) & (decay[1:-1] <= decay[2:]))
    dips = dips[decay[dips] < 6]
    if not len(dips):
        return None
    before, at, after = decay[dips[0] - 1 : dips[0] + 2]
    return step * size / (dips[0] + (before - after) / (2 * (before - 2 * at + after)))


def _cubic(values: Floats, position: Floats) -> Floats:
    first = np.clip(position.astype(int) - 1, 0, len(values) - 4)
    a, b, c, d = values[first + np.arange(4)[:, None]]
    t = position - first
    return a + t * (b - a + (t - 1) / 2 * (c - 2 * b + a + (t - 2) / 3 * (d - 3 * (c - b) - a)))
