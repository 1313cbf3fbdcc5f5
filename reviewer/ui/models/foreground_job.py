"""A job that the user is waiting for, such as an export. The study's analysis stands still until it ends."""

from PySide6.QtCore import QObject, Signal

from reviewer.engine import Control
from reviewer.ui.models.session import Session
from reviewer.ui.models.worker import Worker


class ForegroundJob(Worker):
    """A worker for one job. ``ended`` is emitted once, whether the job finished, failed or was ended early."""

    advanced = Signal(int)
    """The job emits this from its thread, with the percentage that is done."""
    ended = Signal()

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.control, self._session = Control(), session
        self.idle.connect(self.end)
        session.questions.workers.append(self)
        session.runner.pause_for(self, True)

    def end(self) -> None:
        """Cancel the job if it is still running, wait for it, and let the analysis go on."""
        if self in self._session.questions.workers:
            self.control.cancel()
            self.close()
            self._session.questions.workers.remove(self)
            self._session.runner.pause_for(self, False)
            self.ended.emit()
