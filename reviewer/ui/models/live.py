"""Watching the recording's files, which may grow, change or vanish, and telling which detections are new."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

from reviewer.analyses.seizures.new_detections import SeenDetections
from reviewer.recording import Recording
from reviewer.review import Detection
from reviewer.ui.models.runner import RunState
from reviewer.ui.models.session import Session
from reviewer.ui.models.worker import Worker

POLL_MS = 1000
_PATIENCE_S = 10.0
"""A file that has just been begun looks damaged, so a warning must last this long."""
_RECENT_S = 300.0
"""New signal can be the evidence for an event this far back."""


class Live(QObject):
    """A watcher that looks at the files every second, and hands any growth to the study."""

    looked = Signal()
    detected = Signal(Detection)
    interrupted = Signal(str)
    withdrawn = Signal(str)
    """Emitted with an error or a warning that no longer holds."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.fault: str | None = None
        self._session = session
        self._grew_at_s: float | None = None
        self._watched_from_s = session.recording.duration_s - _RECENT_S
        self._seen = SeenDetections()
        self._seen_with = (session.settings, session.state.analysis.plan.channels)
        self._warned = set(session.recording.opening_warnings)
        self._warnings_since_s: dict[str, float] = {}
        self._worker, self._timer = Worker(self), QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._look)
        session.events_changed.connect(self._announce)
        session.closing.connect(self._close)
        self._timer.start()

    @property
    def silent_for_s(self) -> float | None:
        """The seconds since the recording last grew, or None if it never has."""
        return None if self._grew_at_s is None else time.monotonic() - self._grew_at_s

    def _look(self) -> None:
        if not self._worker.busy:
            recording = self._session.recording
            self._worker.submit(lambda: [(recording, recording.grown())], self._receive, self._fail)

    def _receive(self, change: tuple[Recording, Recording]) -> None:
        before, after = change
        if self.fault and self._session.runner.state is RunState.FAILED:
            self._session.runner.start()
        self._set_fault(None)
        if before is self._session.recording and after is not before:
            if after.duration_s > before.duration_s:
                self._grew_at_s = time.monotonic()
            self._session.study.grow(after)
        self._warn()
        self.looked.emit()

    def _fail(self, message: str) -> None:
        self._set_fault(message)
        self.looked.emit()

    def _set_fault(self, fault: str | None) -> None:
        earlier, self.fault = self.fault, fault
        if earlier and earlier != fault:
            self.withdrawn.emit(earlier)
        if fault and earlier != fault:
            self.interrupted.emit(fault)

    def _warn(self) -> None:
        now_s, standing = time.monotonic(), self._session.recording.opening_warnings
        self._warnings_since_s = {words: self._warnings_since_s.get(words, now_s) for words in standing}
        for words in self._warned - set(standing):
            self._warned.remove(words)
            self.withdrawn.emit(words)
        for words, since_s in self._warnings_since_s.items():
            if words not in self._warned and now_s - since_s >= _PATIENCE_S:
                self._warned.add(words)
                self._session.warned.emit(words)

    def _announce(self) -> None:
        """Announce the new detections. What a slider brings up, or what was there on opening, is no news."""
        session = self._session
        state = (session.settings, session.state.analysis.plan.channels)
        is_news = state == self._seen_with and session.state.analysis.recording.has_grown
        if state != self._seen_with:
            self._seen_with, self._seen = state, SeenDetections()
            self._watched_from_s = session.state.analysis.recording.duration_s - _RECENT_S
        recent = [found for found in session.seizures.detections if found.end_s > self._watched_from_s]
        for found in self._seen.add(recent):
            if is_news:
                self.detected.emit(found)

    def _close(self) -> None:
        self._timer.stop()
        self._worker.close()
