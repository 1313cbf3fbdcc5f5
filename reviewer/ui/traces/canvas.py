"""The widget that shows a page of traces and takes the mouse."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFontMetrics,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from reviewer import spans
from reviewer.methods.ruler import measure
from reviewer.recording.units import spelling
from reviewer.review import Mark
from reviewer.review.events import is_seizure, leading_channels
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.colour_scale import number
from reviewer.ui.models.annotating import Annotating
from reviewer.ui.models.annotations import Annotations
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.models.worker import Worker
from reviewer.ui.traces import gain
from reviewer.ui.traces.gestures import Gestures, Tool
from reviewer.ui.traces.overlay import REGION_COLUMN_PX, NameColumn, Overlay
from reviewer.ui.traces.read_ahead import ReadAhead
from reviewer.ui.traces.rendering import Content, Picture, Request
from reviewer.ui.traces.rows import HEADING_PX, TraceRows
from reviewer.ui.traces.trace_colours import trace_colours
from reviewer.ui.widgets import CENTRED_AND_WRAPPED, tooltip
from reviewer.ui.workspaces.spikes.model import Spikes

_THINNEST_LANE_PX = 12
_PAINTING_MS = 10
_NAMES_PX = (78, 260)


class Canvas(QWidget):
    """The page of traces. It is rendered in the background, and its marks are painted over it."""

    laid_out = Signal()
    page_shown = Signal()
    tool_changed = Signal()
    menu_wanted = Signal(QPoint, int, bool)
    """Emitted at a right click with its place on the screen, the trace's row, and whether it was on the name."""

    def __init__(
        self,
        session: Session,
        trace_order: TraceOrder,
        reviewing: Reviewing,
        annotating: Annotating,
        annotations: Annotations,
        spikes: Spikes,
    ) -> None:
        super().__init__()
        self._annotations, self._spikes, self._trace_order = annotations, spikes, trace_order
        self.gestures = Gestures(session.viewport, trace_order, reviewing, annotating)
        self._session, self._reviewing, self._viewport = session, reviewing, session.viewport
        self._renderer, self._worker = ReadAhead(), Worker(self, keep_stale=True)
        self._requested: Request | None = None
        self._message, self._names = "Reading…", NameColumn()
        self._wheel_steps = 0.0
        self._fitted_for: object = None
        self.picture: Picture | None = None
        self.setMinimumSize(320, 160)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setAccessibleName("Traces")

        viewport = self._viewport
        self._measure_names()
        for renamed in (viewport.display_changed, trace_order.changed):
            renamed.connect(self._measure_names)
        for changed in (
            viewport.moved,
            viewport.display_changed,
            viewport.channel_selected,
            trace_order.changed,
        ):
            changed.connect(self.refresh)
        for marked in (
            viewport.cursor_moved, viewport.channel_selected, session.events_changed,
            annotations.changed, reviewing.changed, spikes.changed, trace_order.changed,
            viewport.display_changed,
        ):  # fmt: skip
            marked.connect(self._redraw_marks)
        viewport.channel_wanted.connect(self._reveal)
        viewport.channels_wanted.connect(self._reveal_most)
        self._worker.idle.connect(session.start)
        # The analysis stands still from the request for a page until it has been painted.
        self._turned = QTimer(self, singleShot=True, interval=_PAINTING_MS)
        self._turned.timeout.connect(self._let_analysis_on)
        self._worker.idle.connect(self._turned.start)

    @property
    def is_settled(self) -> bool:
        return not self._worker.busy

    @property
    def area(self) -> QRectF:
        margin = self.fontMetrics().height() + 2
        return QRectF(
            self._names_px, 2 * margin, self.width() - self._names_px, self.height() - 3 * margin - 2
        )

    @property
    def rows(self) -> range:
        """Which of the ordered traces are on the page."""
        order = self._trace_order
        total = len(order.shown)
        row_px = _THINNEST_LANE_PX + HEADING_PX * len(order.headings) / total
        count = min(int(self._viewport.display.rows or max(self.area.height() // row_px, 1)), total)
        first = max(min(self._viewport.first_row, total - count), 0)
        return range(first, first + count)

    def middle_of(self, row: int) -> float:
        """Return the height on the widget of a trace that is on the page."""
        spacing, area = self._spacing, self.area
        return area.top() + area.height() * (spacing.tops[row - self.rows.start] + spacing.height / 2)

    def take_tool(self, tool: Tool | None) -> None:
        """Have a plain drag mark or measure, or with None move the cursor."""
        self.gestures.tool = tool
        self.tool_changed.emit()

    def scroll_rows(self, rows: int) -> None:
        shown = self.rows
        hidden = len(self._trace_order.recording.channels) - len(shown)
        self._viewport.scroll_rows_to(min(max(shown.start + rows, 0), hidden))

    def refresh(self) -> None:
        if not self.isVisible():
            return
        display, area, ratio, rows = self._viewport.display, self.area, self.devicePixelRatioF(), self.rows
        if not (display.uv_per_mm or self._viewport.frames_onsets or display.filters.is_for_ripples):
            self._viewport.fit_gain(gain.for_background(self._session.opened.amplitude_uv, self._lane_mm))
            return
        if display.mm_per_s and display.page_s != (
            page_s := area.width() / self.px_per_mm / display.mm_per_s
        ):
            self._viewport.set_display("page_s", page_s)
            return
        recording = self._trace_order.recording
        channels = recording.channels[rows.start : rows.stop]
        own, selected = tuple(self._viewport.own_displays.items()), self._traces_of([self._viewport.channel])
        # A page whose gain is yet to be fitted is read at any gain, and is not shown at it.
        uv_per_mm = display.uv_per_mm or gain.UNFITTED
        request = Request(
            Content(recording, channels, self._viewport.start_s, display.page_s, display.filters, own),
            round(area.width() * ratio),
            round(area.height() * ratio),
            ratio,
            self.px_per_mm * ratio / uv_per_mm * (-1 if display.positive_up else 1),
            trace_colours(recording.channels, theme.current())[rows.start : rows.stop],
            self._viewport.frames_onsets,
            self._spacing,
            frozenset(one.name for one in channels if one.bad and one.name in selected),
        )
        if request != self._requested:
            self._requested, renderer = request, self._renderer
            self._turned.stop()
            self._session.runner.pause_for(self, True)
            self._worker.submit(lambda: renderer.pictures(request), self._receive, self._fail)
            self.laid_out.emit()

    def shut_down(self) -> None:
        self._worker.close()
        self._renderer.close()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            if self.picture is None:
                painter.drawText(self.rect(), CENTRED_AND_WRAPPED, self._message)
                return
            # Everything is drawn for the page that the picture shows, even if a newer one is on its way.
            request, pixels, current = self.picture.request, self.picture.pixels, self._reviewing.current
            overlay = Overlay(painter, self.area, request, colours)
            leading = frozenset(self._traces_of(leading_channels(current) if current else ()))
            self._names.draw(overlay, leading, self._trace_order.regions, self.devicePixelRatioF())
            overlay.time_axis()
            overlay.dividers()
            if len(rows := self.rows) < (total := len(self._trace_order.shown)):
                overlay.corner(f"{rows.start + 1}–{rows.stop} of {total}")
            overlay.events(self._reviewing.flagged, current, self._traces_of)
            overlay.gaps()
            overlay.selection(self._traces_of([self._viewport.channel]))
            image = QImage(
                pixels.data, request.width_px, request.height_px, QImage.Format.Format_ARGB32_Premultiplied
            )
            painter.drawImage(overlay.area, image)
            self._draw_marks(overlay)
            overlay.scale_bar(request.px_per_uv / request.pixel_ratio)
            if self.picture.is_clipped:
                overlay.clipping()
            overlay.cursor(self._viewport.cursor_s)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.StyleChange, QEvent.Type.DevicePixelRatioChange):
            self.refresh()
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        time_s, row = self._locate(event.position())
        if event.position().x() >= self.area.left():
            self.gestures.press(time_s, row, self._px_s, event.button(), event.modifiers())
        elif row == self._trace_order.selected_row and event.button() == Qt.MouseButton.LeftButton:
            self._viewport.select_channel(None)
        else:
            self._trace_order.select(row)
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_s, row = self._locate(event.position())
        if event.buttons():
            self.gestures.move(time_s, row)
            self.update()
        else:
            near = Span(time_s - 40 * self._px_s, 45 * self._px_s)
            listed = self._annotations.listed if event.position().y() < self.area.top() else ()
            notes = [note.text for note in listed if near.onset_s <= note.onset_s < near.end_s]
            if event.position().x() < self.area.left():
                place = self._trace_order.place_of(self._trace_order.shown[row])
                notes = [self._session.shown(text) for text in (place.words, place.label) if text]
            self.setToolTip(tooltip("\n".join(notes[:12])))
            at_an_edge = self.gestures.other_edge(time_s, self._px_s) is not None
            usual = Qt.CursorShape.SizeHorCursor if at_an_edge else Qt.CursorShape.ArrowCursor
            self.setCursor(Qt.CursorShape.CrossCursor if self.gestures.tool else usual)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.gestures.release()
        if (
            self.gestures.tool is Tool.MARK
        ):  # One mark at a time, so that no later drag makes a seizure unawares.
            self.take_tool(None)
        if event.button() == Qt.MouseButton.RightButton and not self.gestures.ruler:
            time_s, row = self._locate(event.position())
            on_name = event.position().x() < self.area.left()
            if not on_name:
                self._viewport.point_at(time_s)
            self.menu_wanted.emit(event.globalPosition().toPoint(), row, on_name)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        """Answer the keyboard's menu key. The mouse's menu waits for the release, since a right drag measures."""
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            row = self._trace_order.selected_row
            self.menu_wanted.emit(event.globalPos(), self.rows.start if row is None else row, False)

    def reading(self) -> str:
        """Return the ruler's duration, amplitude and frequency as text, or nothing if there is no ruler."""
        ruler, picture = self.gestures.ruler, self.picture
        if not (ruler and picture and ruler.row < len(self._trace_order.shown)):
            return ""
        channel = self._trace_order.recording.channels[ruler.row]
        if (trace := picture.traces.get(channel)) is None:
            return ""
        first, stop = (
            max(round((s - trace.start_s) * trace.rate_hz), 0) for s in (ruler.span.onset_s, ruler.span.end_s)
        )
        if found := measure(trace.data[first:stop], trace.rate_hz):
            size = f"{number(found.peak_to_peak)} {spelling(channel.unit)}"
            return f"{found.duration_s:.3f} s, {size}, {found.frequency_hz:.1f} Hz"
        return f"{ruler.span.duration_s:.3f} s"

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel_steps += (event.angleDelta().y() or event.angleDelta().x()) / 120
        steps = math.trunc(self._wheel_steps)
        self._wheel_steps -= steps
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._viewport.step_display("page_s", -steps)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier or event.position().x() < self.area.left():
            self.scroll_rows(-3 * steps)
        else:
            self._viewport.scroll_by(-steps * self._viewport.display.page_s / 10)

    @property
    def px_per_mm(self) -> float:
        """The screen's pixels per millimetre. Remote desktops and projectors report absurd sizes, and get 96 dpi."""
        dots_per_inch = self.screen().physicalDotsPerInchY()
        return (dots_per_inch if 40 <= dots_per_inch <= 200 else 96) / 25.4

    @property
    def _lane_mm(self) -> float:
        return self.area.height() * self._spacing.height / self.px_per_mm

    @property
    def _spacing(self) -> TraceRows:
        return TraceRows.of(self.rows, self._trace_order.headings, self.area.height())

    def _measure_names(self) -> None:
        """Make room for the widest name as a leading trace has it, and for the widest heading."""
        order, own, font = self._trace_order, self._viewport.own_displays, self.font()
        small = QFontMetrics(theme.small_type(font, bold=True))
        font.setPixelSize(12)
        font.setBold(True)
        names = (
            f"▸ {one.name} {own[one.name].words}" if one.name in own else f"▸ {one.name}"
            for one in order.shown
        )
        names_px = max(map(QFontMetrics(font).horizontalAdvance, names)) + (
            REGION_COLUMN_PX if order.has_regions else 0
        )
        widest_px = max([names_px, *map(small.horizontalAdvance, order.headings.values())]) + 10
        self._names_px = min(max(widest_px, _NAMES_PX[0]), _NAMES_PX[1])

    def _fitted_gain(self, picture: Picture) -> float:
        """Return the sensitivity for this page. It stays as it is while the reader pages or scrolls."""
        viewport, content, event = self._viewport, picture.request.content, self._reviewing.current
        now, page = viewport.display.uv_per_mm, Span(content.start_s, content.page_s)
        if viewport.frames_onsets and event and page.onset_s <= event.onset_s < page.end_s:
            order = self._trace_order
            subject = (event.onset_s, order.shown, order.featured, content.filters, self._lane_mm)
            if not now or (subject != self._fitted_for and not viewport.is_gain_chosen):
                self._fitted_for = subject
                return gain.for_onset(picture, event.onset_s, self._traces_of(order.featured), self._lane_mm)
        return now or gain.for_page(picture, self._lane_mm)

    @property
    def _px_s(self) -> float:
        return self._viewport.display.page_s / self.area.width()

    def _locate(self, place: QPointF) -> tuple[float, int]:
        """Return the time and the trace's row at a place on the page that is in view."""
        area, rows = self.area, self.rows
        start_s = self.picture.request.content.start_s if self.picture else self._viewport.start_s
        row = self._spacing.at((place.y() - area.top()) / area.height())
        return start_s + min(max(place.x() - area.left(), 0), area.width()) * self._px_s, rows[row]

    def _traces_of(self, channels: Iterable[str | None]) -> set[str]:
        return {
            self._trace_order.shown[row].name
            for channel in channels
            for row in self._trace_order.rows_of(channel)
        }

    def _draw_marks(self, overlay: Overlay) -> None:
        reviewing, ruler = self._reviewing, self.gestures.ruler
        if reviewing.marking_from_s is not None:
            span = spans.between(*sorted((reviewing.marking_from_s, self._viewport.cursor_s)))
            overlay.marking(span, self._traces_of(reviewing.marking_on))
        if self.gestures.stretched:
            overlay.marking(self.gestures.stretched)
        elif (
            isinstance(note := reviewing.current, Mark)
            and not is_seizure(note)
            and note.overlaps(overlay.page)
        ):
            overlay.marking(note, self._traces_of(note.channels))
        if self._viewport.display.spikes and (selection := self._spikes.selection):
            names = selection.catalogue.channel_names
            found = zip(*selection.between(overlay.page.onset_s, overlay.page.end_s), strict=True)
            overlay.spikes(
                [(float(time_s), trace) for time_s, n in found for trace in self._traces_of([names[n]])]
            )
        overlay.annotations(self._annotations.listed)
        if ruler and (words := self.reading()):
            overlay.ruler(ruler.span, self._trace_order.shown[ruler.row].name, words)

    def _reveal(self, name: str) -> None:
        rows, shown = self._trace_order.rows_of(name), self.rows
        row = self._trace_order.selected_row if name == self._viewport.channel else next(iter(rows), None)
        if row is not None and row not in shown:
            self.scroll_rows(row - shown[len(shown) // 2])

    def _reveal_most(self, names: Sequence[str]) -> None:
        """Scroll to the first of these channels, and as many of the others as fit a page with it."""
        wanted, shown = [row for name in names for row in self._trace_order.rows_of(name)[:1]], self.rows
        together: list[int] = []
        for row in wanted:
            if max([row, *together]) - min([row, *together]) < len(shown):
                together.append(row)
        if any(row not in shown for row in together):
            self.scroll_rows((min(together) + max(together) + 1 - len(shown)) // 2 - shown.start)

    def _let_analysis_on(self) -> None:
        self._session.runner.pause_for(self, False)

    def _redraw_marks(self) -> None:
        if self.is_settled:  # Otherwise they are drawn with the page that is on its way.
            self.update()

    def _receive(self, picture: Picture) -> None:
        if picture.request == self._requested:
            if (fitted := self._fitted_gain(picture)) != self._viewport.display.uv_per_mm:
                self._viewport.fit_gain(fitted)
                if picture.request != self._requested:
                    return
        elif not self._viewport.display.uv_per_mm:
            return
        shown, content = self.picture and self.picture.request.content, picture.request.content
        if not shown or replace(shown, recording=content.recording) != content:
            self.gestures.ruler = None
            self.page_shown.emit()
        self.picture = picture
        self.update()

    def _fail(self, message: str) -> None:
        self.picture, self._requested, self._message = None, None, message
        self.update()
