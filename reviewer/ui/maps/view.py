"""The widget that shows a map and takes the mouse."""

import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from reviewer.answers import Answer
from reviewer.ui import theme
from reviewer.ui.colour_scale import number
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.mri import MriSlices
from reviewer.ui.maps.scene import Drawing, Scene, Spot
from reviewer.ui.maps.zones import draw_spread
from reviewer.ui.widgets import CENTRED_AND_WRAPPED, tooltip

_DEGREES_A_PIXEL = 0.6
_STILL_PX = 4
_NOTCH = 120
_SMALL_PX = 190


class MapView(QWidget):
    """A map that selects a channel at a click.

    On the cortex, a drag turns it and the wheel zooms. On the MRI, a drag sets window and level, and the wheel steps.
    """

    channel_clicked = Signal(object)
    cortex_clicked = Signal(object)
    turned = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.drawing: Drawing | None = None
        self.words = ""
        """Why there is no drawing."""
        self.scene = Scene()
        self.spots: Sequence[Spot] = ()
        self.picking = False
        self._pressed_at = self._dragged_to = QPointF()
        self._wheeled = 0
        # A page that is turned is painted first, and does not wait for its map.
        self._soon = QTimer(self, singleShot=True, interval=8, timerType=Qt.TimerType.PreciseTimer)
        self._soon.timeout.connect(self.update)
        self.setMinimumSize(200, 160)
        self.setMouseTracking(True)
        self.setAccessibleName("Map")

    def show_map(self, drawing: Answer[Drawing], scene: Scene) -> None:
        """Show the scene on a drawing, or else the words for why there is none."""
        if (drawing.value, drawing.words, scene) != (self.drawing, self.words, self.scene):
            self.drawing, self.words, self.scene = drawing.value, drawing.words, scene
            if not self._soon.isActive():
                self._soon.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().paper))
            if self.drawing is None:
                self.spots = ()
                painter.drawText(
                    self.rect().adjusted(theme.MEDIUM, 0, -theme.MEDIUM, 0), CENTRED_AND_WRAPPED, self.words
                )
                return
            if isinstance(self.drawing, Brain):
                self.drawing.pixel_ratio = self.devicePixelRatioF()
            is_small = self.height() < _SMALL_PX
            scene = replace(self.scene, is_small=True, named=0) if is_small else self.scene
            self.spots = self.drawing.draw(painter, QRectF(self.rect()), scene, theme.current())
            draw_spread(painter, self.spots, self.scene)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._dragged_to = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton and isinstance(self.drawing, Brain):
            moved = (event.position() - self._dragged_to) * _DEGREES_A_PIXEL
            self._dragged_to = event.position()
            self.drawing.camera = self.drawing.camera.turned(moved.x(), moved.y())
            self.turned.emit(self.drawing.camera)
            self.update()
        elif event.buttons() & Qt.MouseButton.LeftButton and isinstance(self.drawing, MriSlices):
            has_begun = self._dragged_to != self._pressed_at
            if has_begun or QLineF(self._pressed_at, event.position()).length() > _STILL_PX:
                self.drawing.look.drag(event.position() - self._dragged_to)
                self._dragged_to = event.position()
                self.update_every_map()
        else:
            QToolTip.showText(
                event.globalPosition().toPoint(), tooltip(self.words_at(event.position())), self
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (
            event.button() != Qt.MouseButton.LeftButton
            or QLineF(self._pressed_at, event.position()).length() > _STILL_PX
        ):
            return
        if self.picking and isinstance(self.drawing, Brain):
            if (point := self.drawing.pick(event.position())) is not None:
                self.cortex_clicked.emit(point)
        else:
            if isinstance(self.drawing, MriSlices):
                self.drawing.recentre()
                self.update()
            self.channel_clicked.emit(self.channel_at(event.position()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if isinstance(self.drawing, Brain):
            zoom = self.drawing.camera.zoom * 1.15 ** (event.angleDelta().y() / _NOTCH)
            self.drawing.camera = replace(self.drawing.camera, zoom=min(max(zoom, 0.7), 4.0))
            self.turned.emit(self.drawing.camera)
            self.update()
        elif isinstance(self.drawing, MriSlices):
            # A touchpad sends a notch in many small parts.
            self._wheeled += event.angleDelta().y()
            notches = int(self._wheeled / _NOTCH)
            self._wheeled -= notches * _NOTCH
            self.drawing.step(event.position(), notches)
            self.update()

    def update_every_map(self) -> None:
        """Repaint all of the window's maps, after a change to the look that their slices share."""
        for view in self.window().findChildren(MapView):
            view.update()

    def words_at(self, place: QPointF) -> str:
        """Return the tooltip for a place: a channel's value, or else the map's warnings."""
        if not (name := self.channel_at(place)):
            return "\n".join(self.scene.warnings)
        value = self.scene.values.get(name)
        return f"{name}: {'no value' if value is None else 'bad or masked' if math.isnan(value) else number(value)}"

    def channel_at(self, place: QPointF) -> str | None:
        """Return the uppermost channel that covers a place, or else one that just misses it."""
        under = (
            spot.channel
            for slack_px in (0, 2)
            for spot in reversed(self.spots)
            if QLineF(place, spot.centre).length() <= spot.radius + slack_px
        )
        return next(under, None)
