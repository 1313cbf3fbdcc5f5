"""At the first start, a second process compiles half of the detectors' kernels, and this one the rest.

numba compiles one kernel at a time, so a thread would not help. The two meet in its cache on disk.
"""

import atexit
import gc
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache

import numpy as np

from reviewer.methods import adaptive_threshold, kernel, psi
from reviewer.methods.screening import RULES, Sites, derivations, evidence, rhythms, search, spectra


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
            env=os.environ
            | {"OPENBLAS_NUM_THREADS": "1"},  # Idle threads of numpy's would spin on the other core.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        atexit.register(helper.wait)
        atexit.register(helper.kill)


def use_the_kernels() -> None:
    """Call the kernels in the order in which an analysis needs them.

    Those for reading, waveforms and the background take about as long, and are left to the first process.
    """
    samples = np.random.default_rng(0).random((2, 2000), np.float32)
    ends, sites = np.array([[0, 1]], np.int64), Sites(np.array([[0, 0], [1, 1]], np.int64), np.zeros((2, 2)))
    search.highest_peaks(spectra.band_levels(samples, ends, 64.0).prominence, 1)
    rhythm = np.zeros((1, 60, len(spectra.BANDS_HZ)), np.float32)
    rhythm[:, 40:, 10] = 30  # Some kernels run only where there is a rhythm.
    pair, seconds = derivations.Derivations(ends, sites), np.ones((1, 60), np.float32)
    found = evidence.Evidence(RULES, pair, True, seconds > 0, rhythm, rhythm > 0, seconds, seconds)
    pair.by_channel(found.strongest, 2)
    pair.traces(samples)
    list(rhythms.rhythms(found))
    psi.phase_slope_index(samples)
    adaptive_threshold.follow(np.ones(9), np.arange(9.0), 1.0, adaptive_threshold.Rule(1.0, 3, 2))


if __name__ == "__main__":
    gc.disable()
    use_the_kernels()
