"""The views of one open study, wired to its models. Another study gets a new view."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMainWindow, QSplitter, QTabBar, QWidget

from reviewer.analyses.spikes.feature import RATE_TIMELINE
from reviewer.review import Verdict
from reviewer.ui.events.annotation_list import AnnotationList
from reviewer.ui.events.event_list import EventList
from reviewer.ui.events.reader_button import ReaderButton
from reviewer.ui.events.thresholds import Thresholds
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.maps.source import MapSource
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.annotating import Annotating
from reviewer.ui.models.annotations import Annotations
from reviewer.ui.models.live import Live
from reviewer.ui.models.opening import Opened
from reviewer.ui.models.player import Player
from reviewer.ui.models.reviewing import Reviewing, Task
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.models.viewport import SLEEP
from reviewer.ui.report_panel import ReportPanel
from reviewer.ui.status_bar import StatusBar
from reviewer.ui.timelines.panel import Timelines
from reviewer.ui.traces.canvas import Canvas
from reviewer.ui.traces.display_bar import DisplayBar
from reviewer.ui.traces.pager import Pager
from reviewer.ui.traces.viewer import Viewer
from reviewer.ui.video.panel import VideoPanel
from reviewer.ui.widgets import NO_FOCUS
from reviewer.ui.workspaces.localise.maps_page import MapsPage
from reviewer.ui.workspaces.localise.panel import LocalisePanel
from reviewer.ui.workspaces.localise.reading_bar import ReadingBar
from reviewer.ui.workspaces.spikes.model import Spikes
from reviewer.ui.workspaces.spikes.panel import SpikePanel

_Area = Qt.DockWidgetArea
WORKSPACES = {"read": "Ctrl+1", "localise": "O, or Ctrl+2", "spikes": "K, or Ctrl+3"}
_LEAST_TRACES_PX, _LEAST_TRACES_SHARE = QSize(600, 360), 0.45
_TRACES_SHARE = {"localise": 0.32, "spikes": 0.3}


class StudyView(QMainWindow):
    """The docks, the traces and the workspaces of one open study."""

    workspace = "read"

    def __init__(self, opened: Opened, *, keep: bool) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.session = session = Session(self, opened, keep=keep)
        self.viewport, self.live = session.viewport, Live(session)
        self.annotations = annotations = Annotations(session)
        self.reviewing = reviewing = Reviewing(session, annotations)
        self.spikes = spikes = Spikes(session)
        self.maps, self.player = MapSource(session, reviewing, spikes), Player(session, reviewing)

        self.trace_order, self.annotating = TraceOrder(session), Annotating(session, reviewing)
        self.canvas = Canvas(session, self.trace_order, reviewing, self.annotating, annotations, spikes)
        self.pager = Pager(session, self.canvas, self.trace_order)
        viewer = Viewer(session, self.trace_order, self.canvas)
        self.display_bar = DisplayBar(session, self.trace_order, self.canvas)
        self.event_list = EventList(session, reviewing)
        self.annotation_list = AnnotationList(session, annotations, reviewing)
        self.thresholds = Thresholds(session)
        self.map_panel = MapPanel(session, self.maps, self.player)
        self.timelines = Timelines(session, self.maps, annotations, spikes)
        self.video_panel, self.report_panel = VideoPanel(session, self.player), ReportPanel(session)
        self.status = StatusBar(session, self.live)
        self.reader = ReaderButton(self, session)
        self.status.addPermanentWidget(self.reader)

        self.tabs, self._splitter = QTabBar(), QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.tabs.setFocusPolicy(NO_FOCUS)
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        for name, key in WORKSPACES.items():
            self.tabs.setTabToolTip(self.tabs.addTab(name.capitalize()), key)
        self._reading, self._has_selected = (QByteArray(), 0, dict[str, QSize]()), False
        self._splitter.addWidget(viewer)
        self.display_bar.insertWidget(self.display_bar.actions()[0], self.tabs)
        self.setCentralWidget(self._splitter)
        self.addToolBar(self.display_bar)
        self.setStatusBar(self.status)
        self.docks = self._docks(
            Events=self.event_list,
            Annotations=self.annotation_list,
            Thresholds=self.thresholds,
            Map=self.map_panel,
            Timelines=self.timelines,
        )
        self.side_docks = self._docks(Video=self.video_panel, Report=self.report_panel)
        """The docks that are hidden until their panels ask. They are the same in every workspace."""
        for dock in self.side_docks.values():
            dock.hide()
        self.arrange()

        for title, side in (("Video", self.video_panel), ("Report", self.report_panel)):
            side.wanted.connect(partial(self._show_side_dock, title))
            side.said.connect(self.status.say)
            side.finished_typing.connect(self.canvas.setFocus)
        self.tabs.currentChanged.connect(lambda index: self.show_workspace(list(WORKSPACES)[index]))
        session.events_changed.connect(self._select_an_event)
        session.reader_changed.connect(self._hide_report_from_the_blind)
        spikes.is_settling = lambda: reviewing.task is Task.DIFFERENCES
        spikes.said.connect(self.status.say)
        self.timelines.height_wanted.connect(self._fit_timelines)
        self.thresholds.possible_tuned.connect(lambda: reviewing.unfold(True))
        reviewing.said.connect(self.status.say)
        self.display_bar.said.connect(self.status.say)
        for panel in (self.thresholds, self.event_list, self.annotation_list):
            panel.finished_typing.connect(self.canvas.setFocus)

    @property
    def is_settled(self) -> bool:
        return self.session.is_settled and self.canvas.is_settled

    def arrange(self, remembered: QByteArray | None = None) -> None:
        """Put the panels where they were or, if that leaves too little for the traces, where they belong."""
        self.show_workspace("read")
        for dock in self.side_docks.values():
            self.addDockWidget(_Area.RightDockWidgetArea, dock)
        with self._keeping_side_docks():
            if remembered and self.restoreState(remembered) and self._traces_fit():
                return
        events, annotations, thresholds, heat_map, timelines = self.docks.values()
        self.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        for dock, area in (
            (events, _Area.LeftDockWidgetArea),
            (thresholds, _Area.LeftDockWidgetArea),
            (heat_map, _Area.RightDockWidgetArea),
            (timelines, _Area.BottomDockWidgetArea),
        ):
            self.addDockWidget(area, dock)
        self.tabifyDockWidget(events, annotations)
        for dock in self.docks.values():
            dock.setFloating(False)
            dock.show()
        events.raise_()
        self.resizeDocks(
            [events, thresholds, heat_map],
            [max(self.width() // 6, 290)] * 2 + [self.width() // 5],
            Qt.Orientation.Horizontal,
        )
        self.resizeDocks([timelines], [self.timelines.natural_height], Qt.Orientation.Vertical)

    @cached_property
    def localise_panel(self) -> LocalisePanel:
        panel = LocalisePanel(self.session, self.reviewing, self.map_panel, self.trace_order, self.canvas)
        panel.add_reading_bar(ReadingBar(self.session, self.reviewing, self.annotating, self.canvas))
        panel.contact_clicked.connect(self.annotating.pick)
        panel.featured.connect(self.trace_order.feature)
        self._splitter.addWidget(panel)
        return panel

    @cached_property
    def spike_panel(self) -> SpikePanel:
        panel = SpikePanel(self.session, self.spikes, self.map_panel, self.trace_order)
        panel.finished_typing.connect(self.canvas.setFocus)
        self._splitter.addWidget(panel)
        return panel

    def toggle_workspace(self, name: str) -> None:
        self.show_workspace("read" if name == self.workspace else name)

    def show_workspace(self, name: str) -> None:
        """Switch to a workspace.

        Localise and Spikes are laid out afresh each time, from the Read workspace's arrangement.
        """
        if name == self.workspace:
            return
        left, self.workspace, self._has_selected = self.workspace, name, False
        self.tabs.setCurrentIndex(list(WORKSPACES).index(name))
        if left == "read":
            self._reading = (
                self.saveState(),
                self.viewport.first_row,
                {title: dock.size() for title, dock in self.docks.items()},
            )
        else:
            self._panel_of(left).hide()
        self.trace_order.feature(())
        self.viewport.frame_onsets(name == "localise")
        self.spikes.hold(name == "spikes")
        only = {"localise": (), "spikes": (RATE_TIMELINE.key, SLEEP)}.get(name)
        self.timelines.show_only(only, baseline=name == "localise")
        if name == "read":
            state, first_row, sizes = self._reading
            with self._keeping_side_docks():
                self.restoreState(state)
            self._settle()
            self._fit_timelines(sizes["Timelines"].height())
            for title in ("Events", "Map"):
                self.resizeDocks([self.docks[title]], [sizes[title].width()], Qt.Orientation.Horizontal)
            self.viewport.scroll_rows_to(first_row)
        else:
            self._lay_out(name)
        self.canvas.setFocus()

    def save_map(self) -> str | None:
        """Save the map as a picture."""
        return self.map_panel.save(self.map_in_use())

    def map_in_use(self) -> MapView:
        """Return the map that a command is for. In Localise it is the one under the mouse, or else the first."""
        if self.workspace == "localise" and isinstance(page := self.localise_panel.page, MapsPage):
            return max(page.tiles, key=lambda tile: tile.underMouse()).view
        self.show_workspace("read")
        return self.map_panel.view

    def event(self, event: QEvent) -> bool:
        """Give the Spikes workspace its keys before the menus.

        Keys reach here if the widget in focus has no use for them.
        """
        if (
            isinstance(event, QKeyEvent)
            and event.type() != QEvent.Type.KeyRelease
            and self.workspace == "spikes"
        ):
            key = QKeySequence(event.keyCombination()).toString().removeprefix("Num+")
            if button := self.spike_panel.keys.get("Del" if key == "Backspace" else key):
                if event.type() == QEvent.Type.KeyPress and (len(key) > 1 or not event.isAutoRepeat()):
                    button.click()
                event.accept()
                return True
        return super().event(event)

    def search(self) -> None:
        """Put the focus in the search box of whichever list is in front."""
        if self.workspace == "spikes":
            self.show_workspace("read")
        in_front = not self.annotation_list.visibleRegion().isEmpty()
        (self.annotation_list if in_front else self.event_list).search.setFocus()

    def escape(self) -> None:
        self.pager.stop()
        self.canvas.gestures.ruler = None
        self.reviewing.stop_marking()
        self.annotating.start_picking(None)
        self.reviewing.choose(list(filter(None, [self.reviewing.current])))
        self.canvas.setFocus()

    def enlarge_map(self) -> None:
        """Give the map half of the window, or take that back."""
        self.show_workspace("read")
        dock = self.docks["Map"]
        dock.show()
        width = self.width() // (5 if dock.width() > self.width() // 3 else 2)
        self.resizeDocks([dock], [width], Qt.Orientation.Horizontal)

    def shut_down(self) -> None:
        self.session.close()
        self.canvas.shut_down()
        self.timelines.close()

    def _show_side_dock(self, title: str) -> None:
        """Show the video's or the report's dock. The report takes the map's place, which has no room beside it."""
        dock = self.side_docks[title]
        if dock.isHidden():
            dock.show()
            if title == "Report":
                self.tabifyDockWidget(self.docks["Map"], dock)
            else:
                self.resizeDocks([dock], [2 * self.height() // 5], Qt.Orientation.Vertical)
            self.resizeDocks([dock], [max(self.width() // 4, dock.width())], Qt.Orientation.Horizontal)
        dock.raise_()

    def _hide_report_from_the_blind(self) -> None:
        if self.session.study.is_blind:
            self.side_docks["Report"].hide()
        self.side_docks["Report"].toggleViewAction().setEnabled(not self.session.study.is_blind)

    @contextmanager
    def _keeping_side_docks(self) -> Iterator[None]:
        hidden = [dock.isHidden() for dock in self.side_docks.values()]
        try:
            yield
        finally:
            for dock, was in zip(self.side_docks.values(), hidden, strict=True):
                dock.setHidden(was)

    def _panel_of(self, name: str) -> QWidget:
        return self.localise_panel if name == "localise" else self.spike_panel

    def _lay_out(self, name: str) -> None:
        for title, dock in self.docks.items():
            dock.setVisible(title == "Timelines" or (title != "Map" and name == "localise"))
        self.docks["Events"].raise_()
        panel = self._panel_of(name)
        panel.show()
        self._fit_timelines(self.timelines.natural_height)
        self._settle()
        height, share = self._splitter.height(), _TRACES_SHARE[name]
        self._splitter.setSizes(
            [round(height * (1 - share if n else share)) for n in range(self._splitter.count())]
        )
        if name == "spikes":
            self.spikes.take_nearest()
        elif self.reviewing.current:
            self.reviewing.show(self.reviewing.current)
        self._select_an_event()

    def _select_an_event(self) -> None:
        """Select the nearest event if Localise has none. The first event may arrive only later."""
        if self.workspace == "localise" and self.reviewing.current is None and not self._has_selected:
            kept = [event for event in self.reviewing.listed if event.verdict is not Verdict.REJECTED]
            if kept:
                self.reviewing.show(min(kept, key=lambda event: abs(event.onset_s - self.viewport.cursor_s)))
        self._has_selected = self.workspace == "localise" and (
            self._has_selected or bool(self.reviewing.current)
        )

    def _traces_fit(self) -> bool:
        self._settle()
        least = _LEAST_TRACES_PX.boundedTo(self.size() * _LEAST_TRACES_SHARE)
        return self._splitter.width() >= least.width() and self._splitter.height() >= least.height()

    def _settle(self) -> None:
        if layout := self.layout():
            layout.activate()

    def _fit_timelines(self, height_px: int) -> None:
        self.resizeDocks(
            [self.docks["Timelines"]], [min(height_px, self.height() // 2)], Qt.Orientation.Vertical
        )

    def _docks(self, **panels: QWidget) -> dict[str, QDockWidget]:
        docks = {title: QDockWidget(title, self) for title in panels}
        for title, dock in docks.items():
            dock.setObjectName(title)
            dock.setWidget(panels[title])
            # A floating panel would take the keys away from the window.
            dock.setFeatures(dock.features() & ~QDockWidget.DockWidgetFeature.DockWidgetFloatable)
        return docks
