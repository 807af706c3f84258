"""What a benchmark is made of."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Side:
    """One way of doing a row's work. Exactly one of ``call``, ``r`` and ``command`` is given.

    ``call(folder, scale)`` loads the inputs and returns the function to time, which returns the
    answer. ``r`` names such a function in peers.R. ``command(folder)`` gives the arguments of a
    process to time whole, which must exit with ``status``.
    """

    name: str
    call: Callable | None = None
    r: str | None = None
    command: Callable[[Path], list[str]] | None = None
    status: int = 0
    repeats: int = 1
    package: str | None = None  # Skipped with a note where this is absent.
    faster: float | None = None  # Target: riskbook is this many times faster.
    within: float | None = None  # Target: riskbook takes at most this many times as long.
    error: Callable | None = None  # From both answers, the error over its tolerance.
    not_at_ten: str | None = None  # Why it is not run at ten times the size.

    def met(self, speed_up: float) -> bool | None:
        if self.faster is not None:
            return speed_up >= self.faster
        return None if self.within is None else speed_up * self.within >= 1


@dataclass(frozen=True)
class Row:
    """A piece of work. ``prepare(folder, scale)`` writes its inputs; ``scale`` is 1 or 10."""

    name: str
    work: str
    ours: Side
    peers: tuple[Side, ...]
    ten: str | None = None
    agreement: str = ""
    prepare: Callable[[Path, int], None] = lambda folder, scale: None


@dataclass
class Measure:
    seconds: float
    megabytes: float | None
    answer: np.ndarray = field(default_factory=lambda: np.empty(0))
    profile: str = ""


@dataclass
class Result:
    """A row at one scale. A peer's entry is its measure, or why it was skipped."""

    row: Row
    scale: int
    ours: Measure
    peers: dict[Side, Measure | str]

    def speed_up(self, peer: Side) -> float:
        return self.peers[peer].seconds / self.ours.seconds

    def agrees(self, peer: Side) -> bool | None:
        theirs = self.peers[peer]
        if peer.error is None or isinstance(theirs, str):
            return None
        return bool(peer.error(self.ours.answer, theirs.answer) <= 1)

    @property
    def missed(self) -> bool:
        ran = [peer for peer, measure in self.peers.items() if isinstance(measure, Measure)]
        return self.scale == 1 and any(peer.met(self.speed_up(peer)) is False for peer in ran)

    @property
    def disagrees(self) -> bool:
        return any(self.agrees(peer) is False for peer in self.peers)
