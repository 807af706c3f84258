"""The survival function of a continuous law, as polynomials on adaptive panels.

The density is fitted where possible and summed from the right, because many laws compute their
survival function as one minus something, or by slow quadrature. The fit must account for the law's
whole mass; if it does not, the survival function is fitted instead.

A fit is judged by its Chebyshev coefficients, and then kept as powers of ``t`` in [-1, 1], which
are quicker to sum. No digits are lost, since the coefficients of an accepted fit fall steeply.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre, polynomial

from riskbook._checks import Floats
from riskbook._errors import InputError
from riskbook.ruin._direct import Function

_DEGREE = 19
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_SHARES = (_NODES[:, None] + 1) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_TO_POWERS = np.transpose(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, _DEGREE - k)) for k in range(_DEGREE + 1)]
)
# For a panel of width 1: the integral over all of it, then the series of that from t to its end.
_FROM_RIGHT = -polynomial.polyint(np.eye(_DEGREE + 2), lbnd=1) / 2
_FROM_RIGHT = np.vstack([polynomial.polyval(-1.0, _FROM_RIGHT), _FROM_RIGHT])
_GRADED = np.append(0, 2.0 ** np.arange(-56, 1))
_MOST_PANELS = 6000
_FEW_POINTS, _COLUMNS_AT_ONCE = 64, 2**11
_FALL = 3.0  # the logarithm of the factor by which a tail may fall within one of the first panels
_EPS = float(np.finfo(float).eps)
DEEPEST_TAIL = 1e-250
"""Tail probability at which a table ends."""


@cache
def _gauss(count: int) -> tuple[Floats, Floats]:
    nodes, weights = legendre.leggauss(count)
    return (nodes[:, None] + 1) / 2, weights[:, None] / 2


def _integrate(edges: Floats, series: Floats, beyond: float) -> Floats:
    """Return the series of the integral from x to the last edge, plus ``beyond``."""
    terms = len(series)
    result = _FROM_RIGHT[: terms + 2, :terms] @ series
    result *= edges[1:] - edges[:-1]
    whole = result[0]
    whole[:-1], whole[-1] = whole[1:], beyond
    result[1] += whole[::-1].cumsum()[::-1]
    return result[1:]


def _horner(series: Floats, t: Floats) -> Floats:
    """Return the polynomial of each column at the same column of ``t``."""
    if t.size <= _FEW_POINTS:
        powers = np.vander(t.ravel(), len(series), increasing=True)
        return np.vecdot(powers.reshape(*t.shape, len(series)), series.T)
    value = series[-1] * t
    for row in series[-2:0:-1]:
        value += row
        value *= t
    return value + series[0]


@dataclass(frozen=True, eq=False)
class Panels:
    """A survival function from 0 to the last edge, continued as a power of exponent ``-index``."""

    edges: Floats
    series: Floats  # shape (terms, panels)
    index: float = np.inf
    last: float = 0.0  # the value at the last edge
    noise: float = 0.0  # relative error
    floor: float = 0.0  # absolute error of `stop_loss`

    def _evaluate(self, series: Floats, panel: np.ndarray, x: Floats) -> Floats:
        """Return the series at ``x``, whose last axis runs along the vector ``panel``."""
        left, right = self.edges[panel], self.edges[panel + 1]
        t = ((x - left) - (right - x)) / (right - left)
        for start in range(0, len(panel), _COLUMNS_AT_ONCE):
            some = slice(start, start + _COLUMNS_AT_ONCE)
            t[..., some] = _horner(series.take(panel[some], axis=1), t[..., some])
        return np.maximum(t, 0, out=t)

    def _panel(self, x: Floats) -> np.ndarray:
        return self.edges[1:-1].searchsorted(x, side="right")

    @cached_property
    def _beyond(self) -> float:
        return self.last * self.edges[-1] / (self.index - 1)

    @cached_property
    def _stop_loss_series(self) -> Floats:
        return _integrate(self.edges, self.series, self._beyond)

    @property
    def mean(self) -> float:
        """The mean."""
        first = self._stop_loss_series[:, 0]
        return float(first[::2].sum() - first[1::2].sum())

    def sf(self, x: Floats) -> Floats:
        """Return ``P(X > x)`` up to the last edge."""
        return self._evaluate(self.series, self._panel(x), x)

    def stop_loss(self, x: Floats) -> Floats:
        """Return ``E[max(X - x, 0)]``."""
        end, near = self.edges[-1], np.minimum(x, self.edges[-1]).ravel()
        inside = self._evaluate(self._stop_loss_series, self._panel(near), near).reshape(x.shape)
        if x.max(initial=0) < end:
            return inside
        return np.where(
            x < end, inside, self._beyond * (end / np.maximum(x, end)) ** (self.index - 1)
        )

    def _quadrature(self, cuts: Floats, count: int) -> tuple[Floats, Floats, Floats]:
        """Cut the panels up to the last cut; return left ends, offsets and ``sf * dx`` of nodes."""
        ends = np.concatenate([cuts[cuts < self.edges[-1]], self.edges[self.edges <= cuts[-1]]])
        ends.sort(kind="stable")
        left, width = ends[:-1], ends[1:] - ends[:-1]
        left, width = left[width > 0], width[width > 0]
        nodes, weights = _gauss(count)
        offsets = nodes * width
        values = self._evaluate(self.series, self._panel(left), left + offsets)
        return left, offsets, values * weights * width

    def cell_moments(self, step: float, cells: int, count: int) -> Floats:
        """Return, at ``[q, j]``, the integral of ``sf(y) * (y / step - j) ** q`` over cell j."""
        grid = step * np.arange(cells + 1.0)
        left, offsets, mass = self._quadrature(grid, 10)
        cell = grid.searchsorted(left, side="right") - 1
        position = (left - grid[cell] + offsets) / step
        pieces = np.empty((count, len(left)))
        for row in pieces:
            np.add.reduce(mass, out=row)
            mass *= position
        moments = np.zeros((count, cells))
        moments[:, : cell[-1] + 1] = np.add.reduceat(
            pieces, cell.searchsorted(np.arange(cell[-1] + 1)), axis=1
        )
        if self.last:
            moments += np.outer(
                1 / np.arange(1, count + 1),
                np.where(grid[:-1] >= self.edges[-1], -np.diff(self.stop_loss(grid)), 0),
            )
        return moments

    def moment(self, k: int) -> float:
        """Return ``E[X**k]``, which may be infinite."""
        if self.index <= k + 1e-9:
            return np.inf
        left, offsets, mass = self._quadrature(self.edges, 20)
        with np.errstate(divide="ignore", over="ignore"):
            terms = np.exp(np.log(mass) + (k - 1) * np.log(left + offsets)).sum(axis=0)
            beyond = np.exp(np.log(self.last) + k * np.log(self.edges[-1])) / (self.index - k)
        if not self.last and terms[self.sf(left) < 1e20 * DEEPEST_TAIL].sum() > 1e-9 * terms.sum():
            raise InputError(f"k = {k} gives a moment that lies too far out in the tail to compute")
        return float(k * (terms.sum() + beyond))

    @cached_property
    def depth(self) -> float:
        """The first edge at which the tail is too small to be trusted, or else the last edge."""
        faded = self.sf(self.edges[:-1]) < 1e10 * DEEPEST_TAIL
        return float(self.edges[np.append(faded, True).argmax()])

    def exponential_excess(self, r: float) -> float:
        """Return the integral of ``expm1(r * x) * sf(x)``; for ``r > 0``, a lower bound on it.

        The bound leaves out what lies beyond `depth` or ``650 / r``.
        """
        reach = min(self.depth, (650 if r > 0 else 40) / abs(r))
        cuts = np.linspace(0, reach, int(abs(r) * reach / 4) + 2)
        left, offsets, mass = self._quadrature(cuts, 20)
        inside = float((mass * np.expm1(r * (left + offsets))).sum())
        return inside - float(self.stop_loss(np.array(reach))) * (r < 0)


def polygon(x: Floats, sf: Floats) -> Panels:
    """Return the survival function that is 1 before ``x[0]`` and linear between the points."""
    if x[0] > 0:
        x, sf = np.append(0, x), np.append(1, sf)
    return Panels(x, np.array([sf[1:] + sf[:-1], sf[1:] - sf[:-1]]) / 2)


def tabulate(pdf: Function, sf: Function, low: float, middle: float, high: float) -> Panels:
    """Tabulate a law on ``[low, high]`` that has mass on both sides of ``middle``."""
    for tolerance, floor in [(2e-13, 0.0), (1e-11, 1e-15), (1e-9, 1e-12), (1e-6, 1e-8)]:
        table = from_density(pdf, low, middle, high, tolerance)
        if table is not None:
            # A density that is infinite at a positive `low` cannot be sampled very close to it.
            checks = low + (middle - low) * np.array([2.0**-50, 2.0**-10])
            checks = np.maximum(checks, table.edges[2 if low else 1])
            known = sf(checks)
            if (np.abs(table.sf(checks) - known) <= 5 * tolerance * known).any():
                return table
        table = _from_survival(sf, low, middle, high, tolerance, floor)
        if table is not None:
            return table
    raise InputError("claims has a density and a survival function too irregular to integrate")


def from_density(
    pdf: Function, low: float, middle: float, high: float, tolerance: float
) -> Panels | None:
    """Tabulate the mass to the right of each point, or return None if the density is too rough."""
    edges, index, doubt = _first_edges(lambda x: x * pdf(x), low, middle, high)

    def allowed(left: Floats, right: Floats) -> Floats:
        body = np.where(right <= middle, tolerance / 200 / (right - left), 0)
        return np.maximum(body, np.maximum(DEEPEST_TAIL / right, 1e-290))

    fitted = _fit(pdf, edges[1:], tolerance, allowed)
    if fitted is None:
        return None
    edges, density = fitted
    last = float(edges[-1] * pdf(edges[-1:])[0] / index) if np.isfinite(index) else 0.0
    series = _integrate(edges, density, last)
    return _finish(edges, series, low, index, last, tolerance, doubt)


def _from_survival(
    sf: Function, low: float, middle: float, high: float, tolerance: float, floor: float
) -> Panels | None:
    edges, index, doubt = _first_edges(lambda x: sf(x) * (sf(x) > floor), low, middle, high)
    fitted = _fit(sf, edges[1:], tolerance, lambda left, right: max(floor, DEEPEST_TAIL))
    if fitted is None:
        return None
    edges, series = fitted
    last = float(sf(edges[-1:])[0]) if np.isfinite(index) else 0.0
    table = _finish(edges, series, low, index, last, tolerance, doubt)
    return replace(table, floor=floor * edges[-1])


def _finish(
    edges: Floats,
    series: Floats,
    low: float,
    index: float,
    last: float,
    tolerance: float,
    doubt: float,
) -> Panels:
    """Continue the table back to 0, and charge it with the doubt about its far tail."""
    start = [0.0, low] if low else [0.0]
    flat = np.zeros((len(series), len(start)))
    flat[0] = 1
    table = Panels(np.append(start, edges), np.hstack([flat, series]), index, last, tolerance)
    if doubt and last:
        share = table.stop_loss(edges[-1:])[0] / table.mean
        return replace(table, noise=tolerance + share * min(1, doubt / (index - 1)))
    return table


def _first_edges(
    tail: Function, low: float, middle: float, high: float
) -> tuple[Floats, float, float]:
    """Return edges graded towards both ends, the tail's power, and the doubt about that power."""
    scale = middle - low
    edges = low + scale * _GRADED
    reach = int(np.log2(min(high - low, 1e300)) - np.log2(scale))
    ladder = low + np.ldexp(scale, np.arange(1, reach + 1))
    values = np.empty(0)
    for block in ladder[:100], ladder[100:]:
        if len(block):
            values = np.append(values, tail(block))
        alive = values > np.maximum(DEEPEST_TAIL, 1e-290 * ladder[: len(values)])
        if not alive.all():
            break
    count = len(values) if alive.all() else int(alive.argmin())
    if np.isfinite(high) and (count == len(ladder) or values[count] == 0):
        closing = high - (high - middle) * 2.0 ** -np.arange(1, 54)
        return np.unique(np.hstack([edges, ladder[ladder < high], closing, high])), np.inf, 0.0
    if count > 16:
        before, index = (
            np.log2(values[[count - 17, count - 9]] / values[[count - 9, count - 1]]) / 8
        )
        if abs(index - before) < 0.01 * abs(index) or count == len(ladder):
            if index <= 1 + 1e-9:
                raise InputError("claims must have a finite mean, and this law's is infinite")
            doubt = count / 8 * abs(index - before)
            return np.unique(np.append(edges, ladder[:count])), float(index), float(doubt)
    octaves = _divide(values[: count + 1])
    return np.unique(np.append(edges, low + scale * np.exp2(octaves))), np.inf, 0.0


def _divide(values: Floats) -> Floats:
    """Return positions from 1 to ``len(values)``, the closer as the values fall more steeply."""
    logs = np.log(np.fmax(values, DEEPEST_TAIL))
    parts = np.minimum(np.fmax(2 + (logs[:-1] - logs[1:]) // _FALL, 1), 16)
    ends = np.append(0, parts.cumsum())
    return 1 + np.interp(np.arange(ends[-1] + 1), ends, np.arange(len(ends)))


def _fit(
    function: Function,
    edges: Floats,
    tolerance: float,
    allowed: Callable[[Floats, Floats], Floats | float],
) -> tuple[Floats, Floats] | None:
    """Quarter panels until the last terms of each series are relatively small, or ``allowed``."""
    left, right = edges[:-1], edges[1:]
    starts, kept = [], []
    while len(left):
        if len(left) > _MOST_PANELS + len(edges):
            return None
        width = right - left
        nodes = left + _SHARES * width
        nodes[-1] = right
        values = function(nodes)
        if not np.isfinite(values).all():
            return None
        series = _TO_SERIES @ values
        least = values.min(axis=0)
        # Rounding the nodes themselves moves the values by this much.
        rounding = 4 * _EPS * (right / width) * (values.max(axis=0) - least)
        error = np.abs(series[-3:]).max(axis=0)
        good = error <= tolerance * least + rounding + allowed(left, right)
        good |= width <= 16 * _EPS * right
        starts.append(left[good])
        kept.append(series.compress(good, axis=1))
        if good.all():
            break
        cuts = left[~good] + width[~good] * np.arange(4)[:, None] / 4
        left, right = cuts.ravel(), np.append(cuts[1:], right[~good])
    start = np.concatenate(starts)
    order = start.argsort(kind="stable")
    return np.append(start[order], edges[-1]), _TO_POWERS @ np.hstack(kept).take(order, axis=1)
