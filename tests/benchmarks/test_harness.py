"""The benchmark's verdicts and bookkeeping, on made-up times."""

from dataclasses import replace

import numpy as np

from benchmarks import measure, report
from benchmarks.__main__ import PAGE
from benchmarks.model import Measure, Result, Row, Side
from benchmarks.rows import ROWS, absolute


def test_a_row_runs_in_its_own_process_and_an_absent_peer_is_skipped():
    row = ROWS["stationary"]
    present, absent = row.peers[0], Side("nobody", package="no-such-package", faster=2)
    result = measure.run_row(replace(row, peers=(present, absent)), 1)
    assert result.ours.answer.shape == (22 * 10**4,)
    assert result.agrees(present)
    assert result.peers[absent] == "no-such-package is not installed"
    assert "stationary" in result.ours.profile


def test_verdicts_reach_the_page():
    peers = {
        Side("slow", faster=3, error=absolute(0.1)): Measure(4, 1, np.array([1.05])),
        Side("close", faster=3): Measure(2, 1),
        Side("floor", within=2): Measure(0.4, None),
        Side("wrong", faster=3, error=absolute(0.1)): Measure(9, 1, np.array([np.nan])),
        Side("absent", faster=3): "not installed",
    }
    row = Row("sum", "Adding", Side("riskbook"), tuple(peers))
    result = Result(row, 1, Measure(1, 5, np.array([1.0]), "all in add\n"), peers)
    text = report.markdown([result])
    verdicts = [line.split("|")[-2].strip() for line in text.splitlines()[2:7]]
    assert verdicts == ["met", "**missed**", "**missed**", "", ""]
    assert result.disagrees
    assert all(part in text for part in ["answers differ", "skipped: not installed", "all in add"])

    page = PAGE.read_text(encoding="utf-8")
    changed = report.rewritten(page, text)
    assert text in changed
    assert report.rewritten(changed, "") == report.rewritten(page, "")
