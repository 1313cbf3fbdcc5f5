"""The report's views of the whole study: the reader's timelines, and a strip for each day."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from reviewer import spans, wording
from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.spikes import list_spikes
from reviewer.report import Report
from reviewer.report.days import within
from reviewer.report.seizures import Standing
from reviewer.spans import Span
from reviewer.ui.models.timeline_sets import IMAGE, TITLES
from reviewer.ui.report.pages import Pages, pen
from reviewer.ui.report.text_layout import CAPTION, SMALL_STRONG, TINY, Align
from reviewer.ui.theme import LIGHT, small_type
from reviewer.ui.timelines.contents import Contents
from reviewer.ui.timelines.lanes import Lane
from reviewer.ui.timelines.plot import AXIS_PX, Plot

_DAY_S = 86400
_HEIGHT, _LABELS, _LANE, _TIER = 62, 62, 10, 9
_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800)
_SYMBOLS = {
    Standing.ACCEPTED: (LIGHT.accepted, True, ((-1, -1), (1, -1), (0, 1))),
    Standing.UNSURE: (LIGHT.accent, False, ((-1, 0), (0, -1), (1, 0), (0, 1))),
    Standing.IMPORTED: (LIGHT.note, True, ((-0.8, -0.8), (0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))),
    Standing.UNREVIEWED: (LIGHT.unreviewed, False, ()),
}


def add_overview(pages: Pages, report: Report) -> None:
    recording = report.state.recording
    origin = recording.start or datetime.min
    midnight = origin.replace(hour=0, minute=0, second=0, microsecond=0)
    offset_s = (origin - midnight).total_seconds()
    # Each status has a tier of its own, so that no symbol hides one of another kind.
    tiers = [status for status in Standing if any(one.status is status for one in report.listed)]
    height = _HEIGHT + _TIER * len(tiers)
    pages.heading("Day by day", keep=height + 20)
    pages.block(_draw_legend, 18)

    def strip(title: str, shown: Span) -> None:
        draw = partial(_draw_strip, report=report, title=title, shown=shown, offset_s=offset_s, tiers=tiers)
        pages.block(draw, height)

    marked = [*recording.runs, *(one.event for one in report.listed)]
    days = {
        day
        for span in marked
        for day in range(
            int((span.onset_s + offset_s) // _DAY_S), math.ceil((span.end_s + offset_s) / _DAY_S)
        )
    }
    if report.imprint.day:
        days = {report.imprint.day - 1}
    for day in sorted(days):
        date = (
            f", {midnight + timedelta(days=day):%Y-%m-%d}" if recording.start else ", from the first sample"
        )
        strip(f"Day {day + 1}{'' if report.deidentified else date}", Span(day * _DAY_S - offset_s, _DAY_S))
    if not report.imprint.day and (blank := max(days) + 1 - len(days)):
        pages.text(f"Left out, since nothing was recorded: {wording.count(blank, 'day')}.", CAPTION)
    if recording.duration_s < _DAY_S / 2 and not report.imprint.day:
        strip("The recording, enlarged", Span(0.0, recording.duration_s))


def add_timelines(pages: Pages, report: Report) -> None:
    """Lay out the timelines that the reader has chosen, between the events and the clock."""
    state, recording = report.state, report.state.recording
    keys = [key for key in state.review.report.timelines if key in TITLES and key != IMAGE]
    if not keys:
        return
    contents = Contents(state, LIGHT, list_spikes(state))
    lanes, (shown,) = (
        [contents.events(), *map(contents.lane, keys)],
        within([Span(0, recording.duration_s)], state.period),
    )

    def plot(painter: QPainter, row: QRectF) -> Plot:
        painter.setFont(small_type(painter.font()))
        return Plot(painter, Plot.box_in(row), shown, LIGHT)

    def draw(painter: QPainter, row: QRectF, lane: Lane) -> None:
        lane.draw(plot(painter, row))

    days = wording.spans_days(recording.duration_s, recording.start)
    pages.heading("Timelines", keep=min(sum(lane.heights_px[1] for lane in lanes) + AXIS_PX, 600))
    for lane in lanes:
        pages.block(partial(draw, lane=lane), lane.heights_px[1])
    pages.block(lambda painter, row: plot(painter, row).clock(recording.start, days=days), AXIS_PX)
    pages.text("Events: ✓ seizure, ✗ not a seizure, ? not reviewed. Grey time was not analysed.", CAPTION)


def _draw_strip(
    painter: QPainter, box: QRectF, *, report: Report, title: str, shown: Span, offset_s: float,
    tiers: Sequence[Standing],
) -> None:  # fmt: skip
    SMALL_STRONG.write(painter, QRectF(box.left(), box.top(), box.width(), 14), title)
    left, width = box.left() + _LABELS, box.width() - _LABELS - 14
    top = box.top() + 14 + _TIER * len(tiers)

    def x(time_s: float) -> float:
        return left + width * min(max((time_s - shown.onset_s) / shown.duration_s, 0), 1)

    def bars(stretches: Sequence[Span], y: float, height: float = _LANE - 2) -> list[QRectF]:
        inside = [span for span in stretches if span.overlaps(shown)]
        return [QRectF(x(s.onset_s), y, max(x(s.end_s) - x(s.onset_s), 0.2), height) for s in inside]

    read = [
        piece
        for span in report.state.viewing.read
        for piece in spans.subtract(span, report.state.recording.gaps)
    ]
    lanes = (
        ("Recorded", report.state.recording.runs, "#9aa1ab"),
        ("Analysed", list_seizures(report.state).analysed, "#7fa8d1"),
        ("Paged", read, LIGHT.second_ink),
    )
    for row, (label, stretches, colour) in enumerate(lanes):
        lane = QRectF(left, top + row * _LANE, width, _LANE - 2)
        TINY.write(
            painter, QRectF(box.left(), lane.top(), _LABELS - 6, lane.height()), label, Align.AlignRight
        )
        for bar in bars(stretches, lane.top()):
            painter.fillRect(bar, QColor(colour))
        painter.setPen(pen("#b9bec6", 0.5))
        painter.drawRect(lane)
    for bar in bars(report.state.recording.gaps, top):
        _hatch(painter, bar)

    step_s = next(step for step in _STEPS_S if shown.duration_s / step <= 10)
    first, foot = math.ceil((shown.onset_s + offset_s) / step_s - 1e-9), top + 3 * _LANE - 2
    for tick_s in range(first * step_s, int(shown.end_s + offset_s + 1e-6) + 1, step_s):
        at = x(tick_s - offset_s)
        painter.setPen(pen(LIGHT.faint, 0.5))
        painter.drawLine(QLineF(at, foot, at, foot + 3))
        label = wording.clock(tick_s, None)[: 8 if step_s < 60 else 5]
        label = "24:00" if label == "00:00" and at > left + width - 1 else label
        TINY.write(painter, QRectF(at - 30, foot + 4, 60, 10), label, Align.AlignHCenter)
    for one in report.listed:
        y = top - _TIER * (tiers.index(one.status) + 0.5) - 1
        for bar in bars([one.event], y - 0.7, 1.4):
            painter.fillRect(bar, QColor(_SYMBOLS[one.status][0]))
        if shown.onset_s <= one.event.onset_s < shown.end_s:
            _draw_symbol(painter, QPointF(x(one.event.onset_s), y), one.status)


def _draw_legend(painter: QPainter, box: QRectF) -> None:
    left, y = box.left() + _LABELS, box.top() + 7
    for status in Standing:
        _draw_symbol(painter, QPointF(left + 4, y), status)
        CAPTION.write(painter, QRectF(left + 13, y - 7, 120, 14), status)
        left += CAPTION.width(status) + 34
    _hatch(painter, QRectF(left, y - 4, 20, 8))
    CAPTION.write(painter, QRectF(left + 25, y - 7, 120, 14), "Gap")


def _draw_symbol(painter: QPainter, centre: QPointF, status: Standing) -> None:
    colour, filled, corners = _SYMBOLS[status]
    painter.setPen(pen(colour, 1.1))
    painter.setBrush(QColor(colour if filled else LIGHT.paper))
    if corners:
        painter.drawPolygon([centre + QPointF(*corner) * 3.4 for corner in corners])
    else:
        painter.drawEllipse(centre, 3.0, 3.0)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def _hatch(painter: QPainter, box: QRectF) -> None:
    painter.save()
    painter.setPen(pen(LIGHT.ink, 0.5))
    painter.drawRect(box)
    painter.setClipRect(box)
    for shift in range(-round(box.height()), math.ceil(box.width()), 4):
        painter.drawLine(
            QLineF(box.left() + shift, box.bottom(), box.left() + shift + box.height(), box.top())
        )
    painter.restore()
