"""The report's pages on the screen, before they are signed or written."""

from dataclasses import replace

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QProgressBar, QScrollArea, QWidget

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.report import Report, gather
from reviewer.report.imprint import Imprint
from reviewer.report.signing import Addendum, gather_addendum, keep_signed, signed_words, why_unsignable
from reviewer.review.events import now
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.dialogs.report_replacements import ReplacementList
from reviewer.ui.models.foreground_job import ForegroundJob
from reviewer.ui.models.session import Session
from reviewer.ui.report.pages import Pages
from reviewer.ui.report.writing import as_pdf, draw_page, lay_out
from reviewer.ui.widgets import confirm, hbox, plain_label, push_button, vbox

_WIDTH, _HEIGHT, _GAP = 794, 1123, 12
_MOST_KEPT = 4


class Sheets(QWidget):
    """The report's pages, one below another. Each is drawn when it comes into view."""

    def __init__(self, imprint: Imprint, pages: Pages) -> None:
        super().__init__()
        self._imprint, self._pages = imprint, pages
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
                draw_page(painter, self._imprint, self._pages, index)
        return self._drawn[index]


class ReportPreview(Dialog):
    """A dialog that shows a day's report or, once that is signed, its next addendum. Day 0 is the whole study."""

    approved = Signal(object)
    """Emitted with the draft that was shown and is to be written, or with None to write the signed report."""

    def __init__(self, parent: QWidget, session: Session, day: int = 0) -> None:
        super().__init__(parent, "Preview of the report")
        self.report: Report | Addendum | None = None
        self._session, self._day = session, day
        self._job: ForegroundJob | None = None
        self.scroller, self._progress = QScrollArea(), QProgressBar()
        self.scroller.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.state, self.replacements = plain_label(wrap=True), ReplacementList()
        buttons = button_box(self, Button.Save | Button.Close)
        self.write, self.sign = buttons.button(Button.Save), push_button("&Sign…", self._sign)
        self.write.setText("Write the PDF…")
        buttons.addButton(self.sign, buttons.ButtonRole.ActionRole)
        pages = hbox((self.scroller, 1), self.replacements)
        self.setLayout(vbox((pages, 1), hbox((self.state, 1), self._progress, buttons)))
        # The list spells out the patient's name.
        is_redacted = session.review.report.deidentified and not session.identity_hidden
        self.replacements.setVisible(is_redacted)
        width = _WIDTH + 60 + (self.replacements.maximumWidth() if is_redacted else 0)
        self.resize(width, max(parent.window().height() - 40, 400))

        self.replacements.decided.connect(self._decide)
        self.finished.connect(self._end_job)
        session.closing.connect(self.reject)
        self._make()

    def accept(self) -> None:
        if self.write.isEnabled():
            self.approved.emit(self._draft)

    @property
    def _draft(self) -> Report | None:
        """The report that is shown, unless that is signed or is an addendum."""
        return self.report if isinstance(self.report, Report) and not self.report.imprint.signed_at else None

    def _begin_job(self, words: str) -> ForegroundJob:
        self._end_job()
        self._job = job = ForegroundJob(self, self._session)
        job.advanced.connect(self._progress.setValue, Qt.ConnectionType.QueuedConnection)
        job.ended.connect(self._progress.hide)
        self._progress.show()
        self.state.setText(words)
        self.write.setEnabled(False)
        self.sign.setEnabled(False)
        return job

    def _end_job(self) -> None:
        if self._job:
            self._job.end()

    def _fail(self, message: str) -> None:
        self.state.setText(self._session.shown(message))

    def _make(self) -> None:
        session, day = self._session, self._day
        session.save()
        state, hidden, job = session.state, session.identity_hidden, self._begin_job("Making the report…")

        def make() -> list[tuple[Report | Addendum, Pages]]:
            report: Report | Addendum
            if state.review.report.signed(day) and not (hidden or state.review.report.deidentified):
                report = gather_addendum(state, day)
            else:
                report = gather(
                    state,
                    control=job.control,
                    progress=lambda share: job.advanced.emit(int(100 * share)),
                    deidentified=hidden,
                    day=day,
                )
            return [(report, lay_out(report))]

        job.submit(make, lambda made: self._show(*made), self._fail)

    def _show(self, report: Report | Addendum, pages: Pages) -> None:
        self.report, imprint = report, report.imprint
        place = self.scroller.verticalScrollBar().value()
        self.scroller.setWidget(Sheets(imprint, pages))
        self.scroller.verticalScrollBar().setValue(place)
        self.scroller.setFocus()
        redaction = report.redaction if isinstance(report, Report) else None
        obstacle = why_unsignable(self._session.study, imprint)
        if imprint.signed_at:
            words = signed_words(self._session.review.report.signed(self._day))
        elif isinstance(report, Addendum):
            rest = (
                "Nothing has changed since."
                if report.is_empty
                else "This one is not in the PDF until it is signed."
            )
            words = f"{signed_words(imprint.earlier)} {rest}"
            self.sign.setText("&Sign the addendum…")
        elif redaction and self._session.identity_hidden:
            need = "decide on a word that may be a finding" if redaction.questions else "see what is blanked"
            words = f"De-identified. To {need}, show the patient’s name and tick De-identified."
        elif redaction:
            self.replacements.show_those_of(redaction, self._session.review.report.blanked_words)
            words = (
                "Decide on the words at the right first."
                if redaction.questions
                else "De-identified: check your text for names other than the patient’s."
            )
        else:
            words = f"A draft of {wording.count(len(pages.pages), 'page')}. {obstacle}"
        self.state.setText(words)
        self.sign.setToolTip(obstacle)
        self.sign.setEnabled(not obstacle and not (isinstance(report, Addendum) and report.is_empty))
        self.write.setText("Write the PDF…" if self._draft else "Write the signed PDF…")
        self.write.setEnabled(not (redaction and redaction.questions))
        self.write.setDefault(True)

    def _decide(self, word: str, is_blanked: bool) -> None:
        form = self._session.review.report
        self._session.study.amend(
            report=replace(form, blanked_words={**form.blanked_words, word: is_blanked})
        )
        self._make()

    def _sign(self) -> None:
        draft = self.report
        assert draft
        cautions = draft.cautions if isinstance(draft, Report) else []
        question = (
            f"Sign as {draft.imprint.reader}? These pages are then kept, and later changes are addenda."
        )
        if not confirm(self, "\n\n".join([question, *cautions]), "Sign"):
            return
        signed = replace(draft, imprint=replace(draft.imprint, signed_at=now()))

        def draw() -> list[tuple[Pages, bytes]]:
            pages = lay_out(signed)
            return [(pages, as_pdf(signed.imprint, pages))]

        def keep(drawn: tuple[Pages, bytes]) -> None:
            try:
                keep_signed(self._session.study, signed.state, signed.imprint, drawn[1])
            except ReviewerError as error:
                self._fail(f"It is not signed. {error}")
                return
            self._session.save()
            self._show(signed, drawn[0])
            if self._session.save_error:
                self._fail(self._session.save_error)

        self._begin_job("Signing…").submit(draw, keep, self._fail)
