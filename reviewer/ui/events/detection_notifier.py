"""The notice of a new detection in a growing recording."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from reviewer import wording
from reviewer.review import Detection
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.notices import Notices


class DetectionNotifier(QObject):
    def __init__(self, session: Session, reviewing: Reviewing, notices: Notices) -> None:
        super().__init__(session)
        self._session, self._reviewing, self._notices = session, reviewing, notices
        self._unseen = 0

    def announce(self, found: Detection) -> None:
        when = wording.clock(found.onset_s, self._session.recording.start)
        earlier = f" The list has {wording.count(self._unseen, 'earlier new one')}." * bool(self._unseen)
        self._unseen += 1
        self._notices.show_detection(f"{when}. {found.summary}.{earlier}", lambda: self._show(found))
        QApplication.alert(self._notices)

    def _show(self, found: Detection) -> None:
        """By now it has lengthened, or later signal has shown it to be nothing."""
        self._unseen = 0
        self._notices.clear_detection()
        if event := next((event for event in self._session.seizures.events if event.overlaps(found)), None):
            self._reviewing.show(event)
        else:
            self._session.viewport.go_to(found.onset_s)
            self._reviewing.said.emit("With the signal that followed, this is no longer above the threshold.")
