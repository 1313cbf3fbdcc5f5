"""The views of one open study, wired to its models. Another study gets a new view."""

from collections.abc import Mapping
from functools import cached_property, partial

from PySide6.QtCore import QByteArray, QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QAction, QContextMenuEvent, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QTabBar, QWidget

from reviewer.analyses.spikes.feature import RATE_TIMELINE
from reviewer.review import Verdict
from reviewer.review.events import is_generalised, is_seizure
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
from reviewer.ui.models.maps_ahead import MapsAhead
from reviewer.ui.models.opening import Opened
from reviewer.ui.models.player import Player
from reviewer.ui.models.reviewing import Reviewing, Task
from reviewer.ui.models.session import Session
from reviewer.ui.models.timeline_sets import SLEEP
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.panels import Panels
from reviewer.ui.preferences import Preferences
from reviewer.ui.status_bar import Remark, StatusBar
from reviewer.ui.timelines.choosing import TimelineChoice
from reviewer.ui.timelines.panel import Timelines
from reviewer.ui.traces import display_bar
from reviewer.ui.traces.canvas import Canvas
from reviewer.ui.traces.display_bar import DisplayBar
from reviewer.ui.traces.gestures import Tool
from reviewer.ui.traces.pager import Pager
from reviewer.ui.traces.viewer import Viewer
from reviewer.ui.video.panel import VideoPanel
from reviewer.ui.widgets import TAB_FOCUS, has_use_for, passing_menu
from reviewer.ui.workspaces.localise.maps_page import MapsPage
from reviewer.ui.workspaces.localise.panel import LocalisePanel
from reviewer.ui.workspaces.localise.reading_bar import ReadingBar
from reviewer.ui.workspaces.report.panel import ReportWorkspace
from reviewer.ui.workspaces.spikes.model import Spikes
from reviewer.ui.workspaces.spikes.panel import SpikePanel

WORKSPACES = {
    "read": "Page through the traces, and judge the events (Ctrl+1).",
    "localise": "See where the selected seizure starts (O).",
    "spikes": "Review the interictal spikes (K).",
    "report": "Write and sign the report (Ctrl+R).",
}
_DOCKS = {
    "localise": ("Events", "Annotations", "Timelines", "Video"),
    "spikes": ("Timelines", "Video"),
    "report": (),
}
_TRACES_SHARE = {"localise": 0.36, "spikes": 0.3}
_FEW_TRACES = 8
"""So few traces need less than two thirds of the window, and leave the timelines all that they need."""


class StudyView(QMainWindow):
    """The docks, the traces and the workspaces of one open study. ``commands`` are the menus' items."""

    menu_wanted = Signal(QWidget, QPoint)
    """Emitted at a right click, with the widget under it and its place on the screen."""
    report_approved = Signal(object)
    workspace = "read"

    def __init__(self, opened: Opened, commands: Mapping[str, QAction], preferences: Preferences) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.session = session = Session(self, opened, keep=preferences.keeps)
        self.viewport, self.live = session.viewport, Live(session)
        self.annotations = annotations = Annotations(session)
        self.reviewing = reviewing = Reviewing(session, annotations)
        self.spikes = spikes = Spikes(session)
        self.maps, self.player = MapSource(session, reviewing, spikes), Player(session, reviewing)
        self.trace_order, self.annotating = TraceOrder(session), Annotating(session, reviewing)
        self.timeline_choice = TimelineChoice(session, preferences)
        self.maps_ahead = MapsAhead(session)

        self.canvas = Canvas(session, self.trace_order, reviewing, self.annotating, annotations, spikes)
        self.pager, self._viewer = (
            Pager(session, self.canvas, self.trace_order),
            Viewer(session, self.trace_order, self.canvas),
        )
        self.display_bar = DisplayBar(session, self.trace_order, self.canvas, commands)
        self.event_list = EventList(session, reviewing)
        self.annotation_list = AnnotationList(session, annotations, reviewing)
        self.thresholds, self.map_panel = Thresholds(session), MapPanel(session, self.maps, self.player)
        self.video_panel = VideoPanel(session, self.player)
        self.timelines = Timelines(session, self.maps, annotations, spikes, self.video_panel.files)
        self.status, self.reader = (
            StatusBar(session, self.live, Remark(self)),
            ReaderButton(session, commands),
        )
        self.tabs = _workspace_tabs()
        self.right_clicked_map: MapView | None = None

        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._splitter.addWidget(self._viewer)
        self.setCentralWidget(self._splitter)
        self.display_bar.addWidget(self.status)
        self.addToolBar(self.display_bar)
        self.panels = Panels(
            self, self.timelines, Events=self.event_list, Annotations=self.annotation_list,
            Thresholds=self.thresholds, Map=self.map_panel, Video=self.video_panel,
        )  # fmt: skip
        self.docks = self.panels.docks
        self._first_row, self._has_selected, self._map_is_due, self._traces_are_alone = 0, False, True, False
        self.arrange()
        self._connect(commands)

    def _connect(self, commands: Mapping[str, QAction]) -> None:
        session, reviewing = self.session, self.reviewing
        self.tabs.currentChanged.connect(lambda index: self.show_workspace(list(WORKSPACES)[index]))
        self.video_panel.wanted.connect(partial(self.panels.reveal, "Video"))
        self.video_panel.wanted.connect(self.panels.fit_timelines)
        self.video_panel.parted.connect(self.panels.part_video)
        self.docks["Video"].topLevelChanged.connect(partial(self._share_keys, commands))
        session.events_changed.connect(self._select_an_event)
        session.reader_changed.connect(self._hide_report_from_the_blind)
        self.spikes.is_settling = lambda: reviewing.task is Task.DIFFERENCES
        self.timeline_choice.chosen.connect(self.panels.fit_timelines)
        self.timeline_choice.offered.connect(self.panels.make_room_for_a_lane)
        self.timelines.threshold_dragged.connect(self.thresholds.change)
        self.thresholds.possible_tuned.connect(lambda: reviewing.unfold(True))
        reviewing.changed.connect(self._show_map_once)
        for source in (reviewing, self.spikes, self.display_bar, self.video_panel):
            source.said.connect(self.status.say)
        for panel in (self.thresholds, self.event_list, self.annotation_list, self.video_panel):
            panel.finished_typing.connect(self.canvas.setFocus)
        for changed in (
            self.canvas.tool_changed,
            *(self.docks[t].visibilityChanged for t in ("Map", "Video")),
        ):
            changed.connect(self._show_tools)
        for button in self.display_bar.buttons.values():
            button.clicked.connect(self._show_tools)

    @property
    def is_settled(self) -> bool:
        is_previewed = self.workspace != "report" or self.report.preview.is_settled
        return self.session.is_settled and self.canvas.is_settled and is_previewed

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

    @cached_property
    def report(self) -> ReportWorkspace:
        panel = ReportWorkspace(self.session)
        panel.left.connect(partial(self.show_workspace, "read"))
        panel.preview.approved.connect(self.report_approved)
        self._splitter.addWidget(panel)
        return panel

    def arrange(self, remembered: QByteArray | None = None) -> None:
        self.show_workspace("read")
        self.panels.arrange(remembered)
        has_few_traces = len(self.session.recording.channels) <= _FEW_TRACES
        if has_few_traces and self.timelines.height() < self.timelines.height_for(roomy=False):
            self.panels.fit_timelines()
        self._map_is_due, self._map_came_itself, self._traces_are_alone = True, False, False
        self._show_tools()

    def arrangement(self) -> QByteArray:
        """Return the panels' places, for the next study. A map that came by itself is not among them."""
        self.show_workspace("read")
        self.panels.show_as_read()
        if self._map_came_itself:
            self.panels.put_map_away()
        return self.saveState()

    def toggle_workspace(self, name: str) -> None:
        self.show_workspace("read" if name == self.workspace else name)

    def show_workspace(self, name: str) -> None:
        """Switch to a workspace. Only Read keeps its arrangement, and the others are laid out afresh each time."""
        if name == self.workspace:
            return
        left, self.workspace, self._has_selected, self._traces_are_alone = self.workspace, name, False, False
        self.tabs.setCurrentIndex(list(WORKSPACES).index(name))
        if left == "read":
            self._first_row = self.viewport.first_row
        else:
            self._panel_of(left).hide()
        self.trace_order.feature(())
        self.viewport.frame_onsets(name == "localise")
        self.spikes.hold(name == "spikes")
        of_spikes = (RATE_TIMELINE.key, SLEEP)
        self.timelines.show_only({"localise": (), "spikes": of_spikes}.get(name), baseline=name == "localise")
        if name == "read":
            self._show_traces(True)
            self.panels.show_as_read()
            self.viewport.scroll_rows_to(self._first_row)
        else:
            self._lay_out(name)
        self._show_tools()
        self.take_keys()

    def take_keys(self) -> None:
        (self.report.preview.scroller if self.workspace == "report" else self.canvas).setFocus()

    def type_the_report(self) -> None:
        self.show_workspace("report")
        self.report.form.begin_typing()

    def preview_the_report(self) -> None:
        self.show_workspace("report")
        self.report.show_pages()

    def toggle_traces_alone(self) -> None:
        are_alone = not self._traces_are_alone
        self.show_workspace("read")
        self._traces_are_alone = are_alone
        self.panels.show_only(()) if are_alone else self.panels.show_as_read()
        self._show_tools()

    def toggle_tool(self, tool: Tool) -> str | None:
        self.canvas.take_tool(None if self.canvas.gestures.tool is tool else tool)
        return self.canvas.gestures.tool

    def toggle_map(self) -> None:
        was_read, self._map_is_due = self.workspace == "read" and not self._traces_are_alone, False
        self._read_with_panels()
        self.panels.toggle("Map") if was_read else self.panels.reveal("Map")

    def enlarge_map(self) -> None:
        self._map_is_due = self._map_came_itself = False
        self._read_with_panels()
        self.panels.enlarge_map()

    def offer_timelines(self) -> None:
        self._read_with_panels()
        self.docks["Timelines"].show()
        menu, button = passing_menu(self), self.display_bar.buttons["Choose the timelines…"]
        self.timeline_choice.fill(menu)
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

    def save_map(self) -> str | None:
        """Save the map as a picture."""
        return self.map_panel.save(self.map_in_use())

    def map_in_use(self) -> MapView:
        """Return the map that a command is for."""
        if self.workspace == "localise" and isinstance(page := self.localise_panel.page, MapsPage):
            return max((tile.view for tile in page.tiles), key=self.is_meant)
        self._read_with_panels()
        self.panels.reveal("Map")
        return self.map_panel.view

    def is_meant(self, view: MapView) -> tuple[bool, bool]:
        """Rank the maps that a command may be for: the one under the mouse, and then the last to be right-clicked."""
        return view.underMouse(), view is self.right_clicked_map

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.thresholds.fit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if widget := self.childAt(event.pos()):
            self.menu_wanted.emit(widget, event.globalPos())

    def event(self, event: QEvent) -> bool:
        """Give the Spikes workspace its keys before the menus. Keys reach here if the focus has no use for them."""
        is_press = isinstance(event, QKeyEvent) and event.type() != QEvent.Type.KeyRelease
        if (
            isinstance(event, QKeyEvent)
            and is_press
            and self.workspace == "spikes"
            and not has_use_for(event)
        ):
            key = QKeySequence(event.keyCombination()).toString().removeprefix("Num+")
            if button := self.spike_panel.keys.get("Del" if key == "Backspace" else key):
                if event.type() == QEvent.Type.KeyPress and (len(key) > 1 or not event.isAutoRepeat()):
                    button.click()
                event.accept()
                return True
        is_handled = super().event(event)
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize) and hasattr(self, "panels"):
            self.panels.keep_within_window()
        return is_handled

    def search(self) -> None:
        """Put the focus in the search box of whichever list is in front."""
        if self.workspace != "localise":
            self._read_with_panels()
        in_front = not self.annotation_list.visibleRegion().isEmpty()
        (self.annotation_list if in_front else self.event_list).search.setFocus()

    def escape(self) -> None:
        self.pager.stop()
        self.canvas.gestures.ruler = None
        self.canvas.take_tool(None)
        self.reviewing.stop_marking()
        self.annotating.start_picking(None)
        self.reviewing.choose(list(filter(None, [self.reviewing.current])))
        self.canvas.setFocus()

    def shut_down(self) -> None:
        self.session.close()
        self.canvas.shut_down()
        self.docks["Video"].hide()

    def _read_with_panels(self) -> None:
        self.show_workspace("read")
        if self._traces_are_alone:
            self.toggle_traces_alone()

    def _show_map_once(self) -> None:
        """Show the map when a focal seizure is first selected. It then stays, so that nothing moves while paging."""
        event = self.reviewing.current
        if (
            self._map_is_due
            and event
            and is_seizure(event)
            and not is_generalised(event)
            and self.workspace == "read"
            and not self._traces_are_alone
        ):
            self._map_is_due, self._map_came_itself = False, True
            self.panels.reveal("Map")

    def _show_tools(self) -> None:
        for text, is_on in (
            (display_bar.MARK, self.canvas.gestures.tool is Tool.MARK),
            (display_bar.MEASURE, self.canvas.gestures.tool is Tool.MEASURE),
            (display_bar.MAP, not self.docks["Map"].isHidden()),
            (display_bar.VIDEO, not self.docks["Video"].isHidden()),
            (display_bar.TRACES_ALONE, self._traces_are_alone),
        ):
            self.display_bar.buttons[text].setChecked(is_on)

    def _share_keys(self, commands: Mapping[str, QAction], is_apart: bool) -> None:
        """Let the keys work while the video's own window is the active one."""
        for command in commands.values():
            (self.video_panel.addAction if is_apart else self.video_panel.removeAction)(command)

    def _hide_report_from_the_blind(self) -> None:
        is_blind = self.session.study.is_blind
        if is_blind and self.workspace == "report":
            self.show_workspace("read")
        self.tabs.setTabEnabled(list(WORKSPACES).index("report"), not is_blind)

    def _panel_of(self, name: str) -> QWidget:
        return (
            self.localise_panel
            if name == "localise"
            else self.spike_panel
            if name == "spikes"
            else self.report
        )

    def _show_traces(self, shown: bool) -> None:
        if not shown:
            self.pager.stop()
            self.player.pause()
        self._viewer.setVisible(shown)
        self.display_bar.setVisible(shown)

    def _lay_out(self, name: str) -> None:
        self.panels.show_only(_DOCKS[name])
        self._show_traces(name != "report")
        panel = self._panel_of(name)
        panel.show()
        if name == "report":
            return
        if layout := self.layout():
            layout.activate()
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


def _workspace_tabs() -> QTabBar:
    tabs = QTabBar(usesScrollButtons=False, expanding=False)
    tabs.setObjectName("workspaces")
    tabs.setAccessibleName("Workspaces")
    tabs.setFocusPolicy(TAB_FOCUS)
    for name, tip in WORKSPACES.items():
        tabs.setTabToolTip(tabs.addTab(name.capitalize()), tip)
    return tabs
