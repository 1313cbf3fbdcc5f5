"""The reader's early spread on a map. The onset contacts' squares are part of every scene."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap

from reviewer.review.onset_reading import Zone
from reviewer.ui.maps.scene import ONSET_OUTLINE, Scene, Spot

SPREAD_KEY = "Corners: the clinician’s early spread."
_OPEN_SHARE = 0.45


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
            _draw_corners(painter, spot.centre, spot.radius + 1, _OPEN_SHARE)
    painter.restore()


def zone_icon(zone: Zone) -> QIcon:
    """Return the sign that the maps draw around a contact of this zone."""
    picture = QPixmap(32, 32)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setPen(QPen(QColor(ONSET_OUTLINE), 4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
        _draw_corners(painter, QPointF(16, 16), 12, 0 if zone is Zone.ONSET else _OPEN_SHARE)
    return QIcon(picture)


def _draw_corners(painter: QPainter, centre: QPointF, reach: float, open_share: float) -> None:
    for x, y in ((reach, reach), (reach, -reach), (-reach, reach), (-reach, -reach)):
        corner = (QPointF(x, open_share * y), QPointF(x, y), QPointF(open_share * x, y))
        painter.drawPolyline([centre + point for point in corner])
