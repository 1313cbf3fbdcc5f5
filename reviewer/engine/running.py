"""Running a plan: what the cache has first, then the rest on a pool of threads."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.cache import Cache
from reviewer.engine.feature import Feature, Output, Stage
from reviewer.engine.plan import Block, Plan
from reviewer.engine.pool import Outputs, Pool, threads

_PULSE_S = 0.25


@dataclass(frozen=True)
class Result:
    """A feature's output, from segment ``first`` on."""

    feature: Feature
    first: int
    output: Output

    @property
    def rows(self) -> slice:
        return slice(self.first, self.first + len(self.output.values))


@dataclass(frozen=True)
class Progress:
    """A report from a run."""

    results: tuple[Result, ...]
    """The results that are new since the last report."""
    fraction: float
    """The share that is done of the ``stage`` that is under way."""
    stage: Stage = Stage.SEIZURES
    complete: bool = False
    seconds_left: float | None = None
    warning: str | None = None

    @property
    def has_seizures(self) -> bool:
        """Whether the first stage is done."""
        return self.stage > Stage.SEIZURES or self.fraction == 1


class _CancelledError(Exception):
    pass


class Control:
    """The handle by which another thread pauses, cancels or redirects a run."""

    def __init__(self) -> None:
        self.focus_s = 0.0
        """The block that holds this time is computed next."""
        self.events_s: NDArray[np.float64] = np.empty(0)
        """After the focus come the blocks of expensive features that are nearest to these times."""
        self.cancellation = threading.Event()
        self.winding_down = False
        """Once it is set, the blocks under way are finished and no others are begun."""
        self.switched = threading.Event()
        """This is set at each pause and resumption, for a thread that passes them on to another process."""
        self._going = threading.Event()
        self._going.set()
        self._paused_at = self._paused_for_s = 0.0

    @property
    def cancelled(self) -> bool:
        return self.cancellation.is_set()

    @property
    def paused(self) -> bool:
        return not self._going.is_set()

    def pause(self) -> None:
        if not self.paused:
            self._paused_at = time.monotonic()
            self._going.clear()
            self.switched.set()

    def resume(self) -> None:
        if self.paused:
            self._paused_for_s += time.monotonic() - self._paused_at
            self._going.set()
            self.switched.set()

    def cancel(self) -> None:
        self.cancellation.set()
        self.resume()

    def checkpoint(self, is_abandoned: Callable[[], bool] = lambda: False) -> None:
        """Wait while the run is paused, and raise if it is cancelled or abandoned."""
        while not self._going.wait(_PULSE_S) and not is_abandoned():
            pass
        if self.cancelled or is_abandoned():
            raise _CancelledError

    def working_clock_s(self) -> float:
        """Read a clock that stands still during pauses."""
        return (self._paused_at if self.paused else time.monotonic()) - self._paused_for_s


def run(
    plan: Plan,
    *,
    known: Mapping[Feature, NDArray[np.bool_]] | None = None,
    workers: int | None = None,
    control: Control | None = None,
    pool: Pool | None = None,
) -> Iterator[Progress]:
    """Report results as they arrive. Each is cached first, so a run that is cut short resumes later.

    ``known`` marks the segments that the caller has already. The run itself holds on to no results.
    """
    control, cache = control or Control(), Cache(plan)
    # Stimulation that the notes mark is masked, and is in the cache's key.
    plan.recording.scan(control.cancellation)
    if control.cancelled:
        yield Progress((), 0.0)
        return
    done = {
        feature: known[feature].copy() if known else np.zeros(len(segments), bool)
        for feature, segments in plan.segments.items()
    }
    cached = tuple(Result(f, *piece) for f in done if not done[f].all() for piece in cache.load(f))
    for feature, rows in ((result.feature, result.rows) for result in cached):
        done[feature][rows] = True
    stages = [work for stage in Stage if (work := _StageWork(plan, done, stage)).missing]
    if not stages:
        yield Progress(cached, 1.0, complete=True)
        return
    yield Progress(cached, stages[0].fraction, stages[0].which)
    del cached
    abandoned = threading.Event()
    own_threads = threads(workers, lambda: control.checkpoint(abandoned.is_set))
    with nullcontext(pool) if pool else own_threads as chosen:
        try:
            for stage in stages:
                if stage is not stages[0]:
                    yield Progress((), stage.fraction, stage.which, warning=cache.failure)
                for progress in _work_through(plan, stage, done, cache, chosen, control):
                    yield replace(progress, complete=stage is stages[-1] and not stage.left)
                cache.trim()
                if stage.left:  # It wound down, and naming the next stage would say that this one is done.
                    return
        except _CancelledError:
            return
        finally:
            # Or leaving the pool would wait for workers that may be paused. The caller's control must
            # not be cancelled for that, or a failure would pass for the user's wish.
            abandoned.set()


class _StageWork:
    """A stage's features, and the blocks that they lack."""

    def __init__(self, plan: Plan, done: Mapping[Feature, NDArray[np.bool_]], which: Stage) -> None:
        self.which = which
        self.missing: dict[Block, list[Feature]] = {}
        self._total = 0
        for block in sorted(
            plan.blocks, key=lambda one: (one.preparation not in plan.urgent, one.onsets_s[0])
        ):
            features = [f for f in done if f.preparation == block.preparation and f.stage is which]
            if features:
                self._total += _block_seconds(block)
            if lacking := [feature for feature in features if not done[feature][block.rows].all()]:
                parts = (block.lacking(done[feature]) for feature in lacking)
                self.missing[min(parts, key=lambda part: part.first)] = lacking
        self.left = sum(map(_block_seconds, self.missing))

    @property
    def fraction(self) -> float:
        return 1 - self.left / self._total


def _block_seconds(block: Block) -> int:
    return math.ceil(len(block.onsets_s) * block.preparation.step_s)


def _work_through(
    plan: Plan,
    stage: _StageWork,
    done: Mapping[Feature, NDArray[np.bool_]],
    cache: Cache,
    pool: Pool,
    control: Control,
) -> Iterator[Progress]:
    """Compute a stage. Yield a report for each block, and one with no results whenever the next is long in coming."""
    started_s, at_start, latest = control.working_clock_s(), stage.left, None
    for finished in _finished_blocks(plan, stage, pool, control):
        if finished is None:
            if latest:
                yield latest
            continue
        block, outputs = finished
        for feature, output in outputs.items():
            cache.store(feature, block.first, output)
            done[feature][block.rows] = True
            if done[feature].all():
                cache.merge(feature)
        stage.left -= _block_seconds(block)
        seconds_left = (control.working_clock_s() - started_s) / (at_start - stage.left) * stage.left
        latest = Progress((), stage.fraction, stage.which, seconds_left=seconds_left, warning=cache.failure)
        yield replace(latest, results=tuple(Result(f, block.first, output) for f, output in outputs.items()))


def _finished_blocks(
    plan: Plan, stage: _StageWork, pool: Pool, control: Control
) -> Iterator[tuple[Block, Outputs] | None]:
    """Hand the missing blocks to the pool. Yield each with its outputs, and None after each pulse without one."""
    waiting, ordered_by = list(stage.missing), None
    running: dict[Future[Outputs], Block] = {}
    while running or (waiting and not control.winding_down):
        # Only as many as can run are handed over, so that the focus can still change the order.
        while waiting and len(running) < pool.capacity() and not control.winding_down:
            if stage.which is Stage.EXPENSIVE and control.events_s is not ordered_by:
                events_s = ordered_by = control.events_s
                waiting.sort(key=lambda block: block.distance_s(events_s))
            block = next((block for block in waiting if block.holds(control.focus_s)), waiting[0])
            waiting.remove(block)
            running[pool.submit(plan, block, stage.missing[block])] = block
        finished = wait(running, _PULSE_S, FIRST_COMPLETED).done
        for future in finished:
            yield running.pop(future), future.result()
        if running and not finished:
            yield None
