"""Dragging the baseline on a timeline: by its middle to move it, by an edge to stretch it."""

from dataclasses import dataclass
from typing import ClassVar

from reviewer import spans
from reviewer.spans import Span

_EDGE_PX = 4
_SHORTEST_S = 1.0


@dataclass
class BaselineDrag:
    """A drag of the baseline that is under way. ``span`` is where it would land."""

    LEAST_PX: ClassVar[int] = 14

    original: Span
    span: Span
    grabbed_s: float
    edge: int
    """What was grabbed: -1 for the onset, 1 for the end, 0 for the whole."""
    limit_s: float

    @classmethod
    def begin(cls, baseline: Span, time_s: float, px_s: float, limit_s: float) -> "BaselineDrag | None":
        """Begin a drag, or return None if the press is not on the baseline.

        ``px_s`` is the time that one pixel stands for.
        """
        offset_px = (time_s - baseline.onset_s - baseline.duration_s / 2) / px_s
        half_px = baseline.duration_s / 2 / px_s
        if abs(offset_px) > max(half_px, cls.LEAST_PX / 2) + 1:
            return None
        on_edge = half_px > cls.LEAST_PX and abs(offset_px) > half_px - _EDGE_PX
        side = 1 if offset_px > 0 else -1
        return cls(baseline, baseline, time_s, side if on_edge else 0, limit_s)

    def move_to(self, time_s: float) -> None:
        was, shift_s = self.original, round(time_s - self.grabbed_s, 1)
        if self.edge < 0:
            self.span = spans.between(min(max(was.onset_s + shift_s, 0), was.end_s - _SHORTEST_S), was.end_s)
        elif self.edge > 0:
            self.span = spans.between(
                was.onset_s, min(max(was.end_s + shift_s, was.onset_s + _SHORTEST_S), self.limit_s)
            )
        else:
            self.span = Span(
                min(max(was.onset_s + shift_s, 0), self.limit_s - was.duration_s), was.duration_s
            )
