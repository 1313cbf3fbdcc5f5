"""The report's pages on the screen, before they are signed or written."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar, QScrollArea, QWidget

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.report import Report, gather
from reviewer.report.signing import (
    Addendum,
    gather_addendum,
    keep_signed,
    signed_pdf,
    signed_words,
    why_unsignable,
)
from reviewer.report.stationery import load_letterhead
from reviewer.review.events import now
from reviewer.review.reader_name import reader_name
from reviewer.ui.dialogs.report_replacements import ReplacementList
from reviewer.ui.models.foreground_job import ForegroundJob
from reviewer.ui.models.session import Session
from reviewer.ui.report.pages import Pages
from reviewer.ui.report.writing import as_pdf, lay_out
from reviewer.ui.theme import MEDIUM
from reviewer.ui.widgets import DOCK_MARGINS, NO_MARGINS, FittedLabel, confirm, hbox, push_button, vbox
from reviewer.ui.workspaces.report.sheets import Sheets

_REST_MS = 1000
_MAKING = "Making the pages…"


class ReportPreview(QWidget):
    """A day's draft, its signed pages, or its next addendum once something has changed. It follows the review."""

    approved = Signal(object)
    """Emitted with the draft that was shown and is to be written, or with None to write the signed report."""
    _outdated = Signal()

    def __init__(self, session: Session, day: Callable[[], int]) -> None:
        """Show the report of the day that ``day`` gives. Day 0 is the whole study."""
        super().__init__()
        self.report: Report | Addendum | None = None
        self._session, self._chosen_day = session, day
        self._job: ForegroundJob | None = None
        self._made_from: object = None
        self._rest = QTimer(self, singleShot=True)
        self.scroller, self._progress = QScrollArea(), QProgressBar(textVisible=False)
        self.scroller.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.scroller.setFrameShape(QScrollArea.Shape.NoFrame)
        self.scroller.setAccessibleName("The report’s pages")
        self._progress.setFixedWidth(100)
        self.state, self.replacements = FittedLabel(lines=2), ReplacementList()
        self.write = push_button("Write the PDF…", lambda: self.approved.emit(self._draft))
        self.sign = push_button("Sign…", self._sign, role="primary")
        self.sign.setMinimumWidth(90)
        self.replacements.hide()
        top = hbox(
            (self.state, 1), self._progress, self.write, self.sign, margins=DOCK_MARGINS, spacing=MEDIUM
        )
        self.setLayout(
            vbox(top, (hbox((self.scroller, 1), self.replacements), 1), margins=NO_MARGINS, spacing=0)
        )

        self.replacements.decided.connect(self._decide)
        self._rest.timeout.connect(self.refresh)
        session.followers.append(lambda _: [self._outdated])
        for changed in (self._outdated, session.identity_changed, session.reader_changed):
            changed.connect(self._refresh_soon)
        session.closing.connect(self._stop)

    @property
    def is_settled(self) -> bool:
        return not self._rest.isActive()

    def refresh(self) -> None:
        """Make the pages again, unless they are those of the review as it is."""
        self._rest.stop()
        if self._facts() != self._made_from:
            self._make()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange:  # A dialog may have changed the letterhead.
            self._refresh_soon()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._stop()

    def _facts(self) -> object:
        session, state = self._session, self._session.state
        about_the_reader = (
            reader_name(),
            session.identity_hidden,
            session.study.is_blind,
            state.viewing.read_on,
        )
        return (
            state.review,
            state.settings,
            self._chosen_day(),
            about_the_reader,
            state.attempt(load_letterhead).value,
        )

    def _refresh_soon(self) -> None:
        """Wait for a pause in the typing. Pages that are out of date are never signed or written."""
        if self.isVisible() and self._facts() != self._made_from:
            self._made_from = None
            self.write.setEnabled(False)
            self.sign.setEnabled(self.report is not None)
            self.state.setText(_MAKING)
            self._rest.start(_REST_MS)

    def _stop(self) -> None:
        self._rest.stop()
        if self._job and self._job.busy:
            self._made_from = None
        self._end_job()

    @property
    def _draft(self) -> Report | None:
        """The report that is shown, unless it is signed."""
        return self.report if isinstance(self.report, Report) else None

    def _begin_job(self, words: str) -> ForegroundJob:
        self._end_job()
        self._job = job = ForegroundJob(self, self._session)
        job.advanced.connect(self._progress.setValue, Qt.ConnectionType.QueuedConnection)
        job.ended.connect(self._progress.hide)
        self._progress.show()
        self.state.setText(words)
        self.write.setEnabled(False)
        self.sign.setEnabled(words == _MAKING)
        return job

    def _end_job(self) -> None:
        if self._job:
            self._job.end()
            self._job.deleteLater()
        self._job = None

    def _fail(self, message: str) -> None:
        self._made_from = None
        self.sign.setEnabled(False)
        self.state.setText(self._session.shown(message))

    def _make(self, *, then_sign: bool = False) -> None:
        session, day = self._session, self._chosen_day()
        session.save()
        self._rest.stop()
        self._made_from = self._facts()
        # The list spells out the patient's name, and so may the pages that are about to be replaced.
        self.replacements.setVisible(session.review.report.deidentified and not session.identity_hidden)
        if session.identity_hidden and self.report and not self.report.imprint.deidentified:
            self.scroller.setWidget(QWidget())
        state, hidden, job = session.state, session.identity_hidden, self._begin_job(_MAKING)

        file = session.study.file

        def make() -> list[tuple[Report | Addendum, Pages | bytes]]:
            report: Report | Addendum
            if state.review.report.signed(day) and not (hidden or state.review.report.deidentified):
                report = gather_addendum(state, day)
                if report.is_empty and file:
                    return [(report, signed_pdf(state, file, day))]
            else:
                report = gather(
                    state,
                    control=job.control,
                    progress=lambda share: job.advanced.emit(int(100 * share)),
                    deidentified=hidden,
                    day=day,
                )
            return [(report, lay_out(report))]

        def show(made: tuple[Report | Addendum, Pages | bytes]) -> None:
            self._show(*made)
            if then_sign:
                QTimer.singleShot(0, self.sign, self.sign.click)

        job.submit(make, show, self._fail)

    def _show(self, report: Report | Addendum, pages: Pages | bytes) -> None:
        self.report, imprint = report, report.imprint
        place = self.scroller.verticalScrollBar().value()
        self.scroller.setWidget(
            Sheets.of_pdf(pages) if isinstance(pages, bytes) else Sheets.of_draft(imprint, pages)
        )
        self.scroller.verticalScrollBar().setValue(place)
        self.sign.setText("Sign the addendum…" if isinstance(report, Addendum) else "Sign…")
        redaction = report.redaction if isinstance(report, Report) else None
        # Signing asks for a name that is lacking.
        obstacle = why_unsignable(self._session.study, replace(imprint, reader=imprint.reader or "?"))
        is_current = self._made_from is not None
        if isinstance(pages, bytes):
            words = f"{signed_words(imprint.earlier)} Nothing has changed since."
        elif isinstance(report, Addendum):
            words = f"{signed_words(imprint.earlier)} This addendum is not in the PDF until it is signed."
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
        self.write.setEnabled(is_current and not (redaction and redaction.questions))

    def _decide(self, word: str, is_blanked: bool) -> None:
        form = self._session.review.report
        self._session.study.amend(
            report=replace(form, blanked_words={**form.blanked_words, word: is_blanked})
        )
        self._make()

    def _sign(self) -> None:
        draft = self.report
        if not (self._session.has_reader() and reader_name()):
            return
        if (
            not draft
            or self._facts() != self._made_from
            or (self._job and self._job.busy and self.state.text() == _MAKING)
        ):
            self._make(then_sign=True)  # What is signed must be what is seen.
            return
        cautions = draft.cautions if isinstance(draft, Report) else []
        question = (
            f"Sign as {draft.imprint.reader}? These pages are then kept, and later changes are addenda."
        )
        if not confirm(self, "\n\n".join([question, *cautions]), "Sign"):
            return
        signed = replace(draft, imprint=replace(draft.imprint, signed_at=now()))

        def keep(pdf: bytes) -> None:
            try:
                keep_signed(self._session.study, signed.state, signed.imprint, pdf)
            except ReviewerError as error:
                self._fail(f"It is not signed. {error}")
                return
            self._session.save()
            self._refresh_soon()
            self._rest.start(0)

        self._begin_job("Signing…").submit(
            lambda: [as_pdf(signed.imprint, lay_out(signed))], keep, self._fail
        )
