"""The maps side by side, on one view of the electrodes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from reviewer.analyses.onset.onset_map import WITHHELD
from reviewer.analyses.onset.ranking import ONSET_MAPS
from reviewer.analyses.table import MAPS
from reviewer.answers import Unavailable
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.maps.scene import Scene, fit_warnings
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import NO_MARGINS, hbox, plain_label, tooltip, vbox

_NAMED = 3


@dataclass(frozen=True)
class Slot:
    """One of the maps on a page: its title, and the keys of its summary and of its values at the cursor."""

    title: str
    summary: str
    at_cursor: str


MAIN = (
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
        self.title, self.when = plain_label(bold=True), plain_label()
        self.sentence = plain_label(wrap=True, lines=2)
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
        self._panel, self._options = panel, options
        self.tiles = [MapTile(slot) for slot in slots]
        self._drawings = [panel.fresh_drawing() for _ in slots]
        self._drawn: object = None
        self.setLayout(hbox(*((tile, 1) for tile in self.tiles), margins=(4, 2, 4, 0)))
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
        headroom_px = max(fit_warnings(scene.warnings, area, self.font())[1] for scene in scenes)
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
            tile.sentence.setText(MAPS[key].sentence)

    def _scene(self, key: str, *, across_seizures: bool, at_cursor: bool) -> Scene:
        source = self._panel.source
        if source.is_withheld and (at_cursor or not across_seizures):
            return Scene(when=WITHHELD.words)
        scene = source.scene(key) if at_cursor else source.summary(key, across_seizures=across_seizures)
        return replace(scene, label=scene.label.removeprefix("Onset: "))
