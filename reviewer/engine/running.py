"""Running a plan: what the cache has first, then the rest on a pool of threads."""

import math
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.cache import Cache
from reviewer.engine.feature import Feature, Output, Stage
from reviewer.engine.plan import Block, Plan
from reviewer.engine.pool import Outputs, Pool, threads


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
    results: tuple[Result, ...]
    """What is new since the last report."""
    fraction: float
    """Of the ``stage`` that is under way."""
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
    """How another thread pauses, cancels or redirects a run."""

    def __init__(self) -> None:
        self.focus_s = 0.0
        """The block that holds this time is computed next."""
        self.suspects_s: NDArray[np.float64] = np.empty(0)
        """Then the blocks of dear features that are nearest to these times."""
        self.cancelled = False
        self.winding_down = False
        """Once it is set, the blocks under way are finished and no others are begun."""
        self._going = threading.Event()
        self._going.set()
        self._paused_at = self._paused_for_s = 0.0

    @property
    def paused(self) -> bool:
        return not self._going.is_set()

    def pause(self) -> None:
        if not self.paused:
            self._paused_at = time.monotonic()
            self._going.clear()

    def resume(self) -> None:
        if self.paused:
            self._paused_for_s += time.monotonic() - self._paused_at
            self._going.set()

    def cancel(self) -> None:
        self.cancelled = True
        self.resume()

    def checkpoint(self) -> None:
        self._going.wait()
        if self.cancelled:
            raise _CancelledError

    def working_clock_s(self) -> float:
        """A clock that stands still during pauses."""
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
    done = {
        feature: known[feature].copy() if known else np.zeros(len(segments), bool)
        for feature, segments in plan.segments.items()
    }
    cached = tuple(Result(f, *piece) for f in done if not done[f].all() for piece in cache.load(f))
    for feature, rows in ((result.feature, result.rows) for result in cached):
        done[feature][rows] = True
    stages = [work for stage in Stage if (work := _Work(plan, done, stage)).missing]
    yield (
        Progress(cached, stages[0].fraction, stages[0].which)
        if stages
        else Progress(cached, 1.0, complete=True)
    )
    del cached
    if not stages:
        return
    with nullcontext(pool) if pool else threads(workers, control.checkpoint) as chosen:
        try:
            for stage in stages:
                started_s, at_start = control.working_clock_s(), stage.left
                for block, outputs in _compute(plan, stage, chosen, control):
                    for feature, output in outputs.items():
                        cache.store(feature, block.first, output)
                        done[feature][block.rows] = True
                        if done[feature].all():
                            cache.merge(feature)
                    stage.left -= _work(block)
                    seconds_left = (
                        (control.working_clock_s() - started_s) / (at_start - stage.left) * stage.left
                    )
                    results = tuple(
                        Result(feature, block.first, output) for feature, output in outputs.items()
                    )
                    complete = stage is stages[-1] and not stage.left
                    yield Progress(
                        results, stage.fraction, stage.which, complete, seconds_left, cache.failure
                    )
                cache.trim()
        except _CancelledError:
            return
        except BaseException:
            control.cancel()  # Or leaving the pool would wait for workers that may be paused.
            raise


class _Work:
    """A stage's features, and the blocks that they lack."""

    def __init__(self, plan: Plan, done: Mapping[Feature, NDArray[np.bool_]], which: Stage) -> None:
        self.which = which
        self.missing: dict[Block, list[Feature]] = {}
        self._total = 0
        for block in sorted(plan.blocks, key=lambda block: block.onsets_s[0]):
            features = [f for f in done if f.preparation == block.preparation and f.stage is which]
            self._total += _work(block) * bool(features)
            if lacking := [feature for feature in features if not done[feature][block.rows].all()]:
                parts = (block.lacking(done[feature]) for feature in lacking)
                self.missing[min(parts, key=lambda part: part.first)] = lacking
        self.left = sum(map(_work, self.missing))

    @property
    def fraction(self) -> float:
        return 1 - self.left / self._total


def _work(block: Block) -> int:
    return math.ceil(len(block.onsets_s) * block.preparation.step_s)


def _compute(plan: Plan, stage: _Work, pool: Pool, control: Control) -> Iterator[tuple[Block, Outputs]]:
    waiting, ordered_by = list(stage.missing), None
    running: dict[Future[Outputs], Block] = {}
    while running or (waiting and not control.winding_down):
        # Only as many as can run are handed over, so that the focus can still change the order.
        while waiting and len(running) < pool.capacity and not control.winding_down:
            if stage.which is Stage.DEAR and control.suspects_s is not ordered_by:
                suspects_s = ordered_by = control.suspects_s
                waiting.sort(key=lambda block: block.distance_s(suspects_s))
            block = next((block for block in waiting if block.holds(control.focus_s)), waiting[0])
            waiting.remove(block)
            running[pool.submit(plan, block, stage.missing[block])] = block
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()
