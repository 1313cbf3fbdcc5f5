"""A file that takes a while to write. Reading goes on meanwhile."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from reviewer.engine import Control
from reviewer.errors import ReviewerError
from reviewer.ui.models.session import Session
from reviewer.ui.models.worker import Worker
from reviewer.ui.text import plain_label

Work = Callable[[Control, Callable[[float], None]], Sequence[str]]
"""Takes a control and a function to report the share done to, and returns warnings."""


class ExportProgress(QProgressDialog):
    said = Signal(str)
    _advanced = Signal(int)

    def __init__(self, parent: QWidget, session: Session, path: Path, work: Work) -> None:
        super().__init__("", "Cancel", 0, 100, parent)
        self.setWindowTitle("Writing")
        self.setLabel(plain_label(session.shown(path.name)))
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setMinimumDuration(500)
        self._session, self._path, self._control, self._worker = session, path, Control(), Worker(self)
        self._advanced.connect(self.setValue, Qt.ConnectionType.QueuedConnection)
        self.canceled.connect(self._control.cancel)
        self._worker.idle.connect(self._end)
        session.closing.connect(self._end)
        session.questions.workers.append(self._worker)
        session.runner.pause_for(self, True)
        self.setValue(0)
        self._worker.submit(lambda: [work(self._control, self._advance)], self._succeed, self._fail)

    def _advance(self, fraction: float) -> None:
        if self._control.cancelled:
            raise ReviewerError("Cancelled.")
        self._advanced.emit(min(int(100 * fraction), 99))

    def _succeed(self, warnings: Sequence[str]) -> None:
        for warning in warnings:
            self._session.warned.emit(f"{self._path.name}: {warning}")
        self.said.emit(f"Wrote {self._path}.")

    def _fail(self, message: str) -> None:
        (self.said if self._control.cancelled else self._session.failed).emit(message)

    def _end(self) -> None:
        if self._worker in self._session.questions.workers:
            self._control.cancel()
            self._worker.close()
            self._session.questions.workers.remove(self._worker)
            self._session.runner.pause_for(self, False)
            self.hide()
            self.deleteLater()
