"""Warnings, errors and new detections. They gather behind one button, and block nothing."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QApplication, QFrame, QLabel, QWidget

from reviewer import wording
from reviewer.review import Detection
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.theme import MEDIUM, SMALL
from reviewer.ui.widgets import (
    TAB_FOCUS,
    ToolButton,
    give_role,
    hbox,
    plain_label,
    push_button,
    scroll_area,
    vbox,
)

_WARNING, _ERROR, _DETECTION = "Warning", "Error", "New detection"
_ROLES = {_WARNING: "", _ERROR: "error", _DETECTION: "alarm"}
_WIDTH_PX = 520
Remedy = tuple[str, Callable[[], None]]
"""The text and the effect of a button that deals with a notice."""


@dataclass
class _Notice:
    kind: str
    frame: QFrame
    label: QLabel
    needs_action: bool
    holds: Callable[[], bool]
    is_seen: bool = False


class Notices(QFrame):
    """The sheet under the bell. It opens by itself for errors and new detections, and then shows only those."""

    warned = Signal(str)
    """Emitted with each new warning, as it may be shown."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._notices: dict[str, _Notice] = {}
        self._shown: Callable[[str], str] = str
        self.button = ToolButton(" ", "Warnings", self._arrange, symbol="bell")
        self.button.setCheckable(True)
        self._nothing = plain_label("There is no warning.", role="faint")
        self._rows = vbox(self._nothing, margins=(SMALL,) * 4, spacing=SMALL)
        self._area = scroll_area(self._rows)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(vbox(self._area, margins=(1,) * 4))
        give_role(self, "sheet")
        self._arrange()

    @property
    def texts(self) -> list[str]:
        return list(self._notices)

    def show_warning(
        self, text: str, remedy: Remedy | None = None, holds: Callable[[], bool] = lambda: True
    ) -> None:
        """Add a warning, which goes at the first ``recheck`` at which it no longer ``holds``."""
        if text not in self._notices:
            self._add(text, _WARNING, remedy, holds)
            self.warned.emit(self._shown(text))

    def show_error(
        self, text: str, remedy: Remedy | None = None, holds: Callable[[], bool] = lambda: True
    ) -> None:
        if text not in self._notices:
            self._add(text, _ERROR, remedy, holds)

    def show_detection(self, text: str, show: Callable[[], None]) -> None:
        """Show a new detection in place of the one before."""
        self.clear_detection()
        self._add(text, _DETECTION, ("Show", show), lambda: True)

    def clear_detection(self) -> None:
        self._drop(lambda notice: notice.kind == _DETECTION)

    def recheck(self) -> None:
        self._drop(lambda notice: not notice.holds())

    def clear(self) -> None:
        self._drop(lambda _: True)

    def clear_errors(self) -> None:
        self._drop(lambda notice: notice.kind == _ERROR)

    def dismiss(self, text: str) -> None:
        self._drop(lambda notice: notice is self._notices.get(text))

    def reword(self, shown: Callable[[str], str]) -> None:
        """Pass every notice, now and later, through this before it is shown."""
        self._shown = shown
        for text, notice in self._notices.items():
            notice.label.setText(f"{notice.kind}: {shown(text)}")

    def place(self) -> None:
        """Put the sheet under the right end of the banner, and no further down than half of the window."""
        parent = self.parentWidget()
        assert parent
        width = min(_WIDTH_PX, parent.width() - 2 * MEDIUM)
        self._rows.invalidate()
        height = max(self._rows.heightForWidth(width - 2 * MEDIUM), 2 * self._nothing.sizeHint().height())
        top = parent.mapFromGlobal(self.button.mapToGlobal(QPoint(0, self.button.height()))).y() + SMALL
        self.setGeometry(parent.width() - width - MEDIUM, top, width, min(height + 2, parent.height() // 2))
        self.raise_()

    def _add(self, text: str, kind: str, remedy: Remedy | None, holds: Callable[[], bool]) -> None:
        frame, label = QFrame(), plain_label(f"{kind}: {self._shown(text)}", wrap=True)
        frame.setObjectName(kind)
        give_role(frame, _ROLES[kind])
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setMinimumWidth(100)
        buttons = [push_button(*remedy, focus=TAB_FOCUS)] if remedy else []
        if kind == _WARNING or not remedy:
            buttons.append(push_button("Dismiss", lambda: self.dismiss(text), focus=TAB_FOCUS))
        frame.setLayout(hbox((label, 1), *buttons, margins=(MEDIUM, SMALL, SMALL, SMALL)))
        self._rows.insertWidget(-1 if kind == _WARNING else 0, frame)
        self._notices[text] = _Notice(kind, frame, label, remedy is not None, holds)
        self._arrange()

    def _drop(self, is_over: Callable[[_Notice], bool]) -> None:
        if over := [text for text, notice in self._notices.items() if is_over(notice)]:
            for text in over:
                frame = self._notices.pop(text).frame
                frame.hide()
                frame.deleteLater()
            self.button.setChecked(self.button.isChecked() and bool(self._notices))
            self._arrange()

    def _arrange(self) -> None:
        notices, is_open = self._notices.values(), self.button.isChecked()
        for notice in notices:
            notice.is_seen |= is_open
            notice.frame.setVisible(is_open or notice.kind != _WARNING)
        is_pressing = any(notice.kind != _WARNING for notice in notices)
        wants_a_look = any(notice.needs_action or not notice.is_seen for notice in notices)
        self.button.setText(str(len(notices)) if notices else "")
        give_role(self.button, "error" if is_pressing else "attention" if wants_a_look else "")
        self._nothing.setVisible(not notices)
        self.setVisible(is_open or is_pressing)
        self.place()


class DetectionNotifier(QObject):
    """The source of the notice of a new detection in a growing recording."""

    def __init__(self, session: Session, reviewing: Reviewing, notices: Notices) -> None:
        super().__init__(session)
        self._session, self._reviewing, self._notices = session, reviewing, notices
        self._unseen = 0

    def announce(self, found: Detection) -> None:
        when = wording.clock(found.onset_s, self._session.recording.start)
        earlier = f" The list has {wording.count(self._unseen, 'earlier new one')}." if self._unseen else ""
        self._unseen += 1
        self._notices.show_detection(f"{when}. {found.summary}.{earlier}", lambda: self._show(found))
        QApplication.alert(self._notices)

    def _show(self, found: Detection) -> None:
        """Go to an announced detection.

        By now it may have lengthened, or later signal may have shown it to be nothing.
        """
        self._unseen = 0
        self._notices.clear_detection()
        if event := next((event for event in self._session.seizures.events if event.overlaps(found)), None):
            self._reviewing.show(event)
        else:
            self._session.viewport.go_to(found.onset_s)
            self._reviewing.said.emit("With the signal that followed, this is no longer above the threshold.")
