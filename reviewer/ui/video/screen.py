"""The picture, or the reason why there is none. It is painted without OpenGL."""

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHideEvent,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from reviewer.ui.widgets import CENTRED_AND_WRAPPED
from reviewer.video.frames import VideoImage

_MOST_ZOOM = 8.0


class VideoScreen(QWidget):
    """The widget that shows a frame. The wheel zooms, a drag pans, and a double click shows it whole."""

    box_changed = Signal(object)
    """Emitted with the screen's width and height in the device's pixels, or with None when it is hidden."""

    def __init__(self) -> None:
        super().__init__()
        self.picture: VideoImage | None = None
        self.message = self._banner = ""
        self.zoom, self._dragged_to = 1.0, QPointF()
        self._middle = QPointF(0.5, 0.5)
        """The point of the picture that is in the middle of the screen, as shares of its width and height."""
        self.setAccessibleName("Video")
        self.setMinimumSize(160, 90)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def display(self, picture: VideoImage | None, message: str, banner: str) -> None:
        if (picture, message, banner) != (self.picture, self.message, self._banner):
            self.picture, self.message, self._banner = picture, message, banner
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(320, 180)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.black)
            painter.setPen(Qt.GlobalColor.white)
            if self.picture:
                rgb = self.picture.rgb
                image = QImage(
                    rgb.data, rgb.shape[1], rgb.shape[0], rgb.strides[0], QImage.Format.Format_RGB888
                )
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self.zoom > 1)
                painter.drawImage(self._target().toRect(), image)
            else:
                painter.drawText(self.rect().adjusted(8, 0, -8, 0), CENTRED_AND_WRAPPED, self.message)
            zoomed = f"Zoomed {self.zoom:.1f}×" if self.zoom > 1 and self.picture else ""
            if banner := ". ".join(filter(None, [self._banner, zoomed])):
                strip = QRectF(0, 0, self.width(), self.fontMetrics().height() + 4)
                painter.fillRect(strip, QColor(0, 0, 0, 190))
                painter.drawText(strip, Qt.AlignmentFlag.AlignCenter, banner)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom so that what is at this place, by default the middle, stays there."""
        before, centre = self._target(), QRectF(self.rect()).center()
        earlier, self.zoom = self.zoom, min(max(self.zoom * factor, 1.0), _MOST_ZOOM)
        self._pan(((about or centre) - centre) * (earlier / self.zoom - 1), before.size())
        if self.isVisible():
            self._tell_box()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.25 ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragged_to = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pan(event.position() - self._dragged_to, self._target().size())
        self._dragged_to = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoom_by(1 / _MOST_ZOOM)

    def showEvent(self, event: QShowEvent) -> None:
        self._tell_box()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.isVisible():
            self._tell_box()

    def hideEvent(self, event: QHideEvent) -> None:
        self.box_changed.emit(None)

    def _target(self) -> QRectF:
        """Return where the whole picture lies. Zoomed in, it reaches beyond the screen."""
        own = QSizeF(*self.picture.rgb.shape[1::-1]) if self.picture else QSizeF(self.size())
        size = own.scaled(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio) * self.zoom
        corner = QPointF(self._middle.x() * size.width(), self._middle.y() * size.height())
        return QRectF(QRectF(self.rect()).center() - corner, size)

    def _pan(self, by: QPointF, size: QSizeF) -> None:
        """Move a picture of this size by so many pixels, but no further than to its edge."""

        def limited(share: float, screen_px: int, picture_px: float) -> float:
            margin = min(screen_px / picture_px / 2, 0.5)
            return min(max(share, margin), 1 - margin)

        now = self._target()
        self._middle = QPointF(
            limited(self._middle.x() - by.x() / size.width(), self.width(), now.width()),
            limited(self._middle.y() - by.y() / size.height(), self.height(), now.height()),
        )
        self.update()

    def _tell_box(self) -> None:
        size = self.size() * self.devicePixelRatioF() * self.zoom
        self.box_changed.emit((size.width(), size.height()))
