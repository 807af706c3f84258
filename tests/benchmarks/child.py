"""Time one Python side in a process of its own: ``-m benchmarks.child ROW SIDE SCALE FOLDER``.

It leaves the answer, and a line with seconds and megabytes, in the folder, as peers.R does.
"""

import cProfile
import io
import pstats
import re
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.rows import ROWS

BUDGET, MOST_RUNS, LONG = 1.5, 50, 15


def megabytes(name):
    """A figure of this process's memory, where the system is Linux."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(rf"{name}:\s*(\d+)", status.read_text())
    return int(found[1]) * 1024 / 1e6 if found else np.nan


def timed(work):
    start = time.process_time()
    answer = work()
    return time.process_time() - start, answer


def profile(work, runs):
    profiler, text = cProfile.Profile(time.process_time), io.StringIO()
    for _ in range(runs):
        profiler.runcall(work)
    stats = pstats.Stats(profiler).strip_dirs().stats
    total = sum(entry[2] for entry in stats.values())
    print("  own  with callees  calls  function", file=text)
    own = sorted(stats, key=lambda key: -stats[key][2])[:6]
    inclusive = sorted(stats, key=lambda key: -stats[key][3])[1:9]
    for key in sorted({*own, *inclusive}, key=lambda key: -stats[key][3]):
        (file, _, name), (_, calls, alone, whole, _) = key, stats[key]
        where = name if file == "~" else f"{file}: {name}"
        print(f"{alone / total:5.0%} {whole / total:13.0%} {calls // runs:6}  {where}", file=text)
    return text.getvalue()


def main(row, side, scale, folder):
    row, folder = ROWS[row], Path(folder)
    side = next(s for s in (row.ours, *row.peers) if s.name == side)
    work = side.call(folder, int(scale))
    before = megabytes("VmRSS")
    first, answer = timed(work)
    memory = megabytes("VmHWM") - before
    np.asarray(answer, dtype=float).tofile(folder / "answer")
    del answer
    # The first call pays for lazy imports and compilation, so only a long one stands alone.
    times = [first if first > LONG else timed(work)[0]]
    while sum(times) < BUDGET and len(times) < MOST_RUNS:
        times.append(timed(work)[0])
    (folder / "measure").write_text(f"{min(first, *times)} {memory}")
    if side is row.ours and scale == "1":
        (folder / "profile").write_text(profile(work, min(len(times), 5)))


if __name__ == "__main__":
    main(*sys.argv[1:])
