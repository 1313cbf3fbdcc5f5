"""What a drag on the traces does, chosen when the button goes down."""

from dataclasses import dataclass
from enum import StrEnum

from PySide6.QtCore import Qt

from reviewer import spans
from reviewer.review import Event
from reviewer.spans import Span
from reviewer.ui.models.annotating import Annotating
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.models.viewport import Viewport

_EDGE_PX = 4


class Tool(StrEnum):
    """What a plain drag does in place of moving the cursor. The values are what the reader is told."""

    MARK = "Drag across the seizure, from its onset to its end."
    MEASURE = "Drag along a trace to measure its duration, amplitude and frequency. Esc puts the ruler away."


@dataclass(frozen=True)
class Ruler:
    """A stretch of one trace that is being measured."""

    span: Span
    row: int


class Gestures:
    """The drag that is under way on the traces. Times are the study's, and rows are places in the traces' order."""

    def __init__(
        self, viewport: Viewport, trace_order: TraceOrder, reviewing: Reviewing, annotating: Annotating
    ) -> None:
        self._viewport = viewport
        self._trace_order = trace_order
        self._reviewing = reviewing
        self._annotating = annotating
        self.tool: Tool | None = None
        self.ruler: Ruler | None = None
        self.stretched: Span | None = None
        """The selected event as it would be if the edge were let go now."""
        self._doing = ""
        self._anchor_s, self._row = 0.0, 0
        self._event: Event | None = None

    def other_edge(self, time_s: float, px_s: float) -> float | None:
        """If this time is at an edge of the selected event, return the time of its other edge."""
        if event := self._reviewing.current:
            for grabbed_s, fixed_s in ((event.end_s, event.onset_s), (event.onset_s, event.end_s)):
                if abs(time_s - grabbed_s) <= _EDGE_PX * px_s:
                    return fixed_s
        return None

    def press(
        self, time_s: float, row: int, px_s: float, button: Qt.MouseButton, keys: Qt.KeyboardModifier
    ) -> None:
        self.ruler, self._anchor_s, self._row, self._pressed_s, self._px_s = None, time_s, row, time_s, px_s
        fixed_s = self.other_edge(time_s, px_s)
        if button == Qt.MouseButton.RightButton or self.tool is Tool.MEASURE:
            self._doing = "measuring"
        elif self.tool is Tool.MARK or keys & (
            Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
        ):
            self._doing = "marking some" if keys & Qt.KeyboardModifier.ControlModifier else "marking"
            self._viewport.point_at(time_s)
            self._reviewing.marking_from_s = self._viewport.cursor_s
        elif fixed_s is not None:
            self._doing, self._anchor_s, self._event = "stretching", fixed_s, self._reviewing.current
        else:
            self._doing = "pointing"
            self._viewport.point_at(time_s)

    def move(self, time_s: float, row: int) -> None:
        span = spans.between(*sorted((self._anchor_s, min(time_s, self._viewport.duration_s))))
        if self._doing == "measuring":
            # A hand that shakes during a right click must still get its menu.
            self.ruler = (
                Ruler(span, self._row) if self.ruler or span.duration_s > _EDGE_PX * self._px_s else None
            )
        elif self._doing == "stretching":
            self.stretched = (
                span if self.stretched or abs(time_s - self._pressed_s) > _EDGE_PX * self._px_s else None
            )
        elif self._doing:
            if self._doing == "marking some":
                covered = self._trace_order.shown[min(row, self._row) : max(row, self._row) + 1]
                self._reviewing.marking_on = tuple(
                    dict.fromkeys(derivation.channel for derivation in covered)
                )
            self._viewport.point_at(time_s)

    def release(self) -> None:
        doing, stretched, self._doing, self.stretched = self._doing, self.stretched, "", None
        if doing.startswith("marking") and self._reviewing.marking_from_s is not None:
            self._reviewing.mark_at_cursor()
        elif doing == "stretching" and stretched and self._event:
            self._annotating.resize(self._event, stretched)
        elif doing == "stretching":
            self._viewport.point_at(self._pressed_s)
