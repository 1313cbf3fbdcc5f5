"""Warnings, errors and new detections, above the traces. They stay until they are dismissed, and block nothing."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QApplication, QFrame, QLabel, QWidget

from reviewer import wording
from reviewer.review import Detection
from reviewer.ui import theme
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import NO_MARGINS, TAB_FOCUS, hbox, plain_label, push_button, vbox

_MOST_SHOWN = 3
_DETECTION = "New detection"


class Notices(QWidget):
    """The stack of notices. A ``remedy`` is the text and the effect of a button that takes the place of Dismiss."""

    def __init__(self) -> None:
        super().__init__()
        self._frames: dict[str, QFrame] = {}
        self._shown: Callable[[str], str] = str
        self._layout = vbox(margins=NO_MARGINS, spacing=1)
        self.setLayout(self._layout)

    @property
    def texts(self) -> list[str]:
        return list(self._frames)

    def show_warning(self, text: str, remedy: tuple[str, Callable[[], None]] | None = None) -> None:
        self._add(text, "Warning", theme.current().warning, remedy)

    def show_error(self, text: str, remedy: tuple[str, Callable[[], None]] | None = None) -> None:
        self._add(text, "Error", theme.current().error, remedy)

    def show_detection(self, text: str, show: Callable[[], None]) -> None:
        """Show a new detection in place of the one before. It is never pushed out of sight."""
        self.clear_detection()
        self._add(text, _DETECTION, theme.current().alarm, ("Show", show))

    def clear_detection(self) -> None:
        self._dismiss_all(_DETECTION)

    def reword(self, shown: Callable[[str], str]) -> None:
        """Pass every notice, now and later, through this before it is shown."""
        self._shown = shown
        for text, frame in self._frames.items():
            if label := frame.findChild(QLabel):
                label.setText(f"{frame.objectName()}: {shown(text)}")

    def clear(self) -> None:
        for text in self.texts:
            self.dismiss(text)

    def clear_errors(self) -> None:
        self._dismiss_all("Error")

    def dismiss(self, text: str) -> None:
        if frame := self._frames.pop(text, None):
            frame.hide()
            frame.deleteLater()
            self._limit()

    def _dismiss_all(self, kind: str) -> None:
        for text in [text for text, frame in self._frames.items() if frame.objectName() == kind]:
            self.dismiss(text)

    def _add(self, text: str, kind: str, colour: str, remedy: tuple[str, Callable[[], None]] | None) -> None:
        if text in self._frames:
            return
        frame = self._frames[text] = QFrame()
        frame.setObjectName(kind)
        frame.setStyleSheet(f"QFrame {{ background: {colour}; color: {theme.current().ink} }}")
        label = plain_label(f"{kind}: {self._shown(text)}", wrap=True)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words, action = remedy or ("Dismiss", lambda: self.dismiss(text))
        frame.setLayout(hbox((label, 1), push_button(words, action, focus=TAB_FOCUS), margins=(8, 2, 4, 2)))
        self._layout.insertWidget(-1 if kind == "Warning" else 0, frame)
        self._limit()

    def _limit(self) -> None:
        """Show only the first few notices. The rest come up as those are dismissed."""
        for place, frame in enumerate(sorted(self._frames.values(), key=self._layout.indexOf)):
            frame.setVisible(place < _MOST_SHOWN or frame.objectName() == _DETECTION)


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
