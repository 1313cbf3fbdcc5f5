"""The row at the top of the window: the menus, the patient and the time, the workspaces, and the reader."""

from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from reviewer import wording
from reviewer.report.facts import patient_in_brief
from reviewer.ui.actions import CLOSE
from reviewer.ui.command_search import CommandSearch
from reviewer.ui.menus import Menus
from reviewer.ui.models.session import Session
from reviewer.ui.study_view import StudyView
from reviewer.ui.theme import MEDIUM, SMALL
from reviewer.ui.widgets import FittedLabel, ToolButton, hbox, plain_label, tooltip


class PatientLine(QWidget):
    """Who is being read and how old they were, with the study's day and the clock time at the cursor."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.name, self.age = FittedLabel(role="heading"), plain_label(role="faint")
        self.clock, self.badge = (
            plain_label(),
            plain_label("Simulated", tip="This is no patient.", role="badge"),
        )
        self.badge.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        layout = hbox(self.badge, self.name, self.age, self.clock, margins=(MEDIUM, 0, 0, 0), spacing=MEDIUM)
        layout.addStretch()
        self.setLayout(layout)
        self.badge.setVisible(session.state.simulated)
        for changed in (session.identity_changed, session.saved):
            changed.connect(self._show_patient)
        for changed in (session.viewport.cursor_moved, session.viewport.display_changed):
            changed.connect(self._show_time)
        self._show_patient()
        self._show_time()

    def _show_patient(self) -> None:
        session = self._session
        name, age = patient_in_brief(session.recording, session.review.report)
        self.name.setText("Name hidden" if session.identity_hidden else name or session.recording.name)
        self.name.setToolTip("" if session.identity_hidden else tooltip(session.recording.name))
        self.name.setVisible(not session.state.simulated)
        self.age.setText(age)
        self.age.setVisible(bool(age) and not session.identity_hidden)

    def _show_time(self) -> None:
        start, time_s = self._session.recording.start, self._session.viewport.cursor_s
        decimals = 3 if self._session.viewport.display.page_s < 1 else 1
        clock = wording.clock(time_s, start, decimals=decimals, day=bool(start) or time_s >= 86400)
        # With a fixed width, a new time lays out nothing again.
        self.clock.setFixedWidth(
            self.fontMetrics().horizontalAdvance("0" * (len(clock) - 1 if start else len(clock) + 7))
        )
        self.clock.setText(clock if start else f"{clock} elapsed")
        self.clock.setToolTip(f"The time at the cursor, which is {time_s:.{decimals}f} s from the start.")


class Banner(QFrame):
    """The banner. It has room for the parts that belong to the open study."""

    def __init__(self, menus: Menus, bell: QWidget) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.home = ToolButton(
            "", "Close the study, and list the studies (Ctrl+W)", menus.items[CLOSE].trigger, symbol="house"
        )
        self.search, self._spacer = CommandSearch(menus), QWidget()
        self.patient: PatientLine | None = None
        self._own: list[QWidget] = []
        menus.bar.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        parts = (self.home, menus.bar, (self._spacer, 1), self.search, bell)
        self._layout = hbox(*parts, margins=(SMALL, 0, SMALL, 0), spacing=SMALL)
        self.setLayout(self._layout)
        self.setFixedHeight(self.fontMetrics().height() + 18)

    def show_study(self, view: StudyView | None) -> None:
        for part in self._own:
            part.hide()
            part.deleteLater()
        self.patient = PatientLine(view.session) if view else None
        self._own = [self.patient, view.tabs, view.reader] if view and self.patient else []
        self._spacer.setVisible(not view)
        self.home.setEnabled(bool(view))
        for place, part, stretch in zip((2, 3, -1), self._own, (1, 0, 0), strict=False):
            self._layout.insertWidget(place, part, stretch)
