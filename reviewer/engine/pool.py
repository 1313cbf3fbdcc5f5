"""Where blocks are computed: on this machine's threads, unless a run is given another pool."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from reviewer.engine.compute import compute_block
from reviewer.engine.feature import Feature, Output
from reviewer.engine.plan import Block, Plan
from reviewer.methods import blas

_MOST_DEFAULT_WORKERS = 8
_NICENESS = 10

Outputs = dict[Feature, Output]


@dataclass(frozen=True)
class Pool:
    """A place where blocks are computed."""

    capacity: Callable[[], int]
    """This tells how many blocks the pool is handed at once, which grows with a cluster."""
    submit: Callable[[Plan, Block, Sequence[Feature]], Future[Outputs]]


@contextmanager
def threads(workers: int | None, checkpoint: Callable[[], None]) -> Iterator[Pool]:
    """Give a pool of low-priority threads on this machine."""
    count = workers or default_workers()
    with blas.one_thread(), ThreadPoolExecutor(count, "analysis", _yield_to_the_window) as executor:
        yield Pool(
            lambda: count,
            lambda plan, block, features: executor.submit(
                compute_block, plan.recording, plan.channels, block, features, checkpoint
            ),
        )


def _yield_to_the_window() -> None:
    """Lower this thread's priority, where the system lets a thread have its own."""
    if sys.platform == "linux":
        with suppress(OSError):
            thread = threading.get_native_id()
            os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, thread) + _NICENESS)
    elif sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetThreadPriority(ctypes.c_void_p(-2), -1)  # This thread; below normal.


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)
