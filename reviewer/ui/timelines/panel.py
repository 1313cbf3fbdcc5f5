"""The whole study at a glance: its events, what was read, and the chosen measures against their thresholds."""

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QScrollBar, QWidget

from reviewer import wording
from reviewer.analyses.spikes.by_sleep import bouts_of
from reviewer.analyses.table import MAPS
from reviewer.anatomy import region_of
from reviewer.report.facts import share_read
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.maps.source import MapSource
from reviewer.ui.models.annotations import Annotations
from reviewer.ui.models.session import Session
from reviewer.ui.models.timeline_sets import IMAGE, SLEEP
from reviewer.ui.models.video_files import VideoFiles
from reviewer.ui.timelines.baseline_drag import BaselineDrag
from reviewer.ui.timelines.contents import Contents
from reviewer.ui.timelines.lanes import CurveLane, Lane
from reviewer.ui.timelines.plot import AXIS_PX, Band, Plot
from reviewer.ui.widgets import name_control
from reviewer.ui.workspaces.spikes.model import Spikes

EVENTS, VIDEO = "events", "video"
_NARROWEST_VIEW_S = 60.0
_EVENTS_PX, _GRIP_PX, _BAR_PX = 20, 3, 10
_HELP = (
    "Timelines. Click to go there, turn the wheel to zoom, and right-click to choose. "
    "The blue line is the threshold, which you can drag. The clock is shaded where you have read."
)


@dataclass
class _ThresholdDrag:
    """A press on a threshold's line. The scale stays that of the press, although the lane's may change."""

    lane: CurveLane
    box: QRectF
    row: int
    pressed_at: QPointF
    has_begun: bool = False

    def setting_at(self, y_px: float) -> tuple[str, float]:
        curve, threshold = self.lane.curve, self.lane.timeline.threshold
        assert threshold
        baseline, spread = (
            np.broadcast_to(one, curve.values.shape)[self.row] for one in (curve.baseline, curve.spread)
        )
        value = self.lane.axis.value((self.box.bottom() - y_px) / self.box.height())
        return threshold.setting.key, threshold.nearest_setting(
            float((value - baseline) / max(spread, 1e-30))
        )


class Timelines(QWidget):
    """The lanes between the events and the clock. Those two always show, and the lanes scroll if they do not fit."""

    threshold_dragged = Signal(str, float)

    def __init__(
        self,
        session: Session,
        source: MapSource,
        annotations: Annotations,
        spikes: Spikes,
        videos: VideoFiles,
    ) -> None:
        super().__init__()
        self._session, self._viewport, self._source = session, session.viewport, source
        self._annotations, self._spikes, self._videos = annotations, spikes, videos
        self._only: tuple[str, ...] | None = None
        self._shows_baseline = False
        self._drag: BaselineDrag | _ThresholdDrag | None = None
        self._whole_s = session.recording.duration_s
        self.shown = Span(0.0, self._whole_s)
        self._lanes: dict[str, Lane] = {}
        self._is_stale = True
        self._pictures: dict[str, tuple[object, QPixmap]] = {}
        self._clock: tuple[object, QPixmap] = (None, QPixmap())
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.scroll_bar.setSingleStep(12)
        self.setMinimumHeight(_EVENTS_PX + AXIS_PX)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        name_control(self, _HELP)

        viewport = self._viewport
        for changed in (
            session.events_changed, spikes.changed, annotations.changed, source.changed, videos.changed,
            viewport.channel_selected, viewport.measure_changed, viewport.timelines_changed,
        ):  # fmt: skip
            changed.connect(self._outdate)
        session.grew.connect(self._lengthen)
        viewport.cursor_moved.connect(self._follow_cursor)
        for moved in (session.read_more, viewport.moved, self.scroll_bar.valueChanged):
            moved.connect(self._repaint)

    @property
    def lanes(self) -> dict[str, Lane]:
        """The lanes by their keys, from the top. One that equals its predecessor is that very one, with its picture."""
        if self._is_stale:
            self._is_stale, before = False, self._lanes
            self._lanes = {
                key: before[key] if before.get(key) == new else new for key, new in self._make().items()
            }
            self._pictures = {key: one for key, one in self._pictures.items() if key in self._lanes}
        return self._lanes

    def height_for(self, *, roomy: bool) -> int:
        """Return the height that suits the lanes, or else the least at which none has to be scrolled to."""
        return (
            _EVENTS_PX
            + AXIS_PX
            + sum(lane.heights_px[roomy] for key, lane in self.lanes.items() if key != EVENTS)
        )

    def rows(self) -> dict[str, QRectF]:
        """Return each lane's place. Lanes shrink to their least height, and beyond that they scroll."""
        lanes = [lane for key, lane in self.lanes.items() if key != EVENTS]
        least, suited = self.height_for(roomy=False), self.height_for(roomy=True)
        share = min(max((self.height() - least) / max(suited - least, 1), 0), 1)
        spare = max(self.height() - suited, 0) / max(sum(lane.stretches for lane in lanes), 1)
        heights = [
            int(
                lane.heights_px[0]
                + share * (lane.heights_px[1] - lane.heights_px[0])
                + (spare if lane.stretches else 0)
            )
            for lane in lanes
        ]
        tops = [0, *accumulate(heights, initial=_EVENTS_PX - self.scroll_bar.value())]
        places = zip(self.lanes, tops, [_EVENTS_PX, *heights], strict=False)
        return {key: QRectF(0, top, self.width() - _BAR_PX // 2, height) for key, top, height in places}

    def key_at(self, y_px: float) -> str:
        """Return the key of the lane at this height, or nothing on the clock."""
        under = (key for key, row in self.rows().items() if row.top() <= y_px < row.bottom())
        return next(under, "") if y_px < self.height() - AXIS_PX else ""

    def x_of(self, time_s: float) -> float:
        return self._box.left() + (time_s - self.shown.onset_s) / self.shown.duration_s * self._box.width()

    def time_at(self, x_px: float) -> float:
        return self.shown.onset_s + (x_px - self._box.left()) / self._box.width() * self.shown.duration_s

    def zoom(self, steps: float, pivot_s: float | None = None) -> None:
        """Zoom in by so many steps, or out if they are negative. The pivot, by default the cursor, stays put."""
        shown, pivot_s = self.shown, self._viewport.cursor_s if pivot_s is None else pivot_s
        length_s = max(shown.duration_s * 0.6**steps, _NARROWEST_VIEW_S)
        self._zoom_to(pivot_s - (pivot_s - shown.onset_s) * length_s / shown.duration_s, length_s)

    def show_only(self, keys: tuple[str, ...] | None, *, baseline: bool) -> None:
        """Show these timelines, or with None the chosen ones, with or without the selected seizure's baseline."""
        self._only, self._shows_baseline = keys, baseline
        self._outdate()

    def sizeHint(self) -> QSize:
        return QSize(600, _EVENTS_PX + AXIS_PX)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._fit_scroll_bar()
        colours, rows, viewport = theme.current(), self.rows(), self._viewport
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            for key, row in reversed(rows.items()):
                if row.bottom() > 0 and row.top() < self.height():
                    painter.drawPixmap(row.topLeft(), self._picture_of(key, row))
            painter.drawPixmap(0, self.height() - AXIS_PX, self._picture_of_clock())
            painter.setFont(theme.small_type(self.font()))
            if baseline := self._baseline():
                words = "Baseline" if self.x_of(baseline.end_s) - self.x_of(baseline.onset_s) > 50 else "B"
                band = Band(
                    [baseline], QColor(colours.second_ink), words, colours.paper, BaselineDrag.LEAST_PX
                )
                Plot(painter, self._box, self.shown, colours).bands([band])
            whole = Plot(painter, self._box.adjusted(0, 0, 0, self.height()), self.shown, colours)
            whole.bands(
                [Band([Span(viewport.start_s, viewport.display.page_s)], theme.tint(colours.ink, 0.1))]
            )
            painter.fillRect(
                QRectF(whole.x(viewport.cursor_s) - 0.5, 0, 1.5, self.height()), QColor(colours.ink)
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.scroll_bar.setGeometry(
            self.width() - _BAR_PX, _EVENTS_PX, _BAR_PX, self.height() - _EVENTS_PX - AXIS_PX
        )

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self._outdate()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, baseline = event.position(), self._baseline()
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._drag = self._threshold_at(place)
        if baseline and self.key_at(place.y()) == EVENTS:
            px_s = self.shown.duration_s / self._box.width()
            self._drag = BaselineDrag.begin(
                baseline, self.time_at(place.x()), px_s, self._viewport.duration_s
            )
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place, drag = event.position(), self._drag
        if isinstance(drag, _ThresholdDrag):
            moved = place - drag.pressed_at
            drag.has_begun |= abs(moved.y()) > max(abs(moved.x()), 1)
            if drag.has_begun:
                self.threshold_dragged.emit(*drag.setting_at(place.y()))
            elif abs(moved.x()) > _GRIP_PX:  # It is a sweep through time that happened to start on the line.
                self._drag = None
        elif drag:
            drag.move_to(self.time_at(place.x()))
            self.update()
        elif event.buttons() & Qt.MouseButton.LeftButton:
            self._point_at(place)
        else:
            self.setCursor(
                Qt.CursorShape.SizeVerCursor if self._threshold_at(place) else Qt.CursorShape.ArrowCursor
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if isinstance(drag, BaselineDrag) and drag.span != drag.original:
            self._source.move_baseline(drag.span)
        elif isinstance(drag, _ThresholdDrag) and not drag.has_begun:
            self._point_at(event.position())

    def wheelEvent(self, event: QWheelEvent) -> None:
        steps = event.angleDelta().y() / 120
        if event.position().x() < self._box.left():
            self.scroll_bar.setValue(
                self.scroll_bar.value() - round(2 * steps * self.scroll_bar.singleStep())
            )
        else:
            self.zoom(steps, self.time_at(event.position().x()))

    @property
    def _box(self) -> QRectF:
        """The plot of the events, whose sides are those of every plot."""
        box = Plot.box_in(QRectF(0, 0, self.width() - _BAR_PX // 2, _EVENTS_PX))
        box.setWidth(max(box.width(), 1))
        return box

    def _make(self) -> dict[str, Lane]:
        session, viewport, files = self._session, self._viewport, self._videos
        keys = viewport.timelines if self._only is None else self._only
        if self._only and not bouts_of(session.state):
            keys = tuple(key for key in keys if key != SLEEP)
        region = next(
            (region_of(one) for one in session.recording.channels if one.name == viewport.channel), ""
        )
        contents = Contents(session.state, theme.current(), self._spikes.answer, region)
        if IMAGE in keys:
            measure = (MAPS[viewport.measure].label.partition(",")[0], self._source.course())
            contents = replace(contents, measure=measure)
        listed = self._annotations.listed
        lanes = {
            EVENTS: contents.events(
                session.state.keep("note ticks", listed, lambda: [Span(n.onset_s, 0) for n in listed])
            )
        }
        if filmed := [
            Span(one.start_s, files.duration_of(one)) for one in files.videos if one.start_s is not None
        ]:
            lanes[VIDEO] = Lane(
                "Video", [Band(filmed, QColor(contents.colours.faint), least_px=2, height=0.5, raised=0.25)]
            )
        return lanes | {key: contents.lane(key) for key in keys}

    def _picture_of(self, key: str, row: QRectF) -> QPixmap:
        """Return a lane as a picture. A page turn then only moves the cursor over it."""
        lane = self.lanes[key]
        facts = (lane, row.size(), self.shown, theme.current(), self.devicePixelRatioF())
        if key not in self._pictures or self._pictures[key][0] != facts:
            picture = self._blank(row)
            with QPainter(picture) as painter:
                lane.draw(self._plot(painter, row))
            self._pictures[key] = (facts, picture)
        return self._pictures[key][1]

    def _picture_of_clock(self) -> QPixmap:
        state, row = self._session.state, QRectF(0, 0, self.width() - _BAR_PX // 2, AXIS_PX)
        recording, colours = state.recording, theme.current()
        facts = (state.viewing.read, recording, row, self.shown, colours, self.devicePixelRatioF())
        if self._clock[0] != facts:
            self._clock = (facts, self._blank(row))
            with QPainter(self._clock[1]) as painter:
                plot = self._plot(painter, row)
                plot.title(f"Read: {share_read(recording.runs, state.viewing.read)}", wide=True)
                plot.bands([Band(state.viewing.read, theme.tint(colours.accent, 0.3))])
                plot.clock(recording.start, days=wording.spans_days(recording.duration_s, recording.start))
        return self._clock[1]

    def _blank(self, row: QRectF) -> QPixmap:
        picture = QPixmap((row.size() * self.devicePixelRatioF()).toSize().expandedTo(QSize(1, 1)))
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(theme.current().paper))
        return picture

    def _plot(self, painter: QPainter, row: QRectF) -> Plot:
        painter.setFont(theme.small_type(self.font()))
        box = QRectF(self._box.left(), 1, self._box.width(), row.height() - 2)
        return Plot(painter, box, self.shown, theme.current())

    def _fit_scroll_bar(self) -> None:
        beyond_px = max(self.height_for(roomy=False) - self.height(), 0)
        self.scroll_bar.setMaximum(beyond_px)
        self.scroll_bar.setPageStep(self.scroll_bar.height())
        self.scroll_bar.setVisible(beyond_px > 0)

    def _threshold_at(self, place: QPointF) -> _ThresholdDrag | None:
        key = self.key_at(place.y())
        lane, time_s = self.lanes.get(key), self.time_at(place.x())
        if not (isinstance(lane, CurveLane) and lane.timeline.threshold) or time_s < self.shown.onset_s:
            return None
        row, box = lane.curve.segments.at(time_s), Plot.box_in(self.rows()[key])
        if row is None or not np.isfinite(lane.thresholds[row]):
            return None
        share = float(np.clip(lane.axis.share(lane.thresholds[row : row + 1])[0], 0, 1))
        is_near = abs(box.bottom() - share * box.height() - place.y()) <= _GRIP_PX
        return _ThresholdDrag(lane, box, row, place) if is_near else None

    def _point_at(self, place: QPointF) -> None:
        self._viewport.point_at(min(max(self.time_at(place.x()), self.shown.onset_s), self.shown.end_s))

    def _baseline(self) -> Span | None:
        if isinstance(self._drag, BaselineDrag):
            return self._drag.span
        return case.baseline if self._shows_baseline and (case := self._source.case) else None

    def _outdate(self) -> None:
        self._is_stale = True
        self.update()

    def _repaint(self) -> None:
        self.update()

    def _lengthen(self) -> None:
        was_whole, self._whole_s = self.shown.duration_s == self._whole_s, self._session.recording.duration_s
        self._zoom_to(self.shown.onset_s, self._whole_s if was_whole else self.shown.duration_s)
        self._outdate()

    def _zoom_to(self, start_s: float, length_s: float) -> None:
        length_s = min(length_s, self._whole_s)
        self.shown = Span(min(max(start_s, 0.0), self._whole_s - length_s), length_s)
        self.update()

    def _follow_cursor(self) -> None:
        time_s = self._viewport.cursor_s
        if not self.shown.onset_s <= time_s <= self.shown.end_s:
            self._zoom_to(time_s - self.shown.duration_s / 2, self.shown.duration_s)
        self.update()
