"""The program's own faults: told to the user, and logged without anything about the patient."""

import logging
import traceback
from contextlib import suppress
from importlib.metadata import version
from logging.handlers import RotatingFileHandler
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from reviewer import folders

_LOG_BYTES = 1 << 20


def log_path() -> Path:
    return folders.data_folder() / "reviewer.log"


def log_fault(error: BaseException) -> None:
    """Log an error's kind and its place in the code, but not its message, which may quote a file's name or a note."""
    frames = [
        f"  {'/'.join(Path(f.filename).parts[-2:])}:{f.lineno} in {f.name}"
        for f in traceback.extract_tb(error.__traceback__)
    ]
    with suppress(OSError):
        folders.make_private(log_path().parent)
        handler = RotatingFileHandler(log_path(), maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        message = "\n".join([f"{version('seizure-reviewer')} {type(error).__name__}", *frames])
        handler.emit(logging.makeLogRecord({"msg": message}))
        handler.close()


def report_fault(parent: QWidget, error: BaseException) -> None:
    """Log a fault and tell the user.

    Only one dialog opens at a time, since a fault in drawing would come again at every frame.
    """
    if parent.findChild(QMessageBox, "fault"):
        return
    log_fault(error)
    words = (
        f"The program has a fault ({type(error).__name__}), and what it shows may be out of date. "
        f"Your earlier edits are saved. Open the recording again.\n\n"
        f"The log, which holds no patient data, is {log_path()}."
    )
    box = QMessageBox(QMessageBox.Icon.Critical, "Seizure Reviewer", words, parent=parent)
    box.setObjectName("fault")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
