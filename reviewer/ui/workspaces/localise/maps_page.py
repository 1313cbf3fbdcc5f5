"""The maps side by side, on one view of the electrodes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from reviewer.analyses.onset.leaders import ask_leaders
from reviewer.analyses.onset.onset_map import WITHHELD
from reviewer.analyses.onset.ranking import ONSET_MAPS
from reviewer.analyses.table import MAPS
from reviewer.answers import Unavailable
from reviewer.spans import between
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.maps.scene import Scene, fit_warnings
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import (
    NO_MARGINS,
    TAB_FOCUS,
    FittedLabel,
    hbox,
    push_button,
    tooltip,
    vbox,
    widget_with,
)

_NAMED = 3
_WORTH_MOVING_S = (-0.3, 1.0)
"""A first change between these times from the mark agrees with it. A faint onset takes a moment to count."""


@dataclass(frozen=True)
class Slot:
    """One of the maps on a page: its title, and the keys of its summary and of its values at the cursor."""

    title: str
    summary: str
    at_cursor: str


MAIN = (
    Slot("First change", "onset.first", "onset.first"),
    Slot("PSI outflow", "onset.psi", "psi"),
    Slot("DTF P-estimate", "onset.dtf", "dtf.p"),
    Slot("PDC outflow", "spikes.pdc", "spikes.pdc"),
)
OTHERS = tuple(
    Slot(one.heading, one.key, one.key)
    for one in ONSET_MAPS.values()
    if all(one.key != slot.summary for slot in MAIN)
)


class MapTile(QWidget):
    """One map with its title and its explanation."""

    def __init__(self, slot: Slot) -> None:
        super().__init__()
        self.slot, self.view = slot, MapView()
        self.title, self.when = FittedLabel(role="heading"), FittedLabel(role="faint")
        self.sentence = FittedLabel(lines=2, role="faint")
        for part in (self.title, self.when, self.view, self.sentence):
            part.setMinimumWidth(120)
        self.setLayout(
            vbox(self.title, self.when, (self.view, 1), self.sentence, margins=NO_MARGINS, spacing=1)
        )


class MapsPage(QWidget):
    """A row of maps that turn together."""

    def __init__(
        self,
        session: Session,
        panel: MapPanel,
        slots: Sequence[Slot],
        options: Callable[[], tuple[bool, bool]],
    ) -> None:
        """Make a map for each slot.

        ``options`` says whether the maps are across seizures, and whether they follow the cursor.
        """
        super().__init__()
        self._session, self._panel, self._options = session, panel, options
        self.answer = FittedLabel(role="heading")
        self.answer.setMinimumWidth(120)
        self.move_onset = push_button("", self._move_onset, focus=TAB_FOCUS)
        self._start_s: float | None = None
        self.tiles = [MapTile(slot) for slot in slots]
        self._drawings = [panel.fresh_drawing() for _ in slots]
        self._drawn: object = None
        heading = widget_with(hbox((self.answer, 1), self.move_onset, margins=NO_MARGINS))
        # With a fixed height, the maps stay put when the button appears.
        heading.setFixedHeight(self.move_onset.sizeHint().height())
        tiles = hbox(*((tile, 1) for tile in self.tiles), margins=NO_MARGINS, spacing=10)
        self.setLayout(vbox(heading, (tiles, 1), margins=(4, 2, 4, 0), spacing=2))
        for tile in self.tiles:
            tile.view.channel_clicked.connect(session.viewport.select_channel)
            tile.view.turned.connect(panel.set_camera)

    def refresh(self) -> None:
        source, (across_seizures, at_cursor) = self._panel.drawing.value, self._options()
        if (source, self._panel.drawing.words) != self._drawn:
            self._drawn = (source, self._panel.drawing.words)
            self._drawings = [self._panel.fresh_drawing() for _ in self.tiles]
        keys = [tile.slot.at_cursor if at_cursor else tile.slot.summary for tile in self.tiles]
        scenes = [self._scene(key, across_seizures=across_seizures, at_cursor=at_cursor) for key in keys]
        area = QRectF(self.tiles[0].view.rect())
        headroom_px = max(
            fit_warnings(() if scene.doubt else scene.warnings, area, self.font())[1] for scene in scenes
        )
        for tile, drawing, key, scene in zip(self.tiles, self._drawings, keys, scenes, strict=True):
            if isinstance(drawing.value, Brain) and isinstance(source, Brain):
                drawing.value.camera = source.camera
                tile.view.update()
            tile.view.show_map(
                drawing if scene.values else Unavailable(scene.when), replace(scene, headroom_px=headroom_px)
            )
            highest = ", ".join(scene.highest(_NAMED))
            tile.title.setText(f"{tile.slot.title}: {highest}" if highest else tile.slot.title)
            tile.when.setText(scene.when if scene.values else "")
            tile.when.setToolTip(tooltip(scene.parameters))
            reasons = (one for one in scene.warnings if scene.doubt and one.startswith(f"{scene.doubt}:"))
            tile.sentence.setText(next(reasons, MAPS[key].sentence) if scene.values else "")
        self._show_answer(across_seizures=across_seizures)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.isVisible():  # The warnings wrap differently, and the maps must stay level.
            self.refresh()

    def _show_answer(self, *, across_seizures: bool) -> None:
        request = self._panel.source.request(second_scope=across_seizures)
        answer = ask_leaders(self._session.state, request)
        self.answer.setText(self._session.shown(answer.value.words if answer.value else answer.words))
        self._start_s = answer.value.start_s if answer.value and not across_seizures else None
        off_s = self._start_s - request.event.onset_s if self._start_s is not None and request.event else 0.0
        self.move_onset.setText(
            f"Move the onset {abs(off_s):.1f} s {'later' if off_s > 0 else 'earlier'}, to the first change"
        )
        self.move_onset.setVisible(not _WORTH_MOVING_S[0] < off_s < _WORTH_MOVING_S[1])

    def _move_onset(self) -> None:
        event, study = self._panel.source.request().event, self._session.study
        if event and self._start_s is not None:
            end_s = max(event.end_s, self._start_s) if event.duration_s else self._start_s
            moved = study.state.mark(event).resized(between(self._start_s, end_s))
            self._session.attempt(lambda: study.exchange("Moving the onset", [event], [moved]))

    def _scene(self, key: str, *, across_seizures: bool, at_cursor: bool) -> Scene:
        source = self._panel.source
        if source.is_withheld and (at_cursor or not across_seizures):
            return Scene(when=WITHHELD.words)
        scene = source.scene(key) if at_cursor else source.summary(key, across_seizures=across_seizures)
        return replace(scene, label=scene.label.removeprefix("Onset: "))
