"""Leave a study in mid-analysis again and again, and count what stays behind."""

import gc
import shutil
import threading
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication

from reviewer import folders
from reviewer.ui.models.runner import RunState
from reviewer.ui.window import MainWindow

_PATIENCE_S = 120


@dataclass(frozen=True)
class Census:
    threads: int
    """The system's where it lists them, since Python's list lacks Qt's."""
    qt_objects: int
    widgets: int
    kinds: Counter
    """Of all the objects that Python's collector knows."""
    resident_mb: float | None


def census():
    for _ in range(3):
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
    types, own = Counter(map(type, gc.get_objects())), Path("/proc/self")
    resident_kb = own.exists() and int((own / "status").read_text().split("VmRSS:")[1].split()[0])
    return Census(
        _own_threads(own) if own.exists() else threading.active_count(),
        sum(count for kind, count in types.items() if issubclass(kind, QObject)),
        len(QApplication.allWidgets()),
        Counter({f"{kind.__module__}.{kind.__qualname__}": count for kind, count in types.items()}),
        resident_kb / 1000 if resident_kb else None,
    )


def leave_in_mid_analysis(studies, rounds, chance):
    """Each window opens a study, then another, and is closed. Returns how many were left unfinished."""
    unfinished = 0
    for _ in range(rounds // 2):
        window, failures = MainWindow(), []
        window.failed.connect(failures.append)
        window.showNormal()
        for study in studies:
            window.open(study)
            shutil.rmtree(folders.studies_folder(), ignore_errors=True)
            unfinished += _wait_for_mid_analysis(window, chance.uniform(0.01, 0.6))
        assert window.close()
        assert not failures
        window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return unfinished


def _wait_for_mid_analysis(window, fraction):
    deadline_s = time.monotonic() + _PATIENCE_S
    while not (window.study_view and window.study_view.session.runner.progress.fraction >= fraction):
        assert time.monotonic() < deadline_s, window.notices.texts
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.002)
    runner = window.study_view.session.runner
    return runner.state is RunState.RUNNING and not runner.progress.complete


def _own_threads(process):
    """Qt's pool for drawing comes and goes by itself."""
    time.sleep(0.05)  # A thread that was joined is listed a moment longer.
    count = 0
    for name in process.glob("task/*/comm"):
        with suppress(OSError):
            count += "pool" not in name.read_text().lower()
    return count
