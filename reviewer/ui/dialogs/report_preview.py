"""The report's pages on the screen, before they are written."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QProgressBar, QScrollArea, QWidget

from reviewer import wording
from reviewer.report import Report, gather
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.models.foreground_job import ForegroundJob
from reviewer.ui.models.session import Session
from reviewer.ui.report.pages import Pages
from reviewer.ui.report.writing import draw_page, lay_out
from reviewer.ui.widgets import hbox, plain_label, vbox

_WIDTH, _HEIGHT, _GAP = 794, 1123, 12
_MOST_KEPT = 4


class Sheets(QWidget):
    """The report's pages, one below another. Each is drawn when it comes into view."""

    def __init__(self, report: Report, pages: Pages) -> None:
        super().__init__()
        self._report, self._pages = report, pages
        self._drawn: dict[int, QPixmap] = {}
        self.setFixedSize(_WIDTH, len(pages.pages) * (_HEIGHT + _GAP))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for index in range(len(self._pages.pages)):
                place = QRect(0, index * (_HEIGHT + _GAP), _WIDTH, _HEIGHT)
                if place.intersects(event.rect()):
                    painter.drawPixmap(place.topLeft(), self._sheet(index))

    def _sheet(self, index: int) -> QPixmap:
        if index not in self._drawn:
            if len(self._drawn) >= _MOST_KEPT:
                del self._drawn[max(self._drawn, key=lambda other: abs(other - index))]
            ratio = self.devicePixelRatioF()
            sheet = self._drawn[index] = QPixmap(round(_WIDTH * ratio), round(_HEIGHT * ratio))
            sheet.setDevicePixelRatio(ratio)
            sheet.fill(QColor("white"))
            with QPainter(sheet) as painter:
                painter.setRenderHints(
                    QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
                )
                draw_page(painter, self._report, self._pages, index)
        return self._drawn[index]


class ReportPreview(Dialog):
    """A dialog that makes the report in the background and shows its pages."""

    approved = Signal(object)
    """Emitted with the report that was shown, which is the one to write."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Preview of the report")
        self.report: Report | None = None
        self._session, self._job = session, ForegroundJob(self, session)
        self.scroller, self._progress = QScrollArea(), QProgressBar()
        self.scroller.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.state = plain_label("Making the report…", wrap=True)
        buttons = button_box(self, Button.Save | Button.Close)
        self.write = buttons.button(Button.Save)
        self.write.setText("Write the PDF…")
        self.write.setEnabled(False)
        self.setLayout(vbox(self.scroller, hbox((self.state, 1), self._progress, buttons)))
        self.resize(_WIDTH + 60, max(parent.window().height() - 40, 400))

        self._job.advanced.connect(self._progress.setValue, Qt.ConnectionType.QueuedConnection)
        self._job.ended.connect(self._progress.hide)
        self.finished.connect(self._job.end)
        session.closing.connect(self.reject)
        self._make()

    def accept(self) -> None:
        if self.report:
            self.approved.emit(self.report)

    def _make(self) -> None:
        session = self._session
        session.study.note_view(session.viewport.state())
        state, hidden, job = session.state, session.identity_hidden, self._job

        def make() -> list[tuple[Report, Pages]]:
            report = gather(
                state,
                control=job.control,
                progress=lambda share: job.advanced.emit(int(100 * share)),
                deidentified=hidden,
            )
            return [(report, lay_out(report))]

        job.submit(make, self._show, lambda message: self.state.setText(session.shown(message)))

    def _show(self, made: tuple[Report, Pages]) -> None:
        self.report, pages = made
        self.scroller.setWidget(Sheets(*made))
        self.scroller.setFocus()
        check = " De-identified: check your text for names other than the patient’s."
        self.state.setText(
            f"{wording.count(len(pages.pages), 'page')}." + (check if self.report.deidentified else "")
        )
        self.write.setEnabled(True)
        self.write.setDefault(True)
