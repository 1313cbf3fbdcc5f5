"""Loops whose parts a second thread may take over, so that two workers need the memory of one task."""

import threading
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from queue import SimpleQueue

_Jobs = SimpleQueue[tuple[Callable[[], None], Future[None]] | None]

_jobs: ContextVar[_Jobs | None] = ContextVar("the partner's jobs", default=None)
_alone: dict[Hashable, _Jobs] = {}
"""For each team, the jobs of the task that is under way and has no partner yet."""
_lock = threading.Lock()


@contextmanager
def in_pairs(team: Hashable) -> Iterator[None]:
    """Run a task with at most every second thread of a team.

    If another of the team's threads is alone at its task, this one first helps with that until it ends.
    """
    own: _Jobs = SimpleQueue()
    while True:
        with _lock:
            if (theirs := _alone.pop(team, None)) is None:
                _alone[team] = own
                break
        _help(theirs)
    token = _jobs.set(own)
    try:
        yield
    finally:
        _jobs.reset(token)
        with _lock:
            if _alone.get(team) is own:
                del _alone[team]
        own.put(None)


def in_parts(count: int, step: int, work: Callable[[slice], None]) -> None:
    """Call ``work`` with consecutive slices of ``range(count)``, in any order, and return when all are done.

    Within ``in_pairs`` the partner takes some of them, so no part may touch what another writes.
    """
    parts = deque(slice(first, min(first + step, count)) for first in range(0, count, step))
    works = [work]

    def take_parts() -> None:
        while True:
            try:
                part = parts.popleft()
            except IndexError:
                return
            works[0](part)

    offer: Future[None] = Future()
    if jobs := _jobs.get():
        jobs.put((take_parts, offer))
    try:
        take_parts()
    finally:
        parts.clear()
        if is_taken := not offer.cancel():
            wait([offer])
        works.clear()  # An offer that nobody took stays in the queue, and must not keep the arrays alive.
    if is_taken:
        offer.result()


def _help(jobs: _Jobs) -> None:
    for job, offer in iter(jobs.get, None):
        if offer.set_running_or_notify_cancel():
            try:
                job()
            except BaseException as error:  # It is the owner's to raise.
                offer.set_exception(error)
            else:
                offer.set_result(None)
