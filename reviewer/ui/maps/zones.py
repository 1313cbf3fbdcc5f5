"""The reader's early spread on a map. The onset contacts' squares are part of every scene."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from reviewer.review.onset_reading import Zone
from reviewer.ui.maps.scene import ONSET_OUTLINE, Scene, Spot

SPREAD_KEY = "Corners: the clinician’s early spread."


@dataclass(frozen=True)
class ZonedScene(Scene):
    """A scene that also has the contacts to which the reader says that a seizure spreads early."""

    spread_contacts: Collection[str] = ()


def with_zones(scene: Scene, zones: Mapping[str, Zone]) -> Scene:
    onset, spread = (tuple(name for name in zones if zones[name] is zone) for zone in Zone)
    return replace(ZonedScene(**vars(scene)), onset_contacts=onset, spread_contacts=spread)


def spread_of(scene: Scene) -> Collection[str]:
    return scene.spread_contacts if isinstance(scene, ZonedScene) else ()


def draw_spread(painter: QPainter, spots: Sequence[Spot], scene: Scene) -> None:
    """Draw the four corners of a square around each contact of the early spread."""
    painter.save()
    painter.setPen(QPen(QColor(ONSET_OUTLINE), 1.5, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
    for spot in spots:
        if spot.channel in spread_of(scene):
            reach = spot.radius + 1
            for x, y in ((reach, reach), (reach, -reach), (-reach, reach), (-reach, -reach)):
                corner = (QPointF(x, 0.45 * y), QPointF(x, y), QPointF(0.45 * x, y))
                painter.drawPolyline([spot.centre + point for point in corner])
    painter.restore()
