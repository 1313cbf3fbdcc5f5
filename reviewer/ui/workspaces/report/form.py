"""The report's form, saved as it is typed, and the list of figures."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent, QTextCursor
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QSizePolicy,
    QTabWidget,
    QWidget,
)

from reviewer.report.days import day_title, study_days
from reviewer.report.facts import file_details
from reviewer.report.redaction import Redaction
from reviewer.report.signing import signed_words
from reviewer.review.report_form import (
    ADDENDUM,
    CLASSIFICATION,
    CLASSIFICATIONS,
    DETAILS,
    IMPRESSION,
    SECTIONS,
    TEXTS,
    text_key,
)
from reviewer.ui.dialogs import files
from reviewer.ui.dialogs.report_figures import FigureList
from reviewer.ui.dialogs.report_stationery import edit_letterhead, offer_phrases
from reviewer.ui.models.session import Session
from reviewer.ui.theme import SMALL
from reviewer.ui.widgets import (
    DOCK_MARGINS,
    TAB_FOCUS,
    Fields,
    combo_box,
    form,
    hbox,
    plain_label,
    push_button,
    scroll_area,
    vbox,
)

_HOW_TO_ADD = "To add a figure, right-click the traces, a map or the timelines in another workspace."


class ReportPanel(QWidget):
    """The form in which the report is typed."""

    day_changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._from_file = file_details(session.recording)
        self._was_hidden = False
        self.lines = {key: QLineEdit() for key in DETAILS}
        self.lines["birth_date"].setPlaceholderText("YYYY-MM-DD")
        self.boxes = {key: QPlainTextEdit(tabChangesFocus=True) for key in (*SECTIONS, IMPRESSION, ADDENDUM)}
        self.days = combo_box(tip="What the report covers. Each day has its own text and its own signature.")
        self.classification = combo_box(["Not classified", *CLASSIFICATIONS], "Classification")
        self.classification.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.standing = plain_label(wrap=True)
        self.appendix = QCheckBox("Appendix")
        self.appendix.setToolTip("Add the automatic analysis, the technical details and the settings.")
        self._addendum_title = plain_label(TEXTS[ADDENDUM])
        self.figures = FigureList(session)
        self.deidentified = QCheckBox("De-identified")
        self.deidentified.setToolTip("Leave out the patient’s name and ID, dates and the file’s name.")
        self.timelines = push_button("Leave the timelines out", lambda: self._keep_form(timelines=()))
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Parts of the form")
        self._lay_out()

        for key, line in self.lines.items():
            line.textEdited.connect(partial(self._keep, key))
        for key, box in self.boxes.items():
            box.textChanged.connect(lambda key=key, box=box: self._keep(key, box.toPlainText()))
        session.reader_changed.connect(self.refresh)
        self.deidentified.clicked.connect(lambda ticked: self._keep_form(deidentified=ticked))
        self.appendix.clicked.connect(lambda ticked: self._keep_form(appendix=ticked))
        self.classification.activated.connect(
            lambda row: self._keep(CLASSIFICATION, ("", *CLASSIFICATIONS)[row])
        )
        self.days.activated.connect(self._change_day)
        session.grew.connect(self.refresh)
        session.identity_changed.connect(self.refresh)
        session.saved.connect(self.refresh)
        shortcut = QShortcut(QKeySequence("Ctrl+Space"), self, self._offer_phrases)
        shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)

    @property
    def day(self) -> int:
        """The day that is being reported on, or 0 for the whole study."""
        return int(self.days.currentData() or 0)

    def begin_typing(self) -> None:
        self.tabs.setCurrentIndex(0)
        box = self.boxes[ADDENDUM if self._session.review.report.signed(self.day) else IMPRESSION]
        box.show()
        box.setFocus()
        box.moveCursor(QTextCursor.MoveOperation.End)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        """Fill the form from the review.

        While the patient's name is hidden, a text that holds it is shown blanked and cannot be edited.
        """
        if not self.isVisible():
            return
        review, hidden = self._session.review, self._session.identity_hidden
        locked = bool(self._session.study.fault)
        shown = Redaction(self._session.recording, review).of_free_text if hidden else str
        self._show_days()
        self.tabs.setVisible(not self._session.study.is_blind)
        if self._session.study.is_blind:
            self.standing.setText("The report is hidden while you read blind.")
            self.standing.show()
        for key, line in self.lines.items():
            text = "Hidden" if hidden else review.report.texts.get(key, self._from_file[key])
            line.setEnabled(not hidden and not locked)
            if line.text() != text:
                line.setText(text)
        for key, box in self.boxes.items():
            text = review.text(key, self.day)
            if hidden and box.hasFocus() and not box.isReadOnly() and self._was_hidden:
                continue
            box.setReadOnly(locked or shown(text) != text)
            if box.toPlainText() != shown(text):
                with QSignalBlocker(box):
                    box.setPlainText(shown(text))
        self._was_hidden = hidden
        self.deidentified.setChecked(review.report.deidentified or hidden)
        self.deidentified.setEnabled(not hidden and not locked)
        self.appendix.setChecked(review.report.appendix)
        self.classification.setCurrentIndex(
            max(self.classification.findText(review.text(CLASSIFICATION, self.day)), 0)
        )
        for control in (self.appendix, self.classification):
            control.setEnabled(not locked)
        self.figures.refresh(shown)
        self.timelines.setVisible(bool(review.report.timelines))

    def _show_days(self) -> None:
        """List the days of a long study, and say whether the chosen one's report is signed."""
        recording, form = self._session.recording, self._session.review.report
        days = [0, *study_days(recording)]
        for row, day in enumerate(days):
            if row == self.days.count():
                self.days.addItem("", day)
            title = (
                day_title(recording, day, dated=not self._session.identity_hidden) if day else "Whole study"
            )
            self.days.setItemText(row, f"{title} (signed)" if form.signed(day) else title)
        self.days.setVisible(len(days) > 2)
        signed = form.signed(self.day)
        self.standing.setText(f"{signed_words(signed)} Changes go into an addendum." if signed else "")
        for widget in (self.standing, self._addendum_title, self.boxes[ADDENDUM]):
            widget.setVisible(bool(signed))

    def _change_day(self) -> None:
        self._was_hidden = False  # Even the box that is being typed in must show the other day's text.
        self.refresh()
        self.day_changed.emit()

    def _keep(self, key: str, text: str) -> None:
        review = self._session.review
        if (key, self.day) == (IMPRESSION, 0):
            self._session.study.amend(conclusion=text)
        else:
            form = review.report.with_text(
                text_key(key, self.day), text, default=self._from_file.get(key, "")
            )
            self._session.study.amend(report=form)

    def _keep_form(self, **fields: Any) -> None:
        self._session.study.amend(report=replace(self._session.review.report, **fields))

    def _offer_phrases(self) -> None:
        """Open the menu of saved phrases for the box that has the cursor, or else for the impression."""
        key = next((key for key, box in self.boxes.items() if box is self.focusWidget()), IMPRESSION)
        files.reporting(self._session, lambda: offer_phrases(self._session, self.boxes[key], key))

    def _lay_out(self) -> None:
        findings = vbox(spacing=2)
        for key, box in self.boxes.items():
            box.setAccessibleName(TEXTS[key])
            box.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 12)
            box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
            if key == IMPRESSION:
                findings.addWidget(plain_label(TEXTS[CLASSIFICATION]))
                findings.addWidget(self.classification)
            if key != "history":
                findings.addWidget(self._addendum_title if key == ADDENDUM else plain_label(TEXTS[key]))
                findings.addWidget(box, {IMPRESSION: 4, "sleep": 1, "activation": 1}.get(key, 2))
        letterhead = push_button(
            "Letterhead…", lambda: files.reporting(self._session, lambda: edit_letterhead(self))
        )
        fields: Fields = {title: self.lines[key] for key, title in DETAILS.items()}
        patient = form(
            fields,
            plain_label(SECTIONS["history"]),
            self.boxes["history"],
            letterhead,
        )
        self.boxes["history"].setMinimumHeight(8 * self.fontMetrics().lineSpacing())
        adding = plain_label(_HOW_TO_ADD, wrap=True, role="faint")
        self.tabs.addTab(scroll_area(findings), "Findings")
        self.tabs.addTab(scroll_area(patient), "Patient")
        self.tabs.addTab(scroll_area(vbox(adding, self.figures, self.timelines)), "Figures")
        self.phrases = push_button(
            "Phrases", self._offer_phrases, "Your saved phrases (Ctrl+Space)", TAB_FOCUS
        )
        foot = hbox(self.appendix, (self.deidentified, 1), self.phrases)
        self.setLayout(vbox(self.days, self.standing, self.tabs, foot, margins=DOCK_MARGINS, spacing=SMALL))
