"""At the first start, a second process compiles half of the detectors' kernels, and this one the rest.

numba compiles one kernel at a time, so a thread would not help. The two meet in its cache on disk.
"""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache

import numpy as np

from reviewer.methods import adaptive_threshold, kernel, psi
from reviewer.methods.screening import RULES, evidence, ridges, waveform


@cache
def start() -> None:
    """Start the second process, once.

    This does nothing where the kernels are compiled, or where there is no second core or no Python to start.
    """
    if kernel.is_compiled(evidence.highest) or getattr(sys, "frozen", False) or (os.cpu_count() or 1) < 2:
        return
    with suppress(OSError):
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        atexit.register(helper.wait)
        atexit.register(helper.kill)


def use_the_kernels() -> None:
    """Call the kernels in the order in which an analysis needs them, leaving out those that it needs first."""
    samples, ends = np.random.default_rng(0).random((2, 5000), np.float32), np.array([[0, 1]], np.int64)
    psi.phase_slope_index(samples)
    waveform.of_the_slope(samples, ends, RULES, scalp=True)
    list(ridges.ridges(samples.reshape(2, -1, 10), RULES))
    evidence.highest(samples.reshape(2, -1, 10))
    adaptive_threshold.follow(np.ones(9), np.arange(9.0), 1.0, adaptive_threshold.Rule(1.0, 3, 2))


if __name__ == "__main__":
    use_the_kernels()
