"""The "Time-frequency" page: a few traces' power against the baseline, on the time axis of the traces above it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QCheckBox, QWidget

from reviewer import wording
from reviewer.analyses.onset.time_frequency import (
    RatioCurve,
    TimeFrequency,
    ask_ratio_curves,
    ask_time_frequency,
)
from reviewer.answers import Answer, Pending
from reviewer.methods.masked import runs
from reviewer.review.events import leading_channels
from reviewer.signals.derivations import Derivation
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.maps.source import MapSource
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.traces.canvas import Canvas
from reviewer.ui.traces.overlay import Overlay
from reviewer.ui.widgets import (
    CENTRED_AND_WRAPPED,
    NO_MARGINS,
    TAB_FOCUS,
    FittedLabel,
    hbox,
    plain_label,
    tooltip,
    vbox,
)

_Align = Qt.AlignmentFlag
_MOST_TRACES = 3
_LANE_GAP_PX = 5
_AVERAGED_PX = 7
"""How many pixels' power is averaged, which calms the speckle of noise and keeps a short page sharp."""
_TICKS_HZ = (10, 100, 30, 3, 250, 5, 50, 20, 2, 200)
"""The frequencies to label, of which the first are kept where there is no room for all."""
_TOP_DB = 30
# Chance alone moves the power by several dB, so the colours stay faint that far.
_STOPS_DB = (-_TOP_DB, -18, -8, 0, 5, 11, 19, _TOP_DB)
_COLOURS = {
    theme.LIGHT: ("#2166ac", "#92c5de", "#e9f1f7", "#ffffff", "#fef0e0", "#fbb874", "#dc4a2c", "#67001f"),
    theme.DARK: ("#5aa5e0", "#24527d", "#182330", "#15181c", "#2e201c", "#8c3a1c", "#ea7d24", "#fff2b0"),
}


def _image(decibels: NDArray[np.floating]) -> QImage:
    """Return (rows, columns) of dB in the key's colours, clear where a value is NaN."""
    stops = np.array([QColor(name).getRgb() for name in _COLOURS[theme.current()]])
    levels = np.linspace(-_TOP_DB, _TOP_DB, 241)
    table = np.array([np.interp(levels, _STOPS_DB, part) for part in stops.T]).T.round().astype(np.uint8)
    shares = np.clip(np.nan_to_num(decibels) / (2 * _TOP_DB) + 0.5, 0, 1)
    pixels = table[np.rint(shares * (len(table) - 1)).astype(int)]
    pixels[np.isnan(decibels)] = 0
    height, width = decibels.shape
    return QImage(pixels.tobytes(), width, height, QImage.Format.Format_RGBA8888_Premultiplied).copy()


class PowerKey(QWidget):
    """The key to the colours, with 0 dB in its middle."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(230, self.fontMetrics().height() + 10)
        self.setAccessibleName(f"Colour key, from −{_TOP_DB} to +{_TOP_DB} dB")

    def paintEvent(self, event: QPaintEvent) -> None:
        bar = QRectF(20, 1, self.width() - 40, 8)
        with QPainter(self) as painter:
            painter.drawImage(bar, _image(np.linspace(-_TOP_DB, _TOP_DB, 241)[None]))
            for level in range(-_TOP_DB, _TOP_DB + 1, _TOP_DB // 2):
                x = bar.center().x() + level / _TOP_DB * bar.width() / 2
                words = f"{level:+d}".replace("-", "−") if level else "0 dB"
                painter.drawText(QRectF(x - 20, 10, 40, self.height() - 10), _Align.AlignCenter, words)
                painter.drawLine(QLineF(x, bar.bottom() - 1, x, bar.bottom() + 2))


class PowerLanes(QWidget):
    """One image of power for each trace. A moment has the same place across the screen as it has on the canvas."""

    def __init__(self, session: Session, canvas: Canvas) -> None:
        super().__init__()
        self._viewport, self._canvas = session.viewport, canvas
        self.answer: Answer[TimeFrequency] = Pending()
        self.traces: dict[Derivation, str] = {}
        """The traces from top to bottom, each with the contact for which it is shown."""
        self.curves: dict[str, RatioCurve] | None = None
        self.onset_s = 0.0
        self._images: list[QImage] = []
        self._images_for: object = None
        self.setMinimumHeight(120)
        self.setMouseTracking(True)
        self.setAccessibleName("Power in time and frequency")
        canvas.page_shown.connect(self.update)
        canvas.laid_out.connect(self.update)

    @property
    def area(self) -> QRectF:
        """The part that the images fill, which lies exactly under the traces."""
        above, shift = self._canvas.area, self.mapFromGlobal(self._canvas.mapToGlobal(QPoint())).x()
        return QRectF(above.left() + shift, 2, above.width(), self.height() - self.fontMetrics().height() - 6)

    @property
    def lanes(self) -> list[QRectF]:
        area, count = self.area, len(self.traces)
        pitch = (area.height() + _LANE_GAP_PX) // max(count, 1)
        return [
            QRectF(area.left(), area.top() + n * pitch, area.width(), pitch - _LANE_GAP_PX)
            for n in range(count)
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, power, picture = theme.current(), self.answer.value, self._canvas.picture
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            if power is None or picture is None:
                painter.drawText(self.rect(), CENTRED_AND_WRAPPED, self.answer.words or "Reading…")
                return
            # The page is the one that the canvas shows, even if a newer one is on its way.
            overlay = Overlay(painter, self.area, picture.request, colours)
            overlay.time_axis()
            images = self._images_of(power, overlay.page)
            for lane, image, trace in zip(self.lanes, images, self.traces, strict=True):
                painter.fillRect(lane, QColor(colours.paper))
                painter.fillRect(lane, QBrush(theme.tint(colours.faint, 0.5), Qt.BrushStyle.BDiagPattern))
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(lane, image)
                _frequency_axis(overlay, lane, power)
                _tag(overlay, trace.name, lane.topLeft() + QPointF(2, 2), bold=True)
            overlay.gaps()
            if overlay.page.onset_s < power.stretch.onset_s or overlay.page.end_s > power.stretch.end_s:
                _tag(overlay, Pending().words, overlay.area.center())
            overlay.cursor(self._viewport.cursor_s)
            if self.curves is not None:
                self._draw_ratios(overlay, self.curves)
            if _moment(overlay, overlay.area, self.onset_s, Qt.PenStyle.DashLine):
                corner = QPointF(
                    overlay.x(self.onset_s) - 2, overlay.area.bottom() - self.fontMetrics().height() - 2
                )
                _tag(overlay, "Onset", corner, to_the_left=True)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.area.contains(event.position()):
            self._viewport.point_at(self._time_at(event.position().x()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place, power, words = event.position(), self.answer.value, ""
        for row, lane in enumerate(self.lanes):
            if power and lane.contains(place):
                band = min(
                    int((lane.bottom() - place.y()) / lane.height() * len(power.hz)), len(power.hz) - 1
                )
                width_s = _AVERAGED_PX * self._viewport.display.page_s / lane.width()
                level = power.decibels(row, np.array([self._time_at(place.x())]), width_s)[0, band]
                words = f"{power.hz[band]:.3g} Hz, {level:+.0f} dB"
                if np.isnan(level):
                    words = "Blank: masked, near a gap or an end, or without a baseline."
        self.setToolTip(words)

    def _time_at(self, x: float) -> float:
        return (
            self._viewport.start_s
            + (x - self.area.left()) / self.area.width() * self._viewport.display.page_s
        )

    def _images_of(self, power: TimeFrequency, page: Span) -> list[QImage]:
        """Return each trace's image, with a column for each pixel. They are kept while only the cursor moves."""
        width = max(round(self.area.width()), 1)
        if (facts := (power, page, width, theme.current())) != self._images_for:
            px_s = page.duration_s / width
            times_s = page.onset_s + (np.arange(width) + 0.5) * px_s
            each = (power.decibels(row, times_s, _AVERAGED_PX * px_s) for row in range(len(power.ratios)))
            self._images_for, self._images = facts, [_image(levels.T[::-1]) for levels in each]
        return self._images

    def _draw_ratios(self, overlay: Overlay, curves: dict[str, RatioCurve]) -> None:
        """Draw each contact's energy ratio and its rise, on one logarithmic scale that is labelled at the right."""
        painter, page, line = overlay.painter, overlay.page, self.fontMetrics().height()
        every = np.concatenate(
            [[1.0], *(curves[name].ratios for name in self.traces.values() if name in curves)]
        )
        logs = np.log10(every[every > 0])
        low, high = math.floor(logs.min()), math.floor(logs.max()) + 1
        for lane, contact in zip(self.lanes, self.traces.values(), strict=True):
            curve, corner = curves.get(contact), lane.topRight() + QPointF(-44, 2)
            if curve is None or not (curve.ratios > 0).any():
                _tag(overlay, f"EI has no ratio for {contact}", corner, to_the_left=True)
                continue
            xs = lane.left() + (curve.times_s - page.onset_s) / page.duration_s * lane.width()
            path, inner = QPainterPath(), lane.adjusted(0, line / 2 + 1, 0, -line / 2 - 1)
            for first, stop in runs(curve.ratios > 0):
                ys = (
                    inner.bottom()
                    - (np.log10(curve.ratios[first:stop]) - low) / (high - low) * inner.height()
                )
                path.addPolygon(
                    [QPointF(x, y) for x, y in zip(xs[first:stop].tolist(), ys.tolist(), strict=True)]
                )
            painter.save()
            painter.setClipRect(lane)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.strokePath(path, QPen(theme.tint(overlay.theme.paper, 0.8), 3.5))
            painter.strokePath(path, QPen(QColor(overlay.theme.ink), 1.5))
            painter.restore()
            for decade in range(high, low - 1, -math.ceil(line * (high - low) / max(inner.height(), 1))):
                y = inner.bottom() - (decade - low) / (high - low) * inner.height()
                _tag(overlay, f"{10.0**decade:g}", QPointF(lane.right(), y - line / 2), to_the_left=True)
            if _moment(overlay, lane, curve.rise_s, Qt.PenStyle.SolidLine):
                x, top = overlay.x(curve.rise_s), lane.top()
                pointer = QPainterPath()
                pointer.addPolygon([QPointF(x - 6, top), QPointF(x + 6, top), QPointF(x, top + 9)])
                painter.fillPath(pointer, QColor(overlay.theme.ink))
            delay_s = curve.rise_s - self.onset_s
            rise = "no rise" if math.isnan(delay_s) else f"▼ rises at {delay_s:+.1f} s".replace("-", "−")
            _tag(overlay, f"EI ratio of {contact}: {rise}", corner, to_the_left=True)


class TimeFrequencyPage(QWidget):
    """The power of the selected trace or else of the leading ones, with its key and the tick box for EI."""

    def __init__(self, session: Session, source: MapSource, trace_order: TraceOrder, canvas: Canvas) -> None:
        super().__init__()
        self._session, self._source, self._trace_order = session, source, trace_order
        self._featured: tuple[object, Sequence[str]] = (None, ())
        self.lanes, self.key = PowerLanes(session, canvas), PowerKey()
        self.summary, self.notes = plain_label(), FittedLabel(lines=2)
        self.with_ei = QCheckBox("EI's energy ratio")
        self.with_ei.setToolTip(
            "Lay each contact's fast over slow energy, and the time of its rise, over its power."
        )
        self.with_ei.setFocusPolicy(TAB_FOCUS)
        for label in (self.summary, self.notes):
            label.setMinimumWidth(100)
            label.setIndent(4)
        heading = hbox((self.summary, 1), self.with_ei, self.key, margins=NO_MARGINS, spacing=8)
        self.setLayout(vbox(heading, (self.lanes, 1), self.notes, margins=(0, 2, 0, 0), spacing=2))
        for changed in (
            self.with_ei.toggled,
            session.viewport.moved,
            session.viewport.display_changed,
            trace_order.changed,
        ):
            changed.connect(self.refresh)

    def feature(self, channels: Sequence[str]) -> None:
        """Take these channels, from the first, as the ones that lead the selected event."""
        if (featured := (self._source.request().event, channels)) != self._featured:
            self._featured = featured
            self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        state, request, lanes = self._session.state, self._source.request(), self.lanes
        lanes.traces = self._traces()
        lanes.answer = ask_time_frequency(state, request, tuple(lanes.traces))
        lanes.onset_s = request.event.onset_s if request.event else 0.0
        lanes.curves, summary, notes = None, "", []
        if power := lanes.answer.value:
            which = "Leading traces" if self._trace_order.selected_row is None else "Selected trace"
            start, length = state.clock(power.baseline.onset_s), wording.duration(power.baseline.duration_s)
            summary, notes = (
                f"{which}: power against the baseline, {length} from {start}",
                list(power.warnings),
            )
            if power.notches_hz:
                mains = [f"{hz:g}" for hz in power.notches_hz if hz < 70]
                notes.insert(0, f"Hum at {wording.listing(mains)} Hz and its harmonics (▸) is notched out.")
            if self.with_ei.isChecked():
                curves = ask_ratio_curves(state, request)
                lanes.curves = curves.value
                if curves.value:
                    montage = next(iter(curves.value.values())).montage
                    notes.insert(0, f"EI's ratio takes contacts {montage}, and has its scale at the right.")
                else:
                    notes.insert(0, f"EI: {curves.words}")
        self.summary.setText(summary)
        self.notes.setText(" ".join(notes))
        self.notes.setToolTip(tooltip("\n".join(notes)))
        lanes.update()

    def _traces(self) -> dict[Derivation, str]:
        """Return the traces to show, each with the contact for which it is shown."""
        order, event = self._trace_order, self._source.request().event
        if (row := order.selected_row) is not None:
            return {order.shown[row]: self._session.viewport.channel or ""}
        featured_for, channels = self._featured
        if featured_for != event:
            channels = leading_channels(event) if event else ()
        traces: dict[Derivation, str] = {}
        for channel in channels:
            for row in order.rows_of(channel)[:1]:
                traces.setdefault(order.shown[row], channel)
        return dict(list(traces.items())[:_MOST_TRACES])


def _frequency_axis(overlay: Overlay, lane: QRectF, power: TimeFrequency) -> None:
    """Frame a lane, label as many frequencies as have room, and point at the notches."""
    painter, line = overlay.painter, overlay.painter.fontMetrics().height()

    def y_of(hz: float) -> float:
        band = math.log(hz / power.hz[0]) / math.log(power.hz[1] / power.hz[0])
        return lane.bottom() - (band + 0.5) / len(power.hz) * lane.height()

    painter.setPen(QColor(overlay.theme.faint))
    painter.drawRect(lane.adjusted(-1, -1, 0, 0))
    top_hz, middles = round(power.hz[-1]), list[float]()
    for hz in (top_hz, *(hz for hz in _TICKS_HZ if hz < top_hz)):
        middle = min(max(y_of(hz), lane.top() + line / 3), lane.bottom() - line / 3)
        if all(abs(middle - other) >= 0.8 * line for other in middles):
            middles.append(middle)
            painter.drawLine(QLineF(lane.left() - 5, y_of(hz), lane.left() - 1, y_of(hz)))
            box = QRectF(0, middle - line / 2, lane.left() - 7, line)
            painter.drawText(
                box, _Align.AlignRight | _Align.AlignVCenter, f"{hz} Hz" if hz == top_hz else str(hz)
            )
    for y in (y_of(hz) for hz in power.notches_hz if hz <= top_hz):
        pointer = QPainterPath()
        pointer.addPolygon(
            [QPointF(lane.left(), y - 3), QPointF(lane.left() + 5, y), QPointF(lane.left(), y + 3)]
        )
        painter.fillPath(pointer, QColor(overlay.theme.ink))


def _moment(overlay: Overlay, lane: QRectF, time_s: float, style: Qt.PenStyle) -> bool:
    """Draw a line down a lane at this time if it is on the page, and return whether it is."""
    if not overlay.page.onset_s <= time_s <= overlay.page.end_s:
        return False
    overlay.painter.setPen(QPen(QColor(overlay.theme.ink), 1, style))
    overlay.painter.drawLine(QLineF(overlay.x(time_s), lane.top(), overlay.x(time_s), lane.bottom()))
    return True


def _tag(
    overlay: Overlay, text: str, corner: QPointF, *, bold: bool = False, to_the_left: bool = False
) -> None:
    """Write text on a patch of paper. ``corner`` is its top left, or with ``to_the_left`` its top right."""
    painter, font = overlay.painter, overlay.painter.font()
    painter.save()
    font.setBold(bold)
    painter.setFont(font)
    width = painter.fontMetrics().horizontalAdvance(text) + 6
    box = QRectF(
        corner.x() - width if to_the_left else corner.x(), corner.y(), width, painter.fontMetrics().height()
    )
    box.moveLeft(max(box.left(), overlay.area.left()))
    painter.fillRect(box, theme.tint(overlay.theme.paper, 0.8))
    painter.setPen(QColor(overlay.theme.ink))
    painter.drawText(box, _Align.AlignCenter, text)
    painter.restore()
