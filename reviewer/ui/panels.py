"""Where the panels lie around the traces, and how much room they may take from them."""

from collections.abc import Collection
from typing import cast

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar, QTabWidget, QWidget

from reviewer.ui.timelines.panel import Timelines

_Area, _Way = Qt.DockWidgetArea, Qt.Orientation
_LEAST_TRACES_PX, _LEAST_TRACES_SHARE = QSize(600, 360), 0.45
_TRACES_SHARE, _MOST_TIMELINES_SHARE = 2 / 3, 0.45
_LEAST_COLUMN_PX, _LEAST_TIMELINES_PX, _TALL_PX, _ONE_LANE_PX = 236, 60, 800, 16


class Panels:
    """The docks of a study's view. Their names are those under which arrangements are stored."""

    def __init__(self, view: QMainWindow, timelines: Timelines, **panels: QWidget) -> None:
        self._view, self._timelines, self._centre = view, timelines, cast("QWidget", view.centralWidget())
        self.docks = {title: QDockWidget(title, view) for title in (*panels, "Timelines")}
        for title, dock in self.docks.items():
            dock.setObjectName(title)
            dock.setWidget(panels.get(title, timelines))
            dock.setTitleBarWidget(QWidget())
            dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        self.docks["Video"].hide()
        view.setTabPosition(_Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        view.setDockOptions(QMainWindow.DockOption.AllowTabbedDocks)
        self._reading: tuple[QByteArray, dict[str, QSize]] | None = None
        """The Read workspace's arrangement, while the panels are in another."""
        self._video_is_owed = False
        """Whether the video was hidden only to make room."""

    def arrange(self, remembered: QByteArray | None = None) -> None:
        """Put the panels where they were or, if that leaves too little for the traces, where they belong."""
        view, docks, self._reading = self._view, self.docks, None
        if not docks["Video"].isFloating():
            view.addDockWidget(_Area.RightDockWidgetArea, docks["Video"])
        if remembered and self._restore(remembered) and self._traces_fit():
            # The last study may have had far more timelines than this one, or far fewer.
            least_px, suited_px = (self._timelines.height_for(roomy=roomy) for roomy in (False, True))
            if not least_px <= self._timelines.height() <= 2 * suited_px:
                self.fit_timelines(asked_for=False)
            return
        view.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        view.setCorner(Qt.Corner.BottomRightCorner, _Area.BottomDockWidgetArea)
        for title in ("Events", "Map", "Thresholds"):
            view.addDockWidget(_Area.LeftDockWidgetArea, docks[title])
        view.addDockWidget(_Area.BottomDockWidgetArea, docks["Timelines"])
        view.tabifyDockWidget(docks["Events"], docks["Annotations"])
        for title in ("Events", "Annotations", "Thresholds", "Timelines"):
            docks[title].show()
        docks["Map"].hide()
        docks["Events"].raise_()
        self._size(_Way.Horizontal, Events=self._column_px, Thresholds=self._column_px)
        self.fit_timelines(asked_for=False)

    def show_only(self, titles: Collection[str]) -> None:
        """Show these panels alone, until ``show_as_read``. The video stays as it is if it is among them."""
        self._reading = self._reading or (
            self._view.saveState(),
            {t: dock.size() for t, dock in self.docks.items()},
        )
        for title, dock in self.docks.items():
            if title != "Video":
                dock.setVisible(title in titles)
        video = self.docks["Video"]
        if "Video" not in titles and not video.isFloating():
            self._video_is_owed |= not video.isHidden()
            video.hide()
        else:
            self._return_video()
        if "Events" in titles:
            self.docks["Events"].raise_()
            self._size(_Way.Horizontal, Events=self._reading[1]["Events"].width())
        self.fit_timelines()

    def show_as_read(self) -> None:
        if self._reading:
            (state, sizes), self._reading = self._reading, None
            self._restore(state)
            self._return_video()
            self._size(_Way.Vertical, Timelines=sizes["Timelines"].height(), Map=sizes["Map"].height())
            self._size(_Way.Horizontal, Events=sizes["Events"].width(), Map=sizes["Map"].width())

    def fit_timelines(self, *, asked_for: bool = True) -> None:
        """Give the timelines their room. Unless the reader ``asked_for`` them, the traces keep two thirds.

        They may take one thin lane more, since a lane that has to be scrolled to is easily overlooked.
        """
        window, centre, timelines = self._view.window(), self._centre, self._timelines
        if self._reading:
            self._size(_Way.Vertical, Timelines=timelines.height_for(roomy=self._view.height() > _TALL_PX))
            return
        self._settle()
        needed_px = _TRACES_SHARE * window.width() * window.height() / max(centre.width(), 1)
        room_px = int(centre.height() + timelines.height() - needed_px) - 1
        least_px = timelines.height_for(roomy=False)
        if least_px <= room_px + _ONE_LANE_PX:
            room_px = max(room_px, least_px)
        elif asked_for:
            room_px = (
                least_px if least_px < 1.5 * room_px else int(_MOST_TIMELINES_SHARE * self._view.height())
            )
        self._size(
            _Way.Vertical, Timelines=min(timelines.height_for(roomy=True), max(room_px, _LEAST_TIMELINES_PX))
        )

    def make_room_for_a_lane(self) -> None:
        """Let the timelines grow by a lane that came unasked, if it would otherwise have to be scrolled to."""
        timelines = self._timelines
        if (lacking_px := timelines.height_for(roomy=False) - timelines.height()) > 0:
            self._size(_Way.Vertical, Timelines=timelines.height() + min(lacking_px, _ONE_LANE_PX))

    def toggle(self, title: str) -> None:
        if self.docks[title].isHidden():
            self.reveal(title)
        else:
            self.docks[title].hide()

    def reveal(self, title: str) -> None:
        """Show the map or the video. The map takes its room from the list's foot, so that the traces stay put."""
        dock, view = self.docks[title], self._view
        if dock.isHidden():
            dock.show()
            if view.dockWidgetArea(dock) == _Area.LeftDockWidgetArea:
                self._size(_Way.Vertical, Map=min(self._column_px + 100, round(0.38 * view.height())))
            elif not dock.isFloating():
                self._size(_Way.Horizontal, **{title: max(view.width() // 4, dock.width())})
        dock.raise_()

    def keep_within_window(self) -> None:
        """Move the map beside the traces if the left column has grown too tall for the window."""
        view, dock = self._view, self.docks["Map"]
        is_in_column = not dock.isHidden() and view.dockWidgetArea(dock) == _Area.LeftDockWidgetArea
        if is_in_column and view.isVisible() and view.minimumSizeHint().height() > view.height():
            view.addDockWidget(_Area.RightDockWidgetArea, dock)
            self._size(_Way.Horizontal, Map=self._column_px)

    def enlarge_map(self) -> None:
        """Give the map half of the window, or put it back under the list."""
        view, docks = self._view, self.docks
        if (
            view.dockWidgetArea(docks["Map"]) == _Area.RightDockWidgetArea
            and docks["Map"].width() > view.width() // 3
        ):
            self.put_map_away()
            self.reveal("Map")
            self._size(_Way.Horizontal, Events=self._column_px, Map=self._column_px)
        else:
            view.addDockWidget(_Area.RightDockWidgetArea, docks["Map"])
            docks["Map"].show()
            self._size(_Way.Horizontal, Map=view.width() // 2)

    def put_map_away(self) -> None:
        """Hide the map in its usual place, which is between the list and the thresholds."""
        self.docks["Map"].hide()
        if self._view.dockWidgetArea(self.docks["Map"]) != _Area.LeftDockWidgetArea:
            for title in ("Map", "Thresholds"):
                self._view.addDockWidget(_Area.LeftDockWidgetArea, self.docks[title])

    def part_video(self) -> None:
        """Make the video a window that fills another screen, if there is one, or put it back beside the traces."""
        dock, view = self.docks["Video"], self._view
        others = [screen for screen in QGuiApplication.screens() if screen is not view.screen()]
        is_parting = not dock.isFloating()
        dock.setTitleBarWidget(None if is_parting else QWidget())  # type: ignore[arg-type]
        dock.setFloating(is_parting)
        dock.show()
        if is_parting and others:
            dock.setGeometry(others[0].availableGeometry().adjusted(8, 40, -8, -8))
        elif is_parting:
            dock.resize(view.size() / 2)
        else:
            self._size(_Way.Horizontal, Video=view.width() // 4)

    @property
    def _column_px(self) -> int:
        return max(self._view.width() // 6, _LEAST_COLUMN_PX)

    def _return_video(self) -> None:
        if self._video_is_owed:
            self._video_is_owed = False
            self.reveal("Video")

    def _restore(self, state: QByteArray) -> bool:
        """Take a stored arrangement. The video stays as it is, since it shows only where a study has one."""
        video = self.docks["Video"]
        was_hidden, was_floating, place = video.isHidden(), video.isFloating(), video.geometry()
        is_restored = self._view.restoreState(state)
        video.setFloating(was_floating)
        video.setHidden(was_hidden)
        if was_floating:
            video.setGeometry(place)
        return is_restored

    def _size(self, way: Qt.Orientation, **sizes_px: int) -> None:
        self._settle()
        shown = {self.docks[title]: px for title, px in sizes_px.items() if not self.docks[title].isHidden()}
        self._view.resizeDocks(list(shown), list(shown.values()), way)
        self._settle()

    def _traces_fit(self) -> bool:
        self._settle()
        least, centre = (
            _LEAST_TRACES_PX.boundedTo(self._view.size() * _LEAST_TRACES_SHARE),
            self._centre,
        )
        return centre.width() >= least.width() and centre.height() >= least.height()

    def _settle(self) -> None:
        if layout := self._view.layout():
            layout.activate()
        # Qt makes these as it needs them.
        for bar in self._view.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            bar.setAccessibleName("Lists")
