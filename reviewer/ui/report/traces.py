"""Traces and spike waveforms as lines, which stay sharp at any zoom."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from reviewer import wording
from reviewer.recording import Recording
from reviewer.report.excerpt import Excerpt
from reviewer.spans import Span
from reviewer.ui.report.pages import pen
from reviewer.ui.report.text_layout import CAPTION, TINY, Align, Style
from reviewer.ui.theme import LIGHT
from reviewer.ui.ticks import LONGEST_BRIEF_S, brief_ticks

_NAMES, _PLACES, _ABOVE, _BELOW = 84, 92, 16, 46
_STEPS_S = (1, 2, 5, 10, 20, 30, 60)
_WIDEST_LANE = 48
_MOST_POINTS = 4000


def height_of(excerpt: Excerpt, most: float, *, lane: float = _WIDEST_LANE) -> float:
    return min(max(len(excerpt.traces) * lane, 120) + _ABOVE + _BELOW, most)


def draw_excerpt(
    painter: QPainter,
    box: QRectF,
    *,
    excerpt: Excerpt,
    marks: Sequence[tuple[str, float]],
    recording: Recording,
    shown: Callable[[str], str],
    notes: Sequence[float] = (),
) -> None:
    """Draw an excerpt's traces with their names, times and scale.

    ``marks`` are labels with their times, and ``notes`` the times of the notes, which are numbered.
    """
    places = _PLACES if any(trace.place for trace in excerpt.traces) else 0
    plot, span = box.adjusted(_NAMES, _ABOVE, -places, -_BELOW), excerpt.span
    per_s, lane = plot.width() / max(span.duration_s, 1e-3), plot.height() / (len(excerpt.traces) + 1)
    swings = [_swing(t.page.data) for t in excerpt.traces if t.channel.kind.is_brain and not t.channel.bad]
    # The largest may reach into their neighbours' lanes, or a low-voltage onset could not be seen.
    swing_uv = max(np.percentile(swings, 75), max(swings) / 2) if swings else 0.0
    per_uv = 1.15 * lane / (float(swing_uv) or 100.0)
    if excerpt.uv_per_row:
        per_uv = lane / excerpt.uv_per_row

    step_s = next(step for step in _STEPS_S if span.duration_s / step <= 16)
    for time_s, label in _ticks(span, step_s, recording.start).items():
        x = plot.left() + (time_s - span.onset_s) * per_s
        painter.setPen(pen(LIGHT.rule, 0.5))
        painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
        if label and x < plot.right() - 18:
            TINY.write(painter, QRectF(x - 30, plot.bottom() + 2, 60, 12), label, Align.AlignHCenter)
    painter.setPen(pen(LIGHT.faint, 0.5))
    painter.drawRect(plot)
    free_from = box.left()
    for word, time_s in marks:
        if span.onset_s <= time_s <= span.end_s:
            x = plot.left() + (time_s - span.onset_s) * per_s
            painter.setPen(QPen(pen(LIGHT.accepted).color(), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, plot.top() - 3, x, plot.bottom()))
            style = Style(10, bold=True, colour=LIGHT.accepted)
            width = style.width(word)
            left = max(min(x - width / 2, plot.right() - width), free_from)
            if left <= x:
                style.write(painter, QRectF(left, box.top(), width, 13), word)
                free_from = left + width + 6
    free_from = box.left()
    for number, time_s in enumerate(notes, start=1):
        if span.onset_s <= time_s <= span.end_s:
            x, label = plot.left() + (time_s - span.onset_s) * per_s, f"[{number}]"
            painter.setPen(pen(LIGHT.note, 1.2))
            painter.drawLine(QLineF(x, plot.top(), x, plot.top() + 10))
            if x >= free_from:
                replace(TINY, colour=LIGHT.note).write(painter, QRectF(x + 2, plot.top(), 30, 11), label)
                free_from = x + TINY.width(label) + 3

    for row, trace in enumerate(excerpt.traces, start=1):
        channel, page, middle = trace.channel, trace.page, plot.top() + row * lane
        colour = LIGHT.faint if channel.bad else LIGHT.ink if channel.kind.is_brain else LIGHT.other_signal
        name = QRectF(box.left(), middle - 7, _NAMES - 5, 14)
        bad = " (bad)" if channel.bad else ""
        gain = f" ×{trace.gain:g}" if trace.gain != 1 else ""
        style = Style(min(10, max(int(lane), 5)), trace.leading, colour)
        style.write(painter, name, shown(channel.name) + bad + gain, Align.AlignRight)
        beside = QRectF(plot.right() + 5, middle - 7, _PLACES - 5, 14)
        if trace.place:
            replace(TINY, size=min(TINY.size, style.size)).write(painter, beside, shown(trace.place))
        # The page's y runs down, so a positive scale puts negative up.
        scale = per_uv if channel.kind.is_brain else -0.6 * lane / (_swing(page.data) or 1.0)
        scale *= trace.gain
        times_s = page.start_s - span.onset_s + np.arange(len(page.data)) / page.rate_hz
        painter.save()
        painter.setClipRect(plot)
        _draw_line(painter, plot.left() + times_s * per_s, middle + page.data * scale, pen(colour, 0.5))
        painter.restore()
    length_s = step_s if span.duration_s >= 2 else _round_below(span.duration_s / 2)
    corner = QPointF(plot.right() - length_s * per_s - 4, box.bottom() - 4)
    _draw_scale(painter, corner, length_s * per_s, f"{length_s:g} s", abs(per_uv), 26)


def draw_waveforms(
    painter: QPainter, box: QRectF, *, times_s: NDArray[np.float64], examples: NDArray[np.float32]
) -> None:
    plot = box.adjusted(4, 5, -100, -5)
    low, high = np.percentile(examples.min(axis=1), 15), np.percentile(examples.max(axis=1), 85)
    per_uv, per_s = plot.height() / (float(high - low) or 1.0), plot.width() / float(np.ptp(times_s))
    xs = plot.left() + (times_s - times_s[0]) * per_s
    painter.save()
    painter.setClipRect(box)
    for trace in examples:
        _draw_line(painter, xs, plot.top() + (trace - low) * per_uv, pen("#c4c9d1", 0.4))
    _draw_line(painter, xs, plot.top() + (examples.mean(axis=0) - low) * per_uv, pen(LIGHT.ink, 1.4))
    painter.restore()
    _draw_scale(painter, plot.bottomRight() + QPointF(52, 0), 0.05 * per_s, "50 ms", per_uv, 40)


def _ticks(span: Span, step_s: int, start: datetime | None) -> dict[float, str]:
    """Return the times of the vertical lines, each with its label or with none."""
    if span.duration_s <= LONGEST_BRIEF_S:
        return brief_ticks(span.onset_s, span.end_s, start, most=8)
    fraction_s = start.microsecond / 1e6 if start else 0.0
    first = math.ceil((span.onset_s + fraction_s) / step_s) * step_s
    return {
        second - fraction_s: "" if second % (2 * step_s) else wording.clock(second - fraction_s + 1e-4, start)
        for second in range(first, math.floor(span.end_s + fraction_s) + 1, step_s)
    }


def _draw_scale(
    painter: QPainter, corner: QPointF, width: float, words: str, per_uv: float, most: float
) -> None:
    microvolts = _round_below(most / per_uv)
    painter.setPen(pen(LIGHT.ink, 1.1))
    painter.drawPolyline([corner - QPointF(0, microvolts * per_uv), corner, corner + QPointF(width, 0)])
    x, y = corner.x(), corner.y()
    CAPTION.write(painter, QRectF(x - 64, y - 13, 60, 12), f"{microvolts:g} µV", Align.AlignRight)
    CAPTION.write(painter, QRectF(x + 4, y - 13, 60, 12), words)


def _draw_line(painter: QPainter, xs: NDArray[np.floating], ys: NDArray[np.floating], line: QPen) -> None:
    if (size := 2 * len(xs) // _MOST_POINTS) > 2:  # Each stretch's extremes, so that no spike is lost.
        firsts = np.arange(0, len(xs), size)
        ys = np.c_[np.minimum.reduceat(ys, firsts), np.maximum.reduceat(ys, firsts)].ravel()
        xs = xs[firsts].repeat(2)
    line.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.setPen(line)
    edges = np.flatnonzero(np.diff(np.r_[False, np.isfinite(ys), False]))
    for first, stop in edges.reshape(-1, 2):
        painter.drawPolyline(list(map(QPointF, xs[first:stop].tolist(), ys[first:stop].tolist())))


def _swing(samples: NDArray[np.float32]) -> float:
    known = samples[np.isfinite(samples)]
    return float(np.ptp(np.percentile(known, [0.5, 99.5]))) if len(known) else 0.0


def _round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max(factor * power for factor in (1, 2, 5) if factor * power <= value * (1 + 1e-9))
