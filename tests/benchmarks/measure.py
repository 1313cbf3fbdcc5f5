"""Timing and reporting."""

import statistics
import sys
import time
from pathlib import Path


def scratch_folder():
    return Path(sys.argv[1])


def seconds(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def median_ms(action, repeats):
    action()
    return 1000 * statistics.median(seconds(action) for _ in range(repeats))


def side_by_side(ours, theirs, *, rounds=7, repeats=5):
    """Median milliseconds of each, taking turns so that both meet the same load."""
    timings = [(median_ms(ours, repeats), median_ms(theirs, repeats)) for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*timings, strict=True)]


def compare(ours_ms, peer, theirs_ms, target):
    print(
        f"  ours {ours_ms:.4g} ms, {peer} {theirs_ms:.4g} ms: {theirs_ms / ours_ms:.1f} times (target {target})"
    )


def peak_mb():
    """Linux alone tells a process's own peak: ``ru_maxrss`` begins at its parent's."""
    if sys.platform != "linux":
        return float("nan")
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def family_mb(pid):
    """The memory that a process and its children hold now. Linux alone tells.

    A child's mapped files are left out: they are libraries that its parent has counted, and exist only once.
    """

    def held(pid, fields):
        try:
            lines = Path(f"/proc/{pid}/status").read_text().splitlines()
            children = [
                c for t in Path(f"/proc/{pid}/task").iterdir() for c in (t / "children").read_text().split()
            ]
        except OSError:  # It, or one of its threads, has just ended.
            return 0.0
        own = sum(int(line.split()[1]) for line in lines if line.startswith(fields)) * 1024 / 1e6
        return own + sum(held(child, ("RssAnon", "RssShmem")) for child in children)

    return held(pid, ("VmRSS",))


def report_peak_memory():
    print(f"  peak memory {peak_mb():.0f} MB")
