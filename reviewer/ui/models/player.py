"""Moving the cursor in real time, so that the map and the video play through a seizure."""

import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
_FRAME_MS, _VIDEO_FRAME_MS = 33, 20


class Player(QObject):
    """The clock that moves the cursor during playback."""

    changed = Signal()

    def __init__(self, session: Session, reviewing: Reviewing) -> None:
        super().__init__(session)
        self._viewport, self._reviewing = session.viewport, reviewing
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        session.closing.connect(self._timer.stop)
        self.speed = 1.0
        self.stops_with_event = True
        """Whether playing stops at the event's end. It does not beside a video, in which what follows matters too."""
        self.ticked_at = self._end_s = 0.0

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.changed.emit()

    def pause(self) -> None:
        if self.is_playing:
            self.toggle()

    def toggle(self) -> None:
        if self.is_playing:
            self._timer.stop()
        else:
            event = self._reviewing.current if self.stops_with_event else None
            end_s = event.end_s if event and event.duration_s else float("inf")
            self._end_s = min(end_s, self._viewport.duration_s) - 0.01
            if event and self._viewport.cursor_s >= self._end_s:
                self._viewport.go_to(event.onset_s)
            self.ticked_at = time.monotonic()
            self._timer.start(_FRAME_MS if self.stops_with_event else _VIDEO_FRAME_MS)
        self.changed.emit()

    def _advance(self) -> None:
        before, self.ticked_at = self.ticked_at, time.monotonic()
        time_s = self._viewport.cursor_s + (self.ticked_at - before) * self.speed
        if self._viewport.cursor_s < self._end_s:
            self._viewport.point_at(min(time_s, self._end_s))
        if time_s >= self._end_s:
            self.toggle()
