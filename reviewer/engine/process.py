"""Running a plan in a second process, so that the window never waits for the interpreter's lock.

The process does all that ``run`` does, the cache included, and sends back its reports. It is given the very recording
that the window has, with its corrections and at its length. Whatever it cannot take or do is left to this process's
own threads, where a fault of the file or the program then comes up in the usual way.
"""

import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import groupby
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from reviewer.engine import compute
from reviewer.engine.feature import Feature
from reviewer.engine.plan import Plan
from reviewer.engine.running import Control, Progress, Result, run
from reviewer.errors import ReviewerError

LEAST_SAMPLES = 20_000_000
"""Threads are through fewer recorded samples than this in about the time that a process takes to start."""

_LARGEST_JOB_BYTES = 64 << 20
"""A larger job has a recording whose samples are in memory, and a copy would double them."""
_MOST_DEATHS = 3
_NICENESS = 5
_REPORT_S = 0.2
_STEERING_S = 0.1
_LOCK = type(threading.Lock())

_Done = dict[Feature, NDArray[np.bool_]]


class _Word(Enum):
    """What the process says besides its reports."""

    BEGUN = auto()
    ENDED = auto()
    UNABLE = auto()


@dataclass(frozen=True)
class _Steering:
    """The state of a ``Control``, as it is sent to the process."""

    focus_s: float
    events_s: tuple[float, ...]
    winding_down: bool
    paused: bool
    cancelled: bool

    @classmethod
    def of(cls, control: Control) -> "_Steering":
        events_s = tuple(control.events_s.tolist())
        return cls(control.focus_s, events_s, control.winding_down, control.paused, control.cancelled)

    def apply(self, control: Control) -> None:
        control.focus_s, control.winding_down = self.focus_s, self.winding_down
        if not np.array_equal(self.events_s, control.events_s):
            control.events_s = np.array(self.events_s, float)
        if self.cancelled:
            control.cancel()
        elif self.paused:
            control.pause()
        else:
            control.resume()


class _DiedError(Exception):
    pass


class AnalysisProcess:
    """A low-priority process that runs plans one after another. It is started by the first that is worth it.

    ``warn`` is told, on the thread that runs the plan, whenever the process has died.
    """

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._child: _Child | None = None
        self._can_start = True

    @property
    def pid(self) -> int | None:
        """The process's id, while there is one."""
        child = self._child
        return child.process.pid if child and child.is_wanted else None

    def run(
        self, plan: Plan, *, known: Mapping[Feature, NDArray[np.bool_]], workers: int | None, control: Control
    ) -> Iterator[Progress]:
        """Report results as ``engine.run`` does. A process that dies is replaced, and no result is lost."""
        done = {feature: known[feature].copy() for feature in plan.segments}
        with closing(_noted(run(plan, known=known, workers=workers, control=control), done)) as here:
            yield next(here)  # What the cache has needs no process.
            if not self._is_worth_it(plan, done):
                yield from here
                return
        if not (yield from self._run_there(plan, done, workers, control)) and not control.cancelled:
            self.stop()
            yield from run(plan, known=done, workers=workers, control=control)

    def stop(self) -> None:
        """End the process, to free its memory. Any thread may call this, and it does not wait."""
        if child := self._child:
            child.stop()

    def close(self) -> None:
        """End the process, and wait until it is gone."""
        if child := self._child:
            child.stop()
            child.steering.join()

    def _is_worth_it(self, plan: Plan, done: _Done) -> bool:
        samples = _seconds_to_read(plan, done) * sum(channel.rate_hz for channel in plan.channels)
        return bool(samples and self._can_start and (self.pid or samples >= LEAST_SAMPLES))

    def _run_there(
        self, plan: Plan, done: _Done, workers: int | None, control: Control
    ) -> Generator[Progress, None, bool]:
        """Yield the process's reports, and return whether it saw the run to its end."""
        deaths = 0
        while self._can_start and not control.cancelled and (job := _pack(plan, done, workers)):
            try:
                if not (self._child and self._child.is_wanted):
                    self.close()
                    self._child = _Child()
            except OSError:
                self._can_start = False
                break
            try:
                for progress in _noted(self._child.reports(job, control), done):
                    deaths = 0 if progress.results else deaths
                    yield progress
            except _DiedError:
                deaths, self._can_start = deaths + 1, self._child.has_begun or control.cancelled
                # A block that kills every process would take the window with it, so threads do not try it.
                if deaths == _MOST_DEATHS:
                    raise ReviewerError(
                        f"The analysis's process ended {deaths} times in a row. It may lack memory: close other "
                        "programs, and resume the analysis. The review and the results so far are kept."
                    ) from None
                if not control.cancelled:
                    self._warn(
                        "The analysis's process ended unexpectedly. Nothing is lost, and the analysis goes on."
                    )
            else:
                return self._child.was_able
        return False


def _seconds_to_read(plan: Plan, done: _Done) -> float:
    """Return how much of the recording the least finished feature lacks, of what the plan's blocks cover."""
    planned = {feature.preparation: np.zeros_like(rows) for feature, rows in done.items()}
    for preparation, blocks in groupby(plan.blocks, lambda block: block.preparation):
        covered = planned[preparation]
        for block in blocks:
            covered[block.rows] = True
    return max(
        (int((planned[f.preparation] & ~rows).sum()) * f.preparation.step_s for f, rows in done.items()),
        default=0.0,
    )


def _noted(steps: Iterable[Progress], done: _Done) -> Generator[Progress, None, None]:
    """Pass reports on, and mark the segments that they bring as ``done``."""
    for progress in steps:
        for result in progress.results:
            done[result.feature][result.rows] = True
        yield progress


class _Child:
    """One process, and the thread that writes to it. No other writes, so no other can be held up by it."""

    def __init__(self) -> None:
        command, environment, flags = (
            [str(Path(sys.executable).with_stem("reviewer")), "--analysis-process"],
            dict(os.environ),
            0,
        )
        if not getattr(sys, "frozen", False):
            command = [sys.executable, "-P", "-c", f"import {__name__} as process; process.serve()"]
            environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))  # The same code.
        environment.setdefault(
            "MALLOC_ARENA_MAX", "1"
        )  # Then glibc lets one worker reuse what another has freed.
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW | subprocess.BELOW_NORMAL_PRIORITY_CLASS
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
            creationflags=flags,
        )
        if sys.platform != "win32":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.process.pid, os.nice(0) + _NICENESS)
        self.is_wanted, self.has_begun, self.was_able = True, False, True
        self._jobs: queue.SimpleQueue[tuple[bytes, Control] | None] = queue.SimpleQueue()
        self._reading = threading.Lock()
        self.steering = threading.Thread(target=self._steer, name="analysis-steering", daemon=True)
        self.steering.start()

    def reports(self, job: bytes, control: Control) -> Iterator[Progress]:
        """Hand over a job, and yield its reports. Raise ``_DiedError`` if the process ends before the job does."""
        self._jobs.put((job, control))
        try:
            while (message := self._receive()) not in (_Word.ENDED, _Word.UNABLE):
                self.has_begun = True
                if isinstance(message, Progress):
                    yield message
        except BaseException:
            self.stop()
            raise
        self.was_able = message is _Word.ENDED

    def stop(self) -> None:
        self.is_wanted = False
        self.process.kill()  # The cache's files are moved into place whole, so this harms none.
        self._jobs.put(None)

    def _receive(self) -> object:
        assert self.process.stdout
        try:
            with self._reading:
                return pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise _DiedError from None

    def _steer(self) -> None:
        """Send each job, and then every change of its control until the next. At the end, clear the process away."""
        assert self.process.stdin
        assert self.process.stdout
        with suppress(OSError), self.process.stdin as orders:
            while turn := self._jobs.get():
                job, control = turn
                _send((job, sent := _Steering.of(control)), orders)
                while self._jobs.empty():
                    control.switched.wait(_STEERING_S)
                    control.switched.clear()
                    if (steering := _Steering.of(control)) != sent:
                        _send((None, sent := steering), orders)
        self.process.wait()
        with self._reading:
            self.process.stdout.close()


class _Packer(pickle.Pickler):
    """A pickler that gives the copy of a recording locks of its own."""

    def reducer_override(self, thing: object) -> Any:
        return (_new_lock, ()) if isinstance(thing, _LOCK) else NotImplemented


def _new_lock() -> object:
    return threading.Lock()


class _Parcel(io.BytesIO):
    """A buffer that refuses more than a job may hold."""

    def write(self, data: Any) -> int:
        if self.tell() + memoryview(data).nbytes > _LARGEST_JOB_BYTES:
            raise OverflowError
        return super().write(data)


def _pack(plan: Plan, done: _Done, workers: int | None) -> bytes | None:
    """Serialise a run, or return None if its recording cannot be copied."""
    try:
        _Packer(parcel := _Parcel(), pickle.HIGHEST_PROTOCOL).dump((plan, done, workers, _versions(plan)))
    except Exception:  # Another library's open file may refuse in any way.
        return None
    return parcel.getvalue()


def _versions(plan: Plan) -> list[int]:
    return [compute.VERSION, *(feature.version for feature in plan.segments)]


def _send(message: object, stream: IO[bytes]) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def serve() -> None:
    """Be the second process: run the jobs that arrive on the standard input, until that ends with the window."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # No library may print into the answers. On Windows, loading one would also wait for the read of the input.
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    jobs: queue.SimpleQueue[tuple[bytes, Control]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, jobs), daemon=True).start()
    while True:
        job, control = jobs.get()
        _send(_Word.BEGUN, answers)
        try:
            for progress in _gathered(_work(job, control)):
                _send(progress, answers)
        except Exception:
            _send(_Word.UNABLE, answers)
        else:
            _send(_Word.ENDED, answers)


def _listen(orders: IO[bytes], jobs: "queue.SimpleQueue[tuple[bytes, Control]]") -> None:
    try:
        while True:
            job, steering = pickle.load(orders)
            if job:
                control = Control()
            steering.apply(control)
            if job:
                jobs.put((job, control))
    finally:
        os._exit(0)  # The window is gone, perhaps killed. The workers may be paused, and would never end.


def _work(job: bytes, control: Control) -> Iterator[Progress]:
    plan, known, workers, versions = pickle.loads(job)
    if versions != _versions(plan):
        raise ReviewerError("Another version has been installed since the window was opened.")
    for progress in run(plan, known=known, workers=workers, control=control):
        news = tuple(result for result in progress.results if not known[result.feature][result.rows].all())
        yield replace(progress, results=news)


def _gathered(steps: Iterable[Progress]) -> Iterator[Progress]:
    """Join reports that come in quick succession, since each wakes the window. A stage's last is never held back."""
    results: list[Result] = []
    due_s, held = 0.0, None
    for progress in steps:
        results += progress.results
        held = progress
        if progress.fraction == 1 or time.monotonic() >= due_s:
            yield replace(progress, results=tuple(results))
            results, due_s, held = [], time.monotonic() + _REPORT_S, None
    if held:
        yield replace(held, results=tuple(results))
