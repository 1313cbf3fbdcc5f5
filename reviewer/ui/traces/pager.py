"""Turning pages by itself, and noting which have been read."""

from PySide6.QtCore import QObject, QTimer

from reviewer.signals.derivations import AVERAGE
from reviewer.spans import Span, subtract
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.traces.canvas import Canvas

_GLANCE_MS, _NEGLIGIBLE_S = 100, 0.1
_LONGEST_READABLE_PAGE_S = 30


class Pager(QObject):
    """The timers that turn pages, and that count a page as read once it has stayed on the screen."""

    def __init__(self, session: Session, canvas: Canvas, trace_order: TraceOrder) -> None:
        super().__init__(canvas)
        self._trace_order = trace_order
        self._viewport, self._study, self._canvas = session.viewport, session.study, canvas
        self._turn, self._dwell = QTimer(self), QTimer(self, singleShot=True, interval=_GLANCE_MS)
        self._turn.timeout.connect(self._advance)
        self._dwell.timeout.connect(self._note_read)
        canvas.page_shown.connect(self._dwell.start)
        self._viewport.display_changed.connect(self._set_speed)
        session.closing.connect(self.stop)
        session.closing.connect(self._dwell.stop)
        self._set_speed()

    @property
    def is_running(self) -> bool:
        return self._turn.isActive()

    def toggle(self) -> str:
        if self.is_running:
            self.stop()
            return "Paging stopped."
        self._turn.start()
        return f"Paging at {self._viewport.display.pages_per_s:g} a second. Esc stops."

    def stop(self) -> None:
        self._turn.stop()

    def go_to_unread(self) -> str | None:
        """Show the first recorded stretch that has not been on the screen."""
        state = self._study.state
        unread = (piece for run in state.recording.runs for piece in subtract(run, state.viewing.read))
        if first := next((piece for piece in unread if piece.duration_s > _NEGLIGIBLE_S), None):
            self._viewport.scroll_to(first.onset_s)
            return None
        return "Every page has been read."

    def _set_speed(self) -> None:
        self._turn.setInterval(round(1000 / self._viewport.display.pages_per_s))

    def _advance(self) -> None:
        if self._viewport.stop_s >= self._viewport.duration_s:
            self.stop()
        elif self._canvas.is_settled and not self._dwell.isActive():  # A slow share must skip no page.
            self._viewport.turn_pages(1)

    def _note_read(self) -> None:
        if self._viewport.is_carried:  # It scrolls whether or not anybody is there.
            return
        picture = self._canvas.picture
        if picture and picture.request.content.filters.is_for_ripples:  # No seizure could be read there.
            return
        if picture and (content := picture.request.content).page_s <= _LONGEST_READABLE_PAGE_S:
            shown = {channel.name for channel in content.channels}
            traces = [trace for trace in self._trace_order.shown if trace.name in shown]
            span = Span(content.start_s, min(content.page_s, self._viewport.duration_s - content.start_s))
            names = [
                name for one in traces for name in (one.channel, one.reference) if name and name != AVERAGE
            ]
            self._study.note_read(span, names)
