"""The picture, or the reason why there is none. It is painted without OpenGL."""

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QHideEvent, QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from reviewer.ui.widgets import CENTRED_AND_WRAPPED
from reviewer.video.frames import VideoImage


class VideoScreen(QWidget):
    """The widget that shows a frame, as large as fits."""

    box_changed = Signal(object)
    """Emitted with the screen's width and height in the device's pixels, or with None when it is hidden."""

    def __init__(self) -> None:
        super().__init__()
        self.picture: VideoImage | None = None
        self.message = self._banner = ""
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
                target = QRectF()
                target.setSize(QSizeF(image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)))
                target.moveCenter(QRectF(self.rect()).center())
                painter.drawImage(target.toRect(), image)
            else:
                painter.drawText(self.rect().adjusted(8, 0, -8, 0), CENTRED_AND_WRAPPED, self.message)
            if self._banner:
                strip = QRectF(0, 0, self.width(), self.fontMetrics().height() + 4)
                painter.fillRect(strip, QColor(0, 0, 0, 190))
                painter.drawText(strip, Qt.AlignmentFlag.AlignCenter, self._banner)

    def showEvent(self, event: QShowEvent) -> None:
        self._tell_box()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.isVisible():
            self._tell_box()

    def hideEvent(self, event: QHideEvent) -> None:
        self.box_changed.emit(None)

    def _tell_box(self) -> None:
        size = self.size() * self.devicePixelRatioF()
        self.box_changed.emit((size.width(), size.height()))
