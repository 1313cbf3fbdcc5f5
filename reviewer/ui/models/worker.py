"""A background thread that runs the latest job it was given, and hands results to the window's thread."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThread, Signal

from reviewer.errors import ReviewerError

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class _Job:
    produce: Callable[[], Iterable[Any]]
    receive: Callable[[Any], None]
    fail: Callable[[str], None]


class Worker(QThread):
    """A thread for one job at a time.

    The results of a job that a newer one has replaced are dropped, unless ``keep_stale``.
    """

    idle = Signal()
    _produced = Signal(object, object)
    _ended = Signal(object, object)

    def __init__(self, parent: QObject, *, keep_stale: bool = False) -> None:
        super().__init__(parent)
        self._keep_stale = keep_stale
        self._wake = threading.Condition()
        self._waiting: _Job | None = None
        self._latest: _Job | None = None
        self._closing = False
        self._produced.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._conclude, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._latest is not None

    def submit(
        self, produce: Callable[[], Iterable[_T]], receive: Callable[[_T], None], fail: Callable[[str], None]
    ) -> None:
        """Run ``produce`` in the background.

        Each item goes to ``receive``, or an error's words to ``fail``, on the window's thread.
        """
        with self._wake:
            if not self._closing:
                self._waiting = self._latest = _Job(produce, receive, fail)
                self._wake.notify()
                self.start()

    def close(self) -> None:
        """Wait for the running job, which the caller has asked to stop, and deliver nothing more."""
        with self._wake:
            self._closing, self._waiting, self._latest = True, None, None
            self._wake.notify()
        self.wait()

    def run(self) -> None:
        while job := self._next():
            try:
                for item in job.produce():
                    self._produced.emit(job, item)
            except Exception as error:
                self._ended.emit(job, error)
            else:
                self._ended.emit(job, None)

    def _next(self) -> _Job | None:
        with self._wake:
            self._wake.wait_for(lambda: self._waiting or self._closing)
            job, self._waiting = self._waiting, None
            return job

    def _deliver(self, job: _Job, item: object) -> None:
        if job is self._latest or (self._keep_stale and not self._closing):
            job.receive(item)

    def _conclude(self, job: _Job, error: Exception | None) -> None:
        if job is not self._latest:
            return
        self._latest = None
        if error:
            job.fail(
                str(error) if isinstance(error, ReviewerError) else f"The program has a fault: {error!r}."
            )
        self.idle.emit()
        if error and not isinstance(error, ReviewerError):
            raise error
