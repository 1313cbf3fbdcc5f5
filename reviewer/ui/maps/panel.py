"""The map, with what it shows and when, and the highest channels in words."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from reviewer.analyses.contact_places import contact_places
from reviewer.analyses.imaging import ask_imaging
from reviewer.analyses.table import MAPS, MEASURES
from reviewer.anatomy import cortex
from reviewer.anatomy.contact_positions import locate
from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.errors import ReviewerError
from reviewer.recording import Kind
from reviewer.ui.colour_scale import number
from reviewer.ui.dialogs import files
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.diagram import Diagram, Topography
from reviewer.ui.maps.mri import MriSlices, SliceLook
from reviewer.ui.maps.picture import save_picture
from reviewer.ui.maps.scene import Drawing, Scene
from reviewer.ui.maps.source import MapSource
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.player import Player
from reviewer.ui.models.session import Session
from reviewer.ui.models.viewport import VIEWS
from reviewer.ui.widgets import (
    DOCK_MARGINS,
    TAB_FOCUS,
    FittedLabel,
    ToolButton,
    add_item,
    combo_box,
    hbox,
    tooltip,
    vbox,
)

_RANKED = 3


class MapPanel(QWidget):
    """The main map. It also holds the view of the electrodes that the other workspaces' maps are drawn on."""

    drawing_changed = Signal()

    def __init__(self, session: Session, source: MapSource, player: Player) -> None:
        super().__init__()
        self._session, self._viewport = session, session.viewport
        self.source, self.view = source, MapView()
        self._drawing_for: object = None
        self._drawing: Drawing | None = None
        self.drawing: Answer[Drawing] = Pending()
        self._camera: cortex.Camera | None = None
        self._look = SliceLook()
        if self._viewport.map_view == "MRI" and not self._has_positions:
            self._viewport.map_view = VIEWS[0]
        self._on_pick: Callable[[NDArray[np.float64]], None] | None = None

        measures = [one.label.partition(",")[0] for one in MAPS.values()]
        self.measure = combo_box(measures, "What the colours show.", rows=24)
        self.kind = combo_box(
            VIEWS, "Electrodes side by side, on the cortex, as a scalp topography, or in the MRI."
        )
        self.scope = combo_box(["", ""], "What stretch of time the map is for.")
        self.scope.setCurrentIndex(
            1 if self._viewport.measure in MEASURES else 0
        )  # Either is the selected event.
        self.links = ToolButton(
            "",
            "Links. Draw the strongest directed links of PSI or DTF at the cursor.",
            self._show,
            symbol="flow-arrow",
        )
        self.links.setCheckable(True)
        self.play = ToolButton(
            "", "Play from the cursor to the event's end (Space).", player.toggle, symbol="play"
        )
        self.when, self.ranking, self.origin = (
            FittedLabel(role="faint"),
            FittedLabel(),
            FittedLabel(role="faint"),
        )
        for box in (self.measure, self.kind, self.scope):
            box.setFocusPolicy(TAB_FOCUS)
            box.setMinimumWidth(70)
        self.measure.view().setMinimumWidth(self.measure.sizeHint().width())
        self.view.setMinimumSize(160, 90)
        controls = hbox((self.measure, 1), self.kind), hbox((self.scope, 1), self.links, self.play)
        parts = ((self.view, 1), self.ranking, self.when, self.origin)
        self.setLayout(vbox(*controls, *parts, margins=DOCK_MARGINS, spacing=2))

        self.measure.currentIndexChanged.connect(lambda index: self._viewport.show_measure(list(MAPS)[index]))
        self.kind.currentTextChanged.connect(self._viewport.show_map_view)
        player.changed.connect(lambda: self.play.show_symbol("pause" if player.is_playing else "play"))
        self.view.channel_clicked.connect(self._viewport.select_channel)
        self.view.cortex_clicked.connect(lambda point: self._on_pick and self._on_pick(point))
        for changed in (
            source.changed,
            session.identity_changed,
            self._viewport.cursor_moved,
            self._viewport.channel_selected,
            self._viewport.measure_changed,
            self._viewport.display_changed,
            self.scope.currentIndexChanged,
        ):
            changed.connect(self._show)
        self._show()

    def fresh_drawing(self) -> Answer[Drawing]:
        """Return the same view, for drawing at another size without disturbing this one."""
        return self.drawing.then(lambda drawing: Ready(copy(drawing)))

    def next_kind(self) -> None:
        """Go on to the next view of the electrodes. Without positions the MRI is passed over."""
        now = self._viewport.map_view
        kinds = [kind for kind in VIEWS if kind != "MRI" or kind == now or self._has_positions]
        self._viewport.show_map_view(kinds[(kinds.index(now) + 1) % len(kinds)])

    def turn_to(self, view: str) -> None:
        self._viewport.show_map_view("Cortex")
        self.set_camera(cortex.VIEWS[view])

    def set_camera(self, camera: cortex.Camera) -> None:
        self._camera = camera
        if isinstance(self._drawing, Brain):
            self._drawing.camera = camera
            self.view.update()
            self.drawing_changed.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def next_standard_view(self) -> None:
        names, now = list(cortex.VIEWS), self._drawing.camera if isinstance(self._drawing, Brain) else None
        place = next((place for place, name in enumerate(names) if cortex.VIEWS[name] == now), -1)
        self.turn_to(names[(place + 1) % len(names)])

    def pick_on_cortex(self, receive: Callable[[NDArray[np.float64]], None] | None) -> None:
        """Send clicks on the cortex to ``receive``, until this is called with None."""
        self._on_pick, self.view.picking = receive, receive is not None
        self.view.setCursor(Qt.CursorShape.CrossCursor if receive else Qt.CursorShape.ArrowCursor)
        if receive:
            self._viewport.show_map_view("Cortex")

    def save(self, view: MapView | None = None) -> str | None:
        drawing, scene = (view or self.view).drawing, (view or self.view).scene
        if drawing is None or not scene.values:
            raise ReviewerError("The map has no values to save yet.")
        if path := files.ask_to_save(self, "Save the map", "Pictures (*.png *.svg)", Path("map.png")):
            # On slices the selection decides what is cut, so the picture keeps it.
            save_picture(
                path, drawing, scene if isinstance(drawing, MriSlices) else replace(scene, selected=None)
            )
            return f"Saved {path}."
        return None

    def scene(self) -> Scene:
        """Return the scene that the controls ask for, even if the panel is out of view."""
        second_scope, with_links = self.scope.currentIndex() == 1, self.links.isChecked()
        return self.source.scene(self._viewport.measure, second_scope=second_scope, with_links=with_links)

    @property
    def _has_positions(self) -> bool:
        return bool(self._session.state.implant.positions or self._session.recording.positions)

    def _show(self) -> None:
        key, scopes = self._viewport.measure, (self.scope.itemText(0), self.scope.itemText(1))
        with QSignalBlocker(self.measure), QSignalBlocker(self.kind), QSignalBlocker(self.scope):
            if scopes[0] and scopes != MAPS[key].scopes:
                self.scope.setCurrentIndex(0)
            self.measure.setCurrentIndex(list(MAPS).index(key))
            self.kind.setCurrentText(self._viewport.map_view)
        for index, words in enumerate(MAPS[key].scopes):
            self.scope.setItemText(index, words)
        before, self.drawing = self.drawing, self._draw()
        # Out of view it must not compute, or it would compete with the maps that are in view.
        scene = self.scene() if self.isVisible() else Scene()
        self.view.show_map(self.drawing, scene)
        if (self.drawing.value, self.drawing.words) != (before.value, before.words):
            self.drawing_changed.emit()
        self.when.setText(scene.when)
        self.when.setToolTip(tooltip(scene.parameters))

        values = scene.values
        highest = scene.highest(_RANKED)
        ranking = ", ".join(highest)
        self.ranking.setToolTip(tooltip("\n".join(f"{name}: {number(values[name])}" for name in highest)))
        word = "Largest" if scene.scale.is_signed else "Highest"
        self.ranking.setText(f"{word}: {ranking or 'none'}" if values else "")
        drawing = self.drawing.value
        origin, unplaced = (drawing.origin, drawing.unplaced) if drawing else ("", ())
        self.origin.setText(f"{len(unplaced)} not drawn. {origin}" if unplaced else origin)
        self.origin.setToolTip(tooltip(f"Not drawn: {', '.join(unplaced)}." if unplaced else ""))

    def _draw(self) -> Answer[Drawing]:
        recording, kind = self._session.recording, self._viewport.map_view
        if kind == "MRI":
            return self._draw_slices()
        implant = replace(self._session.state.implant, onset_contacts=())
        if self._drawing and self._drawing_for == (recording, kind, implant):
            return Ready(self._drawing)
        if isinstance(self._drawing, Brain) and (self._drawing.located.channels or self._on_pick):
            self._camera = self._drawing.camera
        if kind == "Cortex" and {c.kind for c in recording.channels if c.kind.is_brain} == {Kind.SCALP}:
            return Unavailable("Scalp electrodes are not drawn on the cortex. Press G for the head.")
        if kind == "Cortex":
            located = self._session.state.ask(
                "cortex",
                (recording, repr(implant)),
                lambda _: [locate(recording.channels, implant, recording.positions)],
            )
            if not isinstance(located, Ready):
                return located
            self._drawing = Brain(located.value, self._camera)
            for warning in located.value.warnings:
                self._session.warned.emit(warning)
        elif kind == "Scalp":
            self._drawing = Topography(recording.channels)
        else:
            self._drawing = Diagram(recording.channels, implant.shapes)
        self._drawing_for = (recording, kind, implant)
        return Ready(self._drawing)

    def _draw_slices(self) -> Answer[Drawing]:
        session, state = self._session, self._session.state
        channels = state.recording.channels
        if not any(channel.kind is Kind.INTRACRANIAL for channel in channels):
            return Unavailable("Only implanted contacts are drawn in the MRI. Press G for another view.")
        slices = ask_imaging(state, hide_face=session.identity_hidden).then(
            lambda images: state.ask(
                "slices", (images, channels), lambda _: [MriSlices(images, channels)], most_kept=1
            )
        )
        if isinstance(slices, Pending):
            return Pending("Reading the MRI…")
        if isinstance(slices, Unavailable):
            return Unavailable(session.shown(slices.words))
        places, before = contact_places(state), self._drawing
        if isinstance(before, MriSlices) and self._drawing_for == (slices.value, places):
            return Ready(before)
        if isinstance(before, Brain):
            self._camera = before.camera
        drawing = copy(slices.value)
        drawing.look = self._look
        if session.identity_hidden and not drawing.imaging.is_template:
            drawing.origin += " Only the brain is shown while the name is hidden."
        drawing.regions = {name: session.shown(place.words) for name, place in places.by_channel.items()}
        if not (isinstance(before, MriSlices) and before.imaging.warnings == drawing.imaging.warnings):
            for warning in drawing.imaging.warnings:
                session.warned.emit(warning)
        self._drawing, self._drawing_for = drawing, (slices.value, places)
        return Ready(drawing)

    def _change_look(self, **choices: float) -> None:
        vars(self._look).update(choices)
        self.view.update_every_map()

    def _offer_looks(self, menu: QMenu, slices: MriSlices) -> None:
        for words, field, image in (
            ("Lay the CT over the MRI", "shows_ct", slices.imaging.ct),
            ("Outline the contact’s structure", "shows_outline", slices.imaging.labels),
        ):
            action = menu.addAction(words)
            action.setCheckable(True)
            action.setEnabled(image is not None)
            action.setChecked(image is not None and getattr(self._look, field))
            action.triggered.connect(lambda shown, field=field: self._change_look(**{field: shown}))
        menu.addAction("Reset window and level").triggered.connect(
            lambda: self._change_look(level=SliceLook.level, window=SliceLook.window)
        )
        menu.addSeparator()

    def offer_views(self, menu: QMenu) -> None:
        """Add the views of the electrodes to a menu."""
        if isinstance(self.drawing.value, MriSlices):
            self._offer_looks(menu, self.drawing.value)
        for kind in VIEWS:
            add_item(
                menu,
                kind,
                partial(self._viewport.show_map_view, kind),
                checked=kind == self._viewport.map_view,
            )
        sides = menu.addMenu("Turn the cortex")
        for name in cortex.VIEWS:
            add_item(sides, name, partial(self.turn_to, name))
