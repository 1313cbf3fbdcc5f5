"""The whole study at a glance: its events, and the chosen measures against their thresholds."""

from collections.abc import Callable, Sequence

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QContextMenuEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QMenu

from reviewer import wording
from reviewer.analyses.patterns.feature import TIMELINE as PATTERNS
from reviewer.analyses.patterns.listing import list_patterns, marked_patterns
from reviewer.analyses.seizures import DETECTORS, Findings, findings_of
from reviewer.analyses.seizures.listing import unanalysed
from reviewer.analyses.spikes.by_sleep import bouts_of
from reviewer.analyses.spikes.feature import RATE_TIMELINE
from reviewer.analyses.table import MAPS, TIMELINES
from reviewer.analyses.trends import AEEG, SPECTROGRAM
from reviewer.anatomy import region_of
from reviewer.engine.entries import Curve, Inputs
from reviewer.review import Verdict
from reviewer.review.events import is_seizure
from reviewer.review.readers import unsettled
from reviewer.spans import Span, between
from reviewer.ui import theme
from reviewer.ui.maps.source import MapSource
from reviewer.ui.models.annotations import Annotations
from reviewer.ui.models.session import Session
from reviewer.ui.models.viewport import IMAGE, SLEEP
from reviewer.ui.timelines.axes import Band, Bands, ClockAxis, NameAxis
from reviewer.ui.timelines.baseline_drag import BaselineDrag
from reviewer.ui.timelines.lanes import (
    PATTERN_LANE_PX,
    SLEEP_LANE_PX,
    AeegLane,
    CurveLane,
    ImageLane,
    Lane,
    PatternLane,
    SleepLane,
    SpectrogramLane,
    regions_to_show,
)
from reviewer.ui.widgets import NO_FOCUS
from reviewer.ui.workspaces.spikes.model import Spikes

_NOT_YET = "not analysed yet"
_NARROWEST_VIEW_S = 60.0
_SPECIAL_LANES: dict[str, Callable[[pg.GraphicsLayout, int], Lane]] = {
    IMAGE: ImageLane,
    SLEEP: SleepLane,
    SPECTROGRAM.key: SpectrogramLane,
    AEEG.key: AeegLane,
    PATTERNS.key: PatternLane,
}
_TITLES = {
    **{
        key: timeline.title or f"{entry.title}: {timeline.label}"
        for key, (entry, timeline) in TIMELINES.items()
    },
    SLEEP: "Sleep stages",
    IMAGE: "The map's measure, channel by time",
}
_LANE_PX, _IMAGE_LANES = 34, 2.5


class Timelines(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    """The Timelines dock. A click moves the cursor, the wheel zooms, and the baseline can be dragged."""

    height_wanted = Signal(int)

    def __init__(self, session: Session, source: MapSource, annotations: Annotations, spikes: Spikes) -> None:
        super().__init__()
        self._source, self._annotations, self._spikes = source, annotations, spikes
        self._ticked, self._had_patterns = session.seizures.ticked, False
        self._baseline_is_wanted = self._has_sleep = False
        self._only: tuple[str, ...] | None = None
        self._notes: tuple[object, theme.Theme, Band] | None = None
        self._drag: BaselineDrag | None = None
        self._session, self._viewport = session, session.viewport
        self._shown = self._whole = Span(0.0, session.recording.duration_s)
        self.setMinimumHeight(110)
        self.setAcceptDrops(False)
        self.setFocusPolicy(NO_FOCUS)
        self.setToolTip(
            "Click to go there, turn the wheel to zoom, right-click to choose. "
            "Red is the threshold; the bar under the events is what you have read."
        )
        self.ci.setContentsMargins(4, 4, 10, 0)
        self.ci.setSpacing(3)
        self._offer_timelines()
        self._build()

        session.events_changed.connect(self._offer_timelines)
        session.events_changed.connect(self._show)
        session.grew.connect(self._lengthen)
        spikes.changed.connect(self._show)
        session.events_changed.connect(self._show_trends)
        self._viewport.channel_selected.connect(self._show_trends)
        session.read_more.connect(self._show_read)
        annotations.changed.connect(self._show)
        self._viewport.measure_changed.connect(self._show_for_the_map)
        source.changed.connect(self._show_for_the_map)
        self._viewport.timelines_changed.connect(self._arrange)
        self._viewport.cursor_moved.connect(self._show_cursor)

    @property
    def natural_height(self) -> int:
        return round(
            (70 if self._only is None else 62)
            + (PATTERN_LANE_PX if self.patterns else 0)
            + (SLEEP_LANE_PX if self.sleep else 0)
            + _LANE_PX * (len(self.curves) + _IMAGE_LANES * (bool(self.image) + 0.7 * len(self.trends)))
        )

    def time_at(self, x_px: float) -> float:
        return float(self.events.plot.vb.mapSceneToView(self.mapToScene(round(x_px), 0)).x())

    def offer_choice(self, place: QPoint | None = None) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self._only is not None:
            menu.addAction("These are shown in the Read workspace:").setEnabled(False)
        raising = menu.addMenu("Move up")
        for key in self._viewport.timelines[1:]:
            raising.addAction(_TITLES[key]).triggered.connect(
                lambda _=False, key=key: self._viewport.raise_timeline(key)
            )
        for key, title in _TITLES.items():
            item = menu.addAction(title)
            item.setCheckable(True)
            item.setChecked(key in self._viewport.timelines)
            item.triggered.connect(lambda shown, key=key: self._viewport.show_timelines([key], shown=shown))
        menu.popup(place or self.mapToGlobal(QPoint()))

    def zoom(self, steps: float, pivot_s: float | None = None) -> None:
        """Zoom in by so many steps, or out if they are negative. The pivot, by default the cursor, stays put."""
        shown, pivot_s = self._shown, self._viewport.cursor_s if pivot_s is None else pivot_s
        length_s = max(shown.duration_s * 0.6**steps, _NARROWEST_VIEW_S)
        self._zoom_to(pivot_s - (pivot_s - shown.onset_s) * length_s / shown.duration_s, length_s)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.offer_choice(event.globalPos())

    def show_only(self, keys: tuple[str, ...] | None, *, baseline: bool) -> None:
        """Show these timelines, or with None the chosen ones. The baseline is also shown if the map rests on it."""
        self._only, self._baseline_is_wanted = keys, baseline
        self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, baseline = event.position(), self._baseline()
        on_events = self.events.plot.sceneBoundingRect().contains(self.mapToScene(place.toPoint()))
        if baseline and on_events:
            px_s = self.time_at(place.x() + 1) - self.time_at(place.x())
            self._drag = BaselineDrag.begin(
                baseline, self.time_at(place.x()), px_s, self._viewport.duration_s
            )
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag.move_to(self.time_at(event.position().x()))
            self._show_for_the_map()
        elif event.buttons() & Qt.MouseButton.LeftButton:
            self._viewport.point_at(max(self.time_at(event.position().x()), self._shown.onset_s))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag and drag.span != drag.original:
            self._source.move_baseline(drag.span)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(event.angleDelta().y() / 120, self.time_at(event.position().x()))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self._build()
        super().changeEvent(event)

    def _build(self) -> None:
        self.ci.clear()
        self.setBackground(theme.current().paper)
        self.events = Lane(self.ci, 0, "Events", NameAxis("left"))
        self._baseline_band, self._read_band = Bands(), Bands()
        for band in (self._baseline_band, self._read_band):
            self.events.plot.addItem(band, ignoreBounds=True)
        self._made: dict[str, Lane] = {}
        self._lanes: list[Lane] = [self.events]
        self._arrange()

    def _arrange(self) -> None:
        """Lay out the wanted lanes. Lanes are slow to make, so those that stay are kept."""
        recording, colours = self._session.recording, theme.current()
        keys = tuple(self._viewport.timelines if self._only is None else self._only)
        keys = tuple(key for key in keys if key != SLEEP or self._has_sleep or self._only is None)
        self._lanes[-1].plot.hideAxis("bottom")
        for row, (key, lane) in enumerate(self._made.items(), start=1):
            if keys[row - 1 : row] != (key,):
                lane.leave(self.ci)
        lanes = {key: self._made.get(key) or self._lane(key, row) for row, key in enumerate(keys, start=1)}
        for row, lane in enumerate(lanes.values(), start=1):
            lane.enter(self.ci, row)
        for row in range(len(lanes) + 1, len(self._lanes)):
            self.ci.layout.setRowStretchFactor(row, 0)
        self._made = lanes
        self.curves = {key: lane for key, lane in lanes.items() if isinstance(lane, CurveLane)}
        self.trends = {
            key: lane for key, lane in lanes.items() if isinstance(lane, SpectrogramLane | AeegLane)
        }
        self.image = next((lane for lane in lanes.values() if isinstance(lane, ImageLane)), None)
        self.patterns = next((lane for lane in lanes.values() if isinstance(lane, PatternLane)), None)
        self.sleep = next((lane for lane in lanes.values() if isinstance(lane, SleepLane)), None)
        least_px = 110 if self._only is None else 50 + _LANE_PX * len(self.curves)
        self.setMinimumHeight(least_px + (SLEEP_LANE_PX if self.sleep else 0))
        self._lanes = [self.events, *lanes.values()]
        self._trends_drawn: object = None
        self.events.plot.setMaximumHeight(22 if keys else 54)
        clock = ClockAxis(recording.start, days=wording.spans_days(recording.duration_s, recording.start))
        self._lanes[-1].plot.setAxisItems({"bottom": clock})
        self._lanes[-1].plot.showAxis("bottom")
        clock.setHeight(self.fontMetrics().height() + 4)
        clock.setRange(self._shown.onset_s, self._shown.end_s)
        clock.setPen(colours.rule)
        clock.setTextPen(colours.faint)
        for row, lane in enumerate(self._lanes):
            lane.title.setMinimumHeight(0)
            is_tall = isinstance(lane, ImageLane | SpectrogramLane | AeegLane)
            self.ci.layout.setRowStretchFactor(row, 5 if is_tall else 3 if lane is self._lanes[-1] else 2)
        self._zoom_to(self._shown.onset_s, self._shown.duration_s)
        self._show()
        self._show_read()
        self._show_cursor()
        self.height_wanted.emit(self.natural_height)

    def _offer_timelines(self) -> None:
        """Show the timelines of newly ticked detectors, and those of patterns and sleep once there are any."""
        state, earlier, self._ticked = self._session.state, self._ticked, self._session.seizures.ticked
        new = [DETECTORS[name] for name in self._ticked if name not in earlier]
        keys = [timeline.key for detector in new for timeline in detector.timelines if timeline.has_threshold]
        if not self._had_patterns and (list_patterns(state).patterns or marked_patterns(state.review)):
            self._had_patterns = True  # Only once, so that the user can hide the timeline again.
            keys.append(PATTERNS.key)
        if not self._has_sleep and bouts_of(state):
            self._has_sleep = True
            keys.append(SLEEP)
        self._viewport.show_timelines(keys)

    def _lengthen(self) -> None:
        recording, before = self._session.recording, self._whole
        self._whole = Span(0.0, recording.duration_s)
        shown = self._whole if self._shown == before else self._shown
        self._zoom_to(shown.onset_s, shown.duration_s)
        for lane in self.curves.values():
            lane.drawn = None
        had_days, has_days = (
            wording.spans_days(s.duration_s, recording.start) for s in (before, self._whole)
        )
        (self._show if had_days == has_days else self._build)()

    def _pending(self, inputs: Inputs) -> Band:
        """Return a band over what a growing recording has gained since these inputs."""
        newest = between(inputs.recording.duration_s, self._whole.end_s)
        return _grey_band([newest] if newest.duration_s > 0 else [], _NOT_YET)

    def _lane(self, key: str, row: int) -> Lane:
        if key in _SPECIAL_LANES:
            return _SPECIAL_LANES[key](self.ci, row)
        return CurveLane(self.ci, row, TIMELINES[key][1])

    def _show_read(self) -> None:
        band = Band(self._session.state.viewing.read, QColor(theme.current().ink), height=0.18)
        self._read_band.show_bands([band])

    def _show_trends(self) -> None:
        store, name = self._session.state.analysis.store("trends"), self._viewport.channel
        if self.trends:
            selected = [
                region_of(channel) for channel in self._session.recording.channels if channel.name == name
            ]
            regions = regions_to_show(store, selected[0] if selected else "")
            if (state := (store, store.revision, regions, self._shown)) != self._trends_drawn:
                self._trends_drawn = state
                for lane in self.trends.values():
                    lane.show_trend(store, regions, self._shown)

    def _zoom_to(self, start_s: float, length_s: float) -> None:
        whole_s = self._session.recording.duration_s
        length_s = min(length_s, whole_s)
        self._shown = Span(min(max(start_s, 0.0), whole_s - length_s), length_s)
        for lane in self._lanes:
            lane.zoom_to(self._shown)
        self._show_for_the_map()
        self._show_trends()

    def _show_cursor(self) -> None:
        time_s = self._viewport.cursor_s
        if not self._shown.onset_s <= time_s <= self._shown.end_s:
            self._zoom_to(time_s - self._shown.duration_s / 2, self._shown.duration_s)
        for lane in self._lanes:
            lane.cursor.setPos(time_s)

    def _baseline(self) -> Span | None:
        if self._drag:
            return self._drag.span
        is_wanted = self._baseline_is_wanted or MAPS[self._viewport.measure].uses_baseline
        return case.baseline if is_wanted and (case := self._source.case) else None

    def _show_for_the_map(self) -> None:
        colours, baseline = theme.current(), self._baseline()
        marked = [baseline] if baseline else []
        band = Band(marked, QColor(colours.second_ink), "B", colours.paper, BaselineDrag.LEAST_PX)
        self._baseline_band.show_bands([band])
        if self.image:
            self.image.show_table(
                MAPS[self._viewport.measure].label, self._source.course().value, self._shown
            )

    def _show(self) -> None:
        session, colours = self._session, theme.current()
        events, annotations = session.state.events, self._annotations.listed
        gaps = Band(session.recording.gaps, QBrush(QColor(colours.faint), Qt.BrushStyle.BDiagPattern))
        verdicts = [
            Band(
                [event for event in events if event.verdict is verdict],
                QColor(colours.of_verdict(verdict)),
                theme.SYMBOLS[verdict],
                colours.paper,
                least_px=11 if len(events) < 40 else 2,
            )
            for verdict in (Verdict.REJECTED, None, Verdict.UNSURE, Verdict.ACCEPTED)
        ]
        if disputed := list(filter(is_seizure, unsettled(session.review))):
            colour = QColor(colours.of_verdict(Verdict.UNSURE))
            least_px = 11 if len(events) < 40 else 2
            verdicts.append(Band(disputed, colour, theme.DISPUTED_SYMBOL, colours.paper, least_px=least_px))
        if self._notes is None or self._notes[0] is not annotations or self._notes[1] is not colours:
            ticks = Band([Span(note.onset_s, 0) for note in annotations], theme.tint(colours.note, 0.5))
            self._notes = (annotations, colours, ticks)
        notes, pending = self._notes[2], self._pending(session.state.inputs)
        in_order = sorted(session.seizures.possible, key=lambda found: found.onset_s)
        possible = Band(in_order, theme.tint(colours.unreviewed, 0.35), least_px=2)
        self.events.bands.show_bands(
            [gaps, pending, self._unanalysed(session.seizures.method), notes, possible, *verdicts]
        )
        if self.sleep:
            bouts = bouts_of(session.state)
            hint = _grey_band(
                [] if bouts else [self._whole], "not scored: import a hypnogram, or use the Edit menu"
            )
            self.sleep.show_bouts(bouts, [gaps, hint])
        if self.patterns:
            listing = list_patterns(session.state)
            words = "not analysed" if listing.complete else _NOT_YET
            unsearched = _grey_band(listing.unsearched, words)
            self.patterns.show_patterns(
                listing.patterns, marked_patterns(session.review), [gaps, pending, unsearched]
            )
        for key, lane in self.curves.items():
            if key == RATE_TIMELINE.key:
                self._show_spike_rate(lane, gaps)
                continue
            entry, timeline = TIMELINES[key]
            results = session.state.results(entry.name)
            if results is not lane.drawn and key in results.curves:
                lane.drawn, bands = results, [gaps, pending]
                lane.show_curve(results.curves[key])
                if isinstance(results, Findings):
                    found = Band(results.detections, theme.tint(colours.unreviewed, 0.35), least_px=2)
                    if timeline.has_threshold or not results.complete:
                        bands.append(self._unanalysed(entry.name))
                    if timeline.has_threshold:
                        bands.append(found)
                lane.bands.show_bands(bands)
        self._show_for_the_map()

    def _show_spike_rate(self, lane: CurveLane, gaps: Band) -> None:
        answer, selection, faint = self._spikes.answer, self._spikes.selection, theme.current().faint
        if answer is lane.drawn:
            return
        lane.drawn = answer
        lane.values.setVisible(selection is not None)
        if selection is None:
            lane.bands.show_bands([gaps, _grey_band(self._session.recording.runs, answer.words)])
        else:
            lane.show_curve(Curve(selection.catalogue.segments, selection.overall_rate().astype(float)))
            unreviewed = Band([] if selection.is_reviewed else [self._whole], QBrush(), "Unreviewed", faint)
            lane.bands.show_bands([gaps, self._pending(self._spikes.inputs), unreviewed])

    def _unanalysed(self, method: str) -> Band:
        analysis = self._session.state.analysis
        findings = findings_of(self._session.state, method)
        words = "not analysed" if findings.complete else _NOT_YET
        if not analysis.computes(method):
            words = "not computed: turn it on in Analysis ▸ Settings"
        return _grey_band(unanalysed(analysis.recording, findings), words)


def _grey_band(spans: Sequence[Span], words: str) -> Band:
    """Return a band that greys out stretches with no results, and says why."""
    faint = theme.current().faint
    return Band(spans, theme.tint(faint, 0.2), words, faint)
