"""The pages under the traces. Only the one in view asks for anything to be computed."""

from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QTabWidget, QWidget

from reviewer.analyses.onset.ranking import ONSET_MAPS, VOTERS, first_of_each
from reviewer.analyses.seizures.focality import focal_seizures
from reviewer.review.events import leading_channels
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.models.viewport import VIEWS
from reviewer.ui.traces.canvas import Canvas
from reviewer.ui.widgets import (
    NO_MARGINS,
    TAB_FOCUS,
    FittedLabel,
    combo_box,
    hbox,
    push_button,
    vbox,
    widget_with,
)
from reviewer.ui.workspaces.localise.dtf_page import DtfPage
from reviewer.ui.workspaces.localise.maps_page import MAIN, OTHERS, MapsPage
from reviewer.ui.workspaces.localise.psi_page import PsiPage
from reviewer.ui.workspaces.localise.ranking_page import RankingPage
from reviewer.ui.workspaces.localise.scope_box import ScopeBox
from reviewer.ui.workspaces.localise.time_frequency_page import TimeFrequencyPage

_MOST_FEATURED = 12
"""The most traces to put first, which is as many as the smallest screen has room for."""


class LocalisePanel(QWidget):
    """The tabs of the Localise workspace, with the controls that they share."""

    featured = Signal(list)
    """Emitted with the channels that the traces should show first."""
    contact_clicked = Signal(object)
    """Emitted with the channel that was clicked on any of the maps, or None."""

    def __init__(
        self, session: Session, reviewing: Reviewing, map_panel: MapPanel, order: TraceOrder, canvas: Canvas
    ) -> None:
        super().__init__()
        self._session, self._reviewing, self._map_panel = session, reviewing, map_panel
        self._source = source = map_panel.source
        self.scope = ScopeBox(session)
        tip = "Electrodes side by side, on the cortex, as a scalp topography, or in the MRI (G)."
        self.kind, self.origin = combo_box(VIEWS, tip, TAB_FOCUS), FittedLabel(role="faint")
        self.anyway = push_button("Map it anyway", source.map_anyway, focus=TAB_FOCUS)
        self.save = push_button("Save the table…", self._save, focus=TAB_FOCUS)
        self.maps, self.more_maps = (
            MapsPage(session, map_panel, slots, self._options) for slots in (MAIN, OTHERS)
        )
        self.ranking = RankingPage(session, source, lambda: self._options()[0])
        self.dtf, self.psi = DtfPage(session, source), PsiPage(session, source, lambda: self._options()[0])
        self.time_frequency = TimeFrequencyPage(session, source, order, canvas)
        self.featured.connect(self.time_frequency.feature)
        self._pages: dict[str, MapsPage | RankingPage | DtfPage | PsiPage | TimeFrequencyPage] = {
            "Maps": self.maps,
            "EI and amplitude": self.more_maps,
            "Who leads": self.ranking,
            "Time-frequency": self.time_frequency,
            "DTF in time": self.dtf,
            "PSI in time": self.psi,
        }
        self.tabs = QTabWidget(documentMode=True)
        for title, page in self._pages.items():
            self.tabs.addTab(page, title)
        controls = hbox(self.anyway, self.save, self.scope, self.kind, margins=(0, 0, 4, 0), spacing=4)
        self._corner = widget_with(controls)
        self.tabs.setFocusPolicy(TAB_FOCUS)
        self.tabs.tabBar().setAccessibleName("Ways to see the onset")
        self.tabs.setCornerWidget(self._corner)
        self.origin.setContentsMargins(4, 0, 4, 0)
        self.setLayout(vbox((self.tabs, 1), self.origin, margins=NO_MARGINS, spacing=2))

        self.kind.textActivated.connect(session.viewport.show_map_view)
        for view in self.findChildren(MapView):
            view.channel_clicked.connect(self.contact_clicked)
        self.tabs.currentChanged.connect(self._turn_page)
        for changed in (
            source.changed,
            session.viewport.cursor_moved,
            session.viewport.channel_selected,
            session.viewport.measure_changed,
            map_panel.drawing_changed,
            session.identity_changed,
            self.scope.currentIndexChanged,
        ):
            changed.connect(self._refresh)

    @property
    def page(self) -> MapsPage | RankingPage | DtfPage | PsiPage | TimeFrequencyPage:
        return list(self._pages.values())[self.tabs.currentIndex()]

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._source.group = ""

    def add_reading_bar(self, bar: QWidget) -> None:
        """Put the reader's own answer between the traces and the pages."""
        cast("QBoxLayout", self.layout()).insertWidget(0, bar)

    def _options(self) -> tuple[bool, bool]:
        return self.scope.currentIndex() >= 2, self.scope.currentIndex() == 1

    def _turn_page(self) -> None:
        if self.page is self.ranking and focal_seizures(self._session.state):
            self.scope.setCurrentIndex(max(self.scope.currentIndex(), 2))
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self._source.group = self.scope.group
        page = self.page
        page.refresh()
        has_maps = isinstance(page, MapsPage)
        self.kind.setCurrentText(self._session.viewport.map_view)
        self.kind.setVisible(has_maps)
        self.scope.setVisible(page not in (self.dtf, self.time_frequency))
        self.save.setVisible(not has_maps and page is not self.time_frequency)
        self.save.setEnabled(not isinstance(page, MapsPage | TimeFrequencyPage) and bool(page.table.rows))
        self.anyway.setVisible(self._source.is_withheld)
        self.origin.setVisible(has_maps)
        self.origin.setText(self._map_panel.origin.text())
        self._feature()

    def _feature(self) -> None:
        """Feature the first contacts to change, the event's leading channels and each trusted map's highest."""
        event = self._reviewing.current
        if event is None or self.scope.currentIndex() >= 2:
            return
        highest = {method: self._source.scene(ONSET_MAPS[method].key).highest(3) for method in VOTERS}
        leading = leading_channels(event)
        wanted = dict.fromkeys(
            [*highest["first"], *leading[:3], *first_of_each([*highest.values()]), *leading]
        )
        self.featured.emit(list(wanted)[:_MOST_FEATURED])

    def _save(self) -> None:
        if not isinstance(page := self.page, MapsPage | TimeFrequencyPage):
            page.table.save()
